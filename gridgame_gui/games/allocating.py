"""Running each rule with the coalitions that it needs, and no more."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gridgame_gui.games.constraint_generation import CoalitionSearch
from gridgame_gui.games.game import Game
from gridgame_gui.games.programs import NoSplitError
from gridgame_gui.games.rules import (
    RuleText,
    RuleUnavailable,
    Split,
    averages,
    formulas,
    least_core,
    nucleolus,
)
from gridgame_gui.games.savings import Savings

MOST_TABULATED_PLAYERS = 20
"""A million coalitions: the most that a rule gets even when it is asked for by name."""
_FEWEST_PAIRS_OF_ORDERS, _MOST_PAIRS_OF_ORDERS = 10, 1000

_Rule = Callable[[Savings], Split]
_FORMULA_RULES: dict[str, _Rule] = {
    "marginal": formulas.marginal,
    "equal_shares": formulas.equal_shares,
    "proportional": formulas.proportional,
}
WHOLE_GAME_RULES: dict[str, _Rule] = {
    "shapley": averages.shapley,
    "banzhaf": averages.banzhaf,
    "nucleolus": nucleolus.nucleolus,
    "nucleolus_rational": nucleolus.nucleolus_rational,
    "cost_gap": formulas.cost_gap,
}
_GENERATED_RULES: dict[str, _Rule] = {
    "least_core_marginal": least_core.least_core_marginal,
    "least_core_equal": least_core.least_core_equal,
    "min_max_least_core": least_core.min_max_least_core,
    "equal_profit": least_core.equal_profit,
}


@dataclass(frozen=True)
class MarketRule(RuleText):
    """A rule that a market brings, because it needs more than the coalitions' values."""

    split: Callable[[Game], ArrayLike]
    """The amounts in the order of the players. May raise `RuleUnavailable`."""


class RuleLeftOut(RuleUnavailable):
    """The rule applies, but would need more coalitions than is practical."""


Outcome = Split | RuleUnavailable


class Allocator:
    def __init__(self, game: Game, search: CoalitionSearch, market_rules: Sequence[MarketRule]) -> None:
        self._game = game
        self._search = search
        self._market_rules = {rule.name: rule for rule in market_rules}

    def outcomes(self, names: Sequence[str]) -> Iterator[tuple[str, Outcome]]:
        """The cheap rules first. A rule's last outcome stands; any before it are drafts."""
        yield from ((name, self._outcome(name)) for name in names if name in _FORMULA_RULES)
        yield from self._drafts([name for name in names if name in _GENERATED_RULES])
        yield from ((name, self._outcome(name)) for name in names if name not in _FORMULA_RULES)

    def revised(self, name: str, outcome: Outcome) -> Outcome:
        """A split whose search was cut short or proved nothing, made again from all that is known by now."""
        if name not in _GENERATED_RULES or not isinstance(outcome, Split) or self._search.is_final(outcome):
            return outcome
        return _attempt(lambda: self._from_known_coalitions(name))

    def _outcome(self, name: str) -> Outcome:
        return _attempt(lambda: self._split(name))

    def _drafts(self, names: Sequence[str]) -> Iterator[tuple[str, Split]]:
        """Where objectors are guessed the rules take turns, or the first would use up the allowance."""
        has_suspects = True
        while has_suspects and self._search.must_guess:
            has_suspects = False
            for name in names:
                draft = _attempt(partial(self._search.compute, _GENERATED_RULES[name]))
                if isinstance(draft, Split) and self._search.must_guess:
                    yield name, draft
                    has_suspects |= self._search.solve_suspects(draft)

    def _split(self, name: str) -> Split:
        if name in self._market_rules:
            return Split(np.array(self._market_rules[name].split(self._game), dtype=float))
        if name in _FORMULA_RULES:
            return _FORMULA_RULES[name](self._search.savings)
        if name in _GENERATED_RULES:
            return self._search.generate(_GENERATED_RULES[name])
        if name in WHOLE_GAME_RULES:
            return self._from_whole_game(name)
        return self._sampled_shapley()

    def _from_known_coalitions(self, name: str) -> Split:
        split, known = self._search.compute(_GENERATED_RULES[name]), len(self._game.known)
        caveat = (
            f"Based on {known:,} of the {self._game.grand:,} coalitions. One that was not examined could "
            "change the amounts, so stability is unproved."
        )
        figures = {**split.figures, "coalitions_solved": known}
        return replace(split, figures=figures, caveat=None if self._game.is_complete else caveat)

    def _from_whole_game(self, name: str) -> Split:
        game = self._game
        if not game.is_complete:
            hint = (
                " Ask for it by name to run it all the same." if game.size <= MOST_TABULATED_PLAYERS else ""
            )
            raise RuleLeftOut(
                f"Left out: it needs all {game.grand:,} coalitions, which is more than is practical.{hint}"
            )
        return self._search.compute(WHOLE_GAME_RULES[name])

    def _sampled_shapley(self) -> Split:
        game = self._game
        if game.is_complete or game.is_enumerable:
            return averages.shapley_sampled(game, _MOST_PAIRS_OF_ORDERS)
        # Half of the allowance, so that the search for objectors keeps the rest.
        pairs = min(game.most_coalitions // (4 * game.size), _MOST_PAIRS_OF_ORDERS)
        needed = 2 * _FEWEST_PAIRS_OF_ORDERS * game.size
        if pairs < _FEWEST_PAIRS_OF_ORDERS and np.isfinite(self._search.coalitions_left):
            raise RuleLeftOut(
                f"Left out: even a rough estimate needs about {needed:,} coalitions, which is more than is "
                "practical. Ask for it by name to run it all the same."
            )
        return averages.shapley_sampled(game, max(pairs, _FEWEST_PAIRS_OF_ORDERS))


def _attempt(split: Callable[[], Split]) -> Outcome:
    """One rule's failure leaves the others to run."""
    try:
        return split()
    except RuleUnavailable as reason:
        return reason
    except NoSplitError as failure:
        return RuleUnavailable(f"{failure} The values may differ too widely in size.")
