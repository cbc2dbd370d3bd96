"""Puts the families of constraints together."""

from typing import Any

from pyomo.core import ConcreteModel, ConstraintList, Objective

from gridgame_gui.markets.reserve_cost.model import costs, day_ahead, network, real_time, reliability
from gridgame_gui.markets.reserve_cost.model.layout import Layout

_PARTS = (day_ahead, real_time, network, reliability)


def build_model(layout: Layout) -> Any:
    model = ConcreteModel()
    for part in _PARTS:
        part.add_variables(model, layout)
    for family in (family for part in _PARTS for family in part.CONSTRAINTS):
        rows = ConstraintList()
        model.add_component(family.__name__, rows)
        for row in family(model, layout):
            rows.add(row)
    model.cost = Objective(expr=costs.objective(model, layout))
    return model
