"""Demand factor limits: the share of load expected to go unserved, summed over periods."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core import Var, quicksum

from gridgame_gui.markets.reserve_cost.case import Case
from gridgame_gui.markets.reserve_cost.model.layout import Layout
from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class ReliabilityLimit:
    """One customer's, or the system's."""

    customer: str | None
    """None for the system."""
    members: Sequence[int]
    demand_factor: float
    forecast_mw: Floats

    @property
    def per_mw_unserved(self) -> Floats:
        """1/LS in each period; periods without load do not count."""
        load = self.forecast_mw
        return np.divide(1, load, out=np.zeros(len(load)), where=load > 0)

    @property
    def mean_load_mw(self) -> float:
        return float(self.forecast_mw.mean())

    def reached(self, unserved_mw: Floats) -> float:
        """The demand factor, from the expected shedding of all customers by periods."""
        return float(unserved_mw[list(self.members)].sum(axis=0) @ self.per_mw_unserved)


def reliability_limits(case: Case) -> list[ReliabilityLimit]:
    """The system's comes last."""
    everyone = range(len(case.customers))
    return [
        *(
            ReliabilityLimit(customer.name, [j], customer.accepted_demand_factor, case.forecast[j])
            for j, customer in enumerate(case.customers)
        ),
        ReliabilityLimit(None, everyone, case.standard_demand_factor, case.forecast.sum(axis=0)),
    ]


def add_variables(model: Any, layout: Layout) -> None:
    is_hard = layout.case.demand_factor_penalty is None and not layout.is_elastic
    model.excess_mw = Var(range(len(layout.case.customers) + 1), bounds=(0, 0 if is_hard else None))


def demand_factor_limits(model: Any, layout: Layout) -> Iterator[Any]:
    """Σ_t EENS_t/LS_t ≤ limit + e, times the mean load: in MW it is above the solver's tolerance."""
    scenarios = layout.case.scenarios
    for number, limit in enumerate(reliability_limits(layout.case)):
        weights = (limit.per_mw_unserved * limit.mean_load_mw).tolist()
        unserved = quicksum(
            scenarios[s].probability * weights[t] * model.shed[j, s, t]
            for j in limit.members
            for s, t in layout.moments
        )
        yield unserved - model.excess_mw[number] <= limit.demand_factor * limit.mean_load_mw


CONSTRAINTS = (demand_factor_limits,)
