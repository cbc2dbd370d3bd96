"""The inputs that are one area's own, for its copy of the report."""

from gridgame_gui.markets.reserve_exchange.wind_checks import SERIES_TABLES
from gridgame_gui.study.own_rows import rows_where, with_own_series
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_ENDS = ("from_bus", "to_bus")


def inputs_of(study: Study, area: str) -> Study:
    """The area's own grid, offers, wind and series, and its borders without the buses beyond them."""
    buses = study.table("buses")
    hangs_from, area_of = study.table("dsos").lookup("id", "transmission_bus"), buses.lookup("id", "area")
    area_of |= {bus: area_of[hangs_from[dso]] for bus, dso in buses.lookup("id", "dso").items() if dso}
    own = {bus for bus, its_area in area_of.items() if its_area == area}

    def lines(name: str) -> Table:
        """A tie-line's far end names only its area, and the line has no owner, who may be from there."""
        table = rows_where(study.table(name), own, *_ENDS)
        far_ends = {
            (row, end): f"in {area_of[bus]}" if area_of[bus] else None
            for end in _ENDS
            for row, bus in enumerate(table.values(end))
            if bus not in own
        }
        owners = {(row, "owner"): None for row, _ in far_ends if "owner" in table.columns}
        return table.with_cells({**far_ends, **owners})

    kept = Study().with_tables(
        rows_where(study.table("areas"), {area}, "id"),
        rows_where(buses, own, "id"),
        lines("lines"),
        lines("dc_lines"),
        rows_where(study.table("links"), {area}, "area_a", "area_b"),
        *(rows_where(study.table(name), own, "bus") for name in ("units", "wind_farms")),
    )
    return with_own_series(kept, study, ("wind_scenarios", *(table.name for table in SERIES_TABLES)))
