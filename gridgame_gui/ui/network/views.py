"""Builds the diagram of each view from the study's tables."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from gridgame_gui.study.editing.row_names import count_rows
from gridgame_gui.study.network.topology import Link, find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation.cells import LARGEST_NUMBER
from gridgame_gui.ui.model.document import RowRef
from gridgame_gui.ui.network.diagram import (
    AREA_VIEW,
    GRID_VIEW,
    Diagram,
    Edge,
    EdgeKind,
    Mark,
    MarkKind,
    Node,
    View,
)

_Record = dict[str, Any]
_LONGEST_LABEL = 18


def build_diagram(study: Study, view: View) -> Diagram:
    nodes, edges = _areas_and_links(study) if view.of_areas else _buses_and_lines(study, view.dso)
    areas, dsos = (tuple(name or "" for name in study.table(t).values("id")) for t in ("areas", "dsos"))
    return Diagram(view, tuple(nodes), tuple(edges), areas, dsos)


def first_view(study: Study, tables_in_use: tuple[str, ...]) -> View:
    is_about_areas = bool(study.table("areas").rows) or "capacity_bids" in tables_in_use
    return AREA_VIEW if is_about_areas and not study.table("buses").rows else GRID_VIEW


def home_view(study: Study, ref: RowRef) -> View:
    """The view that shows a row."""
    if ref.table == "links":
        return AREA_VIEW
    if ref.table == "areas":
        area = study.table("areas").cell(ref.row, "id")
        return GRID_VIEW if area in study.table("buses").values("area") else AREA_VIEW
    buses, row = study.table("buses"), bus_row_of(study, ref)
    dso = None if row is None else buses.cell(row, "dso")
    return View(dso=str(dso)) if dso in study.table("dsos").row_of_id else GRID_VIEW


def bus_row_of(study: Study, ref: RowRef) -> int | None:
    """The bus that a row is, stands at or starts from."""
    if ref.table == "buses":
        return ref.row
    table = study.table(ref.table)
    column = next((name for name in ("bus", "from_bus") if name in table.spec.column_names), None)
    return study.table("buses").row_of_id.get(str(table.cell(ref.row, column))) if column else None


def megawatts(value: float) -> str:
    return f"{value:,.0f} MW" if abs(value) >= 100 else f"{value:.3g} MW"


def _areas_and_links(study: Study) -> tuple[list[Node], list[Edge]]:
    areas = study.table("areas")
    nodes = [
        Node(RowRef("areas", row), area["id"] or "", _label(area["id"]), area["id"], _place(area))
        for row, area in enumerate(areas.records())
    ]
    limits = study.table("lines").values("limit_mw")
    edges = []
    for link in find_links(study):
        rows = [("lines", row) for row in link.tie_lines] if link.row is None else [("links", link.row)]
        refs = tuple(RowRef(*row) for row in rows)
        start, end = areas.row_of_id[link.area_a], areas.row_of_id[link.area_b]
        edges.append(
            Edge(EdgeKind.LINK, refs, link.name, start, end, _link_caption(link, limits), link=link.name)
        )
    return nodes, edges


def _link_caption(link: Link, limits: list[Any]) -> str:
    ratings = [limits[row] for row in link.tie_lines]
    is_rated = all(isinstance(rating, float) for rating in ratings)
    capacity = "" if not ratings else megawatts(sum(ratings)) if is_rated else "unlimited"
    share = f"{100 * link.existing_share:.3g}% today" if link.existing_share else ""
    return ", ".join(filter(None, (capacity, share)))


def _buses_and_lines(study: Study, dso: str | None) -> tuple[list[Node], list[Edge]]:
    known_dsos, equipment = study.table("dsos").row_of_id, _equipment_by_bus(study)
    nodes: list[Node] = []
    node_of_bus: dict[str | None, int] = {}
    for row, bus in enumerate(study.table("buses").records()):
        if (bus["dso"] if bus["dso"] in known_dsos else None) == dso:
            node_of_bus.setdefault(bus["id"], len(nodes))
            nodes.append(_bus_node(RowRef("buses", row), bus, dso, equipment.get(bus["id"], [])))
    node_of_bus.pop(None, None)
    edges = list(_lines(study, node_of_bus))
    if dso is None:
        members = _feeder_members(study)
        for row, feeder in enumerate(study.table("dsos").records()):
            ref, name = RowRef("dsos", row), feeder["id"] or ""
            bus_node = node_of_bus.get(feeder["transmission_bus"])
            area = None if bus_node is None else nodes[bus_node].area
            if bus_node is not None:
                edges.append(Edge(EdgeKind.INTERFACE, (ref,), name, bus_node, len(nodes)))
            nodes.append(
                Node(ref, name, _label(name), name, _place(feeder), area, feeder=tuple(members[name]))
            )
    return nodes, edges


def _feeder_members(study: Study) -> dict[str | None, list[tuple[str, str]]]:
    buses, lines = study.table("buses"), study.table("lines")
    dso_of_bus = dict(zip(buses.values("id"), buses.values("dso"), strict=True))
    members: dict[str | None, list[tuple[str, str]]] = defaultdict(list)
    for bus, dso in dso_of_bus.items():
        members[dso].append(("buses", bus))
    for line, bus in zip(lines.values("id"), lines.values("from_bus"), strict=True):
        members[dso_of_bus.get(bus)].append(("lines", line))
    return members


def _bus_node(ref: RowRef, bus: _Record, dso: str | None, equipment: list[Mark]) -> Node:
    name, marks = bus["id"] or "", list(equipment)
    for kind, column in ((MarkKind.UNIT, "generation_mw"), (MarkKind.LOAD, "load_mw")):
        if isinstance(bus[column], float) and bus[column] and all(m.kind is not kind for m in equipment):
            marks.append(Mark(kind, (ref,), megawatts(bus[column])))
    label, area = (_label(name.removeprefix(f"{dso}.")), None) if dso else (_label(name), bus["area"])
    return Node(
        ref, name, label, dso or area, _place(bus), area, tuple(marks), bus["in_service"] is not False
    )


def _equipment_by_bus(study: Study) -> dict[str, list[Mark]]:
    marks: dict[str, list[Mark]] = defaultdict(list)
    for row, dso in enumerate(study.table("dsos").records()):
        caption = f"from {dso['transmission_bus'] or '?'}"
        marks[dso["root_bus"]].append(Mark(MarkKind.SUPPLY, (RowRef("dsos", row),), caption))
    for name, kind in (("units", MarkKind.UNIT), ("wind_farms", MarkKind.WIND), ("customers", MarkKind.LOAD)):
        at_bus: dict[str, dict[int, _Record]] = defaultdict(dict)
        for row, record in enumerate(study.table(name).records()):
            if record["bus"] is not None:
                at_bus[record["bus"]][row] = record
        for bus, records in at_bus.items():
            first, *others = records.values()
            caption = count_rows(name, len(records)) if others else _label(first["id"])
            in_service = any(record.get("in_service") is not False for record in records.values())
            marks[bus].append(Mark(kind, tuple(RowRef(name, row) for row in records), caption, in_service))
    return marks


def _lines(study: Study, node_of_bus: dict[str | None, int]) -> Iterator[Edge]:
    link_of_line = {row: link.name for link in find_links(study) for row in link.tie_lines}
    for row, line in enumerate(study.table("lines").records()):
        start, end = node_of_bus.get(line["from_bus"]), node_of_bus.get(line["to_bus"])
        if start is not None and end is not None and start != end:
            link, name, limit = link_of_line.get(row), line["id"] or "", line["limit_mw"]
            caption = _label(name) + (f", {megawatts(limit)}" if link and isinstance(limit, float) else "")
            kind, in_service = EdgeKind.TIE_LINE if link else EdgeKind.LINE, line["in_service"] is not False
            yield Edge(kind, (RowRef("lines", row),), name, start, end, caption, in_service, link)


def _label(name: str | None) -> str:
    text = " ".join((name or "?").split())
    return text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 6]}…{text[-5:]}"


def _place(record: _Record) -> tuple[float, float]:
    x, y = record.get("x"), record.get("y")
    if isinstance(x, float) and isinstance(y, float) and max(abs(x), abs(y)) < LARGEST_NUMBER:
        return x, y
    return math.nan, math.nan
