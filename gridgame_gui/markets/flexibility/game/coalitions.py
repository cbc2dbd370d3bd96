"""The coalitions' costs as a game, and the MILP that finds the strongest objector without trying all."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Binary, Constraint, Var

from gridgame_gui.errors import SolveError
from gridgame_gui.games.game import Coalition, Game, Objection, members_of
from gridgame_gui.games.outcome import CoalitionValue
from gridgame_gui.markets.flexibility.decomposition.common_market import CommonMarket
from gridgame_gui.markets.flexibility.market.model import CostCurve, transmission_model
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS, TSO_PLAYER, TransmissionGrid
from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Flags, Floats, Indices, LinearModel
from gridgame_gui.solving.runner import Runner

MOST_ENUMERATED_PLAYERS = 14  # each further DSO doubles the LPs to solve

_MILP_OPTIONS = {
    "mip_max_nodes": 5000,  # unlike a time limit, gives the same answer on every machine
    "mip_abs_gap": 1e-7,
    "mip_feasibility_tolerance": 1e-8,
    # The relaxation is so tight that plain branching ends long before these would pay off.
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}


def cost_game(market: CommonMarket, runner: Runner, hours: float = 1.0, *, nodal: bool) -> Game:
    """The game of one period of that length."""
    players = market.system.players

    def evaluate(coalitions: Sequence[Coalition]) -> list[CoalitionValue]:
        costs = (hours * market.costs(coalitions, nodal=nodal)).tolist()
        return [
            CoalitionValue(members_of(coalition, players), cost, cost=cost)
            for coalition, cost in zip(coalitions, costs, strict=True)
        ]

    # A bill at nodal prices is not what the market minimises, so no MILP finds its worst coalition.
    separate = None if nodal or len(players) == 1 else _Separation(market, runner, hours)
    return Game(players, "cost", evaluate, most_enumerated_players=MOST_ENUMERATED_PLAYERS, separate=separate)


class _Milp(NamedTuple):
    linear: LinearModel
    members: Indices


class _Separation:
    """Finds the coalition that gains most by leaving a split. It holds under pay-as-bid only."""

    def __init__(self, market: CommonMarket, runner: Runner, hours: float) -> None:
        self._market, self._runner, self._hours = market, runner, hours
        self._milp: _Milp | None = None

    def __call__(self, amounts: Floats) -> Objection:
        amounts = amounts / self._hours
        if self._milp is None:
            self._milp = self._runner.call(
                _membership_milp, self._market.system.transmission, self._market.curves
            )
        overpaid = (amounts - self._market.standalone_costs(nodal=False))[DSO_PLAYERS]
        joined, cost, is_proved = self._runner.call(_best_with_tso, self._milp, overpaid)
        # DSOs gain nothing from one another, so without the TSO their excesses just add up.
        leaving = overpaid > 0 if overpaid.max() > 0 else np.arange(len(overpaid)) == overpaid.argmax()
        if overpaid[leaving].sum() > amounts[TSO_PLAYER] - cost:
            return Objection(_coalition(leaving), is_proved)
        return Objection(1 << TSO_PLAYER | _coalition(joined), is_proved)


def _coalition(dsos: Flags) -> int:
    return sum(1 << DSO_PLAYERS.start + dso for dso in np.flatnonzero(dsos).tolist())


def _membership_milp(grid: TransmissionGrid, curves: list[CostCurve]) -> _Milp:
    model = transmission_model(grid, curves)
    model.member = Var(range(len(curves)), domain=Binary)
    for deviation in model.deviation.values():
        deviation.bounds = (None, None)  # the curve already ends at the interface's limits
    _add_membership(model, curves)
    compiled = CompiledModel(model)
    return _Milp(compiled.linear, compiled.columns(model.member))


def _add_membership(model: Any, curves: list[CostCurve]) -> None:
    """step ≤ width·member, and Σ member ≤ DSOs − 1 since the coalition leaves somebody behind."""
    model.membership = Constraint(
        list(model.step),
        rule=lambda m, dso, step: m.step[dso, step] <= float(curves[dso].width_mw[step]) * m.member[dso],
    )
    model.proper = Constraint(expr=sum(model.member.values()) <= len(curves) - 1)


def _best_with_tso(milp: _Milp, overpaid: Floats) -> tuple[Flags, float, bool]:
    """Minimises the transmission market's cost less what its members pay above their stand-alone costs."""
    solver = Solver(milp.linear, **_MILP_OPTIONS)
    solver.set_costs(milp.members, -overpaid)
    solver.start_from(np.zeros(len(overpaid)), milp.members)  # so that a search cut short still has an answer
    solution = solver.solve()
    if not solution.has_point:
        raise SolveError(f"The search for a coalition that would leave ended with: {solution.status.value}.")
    return solution.values[milp.members] > 0.5, solution.objective, solution.is_optimal
