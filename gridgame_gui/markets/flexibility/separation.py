"""The coalition that gains most by leaving a split, found without trying them all. Pay-as-bid only."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core import Binary, Constraint, Var

from gridgame_gui.errors import SolveError
from gridgame_gui.games.game import Objection
from gridgame_gui.markets.flexibility.common_market import TSO_ALONE, CommonMarket
from gridgame_gui.markets.flexibility.cost_curve import CostCurve
from gridgame_gui.markets.flexibility.system import TransmissionGrid
from gridgame_gui.markets.flexibility.transmission_model import transmission_model
from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Flags, Floats, Indices, LinearModel
from gridgame_gui.solving.runner import Runner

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


@dataclass(frozen=True, eq=False)
class _Milp:
    linear: LinearModel
    members: Indices


class Separation:
    def __init__(self, market: CommonMarket, runner: Runner) -> None:
        self._market, self._runner = market, runner
        self._milp: _Milp | None = None

    def __call__(self, amounts: Floats) -> Objection:
        if self._milp is None:
            self._milp = self._runner.call(_build, self._market.system.transmission, self._market.curves)
        overpaid = (amounts - self._market.standalone_costs(nodal=False))[1:]
        joined, cost, is_proved = self._runner.call(_best_with_tso, self._milp, overpaid)
        # DSOs gain nothing from one another, so without the TSO their excesses just add up.
        leaving = overpaid > 0 if overpaid.max() > 0 else np.arange(len(overpaid)) == overpaid.argmax()
        if overpaid[leaving].sum() > amounts[0] - cost:
            return Objection(_coalition(leaving), is_proved)
        return Objection(TSO_ALONE | _coalition(joined), is_proved)


def _coalition(dsos: Flags) -> int:
    return sum(2 << dso for dso in np.flatnonzero(dsos).tolist())


def _build(grid: TransmissionGrid, curves: list[CostCurve]) -> _Milp:
    model = transmission_model(grid, curves)
    model.member = Var(range(len(curves)), domain=Binary)
    for deviation in model.deviation.values():
        deviation.bounds = (None, None)  # the curve already ends at the interface's limits
    _add_membership(model, curves)
    compiled = CompiledModel(model)
    return _Milp(compiled.linear, compiled.columns(model.member))


def _add_membership(model: Any, curves: list[CostCurve]) -> None:
    """step ≤ width·member, and Σ member ≤ DSOs − 1 since the coalition leaves somebody behind"""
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
