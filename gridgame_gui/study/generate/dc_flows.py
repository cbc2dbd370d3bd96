"""Flows on DC lines at which every island can be supplied, from which other data is generated."""

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Floats, Indices, LinearModel
from gridgame_gui.study.network.dc_grid import DcLines


def dc_exports_mw(
    lines: DcLines, island: Indices, load_mw: Floats, least_mw: Floats, most_mw: Floats
) -> Floats:
    """What DC lines take from each bus, at the flows nearest their schedule that let the islands balance.

    `island` is by bus, and the load and the range of generation are by island. Where no flows suffice, the
    least is missed, and that in islands which have generation.
    """
    count, islands = len(lines.names), len(load_mw)
    if not count:
        return np.zeros(len(island))
    signs, columns = np.repeat([1.0, -1.0], count), np.tile(np.arange(count), 2)
    buses = np.concatenate([lines.from_bus, lines.to_bus])
    exports, slack = csr_array((signs, (island[buses], columns)), shape=(islands, count)), eye_array(islands)
    scheduled = lines.scheduled_mw.clip(-lines.reverse_limit_mw, lines.limit_mw)
    needed = load_mw + exports @ scheduled
    missing_cost = (count + 1) * np.where(most_mw > 0, 1.0, 2.0)  # dearer than a detour over every DC line
    model = LinearModel(
        cost=np.concatenate([np.ones(2 * count), missing_cost, missing_cost]),
        lower=np.zeros(2 * (count + islands)),
        upper=np.concatenate(
            [lines.limit_mw - scheduled, lines.reverse_limit_mw + scheduled, np.full(2 * islands, np.inf)]
        ),
        rows=csr_array(hstack([exports, -exports, slack, -slack], format="csr")),
        row_lower=least_mw - needed,
        row_upper=most_mw - needed,
    )
    raised, lowered = Solver(model).solve().values[: 2 * count].reshape(2, count)
    return np.bincount(buses, signs * (scheduled + raised - lowered)[columns], len(island)).astype(float)
