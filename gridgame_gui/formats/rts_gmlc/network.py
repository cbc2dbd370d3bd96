"""The buses and lines of RTS-GMLC, with the loads of its peak case."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import find_path
from gridgame_gui.formats.rts_gmlc.source import SourceFile
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Columns, table_of
from gridgame_gui.study.wording import list_text

_HOURS_IN_A_YEAR = 8760


def network(buses: SourceFile, branches: SourceFile, by_sub_area: bool) -> Study:
    areas = [f"A{area}" for area in buses.ids("Sub Area" if by_sub_area else "Area")]
    bus_columns: Columns = {
        "id": buses.ids("Bus ID"),
        "area": areas,
        "load_mw": buses.numbers("MW Load"),
        "load_mvar": buses.numbers("MVAR Load"),
        "shunt_mw": buses.numbers("MW Shunt G"),
        "shunt_mvar": buses.numbers("MVAR Shunt B"),
        "reference": [kind.lower() == "ref" for kind in buses.ids("Bus Type")],
        "x": buses.numbers("lng", may_be_blank=True),
        "y": -buses.numbers("lat", may_be_blank=True),  # y runs down the diagram
    }
    tap = branches.numbers("Tr Ratio")
    hours_out = branches.numbers("Perm OutRate") * branches.numbers("Duration")
    line_columns: Columns = {
        "id": branches.ids("UID"),
        "from_bus": branches.ids("From Bus"),
        "to_bus": branches.ids("To Bus"),
        "r_pu": branches.numbers("R"),
        "x_pu": branches.numbers("X"),
        "limit_mw": branches.numbers("Cont Rating"),
        "tap": np.where(tap == 0, 1.0, tap),
        "outage_rate": (hours_out / _HOURS_IN_A_YEAR).round(8),
    }
    return Study().with_tables(
        table_of("areas", {"id": sorted(set(areas))}),
        replace(table_of("buses", bus_columns), origin=buses.origin()),
        replace(table_of("lines", line_columns), origin=branches.origin()),
    )


def dc_link_loads(study: Study, source_data: Path, as_injections: bool) -> tuple[Study, Floats]:
    """The study with a note on the DC links, and what they draw at each bus."""
    buses = study.table("buses")
    drawn = np.zeros(len(buses))
    path = find_path(source_data / "dc_branch.csv")
    if path is None or not (links := SourceFile.read(path)).rows:
        return study, drawn
    names = list_text(links.ids("UID"))
    if not as_injections:
        return study.with_note("left_out", f"The DC link {names}.", "lines"), drawn
    for column, sign in (("From Bus", 1), ("To Bus", -1)):
        for bus, flow in zip(links.ids(column), links.numbers("MW Load"), strict=True):
            if bus not in buses.row_of_id:
                raise InputError(f"{path.name}: bus {bus} is not in bus.csv.")
            drawn[buses.row_of_id[bus]] += sign * flow
    text = f"The DC link {names}: its scheduled flow is a load at one end and a fixed injection at the other."
    return study.with_note("assumed", text, "buses"), drawn
