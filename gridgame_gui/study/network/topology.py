"""How a study hangs together: tie-lines, links and islands. Safe on a study that has errors."""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.solving.matrix import Indices
from gridgame_gui.study.cells import link_name
from gridgame_gui.study.study import Study

_USUAL_AGREED_SHARE = 0.1  # the usual cap in Europe's market-based allocation of cross-zonal capacity


@dataclass(frozen=True)
class Link:
    """A border between two areas, with the shares of it that are or may be set aside for reserve."""

    area_a: str
    area_b: str
    existing_share: float = 0.0
    max_share: float = 1.0
    tie_lines: tuple[int, ...] = ()
    """The rows of the lines table that cross the border and are in service."""
    row: int | None = None
    """The link's row in the links table, if it has one."""
    dc_lines: tuple[int, ...] = ()
    """The rows of the dc_lines table that cross the border and are in service."""
    agreed_share: float = _USUAL_AGREED_SHARE

    @property
    def has_lines(self) -> bool:
        return bool(self.tie_lines or self.dc_lines)

    @property
    def name(self) -> str:
        return link_name(self.area_a, self.area_b)


def find_links(study: Study) -> list[Link]:
    """The links with a row in the links table, then the borders that only tie-lines make, in area order."""
    order = study.table("areas").row_of_id
    tie_lines, dc_lines = _tie_lines_by_border(study, "lines"), _tie_lines_by_border(study, "dc_lines")
    links: dict[frozenset[str], Link] = {}
    for row, link in enumerate(study.table("links").records()):
        border = frozenset((link["area_a"], link["area_b"]))
        if len(border) == 2 and border <= order.keys() and border not in links:
            existing, most, agreed = link["existing_share"], link["max_share"], link["agreed_share"]
            existing = existing if isinstance(existing, float) else 0.0
            most = most if isinstance(most, float) else 1.0
            links[border] = Link(
                link["area_a"],
                link["area_b"],
                existing,
                most,
                tuple(tie_lines.get(border, ())),
                row,
                tuple(dc_lines.get(border, ())),
                agreed if isinstance(agreed, float) else min(max(_USUAL_AGREED_SHARE, existing), most),
            )
    unlisted = {*tie_lines, *dc_lines} - links.keys()
    for border in sorted(unlisted, key=lambda areas: sorted(order[a] for a in areas)):
        area_a, area_b = sorted(border, key=order.__getitem__)
        links[border] = Link(
            area_a,
            area_b,
            tie_lines=tuple(tie_lines.get(border, ())),
            dc_lines=tuple(dc_lines.get(border, ())),
        )
    return list(links.values())


def find_islands(
    study: Study, *, transmission_only: bool = False, with_dc_lines: bool = False
) -> list[list[int]]:
    """The rows of the buses in each island of lines in service, in the order of each one's first bus."""
    buses = study.table("buses")
    ends_of = transmission_line_ends if transmission_only else line_ends
    lines = [*ends_of(study), *(ends_of(study, "dc_lines") if with_dc_lines else ())]
    _, starts, ends = np.array(lines, dtype=np.int64).reshape(-1, 3).T
    labels = island_labels(len(buses), starts, ends).tolist()
    islands: dict[int, list[int]] = {}
    for row, (label, dso) in enumerate(zip(labels, buses.values("dso"), strict=True)):
        if not (transmission_only and dso):
            islands.setdefault(label, []).append(row)
    return list(islands.values())


def island_labels(count: int, starts: Indices, ends: Indices) -> Indices:
    """The number of the connected component that each of `count` nodes is in."""
    from scipy.sparse import coo_array, csgraph  # late, so that the window opens without it

    graph = coo_array((np.ones(len(starts)), (starts, ends)), shape=(count, count))
    return csgraph.connected_components(graph, directed=False)[1].astype(np.int64)


def areas_of(study: Study, table: str) -> dict[str, str | None]:
    """The area of each row of a table whose rows stand at a bus, such as the wind farms, by id."""
    area_of_bus = study.table("buses").lookup("id", "area")
    return {name: area_of_bus.get(bus) for name, bus in study.table(table).lookup("id", "bus").items()}


def buses_out_of_service(study: Study) -> set[str]:
    buses = study.table("buses")
    is_live = buses.values("in_service")
    return {bus for bus, row in buses.row_of_id.items() if is_live[row] is False}


def line_ends(study: Study, table: str = "lines") -> list[tuple[int, int, int]]:
    """The row of each line in service between buses in service, with the rows of its from and to bus."""
    lines, buses = study.table(table), study.table("buses")
    is_live = buses.values("in_service")
    bus_row = {bus: row for bus, row in buses.row_of_id.items() if is_live[row] is not False}
    columns = zip(lines.values("from_bus"), lines.values("to_bus"), lines.values("in_service"), strict=True)
    return [
        (row, bus_row[start], bus_row[end])
        for row, (start, end, in_service) in enumerate(columns)
        if in_service is True and start in bus_row and end in bus_row
    ]


def transmission_line_ends(study: Study, table: str = "lines") -> list[tuple[int, int, int]]:
    """The entries of `line_ends` for the lines that touch no feeder."""
    dsos = study.table("buses").values("dso")
    return [
        (row, start, end) for row, start, end in line_ends(study, table) if not (dsos[start] or dsos[end])
    ]


def _tie_lines_by_border(study: Study, table: str) -> dict[frozenset[str], list[int]]:
    areas, known = study.table("buses").values("area"), study.table("areas").row_of_id
    found: dict[frozenset[str], list[int]] = {}
    for row, a, b in transmission_line_ends(study, table):
        if areas[a] != areas[b] and areas[a] in known and areas[b] in known:
            found.setdefault(frozenset((areas[a], areas[b])), []).append(row)
    return found
