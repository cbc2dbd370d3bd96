"""What one area's copy of the report holds of the inputs."""

from gridgame_gui.study.bids import links_by_area, links_of_columns
from gridgame_gui.study.own_rows import rows_where
from gridgame_gui.study.study import Study


def inputs_of(study: Study, area: str) -> Study:
    """Its bids and its links."""
    bids = rows_where(study.table("capacity_bids"), {area}, "area")
    own_columns = links_of_columns(bids, links_by_area(study).get(area, ())) if bids.rows else ()
    return Study().with_tables(
        rows_where(study.table("areas"), {area}, "id"),
        rows_where(study.table("links"), {area}, "area_a", "area_b"),
        bids.without_series_columns(set(bids.series_columns).difference(own_columns)),
    )
