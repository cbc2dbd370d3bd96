"""What one operator's copy of the report holds of the inputs."""

from gridgame_gui.markets.flexibility.checks import SERIES_NAMES
from gridgame_gui.study.network.feeders import TSO
from gridgame_gui.study.own_rows import rows_where, with_own_series
from gridgame_gui.study.study import Study


def inputs_of(study: Study, operator: str) -> Study:
    """Its grid, the bids in it and its series. A DSO also has its interface; the TSO has no feeder."""
    every_bus = study.table("buses")
    buses = rows_where(every_bus, {None if operator == TSO else operator}, "dso")
    ids = buses.row_of_id
    shared = {area for bus, area in every_bus.lookup("id", "area").items() if bus not in ids}
    own = Study().with_tables(
        rows_where(study.table("areas"), set(buses.values("area")) - shared, "id"),
        buses,
        *(rows_where(study.table(name), ids, "from_bus", "to_bus") for name in ("lines", "dc_lines")),
        rows_where(study.table("dsos"), {operator}, "id"),
        rows_where(study.table("flex_bids"), ids, "bus"),
    )
    return with_own_series(own, study, SERIES_NAMES)
