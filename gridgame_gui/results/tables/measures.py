"""The ways to read a split: as amounts, as final cost, or against going alone."""

from collections.abc import Mapping
from enum import Enum

from gridgame_gui.games.outcome import Allocation, GameFacts, Stability
from gridgame_gui.results.formatting import PERCENT, with_basis
from gridgame_gui.results.result import Result


class Measure(Enum):
    """A way to read a split, with the label under which it is offered."""

    AMOUNTS = "Amounts"
    FINAL_COST = "Final cost"
    GAIN = "Gain over going alone"
    PERCENT_SAVED = "Percent saved"

    @property
    def unit(self) -> str:
        return PERCENT if self is Measure.PERCENT_SAVED else "¤"

    def title(self, result: Result) -> str:
        return with_basis(self.bare_title(result), result.time_basis if self.unit == "¤" else "")

    def bare_title(self, result: Result) -> str:
        """The title without the time basis, for an axis under a title that has it."""
        if self is Measure.AMOUNTS:
            return result.amounts_title.removesuffix(result.time_basis).strip()
        return "Saved against going alone" if self is Measure.PERCENT_SAVED else self.value


def splits(result: Result) -> list[Allocation]:
    """The allocations of the rules that apply."""
    return [allocation for allocation in result.allocations if allocation.unavailable is None]


def assessed_splits(result: Result) -> list[tuple[Allocation, Stability]]:
    """The splits whose stability was assessed, each with that assessment."""
    return [(allocation, allocation.stability) for allocation in splits(result) if allocation.stability]


def joint_value(game: GameFacts) -> float:
    """What all players save or pay together."""
    return game.coalitions[-1].value


def measures_of(result: Result) -> list[Measure]:
    """The amounts, and the other measures that the result can show and that say something more."""
    if result.game is None:
        return [Measure.AMOUNTS]
    is_cost = result.game.sense == "cost"
    alone = amounts_alone(result)
    has_costs = any(_costs_alone(result).values())
    offered = {
        Measure.AMOUNTS: True,
        Measure.FINAL_COST: has_costs and not is_cost,
        Measure.GAIN: any(abs(value) > result.game.tolerance for value in alone.values()),
        Measure.PERCENT_SAVED: has_costs,
    }
    return [measure for measure, is_offered in offered.items() if is_offered]


def amounts_alone(result: Result) -> dict[str, float]:
    """What each player saves or pays on its own, where that is known."""
    if result.game is None:
        return {}
    known = dict(result.standalone_costs or {}) if result.game.sense == "cost" else {}
    singles = (coalition for coalition in result.game.coalitions if len(coalition.members) == 1)
    return known | {coalition.members[0]: coalition.value for coalition in singles}


def measured(result: Result, amounts: dict[str, float], measure: Measure) -> list[float | None]:
    """A split's value for each player, or None where it has no meaning, as with a percentage of nothing."""
    if measure is Measure.AMOUNTS or result.game is None:
        return [amounts.get(player) for player in result.players]
    alone, costs = amounts_alone(result), _costs_alone(result)
    is_cost, tolerance = result.game.sense == "cost", result.game.tolerance

    def value(player: str) -> float | None:
        if player not in amounts or (is_cost and player not in alone):
            return None
        gain = alone[player] - amounts[player] if is_cost else amounts[player] - alone.get(player, 0.0)
        if measure is Measure.GAIN:
            return gain
        if player not in costs:
            return None
        if measure is Measure.FINAL_COST:
            return costs[player] - gain
        return gain / abs(costs[player]) if abs(costs[player]) > tolerance else None

    return [value(player) for player in result.players]


def measured_total(result: Result, amounts: dict[str, float], measure: Measure) -> float | None:
    if measure is Measure.PERCENT_SAVED:
        gain = measured_total(result, amounts, Measure.GAIN)
        cost = abs(sum(_costs_alone(result).values()))
        return gain / cost if gain is not None and result.game and cost > result.game.tolerance else None
    values = [value for value in measured(result, amounts, measure) if value is not None]
    return sum(values) if values else None


def _costs_alone(result: Result) -> dict[str, float]:
    if result.game and result.game.sense == "cost":
        return amounts_alone(result)
    return result.standalone_costs or {}


def total_gain(result: Result) -> float:
    """What all players gain together over going alone."""
    assert result.game is not None
    return _sign(result) * (joint_value(result.game) - sum(amounts_alone(result).values()))


def gains_of(result: Result, amounts: Mapping[str, float]) -> dict[str, float]:
    """What each player gains over going alone, given its share of the saving or of the cost."""
    alone, sign = amounts_alone(result), _sign(result)
    return {player: sign * (amounts[player] - alone[player]) + 0.0 for player in result.players}


def amounts_of_gains(result: Result, gains: Mapping[str, float]) -> dict[str, float]:
    alone, sign = amounts_alone(result), _sign(result)
    return {player: alone[player] + sign * gains[player] for player in result.players}


def _sign(result: Result) -> int:
    return -1 if result.game and result.game.sense == "cost" else 1
