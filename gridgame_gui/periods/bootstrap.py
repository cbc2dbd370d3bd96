"""How sure a horizon's figures are: a seeded block bootstrap over whole weeks, or days in a short horizon."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from gridgame_gui.games.game import Coalition, Game
from gridgame_gui.games.linear_programs import NoSplitError
from gridgame_gui.games.outcome import Allocation, CoalitionValue, Sense
from gridgame_gui.games.rules import Needs, Rule, RuleUnavailable
from gridgame_gui.games.rules.catalogue import CATALOGUE
from gridgame_gui.games.savings import Savings, coalition_savings, excesses_at_fractions, member_matrix
from gridgame_gui.periods.game import SolvedHorizon
from gridgame_gui.periods.market import Figures
from gridgame_gui.solving.matrix import Flags, Floats
from gridgame_gui.solving.runner import Runner

RESAMPLES = 1000
_FEWEST_WEEKS = 8
_INTERVAL = (0.05, 0.95)
# Each resample is split again by the rule, which in a large game takes many LPs.
_MOST_SPLITS, _FEWEST_SPLITS, _COALITIONS_IN_ALL_SPLITS = 200, 40, 200_000
_SPLITS_IN_A_JOB = 20


@dataclass(frozen=True)
class Confidence:
    """The 90% intervals and the stability that resampling gives."""

    block: str
    """What is resampled: "week" or "day"."""
    blocks: int
    saving: tuple[float, float]
    amounts: dict[str, tuple[float, float]]
    """For the leading split, which is found anew in each of `splits` resamples. Empty if it cannot be."""
    splits: int
    stable_share: dict[str, float]
    """By rule, the share of resamples in which its fractions of the gain leave nobody wanting to leave."""


def gain_fractions(solved: SolvedHorizon, allocation: Allocation) -> Floats | None:
    """Each player's fraction of the whole gain, or None unless the split adds up to a positive saving."""
    totals = solved.day_values.sum(axis=0)
    savings = coalition_savings(solved.market.sense, totals, _members(solved))
    saving = savings[solved.coalitions.index(_grand(solved))]
    if saving <= solved.analysis.facts.tolerance or not (
        allocation.stability and allocation.stability.adds_up
    ):
        return None
    amounts = np.array([allocation.amounts[player] for player in solved.market.players])
    return _sign(solved) * (amounts - totals[_singles(solved)]) / saving


def bootstrap(solved: SolvedHorizon, leading: Allocation | None, runner: Runner) -> Confidence | None:
    """Resamples the horizon, or returns None if it has only one day."""
    periods, numbers = solved.by_day(solved.is_solved), (solved.days - solved.days[0]).astype(int)
    by_week = np.count_nonzero(periods) >= 7 * _FEWEST_WEEKS
    block_of_day = np.where(periods > 0, numbers // 7 if by_week else numbers, -1)
    blocks = np.unique(block_of_day[periods > 0])
    if len(blocks) < 2:
        return None
    draws = np.random.default_rng(0).multinomial(
        len(blocks), np.full(len(blocks), 1 / len(blocks)), RESAMPLES
    )
    weights = draws[:, np.searchsorted(blocks, block_of_day)] * (periods > 0)
    weights = weights * (periods.sum() / (weights @ periods))[:, None]  # each as long as the horizon
    values = weights @ solved.day_values
    members = _members(solved)
    savings, stable_share = coalition_savings(solved.market.sense, values, members), {}
    for allocation in solved.analysis.allocations:
        if not allocation.unavailable and (fractions := gain_fractions(solved, allocation)) is not None:
            largest = excesses_at_fractions(savings, members, fractions).max(axis=1)
            stable_share[allocation.rule] = float(np.mean(largest <= solved.analysis.facts.tolerance))
    amounts = _resampled_amounts(solved, leading.rule, weights, values, runner) if leading else []
    ends = np.quantile(amounts, _INTERVAL, axis=0).T.tolist() if len(amounts) >= _FEWEST_SPLITS else []
    low, high = np.quantile(weights @ solved.by_day(solved.savings), _INTERVAL).tolist()
    return Confidence(
        "week" if by_week else "day",
        len(blocks),
        (low + 0.0, high + 0.0),
        {
            player: (least + 0.0, most + 0.0)
            for player, (least, most) in zip(solved.market.players, ends, strict=False)
        },
        len(amounts),
        stable_share,
    )


def _resampled_amounts(
    solved: SolvedHorizon, name: str, weights: Floats, values: Floats, runner: Runner
) -> list[Floats]:
    market = solved.market
    rule = {**CATALOGUE, **{rule.name: rule for rule in market.own_rules}}[name]
    if rule.needs is Needs.SAMPLED_ORDERS:  # other orders of joining would need coalitions that are unsolved
        return []
    count = int(np.clip(_COALITIONS_IN_ALL_SPLITS // len(solved.coalitions), _FEWEST_SPLITS, _MOST_SPLITS))
    by_day = {
        name: solved.by_day(figure) for name, figure in solved.figures.items() if rule.needs is Needs.MARKET
    }
    games = [
        (values[draw], {name: np.tensordot(weights[draw], figure, 1) for name, figure in by_day.items()})
        for draw in range(count)
    ]
    jobs = [games[at : at + _SPLITS_IN_A_JOB] for at in range(0, count, _SPLITS_IN_A_JOB)]
    runner.begin("Resampling the horizon", until=1, steps=len(jobs))
    split_each = partial(_split_each, rule, market.players, market.sense, solved.coalitions)
    return [amounts for found in runner.map(split_each, jobs) for amounts in found]


def _split_each(
    rule: Rule,
    players: tuple[str, ...],
    sense: Sense,
    coalitions: tuple[Coalition, ...],
    games: list[tuple[Floats, Figures]],
) -> list[Floats]:
    found = []
    for values, figures in games:
        known = dict(zip(coalitions, values.tolist(), strict=True))
        evaluate = partial(_look_up, known)
        game = Game(players, sense, evaluate, most_enumerated_players=0)
        game.values(coalitions)
        try:
            split = (
                rule.split(game, figures) if rule.needs is Needs.MARKET else rule.split(Savings.of_game(game))
            )
        except (RuleUnavailable, NoSplitError):
            continue  # the result says how many resamples gave a split
        found.append(split.amounts)
    return found


def _look_up(known: dict[Coalition, float], coalitions: list[Coalition]) -> list[CoalitionValue]:
    return [CoalitionValue((), known[coalition]) for coalition in coalitions]


def _members(solved: SolvedHorizon) -> Flags:
    return member_matrix(solved.coalitions, len(solved.market.players))


def _singles(solved: SolvedHorizon) -> list[int]:
    return [solved.coalitions.index(1 << player) for player in range(len(solved.market.players))]


def _grand(solved: SolvedHorizon) -> Coalition:
    return (1 << len(solved.market.players)) - 1


def _sign(solved: SolvedHorizon) -> int:
    return 1 if solved.market.sense == "benefit" else -1
