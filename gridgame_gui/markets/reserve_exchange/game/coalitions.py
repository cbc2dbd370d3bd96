"""The benefit game: what each coalition saves against today's market."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Self

import numpy as np

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.games.game import Coalition, Game, Objection, members_of
from gridgame_gui.games.outcome import CoalitionValue
from gridgame_gui.markets.reserve_exchange.bilevel.benders import Point
from gridgame_gui.markets.reserve_exchange.bilevel.critical_regions import RegionSolver, clearly_below
from gridgame_gui.markets.reserve_exchange.bilevel.effort import SearchEffort
from gridgame_gui.markets.reserve_exchange.bilevel.kkt import meets_milp_bound
from gridgame_gui.markets.reserve_exchange.bilevel.local_search import (
    Curve,
    CurveTask,
    LocalSearch,
    cost_curve,
)
from gridgame_gui.markets.reserve_exchange.bilevel.preemptive import Optimum, Task, solve_task
from gridgame_gui.markets.reserve_exchange.game.screening import likely_objectors
from gridgame_gui.markets.reserve_exchange.game.separation import strongest_objector
from gridgame_gui.markets.reserve_exchange.market.clearing import SequentialMarkets
from gridgame_gui.markets.reserve_exchange.market.matrices import LineLimit, MarketMatrices, compile_markets
from gridgame_gui.markets.reserve_exchange.market.pricing import price_outcome
from gridgame_gui.markets.reserve_exchange.market.system import TODAY, LinkSet, ReserveSystem
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.study import Study

_SMALLER_STARTS = _LOOKALIKE_STARTS = 3  # each start costs a region's LPs, so only the likeliest are tried


class CoalitionCosts:
    """Each coalition's expected cost. It depends only on the links inside, so each set is solved once."""

    def __init__(self, system: ReserveSystem, effort: SearchEffort, runner: Runner) -> None:
        self.system, self._effort, self._runner = system, effort, runner
        self.compiled = runner.call(compile_markets, system)
        self.matrices = self.compiled
        """The markets with the lazy line limits that have come to light so far."""
        self.most_link_sets = effort.most_link_sets(self.matrices)
        self.optima: dict[LinkSet, Optimum] = {}
        self._solve_together([TODAY])

    @classmethod
    def of_study(cls, study: Study, runner: Runner) -> Self:
        return cls(ReserveSystem.from_study(study), SearchEffort(study.setting("search_effort")), runner)

    @staticmethod
    def first_stage_at(matrices: MarketMatrices, free: LinkSet, shares: Floats) -> Floats | None:
        """The coalition's reserve and schedule at given shares, or None if a market is infeasible there."""
        is_open = matrices.system.links.open_in_balancing(free)
        regions = RegionSolver(SequentialMarkets(matrices.for_shares(shares, is_open)))
        search = LocalSearch(regions, [0])
        start = search.from_shares(shares)
        return regions.with_ties_broken(search.descend(start)).first_stage if start else None

    @cached_property
    def every_link_set(self) -> list[LinkSet] | None:
        """The distinct link sets of all coalitions, or None if there are too many to solve."""
        return self.system.every_link_set(self.most_link_sets)

    def job_count(self, link_sets: Iterable[LinkSet]) -> int:
        return sum(len(wave) + _is_split(wave) for wave in self._waves(link_sets))

    def solve(self, link_sets: Iterable[LinkSet], after_wave: Callable[[], None] = lambda: None) -> None:
        for wave in self._waves(link_sets):
            self._solve_together(wave)
            after_wave()

    def restore_monotonicity(self) -> bool:
        """Solves again each coalition that one of its parts undercuts, and returns whether there was any."""
        undercut = [free for free in self.optima if self._is_undercut(free)]
        for free in sorted(undercut, key=len):
            self._solve_together([free])
        return bool(undercut)

    def game(self) -> Game:
        areas = self.system.areas
        is_enumerable = self.every_link_set is not None
        game = Game(
            areas,
            "benefit",
            self._evaluate,
            most_enumerated_players=len(areas) if is_enumerable else 0,
            is_monotone=True,
            most_coalitions=self.most_link_sets,
        )
        game.screen = partial(self._screen, game)
        if self._effort.separation_nodes(self.matrices):
            game.separate = partial(self._separate, game)
        return game

    def curves(self) -> list[Curve]:
        """For each link, the cost of full cooperation along its share."""
        every = self.system.links.every
        matrices, best = self.matrices.for_coalition(every), self.optima[every]
        tasks = [CurveTask(matrices, link, Point(best.cost, best.first_stage)) for link in sorted(every)]
        return self._runner.map(cost_curve, tasks)

    def warnings(self) -> Iterator[str]:
        return iter(())

    def shares_of(self, optimum: Optimum) -> dict[str, float]:
        shares = optimum.first_stage[self.matrices.columns.shares]
        return dict(zip(self.system.links.names, shares.tolist(), strict=True))

    def _evaluate(self, coalitions: Sequence[Coalition]) -> list[CoalitionValue]:
        self.solve(map(self.system.links.inside, coalitions))
        return [self._value(coalition) for coalition in coalitions]

    def _value(self, coalition: Coalition) -> CoalitionValue:
        free, today = self.system.links.inside(coalition), self.optima[TODAY]
        optimum = self.optima[free]
        is_proved = not free or (optimum.proof and today.proof)
        return CoalitionValue(
            members=members_of(coalition, self.system.areas),
            value=today.cost - optimum.cost if optimum.cost < clearly_below(today.cost) else 0.0,
            status="optimal" if is_proved else "best_found",
            cost=optimum.cost,
            lower_bound=optimum.lower_bound,
            shares=self.shares_of(optimum),
        )

    def _screen(self, game: Game, amounts: Floats, allowed_excess: float) -> list[Coalition]:
        savings = {coalition: found.value for coalition, found in game.known.items()}
        return likely_objectors(self.system.links, savings, amounts, allowed_excess)

    def _separate(self, game: Game, amounts: Floats) -> Objection:
        nodes = self._effort.separation_nodes(self.matrices)
        found = self._runner.call(strongest_objector, self.matrices, amounts, nodes)
        coalition, bound = found or (1 << int(amounts.argmin()), -np.inf)
        free = self.system.links.inside(coalition)
        self.solve([free])
        cost = self.optima[free].cost
        received = sum(amount for area, amount in enumerate(amounts) if coalition >> area & 1)
        is_proved = meets_milp_bound(cost, bound - received)
        if not is_proved:
            game.separate = None  # from here on, objectors are guessed instead
        return Objection(coalition, is_proved)

    def _waves(self, link_sets: Iterable[LinkSet]) -> Iterator[list[LinkSet]]:
        """Yields batches in which each link set comes after its subsets, so that it can start from them."""
        pending = [free for free in dict.fromkeys(link_sets) if free not in self.optima]
        while pending:
            wave = [free for free in pending if not any(other < free for other in pending)]
            pending = [free for free in pending if free not in wave]
            yield sorted(wave, key=len, reverse=True)  # long jobs first, to keep every worker busy

    def _solve_together(self, wave: list[LinkSet]) -> None:
        tasks = [self._task(free) for free in wave]
        if _is_split(wave):
            tasks = [replace(tasks[0], schedules=(), shares=()), replace(tasks[0], proves=False)]
        solved = self._runner.map(solve_task, tasks)
        self.optima.update(zip(wave, [_better(*solved)] if _is_split(wave) else solved, strict=True))
        self.matrices = self.matrices.with_line_limits(
            [limit for optimum in solved for limit in optimum.lazy_limits]
        )

    def _task(self, free: LinkSet) -> Task:
        smaller = sorted(
            (found for links, found in self.optima.items() if links <= free), key=lambda found: found.cost
        )
        larger = sorted((links for links in self.optima if links > free), key=len)[:1]
        # Solved out of order, a coalition has few subsets to learn from, so it tries its look-alikes too.
        others = (links for links in self.optima if larger and not links <= free and links not in larger)
        alike = sorted(others, key=lambda links: len(links ^ free))[:_LOOKALIKE_STARTS]
        return Task(
            self.matrices.for_coalition(free),
            self._effort,
            schedules=tuple(found.first_stage for found in smaller[:_SMALLER_STARTS]),
            shares=tuple(
                self.optima[links].first_stage[self.matrices.columns.shares] for links in [*larger, *alike]
            ),
        )

    def _is_undercut(self, free: LinkSet) -> bool:
        return any(
            links < free and _undercuts(found, self.optima[free]) for links, found in self.optima.items()
        )


def cost_at_shares(
    compiled: MarketMatrices, limits: tuple[LineLimit, ...], named: Mapping[str, float]
) -> tuple[float, dict[str, float]] | None:
    """The expected cost at given shares, in all and by area, or None if a market is infeasible there.

    A link is open in balancing if its share, or its existing share, is positive. `limits` are the lazy line
    limits that are likely to be needed.
    """
    system, links = compiled.system, compiled.system.links
    shares = np.array([named.get(*link) for link in zip(links.names, links.existing_share, strict=True)])
    is_open = (shares > 0) | (links.existing_share > 0)
    matrices = compiled.with_line_limits(limits).for_shares(shares, is_open)
    try:
        optimum = solve_task(Task(matrices, SearchEffort(1)))
    except InfeasibleError:
        return None
    outcome = price_outcome(compiled, optimum.first_stage, is_open, check_prices=False)
    return optimum.cost, dict(zip(system.areas, outcome.area_cost.tolist(), strict=True))


def _is_split(wave: list[LinkSet]) -> bool:
    """Whether a lone search runs as two jobs, from different starts, to keep a second worker busy."""
    return len(wave) == 1 and len(wave[0]) > 1


def _better(with_bound: Optimum, other: Optimum) -> Optimum:
    if not _undercuts(other, with_bound):
        return with_bound
    return replace(other, lower_bound=min(with_bound.lower_bound, other.cost))


def _undercuts(one: Optimum, other: Optimum) -> bool:
    return one.cost < other.cost - 1e-8 * abs(other.cost) - 1e-5
