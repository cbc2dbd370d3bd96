"""The compiled model, and the reading of its solution back to the units, farms and customers of the case."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gridgame_gui.markets.reserve_cost.market.index_sets import IndexSets
from gridgame_gui.markets.reserve_cost.market.model import build_model, loss_chords, most_loss_mw
from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.matrix import Floats, Indices

_TOLERANCE_MW = 1e-6  # a smaller overload, burnt loss or commitment is solver noise


@dataclass(frozen=True, eq=False)
class DayAheadSchedule:
    """The first-stage decisions, as arrays of units, farms or customers by periods, in MW."""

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
    """The second-stage decisions and flows: what happens in real time."""

    running: Floats
    """Whether each unit runs, as an array of units by scenarios by periods."""
    wind_injected_mw: Floats
    """The expected injection, as an array of farms by periods."""
    unserved_mw: Floats
    """Probability times load shed, as an array of outage states by customers by periods."""
    peak_loading_mw: Floats
    """Each AC line's highest loading in any scenario and period."""
    dc_flow_mw: Floats
    """An array of DC lines by scenarios by periods."""
    overloaded_lines: frozenset[int]
    """The lines that pass their limit, whether or not the case imposes it."""
    losses_mwh: float
    burnt_mwh: float
    """The part of the expected losses that lies above the loss curves."""


@dataclass(frozen=True, eq=False)
class CaseClearing:
    """The best solution found for one case, with its payments and how far it is proved."""

    schedule: DayAheadSchedule
    dispatch: Dispatch
    unit_receipts: Floats
    customer_receipts: Floats
    objective: float
    """The expected cost plus the penalty."""
    penalty: float
    gap: float
    """How much cheaper the optimum might be; infinite where no bound is known."""
    is_proved: bool
    bound: float
    """The proved lower bound on the objective with its tie-break."""
    enforced_lines: frozenset[int]
    """The lines whose limits were in the model. With none, this is also the clearing without limits."""

    @property
    def reserve_cost(self) -> Floats:
        return self.unit_receipts.sum(axis=0) + self.customer_receipts.sum(axis=0)

    @property
    def unserved_mw(self) -> Floats:
        """The expected load shed, as an array of customers by periods."""
        return self.dispatch.unserved_mw.sum(axis=0)


class CommitmentModel:
    """A case's MILP as a matrix, whose columns are found by their Pyomo variables."""

    def __init__(self, sets: IndexSets) -> None:
        self.sets, self.case = sets, sets.case
        self.pyomo = build_model(sets)
        self._compiled = CompiledModel(self.pyomo)
        self.linear = self._compiled.linear
        self.commitments = np.append(self.columns(self.pyomo.on), self.columns(self.pyomo.recommitted))
        self._snapshots = (len(self.case.scenarios), len(self.case.periods))
        fleet_of = {unit: f for f, fleet in enumerate(sets.fleets) for unit in fleet.members}
        self._fleet_of_unit = [fleet_of[unit] for unit in range(len(self.case.units))]
        self._probabilities = np.array([scenario.probability for scenario in self.case.scenarios])

    def columns(self, variable: Any) -> Indices:
        return self._compiled.columns(variable)

    def read(self, variable: Any, point: Floats, shape: tuple[int, ...]) -> Floats:
        """A variable's values as a dense array, with zero where it has no such index."""
        values = np.zeros(shape)
        if len(variable):
            indices = np.array(list(variable)).reshape(len(variable), -1)
            values[tuple(indices.T)] = point[self.columns(variable)]
        return values

    def commitments_of(self, clearing: CaseClearing) -> Floats:
        """Values for `commitments`, from a clearing of the same units in the same scenarios."""
        members = [list(fleet.members) for fleet in self.sets.fleets]
        on = [clearing.schedule.on[members[f], t].sum() for f, t in self.pyomo.on]
        running = [clearing.dispatch.running[members[f][0], s, t] for f, s, t in self.pyomo.recommitted]
        return np.array(on + running)

    def schedule(self, point: Floats) -> DayAheadSchedule:
        """The day-ahead schedule, less reserve that no scenario uses: if free, any amount may be held."""
        model, periods = self.pyomo, len(self.case.periods)
        by_fleet = (len(self.sets.fleets), periods)
        on, energy = self.read(model.on, point, by_fleet), self.read(model.scheduled, point, by_fleet)
        deviation = (self._fleet_output(point) - energy[:, None]) * self._is_working()
        most_up, most_down = deviation.max(axis=1), -deviation.min(axis=1)
        reduced = self._by_snapshot(model.reduced, point, len(self.case.customers))
        each = self._unit_shares(on)

        def used(variable: Any, most: Floats) -> Floats:
            return np.maximum(np.minimum(self.read(variable, point, most.shape), most), 0)

        return DayAheadSchedule(
            on=(each > 0).astype(float),
            energy=energy[self._fleet_of_unit] * each,
            up=used(model.up, most_up)[self._fleet_of_unit] * each,
            down=used(model.down, most_down)[self._fleet_of_unit] * each,
            nonspin=used(model.nonspin, most_up)[self._fleet_of_unit],
            wind=self.read(model.wind_scheduled, point, (len(self.case.farms), periods)),
            customer_up=used(model.customer_up, reduced.max(axis=1)),
            customer_down=used(model.customer_down, -reduced.min(axis=1)),
        )

    def with_least_dc_flows(self, point: Floats) -> Floats:
        """The same solution with the least total flow on DC lines, which is free and so often tied."""
        flows = np.append(self.columns(self.pyomo.dc_forward), self.columns(self.pyomo.dc_reverse))
        if not point[flows].any():
            return point
        rows = np.unique(self.linear.rows[:, flows].nonzero()[0]).astype(np.int64)
        part, reached = self.linear.part(rows, flows), self.linear.rows[rows] @ point
        rest = reached - part.rows @ point[flows]
        # Widened to the point itself, which meets its rows only within the solver's tolerance.
        lower, upper = np.minimum(part.row_lower, reached) - rest, np.maximum(part.row_upper, reached) - rest
        least = Solver(replace(part, cost=np.ones(len(flows)), row_lower=lower, row_upper=upper)).solve()
        if least.is_optimal:
            point = point.copy()
            point[flows] = least.values
        return point

    def dispatch(self, point: Floats) -> Dispatch:
        case, network = self.case, self.case.network
        shed = np.maximum(self._by_snapshot(self.pyomo.shed, point, len(case.customers)), 0)
        unserved = np.zeros((len(case.outage_states), len(case.customers), len(case.periods)))
        for s, scenario in enumerate(case.scenarios):
            unserved[scenario.state] += scenario.probability * shed[:, s]
        losses = self._by_snapshot(self.pyomo.loss, point, len(network.grid.lines))
        flows = np.abs(self._flows(point, losses))
        peak_loading = (flows + losses / 2).max(axis=(1, 2))
        is_overloaded = peak_loading > network.grid.limit_mw + _TOLERANCE_MW
        burnt = np.zeros(losses.shape)
        for n in np.flatnonzero(network.loss_per_mw2).tolist():
            curve = np.max([slope * flows[n] + offset for slope, offset in loss_chords(network, n)], axis=0)
            burnt[n] = np.where(losses[n] - curve > _TOLERANCE_MW, losses[n] - curve, 0)
            is_overloaded[n] |= losses[n].max() > most_loss_mw(network, n) + _TOLERANCE_MW
        dc_lines, dc_flows = network.grid.dc_lines, self._dc_flows(point)
        dc_excess = np.maximum(dc_flows.T - dc_lines.limit_mw, -dc_flows.T - dc_lines.reverse_limit_mw)
        is_overloaded = np.append(is_overloaded, dc_excess.max(axis=(0, 1)) > _TOLERANCE_MW)
        return Dispatch(
            running=self._running(point)[self._fleet_of_unit].round(),
            wind_injected_mw=np.maximum(self._expected(self._wind_injected(point)), 0),
            unserved_mw=unserved,
            peak_loading_mw=peak_loading,
            dc_flow_mw=dc_flows,
            overloaded_lines=frozenset(np.flatnonzero(is_overloaded).tolist()),
            losses_mwh=case.period_hours * float(self._expected(losses).sum()),
            burnt_mwh=case.period_hours * float(self._expected(burnt).sum()),
        )

    def _by_snapshot(self, variable: Any, point: Floats, count: int) -> Floats:
        return self.read(variable, point, (count, *self._snapshots))

    def _expected(self, by_snapshot: Floats) -> Floats:
        return np.einsum("ist,s->it", by_snapshot, self._probabilities)

    def _unit_shares(self, on: Floats) -> Floats:
        """Each unit's part of its fleet's total: the first ones run, and share alike."""
        shares = np.zeros((len(self.case.units), on.shape[1]))
        on = np.where(on > _TOLERANCE_MW, np.ceil(on - _TOLERANCE_MW), 0)
        for fleet, count in zip(self.sets.fleets, on, strict=True):
            for rank, unit in enumerate(fleet.members):
                shares[unit] = (count > rank) / np.maximum(count, 1)
        return shares

    def _is_working(self) -> Floats:
        is_working = np.zeros((len(self.sets.fleets), len(self.case.scenarios), 1))
        for s, fleets in enumerate(self.sets.working_fleets):
            is_working[[f for f, _ in fleets], s] = 1
        return is_working

    def _running(self, point: Floats) -> Floats:
        """How many units of each fleet run, in each scenario and period."""
        fleets = self.sets.fleets
        on = self.read(self.pyomo.on, point, (len(fleets), len(self.case.periods)))
        recommitted = self._by_snapshot(self.pyomo.recommitted, point, len(fleets))
        can_recommit = np.array([fleet.unit.can_recommit for fleet in fleets])[:, None, None]
        return np.where(can_recommit, recommitted, on[:, None]) * self._is_working()

    def _fleet_output(self, point: Floats) -> Floats:
        fleets = self.sets.fleets
        shape = (len(fleets), max(len(fleet.blocks) for fleet in fleets), *self._snapshots)
        least = np.array([fleet.unit.min_mw for fleet in fleets])[:, None, None]
        return least * self._running(point) + self.read(self.pyomo.block, point, shape).sum(axis=1)

    def _wind_injected(self, point: Floats) -> Floats:
        spilled = self._by_snapshot(self.pyomo.spilled, point, len(self.case.farms))
        available = np.array([scenario.wind_mw for scenario in self.case.scenarios])
        return available.reshape(spilled.swapaxes(0, 1).shape).swapaxes(0, 1) - spilled

    def _dc_flows(self, point: Floats) -> Floats:
        count = len(self.case.network.dc_lines)
        forward = self._by_snapshot(self.pyomo.dc_forward, point, count)
        return forward - self._by_snapshot(self.pyomo.dc_reverse, point, count)

    def _injections(self, point: Floats) -> Iterator[tuple[int, Floats]]:
        """Yields a bus, and what a unit, farm, customer or DC line puts in there by scenario and period."""
        case, model = self.case, self.pyomo
        on = self.read(model.on, point, (len(self.sets.fleets), len(case.periods)))
        output = self._fleet_output(point)[self._fleet_of_unit]
        is_joined = np.array([len(self.sets.fleets[f].members) > 1 for f in self._fleet_of_unit])
        output[is_joined] *= self._unit_shares(on)[is_joined, None]
        curtailed = sum(
            self._by_snapshot(part, point, len(case.customers)) for part in (model.shed, model.reduced)
        )
        load = np.array([scenario.load_mw for scenario in case.scenarios]).swapaxes(0, 1)
        yield from zip((unit.bus for unit in case.units), output, strict=True)
        yield from zip((farm.bus for farm in case.farms), self._wind_injected(point), strict=True)
        yield from zip((customer.bus for customer in case.customers), curtailed - load, strict=True)
        dc_lines, dc_flows = case.network.grid.dc_lines, self._dc_flows(point)
        yield from zip(dc_lines.from_bus.tolist(), -dc_flows, strict=True)
        yield from zip(dc_lines.to_bus.tolist(), dc_flows, strict=True)

    def _flows(self, point: Floats, losses: Floats) -> Floats:
        network = self.case.network
        injections = -self._by_snapshot(self.pyomo.dumped, point, len(network.grid.buses))
        injections += np.array(network.fixed_injection_mw)[:, None, None]
        for bus, injected in self._injections(point):
            injections[bus] += injected
        for ends in (network.grid.from_bus, network.grid.to_bus):
            np.subtract.at(injections, ends, losses / 2)
        grids = (self.sets.grids[scenario.state] for scenario in self.case.scenarios)
        return np.stack([grid.flows_mw(injections[:, s]) for s, grid in enumerate(grids)], axis=1)
