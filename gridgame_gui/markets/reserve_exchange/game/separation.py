"""Finding the coalition that gains most by leaving, with one more binary for each area's membership."""

import numpy as np
from scipy.sparse import csr_array, dok_array, hstack, vstack

from gridgame_gui.markets.reserve_exchange.bilevel.kkt import PreemptiveMilp, with_every_limit
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices
from gridgame_gui.solving.matrix import Floats, LinearModel


def strongest_objector(
    matrices: MarketMatrices, amounts: Floats, most_nodes: int
) -> tuple[int, float] | None:
    """A proper coalition, and a lower bound on cost + amounts received over all of them.

    None if the MILP finds no coalition within the node limit.
    """
    matrices = with_every_limit(matrices).for_coalition(matrices.system.links.every)
    outcome = PreemptiveMilp(matrices, _with_membership(matrices, amounts)).solve(most_nodes)
    if outcome.values is None:
        return None
    is_member = outcome.values[len(matrices.column_market) :][: len(amounts)] > 0.5
    return sum(1 << area for area in np.flatnonzero(is_member).tolist()), outcome.lower_bound


def _with_membership(matrices: MarketMatrices, amounts: Floats) -> LinearModel:
    """Adds member[area], charged its amount, and inside[link] ≤ member at both ends.

    A link that is not inside keeps its existing share and, if that is 0, carries no trade.
    """
    model, system, layout = matrices.linear, matrices.system, matrices.layout
    links, first = system.links, len(model.cost)
    member = range(first, first + len(amounts))
    inside = range(member.stop, member.stop + len(links.names))
    most_trade = (
        system.units.reserve_mw.sum() + system.wind.output_mw.max(axis=0).sum() + np.abs(system.load_mw).sum()
    )
    limits: list[tuple[dict[int, float], float]] = [
        (dict.fromkeys(member, 1.0), len(amounts) - 1),
        (dict.fromkeys(member, -1.0), -1),
    ]
    for link, (existing, most) in enumerate(zip(links.existing_share, links.max_share, strict=True)):
        limits += [({inside[link]: 1, member[area]: -1}, 0) for area in links.areas[link]]
        limits += [
            ({link: 1, inside[link]: existing - most}, existing),
            ({link: -1, inside[link]: -existing}, -existing),
        ]
        if existing == 0:
            reach = 2 * links.capacity_mw[link] if system.holds_tie_lines else most_trade
            trades = layout.trade[:, layout.trade_link == link].ravel().tolist()
            limits += [({trade: sign, inside[link]: -reach}, 0) for trade in trades for sign in (1, -1)]
    added = len(member) + len(inside)
    rows = dok_array((len(limits), first + added))
    for row, (terms, _) in enumerate(limits):
        for column, coefficient in terms.items():
            rows[row, column] = coefficient
    return LinearModel(
        cost=np.concatenate([matrices.expected_cost, amounts, np.zeros(len(inside))]),
        lower=np.append(model.lower, np.zeros(added)),
        upper=np.append(model.upper, np.ones(added)),
        rows=csr_array(
            vstack([hstack([model.rows, csr_array((len(model.row_lower), added))]), rows], format="csr")
        ),
        row_lower=np.append(model.row_lower, np.full(len(limits), -np.inf)),
        row_upper=np.append(model.row_upper, [limit for _, limit in limits]),
        integer=np.arange(first + added) >= first,
    )
