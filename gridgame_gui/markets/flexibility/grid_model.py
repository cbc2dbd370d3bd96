"""What the transmission and the feeder model share: bids, the active balance, and the compiled form."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pyomo.core import ConcreteModel, Constraint, Expression, Var

from gridgame_gui.markets.dc_flow import inflows, weighted_sum
from gridgame_gui.markets.flexibility.system import Grid
from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.matrix import Indices, LinearModel


@dataclass(frozen=True, eq=False)
class GridProgramme:
    """One operator's market as arrays, with every exchange held at its schedule. Can be sent to a worker."""

    linear: LinearModel
    accepted: Indices
    unserved_up: Indices
    unserved_down: Indices
    deviations: Indices
    """Exchange less schedule: one column in a feeder, one for each DSO in transmission."""
    flows: Indices
    reactive_flows: Indices
    squared_voltages: Indices
    balance_rows: Indices
    limit_rows: Indices
    limit_names: tuple[str, ...]
    """For each of `limit_rows`, in words."""


def new_market(grid: Grid, interfaces: int) -> Any:
    """The variables that every grid has, and `purchases` = Σ sign·price·accepted + price·unserved."""
    bids, buses = grid.bids, range(len(grid.buses))
    model = ConcreteModel()
    model.accepted = Var(range(len(bids.ids)), bounds=lambda _, bid: (0, float(bids.quantity_mw[bid])))
    most_unserved = 0 if grid.unserved_price is None else None
    model.unserved_up = Var(buses, bounds=(0, most_unserved))
    model.unserved_down = Var(buses, bounds=(0, most_unserved))
    model.flow = Var(range(len(grid.lines)))
    model.deviation = Var(range(interfaces), bounds=(0, 0))
    unserved = sum(model.unserved_up[bus] + model.unserved_down[bus] for bus in buses)
    model.purchases = Expression(
        expr=weighted_sum(bids.sign * bids.price, model.accepted) + (grid.unserved_price or 0.0) * unserved
    )
    return model


def add_active_balance(model: Any, grid: Grid, imports: Iterable[tuple[int, Any]]) -> None:
    """Σ sign·accepted + unserved up − unserved down + inflow + import = net load, at each bus.

    The dual is the bus's price. `imports` pairs a bus with what it receives from another operator.
    """
    supply = inflows(grid, model.flow)
    for bid, (bus, sign) in enumerate(zip(grid.bids.bus, grid.bids.sign.tolist(), strict=True)):
        supply[bus].append(sign * model.accepted[bid])
    for bus, received in imports:
        supply[bus].append(received)
    model.balance = Constraint(
        range(len(grid.buses)),
        rule=lambda m, bus: (
            m.unserved_up[bus] - m.unserved_down[bus] + sum(supply[bus]) == float(grid.net_load_mw[bus])
        ),
    )


def compile_market(model: Any, limits: Iterable[tuple[Any, str]]) -> GridProgramme:
    """`limits` pairs each constraint that an operator may fail to meet with its name in words."""
    compiled, limits = CompiledModel(model), list(limits)
    return GridProgramme(
        linear=compiled.linear,
        accepted=compiled.columns(model.accepted),
        unserved_up=compiled.columns(model.unserved_up),
        unserved_down=compiled.columns(model.unserved_down),
        deviations=compiled.columns(model.deviation),
        flows=compiled.columns(model.flow),
        reactive_flows=compiled.columns(model.component("reactive_flow") or ()),
        squared_voltages=compiled.columns(model.component("squared_voltage") or ()),
        balance_rows=compiled.rows(model.balance),
        limit_rows=compiled.rows(constraint for constraint, _ in limits),
        limit_names=tuple(name for _, name in limits),
    )
