"""The disjoint markets: each operator cures its own grid, with every exchange held at its schedule."""

from dataclasses import dataclass
from functools import partial

from gridgame_gui.errors import InfeasibleError, Remedy
from gridgame_gui.markets.flexibility.clearing import Clearing, solved
from gridgame_gui.markets.flexibility.cost_curve import CostCurve, trace_cost_curve
from gridgame_gui.markets.flexibility.feeder_model import feeder_programme
from gridgame_gui.markets.flexibility.grid_model import GridProgramme
from gridgame_gui.markets.flexibility.shortage import Shortage, find_shortage
from gridgame_gui.markets.flexibility.system import FeederGrid, System, TransmissionGrid
from gridgame_gui.markets.flexibility.transmission_model import transmission_programme
from gridgame_gui.solving.highs import Solver, Status
from gridgame_gui.solving.runner import Runner

_PRICE_UNSERVED = Remedy("Price unserved flexibility", {"price_unserved_flexibility": True})


@dataclass(frozen=True, eq=False)
class Operator:
    programme: GridProgramme
    alone: Clearing
    curve: CostCurve | None
    """None for the TSO."""


def clear_alone(system: System, runner: Runner) -> list[Operator]:
    """In the order of the players. Names at once every operator that cannot cure its grid."""
    outcomes = runner.map(partial(_clear, system.size_mw), (system.transmission, *system.feeders))
    shortages = [outcome for outcome in outcomes if isinstance(outcome, Shortage)]
    if not shortages:
        return [outcome for outcome in outcomes if isinstance(outcome, Operator)]
    sentences = [shortage.message for shortage in shortages]
    if not any(shortage.can_be_priced for shortage in shortages):
        raise InfeasibleError("\n".join(sentences))
    sentences.append(
        "Add bids, raise those limits, or charge what is missing at the value of lost load: set "
        "price_unserved_flexibility to yes in the settings."
    )
    raise InfeasibleError("\n".join(sentences), _PRICE_UNSERVED)


def _clear(size_mw: float, grid: TransmissionGrid | FeederGrid) -> Operator | Shortage:
    programme = feeder_programme(grid) if isinstance(grid, FeederGrid) else transmission_programme(grid)
    solver = Solver(programme.linear)
    if solver.solve().status is Status.INFEASIBLE:
        return find_shortage(grid, programme)
    alone = Clearing.read(grid, programme, solved(solver))
    if isinstance(grid, FeederGrid):
        return Operator(programme, alone, trace_cost_curve(programme, grid.interface.finite_room_mw(size_mw)))
    return Operator(programme, alone, None)
