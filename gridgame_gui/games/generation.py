"""Constraint generation: finding the coalitions that matter without solving them all."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from gridgame_gui.games.game import Game
from gridgame_gui.games.rules.split import Split
from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.runner import Runner

_T = TypeVar("_T")
_MOST_ROWS_IN_PLACE = 1 << 14
_CLIMBS = 3


class CoalitionSearch:
    """Asks the game for the coalitions that object to a split, until `most_coalitions` are known."""

    def __init__(self, game: Game, runner: Runner, most_coalitions: float) -> None:
        self._game = game
        self._runner = runner
        self._most_coalitions = most_coalitions
        self._proofs: dict[bytes, bool] = {}
        self._savings = (len(game.known), Savings.of_game(game))

    @property
    def savings(self) -> Savings:
        """Of the coalitions known now."""
        if self._savings[0] != len(self._game.known):
            self._savings = (len(self._game.known), Savings.of_game(self._game))
        return self._savings[1]

    @property
    def coalitions_left(self) -> float:
        return self._most_coalitions - len(self._game.known)

    @property
    def has_only_proofs(self) -> bool:
        """The market has been asked for objectors, and has proved every answer."""
        return bool(self._proofs) and all(self._proofs.values())

    def compute(self, function: Callable[[Savings], _T]) -> _T:
        """Over the known coalitions: in a worker, unless it takes less time than reaching one."""
        self._runner.check_cancelled()
        if len(self.savings.values) <= _MOST_ROWS_IN_PLACE:
            return function(self.savings)
        return self._runner.call(function, self.savings)

    def generate(self, rule: Callable[[Savings], Split]) -> Split:
        """Applies the rule to the known coalitions, adds one that objects to the result, and repeats."""
        while True:
            split = self.compute(rule)
            if not self._finds_objector(split):
                if self.is_proved(split.amounts) or not self._game.is_enumerable:
                    return replace(
                        split, figures={**split.figures, "coalitions_solved": len(self._game.known)}
                    )
                self._game.solve_all()

    def examine(self, amounts: Floats) -> None:
        """Has the market name the coalition that gains most by leaving, where it can."""
        separate = self._game.separate
        if self._game.is_complete or separate is None or amounts.tobytes() in self._proofs:
            return
        if self.coalitions_left > 0 or self.has_only_proofs:
            self._runner.check_cancelled()
            objection = separate(amounts)
            self._game.values((objection.coalition, *objection.others))
            self._proofs[amounts.tobytes()] = objection.is_proved

    def is_proved(self, amounts: Floats) -> bool:
        """The coalition with the largest excess under these amounts is among the known ones."""
        return self._game.is_complete or self._proofs.get(amounts.tobytes(), False)

    def is_final(self, split: Split) -> bool:
        """The rule would give this split with every coalition known."""
        return self.is_proved(split.amounts) and not self._is_violated(split)

    def _finds_objector(self, split: Split) -> bool:
        known = len(self._game.known)
        if self._game.is_complete or self.coalitions_left <= 0:
            return False
        self.examine(split.amounts)
        if not self.is_proved(split.amounts) and not self._game.is_enumerable:
            self._climb(split)
        return len(self._game.known) > known and self._is_violated(split)

    def _is_violated(self, split: Split) -> bool:
        largest = self.savings.excesses(self.savings.gains(split.amounts)).max(initial=-np.inf)
        return self.savings.money(largest) > split.allowed_excess + self._game.tolerance / 10

    def _climb(self, split: Split) -> None:
        """Adds or drops one member of the coalitions with the largest excess, until one objects."""
        game = self._game
        while self.coalitions_left > 0 and not self._is_violated(split):
            known, savings = len(game.known), self.savings
            excesses = savings.excesses(savings.gains(split.amounts))
            for row in np.argsort(-excesses, kind="stable")[:_CLIMBS]:
                self._runner.check_cancelled()
                start = savings.coalition(row)
                game.values(start ^ 1 << player for player in range(game.size))
                if len(game.known) > known:
                    break
            else:
                return
