"""The markets that the TSO holds with some or all of the DSOs, each feeder reduced to its cost curve."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from gridgame_gui.markets.flexibility.decomposition.outcome import CommonClearing, Markets
from gridgame_gui.markets.flexibility.decomposition.standalone import StandaloneMarket
from gridgame_gui.markets.flexibility.market.grid_lp import GridLp, solved
from gridgame_gui.markets.flexibility.market.grid_state import GridClearing, providers_surplus
from gridgame_gui.markets.flexibility.market.model import transmission_lp
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS, Bids, Grid, System
from gridgame_gui.solving.highs import Solution, Solver
from gridgame_gui.solving.matrix import Flags, Floats
from gridgame_gui.solving.runner import Runner

_COALITIONS_IN_A_JOB = 128  # fixed, so that warm starts do not depend on the number of workers
_FEWEST_BUSES_TO_PRESOLVE = 100  # trades presolve's fixed cost against what it saves on a large grid
_PRICE_DECIMALS = 9  # lets coalitions with the same interface price share a feeder's solve


class _FeederAtPrice(NamedTuple):
    """A feeder that may trade within its room at the price of its transmission bus."""

    lp: GridLp
    room_mw: tuple[float, float]
    price: float


class CommonMarket(Markets):
    """Clears the market of any coalition. It lives in the run's thread, and hands solves to the runner."""

    def __init__(self, system: System, operators: Sequence[StandaloneMarket], runner: Runner) -> None:
        super().__init__(system)
        self._runner = runner
        self.alone = tuple(operator.alone for operator in operators)
        self.curves = [operator.curve for operator in operators if operator.curve]
        self._feeder_lps = [operator.lp for operator in operators[DSO_PLAYERS]]
        self._transmission = runner.call(transmission_lp, system.transmission, self.curves)
        self._surpluses: dict[tuple[int, float, float], float] = {}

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
        jobs = [(self.system.feeders[dso].bids, self._at_price(dso, *terms)) for dso, *terms in new]
        self._surpluses.update(zip(new, self._runner.map(_feeder_surplus, jobs), strict=True))
        return np.array(
            [
                cost + providers_surplus(grid.bids, prices) + sum(self._surpluses[trade] for trade in row)
                for (cost, prices), row in zip(outcomes, trades, strict=True)
            ]
        )

    def _at_price(self, dso: int, price: float, headroom: float) -> _FeederAtPrice:
        room = self.system.feeders[dso].interface.finite_room_mw(self._size_mw, headroom)
        return _FeederAtPrice(self._feeder_lps[dso], room, price)


def _in_jobs(joined: Flags) -> list[Flags]:
    return np.split(joined, range(_COALITIONS_IN_A_JOB, len(joined), _COALITIONS_IN_A_JOB))


def _solve_within(solver: Solver, lp: GridLp, rooms_mw: Floats) -> Solution:
    solver.set_bounds(lp.deviations, *rooms_mw)
    return solved(solver)


def _transmission_costs(lp: GridLp, rooms_mw: Floats, joined: Flags) -> list[float]:
    solver = Solver(lp.linear)
    return [_solve_within(solver, lp, rooms_mw * members).objective for members in joined]


def _solve_cold(lp: GridLp, rooms_mw: Floats) -> Solution:
    """Solves with no warm start: prices that are not unique must not depend on what was solved before."""
    is_small = len(lp.balance_rows) < _FEWEST_BUSES_TO_PRESOLVE
    return _solve_within(Solver(lp.linear, presolve="off" if is_small else "on"), lp, rooms_mw)


def _priced_transmission(lp: GridLp, rooms_mw: Floats, joined: Flags) -> list[tuple[float, Floats]]:
    solutions = (_solve_cold(lp, rooms_mw * members) for members in joined)
    return [(solution.objective, solution.row_duals[lp.balance_rows]) for solution in solutions]


def _clear_transmission(grid: Grid, lp: GridLp, rooms_mw: Floats) -> tuple[GridClearing, Floats]:
    solution = _solve_cold(lp, rooms_mw)
    return GridClearing.read(grid, lp, solution), solution.values[lp.deviations] + 0.0


def _feeder_prices(feeder: _FeederAtPrice) -> Floats:
    solver = Solver(feeder.lp.linear)
    solver.set_costs(feeder.lp.deviations, feeder.price)
    solution = _solve_within(solver, feeder.lp, np.array(feeder.room_mw))
    return solution.row_duals[feeder.lp.balance_rows] + 0.0


def _feeder_surplus(job: tuple[Bids, _FeederAtPrice]) -> float:
    bids, feeder = job
    return providers_surplus(bids, _feeder_prices(feeder))


def _clear_feeder(job: tuple[Grid, _FeederAtPrice, float]) -> GridClearing:
    """Clears a feeder: quantities with its exchange held where the market put it, prices with it free."""
    grid, feeder, deviation_mw = job
    held = _solve_within(Solver(feeder.lp.linear), feeder.lp, np.full(2, deviation_mw))
    return replace(GridClearing.read(grid, feeder.lp, held), prices=_feeder_prices(feeder))
