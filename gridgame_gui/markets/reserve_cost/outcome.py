"""What one clearing hands back."""

from dataclasses import dataclass

from gridgame_gui.solving.matrix import Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """The day-ahead decisions: units, farms or customers by periods, in MW."""

    on: Floats
    energy: Floats
    up: Floats
    down: Floats
    nonspin: Floats
    wind: Floats
    customer_up: Floats
    customer_down: Floats


@dataclass(frozen=True, eq=False)
class Dispatch:
    """What happens in real time."""

    running: Floats
    """Units by scenarios by periods."""
    wind_injected_mw: Floats
    """Expected; farms by periods."""
    unserved_mw: Floats
    """Probability times shedding; outage states by customers by periods."""
    peak_loading_mw: Floats
    """Of each line, in any scenario and period."""
    overloaded_lines: frozenset[int]
    """Those that pass their limit, whether or not the case imposes it."""
    losses_mwh: float
    burnt_mwh: float
    """The part of the expected losses that lies above the loss curves."""


@dataclass(frozen=True, eq=False)
class Clearing:
    schedule: Schedule
    dispatch: Dispatch
    unit_receipts: Floats
    customer_receipts: Floats
    objective: float
    """Expected cost plus penalty."""
    penalty: float
    gap: float
    """How much cheaper a clearing might be; infinite where no bound is known."""
    is_proved: bool
    bound: float
    """Proved, on the objective with its tie-break."""
    watched_lines: frozenset[int]
    """The limits that the model held. With none, this is also the clearing without limits."""

    @property
    def reserve_cost(self) -> Floats:
        return self.unit_receipts.sum(axis=0) + self.customer_receipts.sum(axis=0)

    @property
    def unserved_mw(self) -> Floats:
        """Expected; customers by periods."""
        return self.dispatch.unserved_mw.sum(axis=0)
