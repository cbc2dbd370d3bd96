"""The separation problem of constraint generation: the KKT MILP with a binary for each area's membership."""

from dataclasses import replace

import numpy as np
from scipy.sparse import dok_array

from gridgame_gui.markets.reserve_exchange.bilevel.kkt import KktMilp, with_every_limit
from gridgame_gui.markets.reserve_exchange.market.matrices import MarketMatrices
from gridgame_gui.markets.reserve_exchange.market.system import dc_limits_mw
from gridgame_gui.solving.matrix import Floats, LinearModel


def strongest_objector(
    matrices: MarketMatrices, amounts: Floats, most_nodes: int
) -> tuple[int, float] | None:
    """The coalition that gains most by leaving, and a lower bound on cost + amounts received over all.

    Returns None if the MILP finds no coalition within the node limit.
    """
    matrices = with_every_limit(matrices).for_coalition(matrices.system.links.every)
    joint, member = _with_membership(matrices, amounts)
    outcome = KktMilp(matrices, joint).solve(most_nodes)
    if outcome.values is None:
        return None
    is_member = outcome.values[member] > 0.5
    return sum(1 << area for area in np.flatnonzero(is_member).tolist()), outcome.lower_bound


def _with_membership(matrices: MarketMatrices, amounts: Floats) -> tuple[LinearModel, range]:
    """Adds member[area], charged its amount, and inside[link] ≤ member at both ends.

    A link that is not inside keeps its existing share and, if that is 0, carries no trade. Returns the model
    and the columns of `member`.
    """
    model, system, columns = matrices.linear, matrices.system, matrices.columns
    links, first = system.links, len(model.cost)
    share = range(first)[columns.shares]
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
            ({share[link]: 1, inside[link]: existing - most}, existing),
            ({share[link]: -1, inside[link]: -existing}, -existing),
        ]
        if existing == 0:
            reach = 2 * links.capacity_mw[link] if system.holds_tie_lines else most_trade
            reach += dc_limits_mw(system.grid).sum()  # a DC line can swing from one limit to the other
            trades = columns.trade[:, columns.trade_link == link].ravel().tolist()
            limits += [({trade: sign, inside[link]: -reach}, 0) for trade in trades for sign in (1, -1)]
    added = len(member) + len(inside)
    rows = dok_array((len(limits), first + added))
    for row, (terms, _) in enumerate(limits):
        for column, coefficient in terms.items():
            rows[row, column] = coefficient
    costs = np.append(amounts, np.zeros(len(inside)))
    joint = replace(model, cost=matrices.expected_cost).with_columns(costs, 0, 1)
    joint = joint.with_rows(rows.tocsr(), -np.inf, [limit for _, limit in limits])
    return replace(joint, integer=np.arange(first + added) >= first), member
