"""Critical-region enumeration: a proof of optimality by multiparametric LP, best bound first.

Clearing a market at one point gives a basis, and the half-spaces within which that basis stays optimal. What
is left of the parameter space is split by the first half-space that fails, and each polyhedron is visited in
turn, unless its Benders bound shows that it cannot win. Regions of the reserve market are enumerated over the
shares; within each, regions of the day-ahead market are enumerated over the shares and the reserve sold,
which also covers every tie. There are no big-M constants.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.benders import BendersMaster, Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver, clearly_below
from gridgame_gui.markets.reserve_exchange.bilevel.tied_optima import ReserveOptima
from gridgame_gui.markets.reserve_exchange.market.clearing import EVERYWHERE, CriticalRegion
from gridgame_gui.markets.reserve_exchange.market.matrices import DAY_AHEAD, RESERVE
from gridgame_gui.solving.matrix import Floats

THINNEST_REGION_MW = 1e-5
"""Each step goes this far past a boundary, so a region thinner than this can be missed."""
_TERMS_IN_A_SMALL_LP = 25_000  # the unit in which a large, dense LP is charged to the budget


@dataclass(frozen=True, eq=False)
class _Space:
    """The parameter space over which one market's critical regions are enumerated."""

    market: int
    region: CriticalRegion
    parameters: slice
    directions: Floats
    """A basis of the moves that the parameters can make within `region`."""


@dataclass(order=True, frozen=True)
class _Polyhedron:
    """The unexplored part of a space where slopes·parameters ≥ lower, ordered by its lower bound."""

    bound: float
    age: int
    first_stage: Floats = field(compare=False)
    space: _Space = field(compare=False)
    slopes: Floats = field(compare=False)
    lower: Floats = field(compare=False)
    known_rows: int = field(compare=False)


@dataclass(frozen=True)
class EnumerationResult:
    """The best point found, and a lower bound that equals its cost if the enumeration is complete."""

    best: Point | None
    lower_bound: float
    is_complete: bool


class RegionEnumeration:
    """Enumerates one coalition's critical regions, starting from the best point known, if any."""

    def __init__(self, regions: RegionSolver, best: Point | None) -> None:
        self._regions, self._markets, self._best = regions, regions.markets, best
        matrices = self._markets.matrices
        self._master = BendersMaster(matrices, regions.cuts)
        self._optima = ReserveOptima(matrices)
        self._parts: list[_Polyhedron] = []
        self._solves = 0
        self._seen: set[bytes] = set()
        self._unsettled_bound = np.inf
        self._open(RESERVE, EVERYWHERE)

    def run(self, most_solves: int) -> EnumerationResult:
        """Enumerates within a budget of small LPs, since a polyhedron with many ties takes hundreds."""
        while self._solves < most_solves and self._parts and self._parts[0].bound < self._below:
            if self._solves_for_one_visit(self._parts[0].space) > most_solves:
                break
            self._visit(heapq.heappop(self._parts))
        bound = min(self._parts[0].bound if self._parts else np.inf, self._unsettled_bound)
        is_complete = bound >= self._below
        return EnumerationResult(
            self._best, self._best.cost if is_complete and self._best else bound, is_complete
        )

    @property
    def _below(self) -> float:
        return clearly_below(self._best.cost) if self._best else np.inf

    def _solves_for_one_visit(self, space: _Space) -> float:
        """The work of one visit, in small LPs. Each tied offer on a large grid adds a dense LP."""
        parameters, dimensions = space.directions.shape
        matrices = self._markets.matrices
        conditions = matrices.first_stage_count + len(matrices.system.grid.lines)
        return dimensions * conditions * parameters / _TERMS_IN_A_SMALL_LP

    def _open(self, market: int, region: CriticalRegion) -> None:
        parameters = self._markets.matrices.columns.parameters(market)
        directions = self._optima.directions(region, parameters)
        self._queue(
            _Space(market, region, parameters, directions), np.zeros((0, len(directions))), np.zeros(0)
        )

    def _queue(self, space: _Space, slopes: Floats, lower: Floats) -> None:
        self._master.restrict(space.region)
        self._master.set_half_spaces(slopes, lower)
        self._keep_unless_pruned(space, slopes, lower)

    def _keep_unless_pruned(self, space: _Space, slopes: Floats, lower: Floats) -> bool:
        point = self._master.solve(self._below)
        self._solves += 1
        if point:
            rows = self._master.market_row_count
            part = _Polyhedron(point.cost, self._solves, point.first_stage, space, slopes, lower, rows)
            heapq.heappush(self._parts, part)
        return point is not None

    def _visit(self, part: _Polyhedron) -> None:
        space, values = part.space, self._markets.values_at(part.first_stage)
        found = self._markets.region(space.market, values)
        if not self._master.has_every_row_of(self._markets.matrices):
            self._master = BendersMaster(self._markets.matrices, self._regions.cuts)
        if found is None:
            if part.known_rows < self._master.market_row_count:  # a line limit has come to light since
                self._queue(space, part.slopes, part.lower)
            else:  # feasible only within the solver's tolerance
                self._unsettled_bound = min(self._unsettled_bound, part.bound)
            return
        self._split(part, values)
        region = space.region & found
        key = bytes([space.market]) + region.key
        if key in self._seen:
            return
        self._seen.add(key)
        if space.market == RESERVE:
            self._open(DAY_AHEAD, region)
        else:
            self._best = self._regions.best(region, self._below) or self._best

    def _split(self, part: _Polyhedron, values: Floats) -> None:
        """Queues the pieces of the polyhedron where the basis just found is not optimal."""
        space = part.space
        slopes, lower = self._boundaries(part, values)
        if not len(lower):
            return
        self._master.restrict(space.region)
        unset = np.full(len(lower), -np.inf)
        self._master.set_half_spaces(np.vstack([part.slopes, slopes]), np.append(part.lower, unset))
        kept_slopes, kept_lower = part.slopes, part.lower
        for position, (slope, least) in enumerate(zip(slopes, lower, strict=True), start=len(part.lower)):
            self._master.move_half_space(position, -np.inf, least)
            if self._keep_unless_pruned(
                space, np.vstack([kept_slopes, -slope]), np.append(kept_lower, -least)
            ):
                kept_slopes, kept_lower = np.vstack([kept_slopes, slope]), np.append(kept_lower, least)
            self._master.move_half_space(position, least, np.inf)

    def _boundaries(self, part: _Polyhedron, values: Floats) -> tuple[Floats, Floats]:
        """The half-spaces of the basis that can fail within the polyhedron, as slopes·parameters ≥ lower."""
        space, directions = part.space, part.space.directions
        here = values[space.parameters]
        slack, slope = self._conditions(space, values)
        moving = np.abs(slope).max(axis=1, initial=0) > 1e-10
        slack, slope = np.maximum(slack[moving], 0) + THINNEST_REGION_MW, slope[moving]
        slopes = slope @ directions.T
        lower = slopes @ here - slack
        # A condition with room to spare throughout the box round the basis's cover is implied by others.
        half_spaces = np.vstack([part.slopes, slopes]), np.append(part.lower, lower)
        box = self._optima.extent(space.region, space.parameters, directions, *half_spaces)
        self._solves += directions.shape[1]
        if box is None:
            return slopes, lower
        steps = box - here @ directions
        least_room = slack + np.minimum(slope * steps[0], slope * steps[1]).sum(axis=1)
        binding = np.flatnonzero(least_room < THINNEST_REGION_MW / 2)
        binding = binding[np.argsort(least_room[binding] / np.abs(slope[binding]).sum(axis=1), kind="stable")]
        return slopes[binding], lower[binding]

    def _conditions(self, space: _Space, values: Floats) -> tuple[Floats, Floats]:
        """The slack of everything that the basis must keep feasible, and its slope along each direction."""
        lp, matrices = self._markets.lp(space.market), self._markets.matrices
        sensitivity = lp.sensitivity(values, space.parameters, space.directions)
        if space.market == RESERVE:
            return sensitivity.slack, sensitivity.slope
        # Lines that have no row yet must stay within their limits too.
        moves = np.zeros((len(values), space.directions.shape[1]))
        moves[lp.columns] = sensitivity.response
        slack, slope = matrices.day_ahead_limit_slacks(values, moves)
        return np.append(sensitivity.slack, slack), np.vstack([sensitivity.slope, slope])
