"""From a game to its splits, each with its measured stability."""

import difflib
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.games.allocating import (
    MOST_TABULATED_PLAYERS,
    WHOLE_GAME_RULES,
    Allocator,
    MarketRule,
    Outcome,
    RuleLeftOut,
)
from gridgame_gui.games.constraint_generation import CoalitionSearch
from gridgame_gui.games.game import Game
from gridgame_gui.games.outcome import Allocation, GameAnalysis, GameFacts
from gridgame_gui.games.rules import CATALOGUE, RuleText, RuleUnavailable, Split
from gridgame_gui.games.rules.least_core import least_core_level, most_stable
from gridgame_gui.games.stability import allocation_of, measure_split, measure_structure, without_noise
from gridgame_gui.solving.progress import EarlySplit
from gridgame_gui.solving.runner import Runner

__all__ = ["MarketRule", "RuleUnavailable", "analyse", "check_rule_names"]


def check_rule_names(rules: Sequence[str] | None, market_rules: Sequence[RuleText] = ()) -> None:
    known = [*CATALOGUE, *(rule.name for rule in market_rules)]
    for name in rules or ():
        if name not in known:
            close = difflib.get_close_matches(name.lower(), known, n=1)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise InputError(f"'{name}' is not a rule of this study.{hint} Choose from {', '.join(known)}.")


def analyse(
    game: Game, runner: Runner, rules: Sequence[str] | None, market_rules: Sequence[MarketRule] = ()
) -> GameAnalysis:
    """With no rules named, every rule that is practical. Named rules get as many coalitions as they need."""
    check_rule_names(rules, market_rules)
    texts = {**CATALOGUE, **{rule.name: rule for rule in market_rules}}
    _solve_first_batch(game, rules)
    names = _rules_to_run(game, rules, list(texts))
    search = CoalitionSearch(game, runner, math.inf if rules else game.most_coalitions)
    allocator = Allocator(game, search, market_rules)

    found = {}
    for name, outcome in allocator.outcomes(names):
        found[name] = outcome
        if isinstance(outcome, Split):
            runner.announce(_early_split(texts[name], game, outcome))
    outcomes = {name: found[name] for name in names}
    for outcome in outcomes.values():
        if isinstance(outcome, Split):
            search.examine(outcome.amounts)
    is_level_proved = game.is_complete or (
        search.has_only_proofs and search.is_final(search.generate(most_stable))
    )
    outcomes = {name: allocator.revised(name, outcome) for name, outcome in outcomes.items()}
    if not rules and _adds_nothing(outcomes["nucleolus_rational"], outcomes["nucleolus"], game.tolerance):
        del outcomes["nucleolus_rational"]

    facts = _facts(game, search, is_level_proved)
    allocations = tuple(
        _allocation(texts[name], outcome, game.players, facts, search) for name, outcome in outcomes.items()
    )
    left_out = [texts[name].title for name, outcome in outcomes.items() if isinstance(outcome, RuleLeftOut)]
    warning = f"Left out, as they need more coalitions than is practical: {'; '.join(left_out)}."
    return GameAnalysis(facts, allocations, (warning,) if left_out else ())


def _early_split(rule: RuleText, game: Game, split: Split) -> EarlySplit:
    shared = "cost" if game.sense == "cost" else "saving"
    amounts = dict(zip(game.players, split.amounts.tolist(), strict=True))
    return EarlySplit(rule.title, f"Share of the {shared}", amounts)


def _solve_first_batch(game: Game, rules: Sequence[str] | None) -> None:
    if rules:
        is_within_reach = game.is_enumerable or game.size <= MOST_TABULATED_PLAYERS
        solves_all = is_within_reach and any(name in WHOLE_GAME_RULES for name in rules)
    else:
        solves_all = game.is_enumerable
    if solves_all:
        game.solve_all()
    else:
        singletons = [1 << player for player in range(game.size)]
        game.values([*singletons, *(game.grand ^ player for player in singletons), game.grand])


def _rules_to_run(game: Game, rules: Sequence[str] | None, every_rule: list[str]) -> list[str]:
    """The sampled Shapley value takes over where the exact one is out of reach."""
    names = list(rules) if rules else [name for name in every_rule if name != "shapley_sampled"]
    if "shapley" in names and not game.is_complete:
        names.insert(names.index("shapley") + 1, "shapley_sampled")
    return list(dict.fromkeys(names))


def _adds_nothing(rational: Outcome, plain: Outcome, tolerance: float) -> bool:
    if isinstance(rational, Split) and isinstance(plain, Split):
        return bool(np.abs(rational.amounts - plain.amounts).max() <= tolerance)
    return isinstance(rational, RuleLeftOut)


def _facts(game: Game, search: CoalitionSearch, is_level_proved: bool) -> GameFacts:
    savings = search.savings
    level = search.compute(least_core_level)  # more coalitions can only raise it
    is_empty = bool(level > savings.tolerance)
    structure = search.compute(partial(measure_structure, tuple(game.players)))
    order = sorted(
        game.known, key=lambda coalition: (coalition.bit_count(), -_reversed(coalition, game.size))
    )
    return GameFacts(
        sense=game.sense,
        coalitions=tuple(game.known[coalition] for coalition in order),
        is_complete=game.is_complete,
        least_core_epsilon=(
            savings.money(without_noise(level, savings)) if is_level_proved and game.size > 1 else None
        ),
        core_is_empty=is_empty if is_empty or is_level_proved else None,
        is_convex=False if is_empty else structure.is_convex,
        veto_players=structure.veto_players,
        dummy_players=structure.dummy_players,
        tolerance=game.tolerance,
    )


def _reversed(coalition: int, size: int) -> int:
    """Larger for a coalition whose members come earlier."""
    return int(f"{coalition:0{size}b}"[::-1], 2)


def _allocation(
    text: RuleText, outcome: Outcome, players: Sequence[str], facts: GameFacts, search: CoalitionSearch
) -> Allocation:
    if not isinstance(outcome, Split):
        return Allocation(text.name, text.title, text.explanation, unavailable=str(outcome))
    stability = measure_split(players, search.savings, outcome.amounts, search.is_proved(outcome.amounts))
    return allocation_of(text, players, outcome, stability, facts)
