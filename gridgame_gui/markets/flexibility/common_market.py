"""The markets that the TSO holds with some or all of the DSOs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from gridgame_gui.games.game import Coalition
from gridgame_gui.markets.flexibility.clearing import Clearing, providers_surplus, solved
from gridgame_gui.markets.flexibility.grid_model import GridProgramme
from gridgame_gui.markets.flexibility.standalone import Operator
from gridgame_gui.markets.flexibility.system import Bids, Grid, System
from gridgame_gui.markets.flexibility.transmission_model import transmission_programme
from gridgame_gui.solving.highs import Solution, Solver
from gridgame_gui.solving.matrix import Flags, Floats
from gridgame_gui.solving.runner import Runner

TSO_ALONE: Coalition = 1
_COALITIONS_IN_A_JOB = 128  # fixed, so that warm starts do not depend on the number of workers
_FEWEST_BUSES_TO_PRESOLVE = 100
_PRICE_DECIMALS = 9  # lets coalitions with the same interface price share a feeder's solve


@dataclass(frozen=True, eq=False)
class CommonClearing:
    """The market of all operators together."""

    grids: tuple[Clearing, ...]
    """In the order of the players."""
    deviations_mw: Floats
    """For each DSO: what it draws beyond its schedule."""
    interface_prices: Floats

    @property
    def interface_payments(self) -> Floats:
        """What each DSO's deviation is worth at the price of its transmission bus."""
        return self.interface_prices * self.deviations_mw + 0.0


class _FeederAtPrice(NamedTuple):
    """A feeder that may trade within its room at the price of its transmission bus."""

    programme: GridProgramme
    room_mw: tuple[float, float]
    price: float


class CommonMarket:
    """Lives in the run's own thread, and hands its solves to the runner."""

    def __init__(self, system: System, operators: Sequence[Operator], runner: Runner) -> None:
        self.system, self._runner, self._size_mw = system, runner, system.size_mw
        self.alone = tuple(operator.alone for operator in operators)
        self.curves = [operator.curve for operator in operators if operator.curve]
        self._feeder_programmes = [operator.programme for operator in operators[1:]]
        self._transmission = runner.call(transmission_programme, system.transmission, self.curves)
        self._surpluses: dict[tuple[int, float, float], float] = {}

    def standalone_costs(self, *, nodal: bool) -> Floats:
        return np.array([clearing.cost(nodal=nodal) for clearing in self.alone])

    def costs(self, coalitions: Sequence[Coalition], *, nodal: bool, headroom: float = 1.0) -> Floats:
        """Each coalition's cost, with the room at every interface scaled by the headroom."""
        count = len(self.alone)
        members = np.array([[c >> player & 1 for player in range(count)] for c in coalitions], dtype=bool)
        members = members.reshape(-1, count)
        costs = members @ self.standalone_costs(nodal=nodal)
        shared = np.flatnonzero(members[:, 0] & members[:, 1:].any(axis=1))
        if len(shared):
            joined = members[shared, 1:]
            market_costs = self._nodal_costs if nodal else self._costs_as_bid
            costs[shared] = market_costs(joined, headroom) + joined @ self.standalone_costs(nodal=False)[1:]
        return costs

    @staticmethod
    def jobs_for(coalitions: int) -> int:
        return math.ceil(coalitions / _COALITIONS_IN_A_JOB)

    def clear_together(self) -> CommonClearing:
        if not self.system.feeders:
            return CommonClearing(self.alone, np.zeros(0), np.zeros(0))
        grid, rooms = self.system.transmission, self._rooms_mw(1.0)
        transmission, deviations = self._runner.call(_clear_transmission, grid, self._transmission, rooms)
        prices = transmission.prices[grid.interface_buses].round(_PRICE_DECIMALS)
        jobs = [
            (feeder, self._at_price(dso, prices[dso], 1.0), float(deviations[dso]))
            for dso, feeder in enumerate(self.system.feeders)
        ]
        return CommonClearing((transmission, *self._runner.map(_clear_feeder, jobs)), deviations, prices)

    def _costs_as_bid(self, joined: Flags, headroom: float) -> Floats:
        job = partial(_transmission_costs, self._transmission, self._rooms_mw(headroom))
        return np.concatenate(self._runner.map(job, _in_jobs(joined)))

    def _nodal_costs(self, joined: Flags, headroom: float) -> Floats:
        """The costs as bid plus the providers' surplus, which in a feeder follows from one price."""
        grid = self.system.transmission
        job = partial(_priced_transmission, self._transmission, self._rooms_mw(headroom))
        outcomes = [outcome for batch in self._runner.map(job, _in_jobs(joined)) for outcome in batch]
        trades = [
            [
                (dso, round(float(prices[grid.interface_buses[dso]]), _PRICE_DECIMALS), headroom)
                for dso in np.flatnonzero(members).tolist()
            ]
            for members, (_, prices) in zip(joined, outcomes, strict=True)
        ]
        new = sorted({trade for row in trades for trade in row} - self._surpluses.keys())
        jobs = [(self.system.feeders[trade[0]].bids, self._at_price(*trade)) for trade in new]
        self._surpluses.update(zip(new, self._runner.map(_feeder_surplus, jobs), strict=True))
        return np.array(
            [
                cost + providers_surplus(grid.bids, prices) + sum(self._surpluses[trade] for trade in row)
                for (cost, prices), row in zip(outcomes, trades, strict=True)
            ]
        )

    def _at_price(self, dso: int, price: float, headroom: float) -> _FeederAtPrice:
        room = self.system.feeders[dso].interface.finite_room_mw(self._size_mw, headroom)
        return _FeederAtPrice(self._feeder_programmes[dso], room, price)

    def _rooms_mw(self, headroom: float) -> Floats:
        """Two rows, the fall and the rise, with a column for each DSO."""
        return np.array([f.interface.finite_room_mw(self._size_mw, headroom) for f in self.system.feeders]).T


def _in_jobs(joined: Flags) -> list[Flags]:
    return np.split(joined, range(_COALITIONS_IN_A_JOB, len(joined), _COALITIONS_IN_A_JOB))


def _solve_within(solver: Solver, programme: GridProgramme, rooms_mw: Floats) -> Solution:
    solver.set_bounds(programme.deviations, *rooms_mw)
    return solved(solver)


def _transmission_costs(programme: GridProgramme, rooms_mw: Floats, joined: Flags) -> list[float]:
    solver = Solver(programme.linear)
    return [_solve_within(solver, programme, rooms_mw * members).objective for members in joined]


def _solve_cold(programme: GridProgramme, rooms_mw: Floats) -> Solution:
    """Where prices are not unique, they must not depend on what was solved before."""
    is_small = len(programme.balance_rows) < _FEWEST_BUSES_TO_PRESOLVE
    return _solve_within(Solver(programme.linear, presolve="off" if is_small else "on"), programme, rooms_mw)


def _priced_transmission(
    programme: GridProgramme, rooms_mw: Floats, joined: Flags
) -> list[tuple[float, Floats]]:
    solutions = (_solve_cold(programme, rooms_mw * members) for members in joined)
    return [(solution.objective, solution.row_duals[programme.balance_rows]) for solution in solutions]


def _clear_transmission(grid: Grid, programme: GridProgramme, rooms_mw: Floats) -> tuple[Clearing, Floats]:
    solution = _solve_cold(programme, rooms_mw)
    return Clearing.read(grid, programme, solution), solution.values[programme.deviations] + 0.0


def _feeder_prices(feeder: _FeederAtPrice) -> Floats:
    solver = Solver(feeder.programme.linear)
    solver.set_costs(feeder.programme.deviations, feeder.price)
    solution = _solve_within(solver, feeder.programme, np.array(feeder.room_mw))
    return solution.row_duals[feeder.programme.balance_rows] + 0.0


def _feeder_surplus(job: tuple[Bids, _FeederAtPrice]) -> float:
    bids, feeder = job
    return providers_surplus(bids, _feeder_prices(feeder))


def _clear_feeder(job: tuple[Grid, _FeederAtPrice, float]) -> Clearing:
    """Quantities come from holding the exchange where the market put it, and prices from freeing it."""
    grid, feeder, deviation_mw = job
    held = _solve_within(Solver(feeder.programme.linear), feeder.programme, np.full(2, deviation_mw))
    return replace(Clearing.read(grid, feeder.programme, held), prices=_feeder_prices(feeder))
