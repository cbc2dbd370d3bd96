"""Turns the coalitions table into a game, and the game into a result."""

import heapq
from collections.abc import Iterator, Sequence

import numpy as np

from gridgame_gui.games.analysis import analyse
from gridgame_gui.games.game import Coalition, Game, Objection, members_of
from gridgame_gui.games.outcome import CoalitionValue
from gridgame_gui.games.savings import member_matrix
from gridgame_gui.markets.typed_game.checks import players_in
from gridgame_gui.results.formatting import UNTIMED, money_text
from gridgame_gui.results.result import Headline, Result
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.cells import parse_members
from gridgame_gui.study.study import Study

_MOST_PLAYERS_FILLED_IN = 16  # each further player doubles the coalitions with no row to fill in


def solve(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    runner.begin("Splitting the value", until=1.0)
    game = _TypedValues(study).game()
    analysis = analyse(game, runner, rules)
    alone = game.values(1 << player for player in range(game.size))
    together, apart = float(game.values([game.grand])[0]), float(alone.sum())
    is_cost, currency = game.sense == "cost", study.setting("currency")
    verb, noun = ("pay", "Cost") if is_cost else ("save", "Saving")
    gain = apart - together if is_cost else together - apart
    change = f"{'gains' if gain > 0 else 'loses'} {money_text(abs(gain), currency)}"
    return Result(
        players=tuple(game.players),
        allocations=analysis.allocations,
        game=analysis.facts,
        summary=(
            f"Cooperating {change if abs(gain) > analysis.facts.tolerance else 'gains nothing'}. "
            f"Together the players {verb} {money_text(together, currency)}, against "
            f"{money_text(apart, currency)} each on their own. Money is {UNTIMED}."
        ),
        amounts_title=f"Share of the {noun.lower()}",
        solver_status="The coalition values are as typed; no market was solved.",
        headlines=(
            Headline("Gain from cooperating", gain),
            Headline(f"{noun} together", together),
            Headline(f"{noun} alone", apart),
        ),
        standalone_costs=dict(zip(game.players, alone.tolist(), strict=True)) if is_cost else None,
        warnings=analysis.warnings,
    )


class _TypedValues:
    """The typed values. A coalition with no row is worth 0, or costs what its members pay alone."""

    def __init__(self, study: Study) -> None:
        table = study.table("coalitions")
        coalitions = [parse_members(text) for text in table.values("members")]
        self._players = players_in(coalitions)
        self._sense = study.setting("game")
        self._grand = (1 << len(self._players)) - 1
        bits = {player: 1 << position for position, player in enumerate(self._players)}
        self._typed: dict[Coalition, float] = {
            sum([bits[member] for member in members]): value
            for members, value in zip(coalitions, table.values("value"), strict=True)
        }
        self._defaults = {
            player: self._typed[bit] if self._sense == "cost" else 0.0 for player, bit in bits.items()
        }

    def game(self) -> Game:
        is_mostly_typed = 2 * len(self._typed) > self._grand
        most = len(self._players) if is_mostly_typed else _MOST_PLAYERS_FILLED_IN
        return Game(
            self._players,
            self._sense,
            self._evaluate,
            most_enumerated_players=most,
            separate=self._separate,
            precision=1e-9,  # typed values carry no solver noise
        )

    def _evaluate(self, coalitions: Sequence[Coalition]) -> list[CoalitionValue]:
        found = []
        for coalition in coalitions:
            members, value = members_of(coalition, self._players), self._typed.get(coalition)
            if value is None:
                value = sum([self._defaults[member] for member in members])
            found.append(CoalitionValue(members, value))
        return found

    def _separate(self, amounts: Floats) -> Objection:
        """The strongest objector: the worst of the typed coalitions, or the worst of those with no row."""
        sign = 1 if self._sense == "benefit" else -1
        values = {coalition: value for coalition, value in self._typed.items() if coalition != self._grand}
        for coalition in _by_falling_sum(sign * (np.array(list(self._defaults.values())) - amounts)):
            if coalition and coalition not in self._typed:
                values[coalition] = self._evaluate([coalition])[0].value
                break
        coalitions = list(values)
        excesses = sign * (
            np.array(list(values.values())) - member_matrix(coalitions, len(amounts)) @ amounts
        )
        return Objection(coalitions[int(excesses.argmax())], is_proved=True)


def _by_falling_sum(by_player: Floats) -> Iterator[Coalition]:
    """Every coalition, lazily, from the largest sum over its members down."""
    order = np.argsort(np.abs(by_player), kind="stable").tolist()
    best = sum(1 << player for player in order if by_player[player] > 0)
    waiting = [(0.0, best, 0)]
    while waiting:
        loss, coalition, first_free = heapq.heappop(waiting)
        yield coalition
        for place, player in enumerate(order[first_free:], first_free):
            heapq.heappush(waiting, (loss + abs(by_player[player]), coalition ^ 1 << player, place + 1))
