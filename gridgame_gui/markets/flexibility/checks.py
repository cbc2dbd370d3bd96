"""What a flexibility study needs beyond the general checks."""

from collections.abc import Iterator

from gridgame_gui.study.network.feeders import TSO, scheduled_exchanges_mw
from gridgame_gui.study.network.topology import buses_out_of_service, line_ends
from gridgame_gui.study.problems import Problem, error, warning
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import reactance_problems, unused_customers
from gridgame_gui.study.wording import list_text

_ROUNDING_MW = 1e-6  # a schedule beyond its limit by less than this is only a rounded sum
_MOST_LINES_NAMED = 30  # many, since any line of a loop may be the one to open


def find_problems(study: Study) -> Iterator[Problem]:
    if all(study.table("buses").values("dso")):
        yield error(study.table("buses"), None, None, "The study needs at least one transmission bus.")
    yield from reactance_problems(study)
    if misplaced := [*_interface_problems(study), *_lines_between_operators(study)]:
        yield from misplaced
    else:
        yield from _feeder_shape_problems(study)
    yield from _exchanges_outside_limits(study)
    if not study.table("dsos").rows:
        yield warning(study.table("dsos"), None, None, "With no DSO, the TSO has nobody to cooperate with.")
    yield from _order_book_problems(study)
    yield from _missing_schedule(study)
    yield from unused_customers(study)


def _missing_schedule(study: Study) -> Iterator[Problem]:
    buses = study.table("buses")
    if study.table("units").rows and any(buses.values("load_mw")) and not any(buses.values("generation_mw")):
        message = (
            "No generation is scheduled, so the whole load is bought as flexibility. This kind of study does "
            "not dispatch the units: enter their output as generation_mw at their buses."
        )
        yield warning(buses, None, "generation_mw", message)


def _order_book_problems(study: Study) -> Iterator[Problem]:
    bids, dead = study.table("flex_bids"), buses_out_of_service(study)
    if not bids.rows:
        yield warning(bids, None, None, "The order book is empty.")
    for row, bus in enumerate(bids.values("bus")):
        if bus in dead:
            yield warning(bids, row, "bus", f"Bus {bus} is out of service, so the bid is left out.")


def _interface_problems(study: Study) -> Iterator[Problem]:
    dsos, buses = study.table("dsos"), study.table("buses")
    owner = dict(zip(buses.values("id"), buses.values("dso"), strict=True))
    dead = buses_out_of_service(study)
    for row, dso in enumerate(dsos.records()):
        name, bus, root = dso["id"], dso["transmission_bus"], dso["root_bus"]
        if name == TSO:
            yield error(dsos, row, "id", f"{TSO} is the name of the transmission operator.")
        if owner[bus]:
            message = f"Bus {bus} is in the feeder of {owner[bus]}, not in the transmission grid."
            yield error(dsos, row, "transmission_bus", message)
        if owner[root] != name:
            message = f"Bus {root} is not in this feeder: set its dso to {name} in the buses table."
            yield error(dsos, row, "root_bus", message)
        for column in ("transmission_bus", "root_bus"):
            if dso[column] in dead:
                yield error(dsos, row, column, f"Bus {dso[column]} is out of service.")


def _lines_between_operators(study: Study) -> Iterator[Problem]:
    owners = [dso or f"the {TSO}" for dso in study.table("buses").values("dso")]
    for row, start, end in line_ends(study):
        if owners[start] != owners[end]:
            yield error(
                study.table("lines"),
                row,
                "to_bus",
                f"The line joins the grids of {owners[start]} and {owners[end]}. A feeder meets the rest "
                "only at its interface, which the dsos table describes and which needs no line.",
            )


def _feeder_shape_problems(study: Study) -> Iterator[Problem]:
    import networkx as nx  # late, so that the window opens without it

    buses, lines = study.table("buses"), study.table("lines")
    bus_ids, owners, line_ids = buses.values("id"), buses.values("dso"), lines.values("id")
    forest: nx.Graph[int] = nx.Graph()
    parts: nx.utils.UnionFind[int] = nx.utils.UnionFind()
    for row, start, end in line_ends(study):
        if not owners[start]:
            continue
        if parts[start] != parts[end]:
            parts.union(start, end)
            forest.add_edge(start, end, name=line_ids[row])
            continue
        path = nx.utils.pairwise(nx.shortest_path(forest, end, start))
        loop = list_text([line_ids[row], *(forest.edges[step]["name"] for step in path)], _MOST_LINES_NAMED)
        message = (
            f"The feeder of {owners[start]} is meshed: lines {loop} form a loop. A feeder must be radial, so "
            "take one of them out of service."
        )
        yield error(lines, row, "in_service", message)
    roots = {dso["id"]: buses.row_of_id[dso["root_bus"]] for dso in study.table("dsos").records()}
    cut_off: dict[str, list[int]] = {}
    for row, (dso, is_live) in enumerate(zip(owners, buses.values("in_service"), strict=True)):
        if dso and is_live and parts[row] != parts[roots[dso]]:
            cut_off.setdefault(dso, []).append(row)
    for dso, rows in cut_off.items():
        names = list_text([bus_ids[row] for row in rows])
        message = f"No line in service joins {names} to {bus_ids[roots[dso]]}, the root of {dso}."
        yield error(buses, rows[0], "dso", message)


def _exchanges_outside_limits(study: Study) -> Iterator[Problem]:
    dsos = study.table("dsos")
    for row, scheduled in enumerate(scheduled_exchanges_mw(study).values()):
        for column, sign in (("p_min_mw", -1), ("p_max_mw", 1)):
            limit = dsos.cell(row, column)
            if isinstance(limit, float) and sign * (scheduled - limit) > _ROUNDING_MW:
                yield warning(
                    dsos,
                    row,
                    column,
                    f"The scheduled exchange, {scheduled:.6g} MW, lies outside this limit of {limit:.6g} MW. "
                    "The limit is widened to reach it, so that cooperating is never a burden.",
                )
