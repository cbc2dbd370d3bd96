"""The index sets of a case's model: which units are clustered, and which lazy line limits are enforced."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from gridgame_gui.markets.reserve_cost.market.case import Case, ThermalUnit, UnitOffer
from gridgame_gui.study.network.dc_grid import DcGrid


@dataclass(frozen=True)
class Fleet:
    """A cluster of units that the model cannot tell apart. It decides how many of them run, not which."""

    unit: ThermalUnit
    """The first of the units, which stands for them all."""
    members: tuple[int, ...]

    @cached_property
    def cost_at_minimum(self) -> float:
        """What one unit's least output costs for an hour."""
        return sum(
            (block.quantity_mw - above.quantity_mw) * block.price
            for block, above in zip(self.unit.blocks, self._cut_at_minimum(), strict=True)
        )

    @cached_property
    def blocks(self) -> tuple[UnitOffer, ...]:
        """What one unit offers above its least output."""
        return tuple(block for block in self._cut_at_minimum() if block.quantity_mw > 0)

    def _cut_at_minimum(self) -> Iterator[UnitOffer]:
        to_fill = self.unit.min_mw
        for block in self.unit.blocks:
            filled = min(to_fill, block.quantity_mw)
            to_fill -= filled
            yield UnitOffer(block.quantity_mw - filled, block.price)


@dataclass(frozen=True)
class IndexSets:
    """The model's indices: fleet f, block m, customer j, farm k, bus b, line n, scenario s, period t."""

    case: Case
    enforced_lines: frozenset[int]
    """The lines whose limits are in the model."""
    is_elastic: bool = False
    """Whether the model is the elastic relaxation, which may miss its balances to show why a case fails."""

    @property
    def periods(self) -> range:
        return range(len(self.case.periods))

    @cached_property
    def snapshots(self) -> list[tuple[int, int]]:
        """Every pair of a scenario and a period."""
        return list(product(range(len(self.case.scenarios)), self.periods))

    @cached_property
    def enforced_ac_lines(self) -> list[int]:
        return sorted(self.enforced_lines.difference(self.case.network.dc_lines))

    @cached_property
    def grids(self) -> list[DcGrid]:
        """The grid in each outage state."""
        grid = self.case.network.grid
        states = self.case.outage_states
        return [grid if state.line is None else grid.without_line(state.line) for state in states]

    @cached_property
    def fleets(self) -> list[Fleet]:
        """The clusters of equal units that neither fail nor recommit, for which equal output is optimal."""
        may_fail = {state.unit for state in self.case.outage_states}
        members: dict[object, list[int]] = {}
        for number, unit in enumerate(self.case.units):
            stands_alone = unit.can_recommit or number in may_fail
            likeness = (replace(unit, name="", bus=0), self._place(unit.bus))
            members.setdefault(number if stands_alone else likeness, []).append(number)
        return [Fleet(self.case.units[numbers[0]], tuple(numbers)) for numbers in members.values()]

    @cached_property
    def working_fleets(self) -> list[list[tuple[int, Fleet]]]:
        """For each scenario, the fleets that have not failed, with their numbers."""
        failed = (self.case.outage_states[scenario.state].unit for scenario in self.case.scenarios)
        return [
            [(f, fleet) for f, fleet in enumerate(self.fleets) if unit not in fleet.members]
            for unit in failed
        ]

    def dispatches(self) -> Iterator[tuple[int, Fleet, int, int]]:
        """Yields (f, fleet, s, t) wherever the fleet has not failed."""
        return ((f, fleet, s, t) for s, t in self.snapshots for f, fleet in self.working_fleets[s])

    @cached_property
    def flexible_customers(self) -> list[int]:
        return [j for j, customer in enumerate(self.case.customers) if customer.flexible_share > 0]

    def _place(self, bus: int) -> object:
        """What tells buses apart. With no AC line in the model, that is only their possible islands."""
        if self.enforced_ac_lines or self.case.network.has_losses:
            return bus
        return tuple(grid.island[bus] for grid in self.grids)
