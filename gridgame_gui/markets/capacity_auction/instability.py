"""Estimating ε̄, the largest least-core ε that bids of a given form can cause, by sampling formula bids."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.games.rules.least_core import least_core_level
from gridgame_gui.games.savings import Savings
from gridgame_gui.markets.capacity_auction.auction import Auction, formula_bid, formula_terms, term_values
from gridgame_gui.markets.capacity_auction.game import settle
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.bids import USUAL_GRID, combination_count, existing_shares, link_grid, links_by_area
from gridgame_gui.study.network.topology import Link, find_links
from gridgame_gui.study.study import Study

_MOST_LISTED_OUTCOMES = 100_000  # up to here, valuing every outcome at once replaces clearing each sample
_MOST_LISTED_AREAS = 10  # that needs a row for every coalition
_CELLS_IN_A_JOB = 2_500_000  # outcomes times samples, 20 MB
_LPS_IN_A_JOB = 200  # trades the cost of sending a job against smooth progress
_QUICK_JOBS = 50  # trades a short wait against the size of the sample
_NOISE = 1e-9  # an ε below this share of the largest coefficient is 0


@dataclass(frozen=True)
class Sampling:
    """How auctions are sampled: each area's coefficients are drawn independently and uniformly."""

    count: int
    link_range: tuple[float, float] = (0.0, 3.0)
    """The range of a, the coefficient of each link."""
    pair_range: tuple[float, float] = (-9.0, 0.0)
    """The range of b, the coefficient of each pair of links."""
    grid: tuple[float, ...] = USUAL_GRID
    seed: int = 1


@dataclass(frozen=True)
class _Market:
    links: list[Link]
    own_links: dict[str, list[Link]]
    grid: tuple[float, ...]

    @classmethod
    def of(cls, study: Study, grid: tuple[float, ...]) -> "_Market":
        return cls(find_links(study), links_by_area(study), grid)

    @property
    def outcomes(self) -> int:
        return combination_count(self.links, self.grid)

    @property
    def can_list_outcomes(self) -> bool:
        return self.outcomes <= _MOST_LISTED_OUTCOMES and len(self.own_links) <= _MOST_LISTED_AREAS

    @property
    def samples_in_a_job(self) -> int:
        if not self.can_list_outcomes:
            return 1
        most = _CELLS_IN_A_JOB // self.outcomes
        return most if len(self.own_links) == 3 else min(most, _LPS_IN_A_JOB)


def quick_sample_count(study: Study) -> int:
    """A round number of samples that takes seconds on this area graph."""
    return 10 ** int(math.log10(_QUICK_JOBS * _Market.of(study, USUAL_GRID).samples_in_a_job))


def sample_epsilons(study: Study, sampling: Sampling, runner: Runner) -> Floats:
    """The least-core ε of each sampled auction, on the study's areas and links."""
    market = _Market.of(study, sampling.grid)
    if not market.links:
        raise InputError("Add at least one link between two areas first.")
    for letter, (low, high) in (("a", sampling.link_range), ("b", sampling.pair_range)):
        if low > high:
            raise InputError(f"The range of {letter} starts at {low:g}, above its end at {high:g}.")
    starts = range(0, sampling.count, market.samples_in_a_job)
    runner.begin("Sampling auctions", until=1.0, steps=len(starts))
    epsilons = np.concatenate(runner.map(partial(_sample_job, market, sampling), starts))
    rounding = _NOISE * np.abs([*sampling.link_range, *sampling.pair_range]).max()
    return np.where(np.abs(epsilons) <= rounding, 0.0, epsilons)


def _sample_job(market: _Market, sampling: Sampling, start: int) -> Floats:
    count = min(market.samples_in_a_job, sampling.count - start)
    random = np.random.default_rng([sampling.seed, start])
    coefficients = {}
    for area, links in market.own_links.items():
        ranges = [
            sampling.link_range if len(term) == 1 else sampling.pair_range for term in formula_terms(links)
        ]
        low, high = np.reshape(ranges, (-1, 2)).T
        coefficients[area] = random.uniform(low, high, (count, len(ranges)))
    if not market.can_list_outcomes:
        return np.array([_epsilon_by_clearing(market, coefficients)])
    tables = _coalition_values(market, coefficients)
    if len(market.own_links) == 3:
        return _three_area_epsilons(tables)
    games = (Savings.of_table("benefit", table, 0.0) for table in tables.T)
    return np.array([game.money(least_core_level(game)) for game in games])


def _coalition_values(market: _Market, coefficients: dict[str, Floats]) -> Floats:
    """V(S), the best outcome that moves only S's links, as an array of coalitions by samples."""
    links, areas = market.links, list(market.own_links)
    shares = np.array(list(product(*(link_grid(link, market.grid) for link in links))))
    terms = [
        term_values(own, shares[:, [links.index(link) for link in own]]) for own in market.own_links.values()
    ]
    totals = np.hstack(terms) @ np.hstack(list(coefficients.values())).T
    borders = [1 << areas.index(link.area_a) | 1 << areas.index(link.area_b) for link in links]
    involved = np.bitwise_or.reduce((shares != existing_shares(links)) * borders, axis=1)
    tables = np.zeros((1 << len(areas), totals.shape[1]))
    for coalition in np.unique(involved):
        tables[coalition] = totals[involved == coalition].max(axis=0)
    for area in range(len(areas)):  # a coalition can do whatever a part of it can
        halves = tables.reshape(-1, 2, 1 << area, totals.shape[1])
        np.maximum(halves[:, 0], halves[:, 1], out=halves[:, 1])
    return np.maximum(tables, 0.0)


def _three_area_epsilons(tables: Floats) -> Floats:
    """The least-core LP solved through its dual, whose vertices are the five minimal balanced collections."""
    pairs, total = tables[[0b011, 0b101, 0b110]], tables[0b111]
    return np.max([-total / 3, (pairs.max(axis=0) - total) / 2, (pairs.sum(axis=0) - 2 * total) / 3], axis=0)


def _epsilon_by_clearing(market: _Market, coefficients: dict[str, Floats]) -> float:
    bids = {
        area: formula_bid(area, links, market.grid, coefficients[area][0])
        for area, links in market.own_links.items()
    }
    facts = settle(Auction.of_bids(market.links, bids), Runner(), ["vcg"]).analysis.facts
    assert facts.least_core_epsilon is not None  # the auction's separation is exact
    return facts.least_core_epsilon
