"""What one area's copy of the report holds of the inputs."""

from gridgame_gui.markets.reserve_exchange.interface import inputs_of_area
from gridgame_gui.study.bids import links_by_area, links_of_columns
from gridgame_gui.study.own_rows import rows_where
from gridgame_gui.study.study import Study


def inputs_of(study: Study, area: str) -> Study:
    """Its bids, its links and its own part of any network."""
    bids = rows_where(study.table("capacity_bids"), {area}, "area")
    own_columns = links_of_columns(bids, links_by_area(study).get(area, ())) if bids.rows else ()
    own_bids = bids.without_series_columns(set(bids.series_columns).difference(own_columns))
    return inputs_of_area(study, area).with_tables(own_bids)
