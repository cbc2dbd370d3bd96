"""What a click on the diagram does."""

from enum import Enum

from gridgame_gui.ui.network.diagram import View


class Tool(Enum):
    SELECT = (
        "Select",
        "cursor-default-outline",
        "S",
        "Drag to move or select. Right-drag pans; the wheel zooms.",
    )
    PAN = ("Pan", "hand-back-right-outline", "P", "Drag to pan; the wheel zooms.")
    AREA = ("Area", "shape-oval-plus", "A", "Click where the new area goes.")
    LINK = ("Link", "vector-line", "K", "Drag from one area to another.")
    BUS = (
        "Bus",
        "square-rounded-outline",
        "B",
        "Click where the new bus goes. Inside an area, it joins that area.",
    )
    LINE = ("Line", "vector-line", "L", "Drag from one bus to another. Between two areas it is a tie-line.")
    UNIT = ("Unit", "alpha-g-circle-outline", "U", "Click the bus that gets a generating unit.")
    WIND_FARM = ("Wind", "wind-turbine", "W", "Click the bus that gets a wind farm.")
    CUSTOMER = ("Customer", "factory", "C", "Click the bus that gets a customer.")
    DSO = ("DSO", "hexagon-outline", "D", "Click the bus that the DSO's feeder draws from.")

    def __init__(self, title: str, icon: str, key: str, hint: str) -> None:
        self.title, self.icon, self.key, self.hint = title, icon, key, hint


EQUIPMENT_TABLES = {Tool.UNIT: "units", Tool.WIND_FARM: "wind_farms", Tool.CUSTOMER: "customers"}


def tools_for(view: View, tables_in_use: tuple[str, ...]) -> list[Tool]:
    if view.of_areas:
        adding = [Tool.AREA, Tool.LINK]
    elif view.dso:
        adding = [Tool.BUS, Tool.LINE]
    else:
        customer = [Tool.CUSTOMER] if "customers" in tables_in_use else []
        adding = [Tool.BUS, Tool.LINE, Tool.UNIT, Tool.WIND_FARM, *customer, Tool.DSO]
    return [Tool.SELECT, Tool.PAN, *adding]
