"""Proof by visiting every region, cheapest bound first.

Clearing a market at one point gives a basis, and the linear conditions under which that basis stays
optimal. What is left of the space is split by the first condition that fails, and each part is visited
in turn, unless its lower bound shows that it cannot win. Regions of the reserve market are walked over
the shares; within each, regions of the day-ahead market are walked over the shares and the reserve sold,
which also covers every tie. There are no big-M constants.
"""

import heapq
from dataclasses import dataclass, field

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.benders import Estimator, Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver, clearly_below
from gridgame_gui.markets.reserve_exchange.bilevel.tied_optima import ReserveOptima
from gridgame_gui.markets.reserve_exchange.market.clearing import EVERYWHERE, Region
from gridgame_gui.markets.reserve_exchange.market.matrices import DAY_AHEAD, RESERVE
from gridgame_gui.solving.matrix import Floats

THINNEST_REGION_MW = 1e-5
"""Each step goes this far past a boundary, so a region thinner than this can be missed."""
_TERMS_IN_A_SMALL_LP = 25_000


@dataclass(frozen=True, eq=False)
class _Space:
    """Where one market's regions are walked."""

    market: int
    region: Region
    directions: Floats
    """In which the columns before that market can move there."""


@dataclass(order=True, frozen=True)
class _Part:
    """What remains of a space where fence_slopes·parameters ≥ fence_lower."""

    bound: float
    age: int
    ahead: Floats = field(compare=False)
    space: _Space = field(compare=False)
    fence_slopes: Floats = field(compare=False)
    fence_lower: Floats = field(compare=False)
    known_rows: int = field(compare=False)


@dataclass(frozen=True)
class WalkResult:
    best: Point | None
    lower_bound: float
    is_complete: bool


class RegionWalk:
    def __init__(self, regions: RegionSolver, best: Point | None) -> None:
        self._regions, self._markets, self._best = regions, regions.markets, best
        matrices = self._markets.matrices
        self._estimator = Estimator(matrices, regions.cuts)
        self._optima = ReserveOptima(matrices)
        self._share_count = len(matrices.system.links.names)
        self._parts: list[_Part] = []
        self._solves = 0
        self._seen: set[bytes] = set()
        self._unsettled_bound = np.inf
        self._open(RESERVE, EVERYWHERE)

    def run(self, most_solves: int) -> WalkResult:
        """Counts small LPs rather than parts, since a part with many ties takes hundreds."""
        while self._solves < most_solves and self._parts and self._parts[0].bound < self._below:
            if self._solves_for_one_visit(self._parts[0].space) > most_solves:
                break
            self._visit(heapq.heappop(self._parts))
        bound = min(self._parts[0].bound if self._parts else np.inf, self._unsettled_bound)
        is_complete = bound >= self._below
        return WalkResult(self._best, self._best.cost if is_complete and self._best else bound, is_complete)

    @property
    def _below(self) -> float:
        return clearly_below(self._best.cost) if self._best else np.inf

    def _solves_for_one_visit(self, space: _Space) -> float:
        """In small LPs. Hundreds of tied offers on a large grid make as many LPs, each dense and large."""
        parameters, dimensions = space.directions.shape
        matrices = self._markets.matrices
        conditions = matrices.ahead_count + len(matrices.system.grid.lines)
        return dimensions * conditions * parameters / _TERMS_IN_A_SMALL_LP

    def _open(self, market: int, region: Region) -> None:
        count = self._share_count + (len(self._markets.matrices.layout.sold) if market == DAY_AHEAD else 0)
        space = _Space(market, region, self._optima.directions(region, count))
        self._queue(space, np.zeros((0, count)), np.zeros(0))

    def _queue(self, space: _Space, slopes: Floats, lower: Floats) -> None:
        self._estimator.confine(space.region)
        self._estimator.fence(slopes, lower)
        self._keep_if_hopeful(space, slopes, lower)

    def _keep_if_hopeful(self, space: _Space, slopes: Floats, lower: Floats) -> bool:
        estimate = self._estimator.solve(self._below)
        self._solves += 1
        if estimate:
            heapq.heappush(
                self._parts,
                _Part(
                    estimate.cost,
                    self._solves,
                    estimate.ahead,
                    space,
                    slopes,
                    lower,
                    self._estimator.market_row_count,
                ),
            )
        return estimate is not None

    def _visit(self, part: _Part) -> None:
        space, values = part.space, self._markets.values_at(part.ahead)
        found = self._markets.region(space.market, values)
        if not self._estimator.has_every_row_of(self._markets.matrices):
            self._estimator = Estimator(self._markets.matrices, self._regions.cuts)
        if found is None:
            if part.known_rows < self._estimator.market_row_count:  # a line limit has come to light since
                self._queue(space, part.fence_slopes, part.fence_lower)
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

    def _split(self, part: _Part, values: Floats) -> None:
        """Keeps the pieces of the part where the basis just found is not optimal."""
        space = part.space
        slopes, lower = self._boundaries(part, values)
        if not len(lower):
            return
        self._estimator.confine(space.region)
        unset = np.full(len(lower), -np.inf)
        self._estimator.fence(np.vstack([part.fence_slopes, slopes]), np.append(part.fence_lower, unset))
        kept_slopes, kept_lower = part.fence_slopes, part.fence_lower
        for position, (slope, least) in enumerate(
            zip(slopes, lower, strict=True), start=len(part.fence_lower)
        ):
            self._estimator.move_fence(position, -np.inf, least)
            if self._keep_if_hopeful(space, np.vstack([kept_slopes, -slope]), np.append(kept_lower, -least)):
                kept_slopes, kept_lower = np.vstack([kept_slopes, slope]), np.append(kept_lower, least)
            self._estimator.move_fence(position, least, np.inf)

    def _boundaries(self, part: _Part, values: Floats) -> tuple[Floats, Floats]:
        """The conditions that can fail within the part, as slopes·parameters ≥ lower."""
        space, directions = part.space, part.space.directions
        here = values[: len(directions)]
        slack, slope = self._conditions(space, values)
        moving = np.abs(slope).max(axis=1, initial=0) > 1e-10
        slack, slope = np.maximum(slack[moving], 0) + THINNEST_REGION_MW, slope[moving]
        slopes = slope @ directions.T
        lower = slopes @ here - slack
        # A condition with room to spare throughout the box round the basis's cover is implied by others.
        fences = np.vstack([part.fence_slopes, slopes]), np.append(part.fence_lower, lower)
        box = self._optima.extent(space.region, directions, *fences)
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
        validity = lp.validity(values, space.directions)
        if space.market == RESERVE:
            return validity.slack, validity.slope
        # Lines that have no row yet must stay within their limits too.
        moves = np.zeros((len(values), space.directions.shape[1]))
        moves[lp.columns] = validity.response
        slack, slope = matrices.day_ahead_limit_slacks(values, moves)
        return np.append(validity.slack, slack), np.vstack([validity.slope, slope])
