"""Needs that an operator is sure not to meet alone, found without clearing a market.

They are warnings, so that a scenario which has one fails by itself and does not stop the others.
"""

from collections.abc import Iterator

import numpy as np

from gridgame_gui.results.formatting import number_text
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.network.feeders import TSO, transmission_bus_of
from gridgame_gui.study.network.topology import find_islands, line_ends
from gridgame_gui.study.problems import Problem, warning
from gridgame_gui.study.series.varying import Varying
from gridgame_gui.study.study import Study

_ROUNDING_MW = 1e-5
_ADVICE = "The run will fail: add bids, or set price_unserved_flexibility to yes."


def certain_failures(
    study: Study, load: Varying, generation: Varying, *, has_series: bool
) -> Iterator[Problem]:
    """For a network with no errors. Every bid counts, whatever its time, so a failure is in every period."""
    if study.setting("price_unserved_flexibility"):
        return
    buses, offered = study.table("buses"), _offered_mw(study)
    is_live, shunts = np.array(buses.values("in_service")), np.array(buses.values("shunt_mw"))
    hangs_from = [buses.row_of_id[bus] for bus in transmission_bus_of(study).values()]
    is_transmission = np.array([not dso for dso in buses.values("dso")])
    islands = find_islands(study, transmission_only=True, with_dc_lines=True)
    imbalances: list[Problem] = []
    for rows in islands:
        is_in = (np.isin(hangs_from, rows) & is_live)[:, None]
        short = load.sums(is_in) - generation.sums(is_in) + shunts @ is_in
        where = f" around bus {buses.cell(rows[0], 'id')}" * (len(islands) > 1)
        imbalances += _imbalances(study, short, offered[:, rows].sum(axis=1), where)
    yield from imbalances
    if has_series:
        return
    net_load = (load.fixed - generation.fixed + shunts) * is_live
    yield from _feeder_overloads(study, net_load, offered)
    if islands and not (imbalances or offered[:, is_transmission].any() or line_ends(study, "dc_lines")):
        yield from _transmission_overloads(study, np.bincount(hangs_from, net_load).astype(float))


def _offered_mw(study: Study) -> Floats:
    """What is bid at each bus in service, up in the first row and down in the second."""
    buses, book = study.table("buses"), study.table("flex_bids")
    offered = np.zeros((2, len(buses)))
    ways = np.array([way == "down" for way in book.values("direction")], dtype=np.int64)
    rows = np.array([buses.row_of_id[bus] for bus in book.values("bus")], dtype=np.int64)
    np.add.at(offered, (ways, rows), book.values("quantity_mw"))
    return offered * np.array(buses.values("in_service"))


def _imbalances(study: Study, short_mw: Floats, offered_mw: Floats, where: str) -> Iterator[Problem]:
    for sign, state, way, offered in zip((1, -1), ("short", "long"), ("up", "down"), offered_mw, strict=True):
        if (need := float((sign * short_mw).min())) > offered + _ROUNDING_MW:
            size = f"{number_text(need)} MW {state}{where}"
            size = f"at least {size} in every period" if len(short_mw) > 1 else size
            bids = f"{way} bids of only {number_text(offered)} MW" if offered else f"no {way} bids"
            message = f"The schedule is {size}, and the grid of the {TSO} has {bids}. {_ADVICE}"
            yield warning(study.table("flex_bids"), None, None, message)


def _feeder_overloads(study: Study, net_load_mw: Floats, offered_mw: Floats) -> Iterator[Problem]:
    """Alone, a DSO relieves a line only by bids beyond it and as much the other way before it."""
    import networkx as nx  # late, so that the window opens without it

    buses, limits = study.table("buses"), study.table("lines").values("limit_mw")
    graph: nx.Graph[int] = nx.Graph()
    graph.add_nodes_from(range(len(buses)))
    graph.add_edges_from((start, end, {"row": row}) for row, start, end in line_ends(study))
    beyond = np.vstack([net_load_mw, offered_mw]).T
    for dso in study.table("dsos").records():
        root = buses.row_of_id[dso["root_bus"]]
        edges = list(nx.bfs_edges(graph, root))
        for near, far in reversed(edges):
            beyond[near] += beyond[far]
        _, all_up, all_down = beyond[root]
        for near, far in edges:
            row, (flow, up, down) = graph.edges[near, far]["row"], beyond[far]
            relief = min(up, all_down - down) if flow > 0 else min(down, all_up - up)
            if limits[row] is not None and abs(flow) - relief > limits[row] + _ROUNDING_MW:
                yield _overload(study, row, abs(flow), relief, dso["id"])
                break  # one for each feeder, since its other lines often overload for the same reason


def _transmission_overloads(study: Study, net_load_mw: Floats) -> Iterator[Problem]:
    """For a TSO that has neither bids nor DC lines, and so cannot change a flow."""
    from gridgame_gui.study.network.dc_grid import DcGrid  # late, so that the window opens without scipy

    grid = DcGrid.from_study(study)
    if len(grid.limited_lines):
        flows = np.abs(grid.flows_mw(-net_load_mw[grid.bus_rows]))
        line = int(np.argmax(flows - grid.limit_mw))
        if flows[line] > grid.limit_mw[line] + _ROUNDING_MW:
            yield _overload(study, int(grid.line_rows[line]), flows[line], 0.0, f"the {TSO}")


def _overload(study: Study, row: int, flow_mw: float, relief_mw: float, operator: str) -> Problem:
    relief = f"only {number_text(relief_mw)} MW" if relief_mw > _ROUNDING_MW else "none"
    message = (
        f"The schedule puts {number_text(flow_mw)} MW on this line, above its limit, and bids in the grid of "
        f"{operator} can relieve {relief} of it. {_ADVICE}"
    )
    return warning(study.table("lines"), row, "limit_mw", message)
