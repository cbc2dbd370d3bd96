"""Which columns matter for a row in the kind of study at hand. The inspector folds the others away."""

from gridgame_gui.study.table import Table

_FEEDER_COLUMNS = ("dso", "load_mvar", "shunt_mvar", "v_min_pu", "v_max_pu", "q_min_mvar", "q_max_mvar")
_SELDOM_NEEDED = ("x", "y", "shunt_mw", "reference", "tap", "shift_deg")
_ONLY_FOR_KIND: dict[str, dict[str, tuple[str, ...]]] = {
    "flexibility": {"buses": ("generation_mw",), "lines": ("r_pu",)},
    "reserve_cost": {
        "lines": ("r_pu", "outage_rate", "owner"),
        "units": (
            *("min_mw", "startup_cost", "nonspin_mw", "nonspin_price"),
            *("outage_rate", "initially_on", "can_recommit", "owner"),
        ),
        "wind_farms": ("price", "spill_cost", "error_weight"),
    },
}


def minor_columns(table: Table, rows: list[int], kind: str) -> set[str]:
    minor = set(_SELDOM_NEEDED) & set(table.spec.column_names)
    for columns in _ONLY_FOR_KIND.values():
        minor.update(columns.get(table.name, ()))
    if table.name == "buses" and not any(table.cell(row, "dso") for row in rows):
        minor.update(_FEEDER_COLUMNS)
    return minor - set(_ONLY_FOR_KIND.get(kind, {}).get(table.name, ()))
