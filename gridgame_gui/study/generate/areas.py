"""Splits a network into connected areas of similar size, with few tie-lines between them."""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csgraph, csr_array, diags_array
from scipy.sparse.linalg import splu

from gridgame_gui.errors import InputError
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.network.topology import find_islands, line_ends
from gridgame_gui.study.schema.series import column_owners
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, table_of, with_columns
from gridgame_gui.study.wording import list_text

_Flags = NDArray[np.bool_]
_INVERSE_ITERATIONS = 30  # trades time for accuracy; only the order of the buses matters
_CUT_SIZES = np.linspace(0.5, 1.5, 15)  # the cuts that are tried, as multiples of the wanted share
_IMBALANCE_WEIGHT = 3  # trades areas of equal size against few tie-lines


def split_into_areas(study: Study, count: int) -> Study:
    """Replaces the areas by A1, A2 and so on, and drops the links and capacity bids that named the old ones.

    The largest island is split. Any other joins the first area whole, and a feeder its transmission bus's.
    DC lines count as lines.
    """
    if by_area := [
        t.spec.title for t in study.tables.values() if t.series_columns and "areas" in column_owners(t.spec)
    ]:
        raise InputError(f"The series {list_text(by_area)} would not fit the new areas. Remove that first.")
    buses = study.table("buses")
    islands = find_islands(study, transmission_only=True, with_dc_lines=True)
    main = np.array(max(islands, key=len, default=[]), dtype=np.int64)
    if not 1 <= count <= len(main):
        raise InputError(f"A connected network of {len(main):,} buses cannot be split into {count} areas.")
    parts = sorted(_split(_adjacency(study), _weights(study), main, count), key=min)
    number = np.zeros(len(buses), dtype=int)
    for position, rows in enumerate(parts):
        number[rows] = position
    attached_at = study.table("dsos").lookup("id", "transmission_bus")
    rows_deciding = [
        buses.row_of_id.get(attached_at.get(dso, ""), row) for row, dso in enumerate(buses.values("dso"))
    ]
    names = [f"A{position + 1}" for position in range(count)]
    study = study.with_tables(with_columns(buses, {"area": [names[number[row]] for row in rows_deciding]}))
    study = study.without_notes_on("areas").with_replaced(  # the names may be the same, but not the buses
        table_of("areas", {"id": names}), Table.empty("links"), Table.empty("capacity_bids")
    )
    text = f"{count} areas, by an automatic split of the network into connected parts of similar size."
    return study.with_note("generated", text, "areas")


def _adjacency(study: Study) -> csr_array:
    lines = line_ends(study) + line_ends(study, "dc_lines")
    _, starts, ends = np.array(lines, dtype=np.int64).reshape(-1, 3).T
    size = len(study.table("buses"))
    one_way = coo_array((np.ones(len(starts)), (starts, ends)), shape=(size, size))
    return csr_array(one_way + one_way.T)


def _weights(study: Study) -> Floats:
    """Each bus's weight. Buses, load and capacity count alike, so that each area gets some of each."""
    buses = study.table("buses")
    load = np.array([cell if isinstance(cell, float) else 0.0 for cell in buses.values("load_mw")])
    capacity = np.zeros(len(buses))
    for unit in study.table("units").records():
        if unit["in_service"] and unit["bus"] in buses.row_of_id and isinstance(unit["capacity_mw"], float):
            capacity[buses.row_of_id[unit["bus"]]] += unit["capacity_mw"]
    measures = (np.ones(len(buses)), load.clip(0), capacity.clip(0))
    return np.sum([measure / measure.sum() for measure in measures if measure.any()], axis=0)


def _split(adjacency: csr_array, weights: Floats, rows: Indices, count: int) -> list[Indices]:
    if count == 1:
        return [rows]
    share = (count // 2) / count
    is_first = _bisect(adjacency[rows][:, rows], weights[rows], share)
    first, second = rows[is_first], rows[~is_first]
    by_weight = round(count * weights[first].sum() / weights[rows].sum())
    first_count = int(np.clip(by_weight, max(1, count - len(second)), min(count - 1, len(first))))
    return _split(adjacency, weights, first, first_count) + _split(
        adjacency, weights, second, count - first_count
    )


def _bisect(adjacency: csr_array, weights: Floats, share: float) -> _Flags:
    """Spectral bisection: flags the first of two connected parts, with about that share of the weight."""
    order = np.argsort(_fiedler_vector(adjacency).round(9), kind="stable")
    candidates = []
    for direction in (order, order[::-1]):
        reached = np.cumsum(weights[direction]) / weights.sum()
        sizes = np.searchsorted(reached, share * _CUT_SIZES) + 1
        candidates += [
            _connected_part(adjacency, direction[:size]) for size in np.unique(sizes.clip(1, len(order) - 1))
        ]

    def cut_cost(is_first: _Flags) -> float:
        tie_lines = is_first @ (adjacency @ ~is_first)
        imbalance = abs(weights[is_first].sum() / weights.sum() - share) / share
        return float(np.log(tie_lines + 2) + _IMBALANCE_WEIGHT * imbalance)

    return min(candidates, key=cut_cost)


def _fiedler_vector(adjacency: csr_array) -> Floats:
    """An approximate Fiedler vector, by inverse iteration from the distances to a remote bus."""
    remote = int(csgraph.breadth_first_order(adjacency, 0)[0][-1])
    position: Floats = csgraph.dijkstra(adjacency, indices=[remote], unweighted=True)[0]
    shifted = diags_array(adjacency.sum(axis=1) + 1e-8) - adjacency  # the Laplacian, made regular
    factors = splu(shifted.tocsc())
    for _ in range(_INVERSE_ITERATIONS):
        position = factors.solve(position - position.mean())
        position /= np.abs(position).max()
    return position


def _connected_part(adjacency: csr_array, rows: Indices) -> _Flags:
    """The largest piece of those buses, with whatever it cuts off from the largest piece of the rest."""
    is_inside = np.zeros(adjacency.shape[0], dtype=bool)
    is_inside[rows] = True
    return ~_largest_piece(adjacency, ~_largest_piece(adjacency, is_inside))


def _largest_piece(adjacency: csr_array, is_inside: _Flags) -> _Flags:
    rows = np.flatnonzero(is_inside)
    labels = csgraph.connected_components(adjacency[rows][:, rows], directed=False)[1]
    is_in_piece = np.zeros_like(is_inside)
    is_in_piece[rows[labels == np.bincount(labels).argmax()]] = True
    return is_in_piece
