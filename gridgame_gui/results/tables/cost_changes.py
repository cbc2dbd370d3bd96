"""Who gains from a change: each player's final cost in some scenarios, less that in a reference."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from gridgame_gui.results.agreement.accounts import Agreement, agreement_of
from gridgame_gui.results.detail import Chart, Column, DetailTable, Overlay, Value
from gridgame_gui.results.formatting import UNTIMED, with_basis
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import player_noun, rule_label
from gridgame_gui.results.tables.measures import Measure, total_gain

MOST_GROUPED_BARS = 6  # more bars side by side get too thin
_TITLE = "Change in final cost"
_SMALL_PART = 0.02  # of what is shared: a chart draws a smaller change as small


@dataclass(frozen=True)
class CostChanges:
    """The changes from the reference, with each result under the rule that its own agreement follows."""

    results: Sequence[Result]
    reference: Result
    out_of_date: frozenset[str] = frozenset()

    @cached_property
    def agreements(self) -> dict[str, Agreement]:
        """By scenario, for the reference and the results whose money means the same."""
        alike = (result for result in self.with_reference if is_alike(result, self.reference))
        return {one.scenario: found for one in filter(_knows_costs, alike) if (found := agreement_of(one))}

    @cached_property
    def players(self) -> tuple[str, ...]:
        """The reference's players come first, so that they keep their colours."""
        alike = (result for result in self.with_reference if is_alike(result, self.reference))
        return tuple(dict.fromkeys(player for result in alike for player in result.players))

    @cached_property
    def changes(self) -> dict[str, dict[str, float]]:
        """By scenario and player. A scenario or a player that cannot be compared is left out."""
        before = self.final_costs(self.reference.scenario)
        finals = {result.scenario: self.final_costs(result.scenario) for result in self.compared}
        return {
            name: {one: round(cost - before[one], 9) + 0.0 for one, cost in costs.items() if one in before}
            for name, costs in finals.items()
        }

    @cached_property
    def scale(self) -> MoneyScale:
        changes = [change for each in self.changes.values() for change in each.values()]
        costs = self.final_costs(self.reference.scenario).values()
        return MoneyScale.of(filter(self.counts, changes), self.reference.currency, beside=costs)

    @property
    def rule_title(self) -> str:
        agreement = self.agreements.get(self.reference.scenario)
        return rule_label(agreement.allocation) if agreement else ""

    def final_costs(self, scenario: str) -> dict[str, float]:
        if scenario not in self.agreements:
            return {}
        costs = {player: each.final_cost for player, each in self.agreements[scenario].accounts.items()}
        if self.reference.game is None:  # a bill leaves out whoever neither owes nor is owed
            return dict.fromkeys(self.players, 0.0) | costs
        return costs

    def table(self, labels: Mapping[str, str]) -> DetailTable | None:
        """The changes with signed bars, laid out to suit the number of scenarios and of players."""
        changes, players, base = self.changes, self.players, self.reference.scenario
        if len(changes) == 1:
            ((name, each),) = changes.items()
            before, after = self.final_costs(base), self.final_costs(name)
            columns = [*self._money([labels[base], labels[name], "Change"]), Column("Outcome")]
            rows = [
                (one, before.get(one), after.get(one), each.get(one), self._word(each.get(one)))
                for one in players
            ]
            if len(players) > MOST_GROUPED_BARS:  # those who are affected most come into sight first
                rows.sort(key=lambda row: -abs(row[3] or 0.0))
            return self._table(player_noun(self.reference), columns, rows, range(3, 4))
        if 0 < len(changes) <= MOST_GROUPED_BARS < len(players):
            order = sorted(players, key=lambda one: -max(abs(each.get(one, 0)) for each in changes.values()))
            by_player = [(player, *(each.get(player) for each in changes.values())) for player in order]
            columns = self._money([labels[name] for name in changes])
            return self._table(player_noun(self.reference), columns, by_player, range(1, len(changes) + 1))
        return self.by_scenario({name: labels[name] for name in changes})

    def by_scenario(self, labels: Mapping[str, str]) -> DetailTable | None:
        """A row of changes for each of those scenarios, which may include the reference."""
        if not self.changes:
            return None
        changes = {self.reference.scenario: dict.fromkeys(self.reference.players, 0.0), **self.changes}
        names = [name for name in labels if name in changes]
        rows = [
            (labels[one], *map(changes[one].get, self.players), sum(changes[one].values())) for one in names
        ]
        columns = self._money([*self.players, "All together"])
        return self._table("Scenario", columns, rows, range(1, len(self.players) + 1))

    def overlay(self, scenario: str) -> Overlay | None:
        """One scenario's changes for the diagram."""
        if not (changes := self.changes.get(scenario)):
            return None
        texts = dict.fromkeys(changes, "no change")
        for sign, mark, word in ((1, "+", "loses"), (-1, "−", "gains")):
            texts |= {
                one: f"{mark}{self.scale.text(size)} ({word})" for one, size in self.side(changes, sign)
            }
        return Overlay(_TITLE, "players", "", changes, texts=texts)

    def _table(
        self, noun: str, columns: Sequence[Column], rows: Sequence[tuple[Value, ...]], drawn: range
    ) -> DetailTable:
        reference = self.reference
        title = f"{with_basis(_TITLE, reference.time_basis)} from {reference.scenario}"
        shared = (
            total_gain(reference) if reference.game else max(self.final_costs(reference.scenario).values())
        )
        chart = Chart(
            "stacked_bars" if len(drawn) > MOST_GROUPED_BARS else "bars",
            title,
            0,
            tuple(drawn),
            "Below 0 is a gain",
            least_span=max(_SMALL_PART * abs(shared), 20 * self.noise),
            is_cost_change=True,
        )
        meaning = "" if reference.game else " A final cost is charges less receipts."
        meaning += "" if reference.time_basis else f" Money is {UNTIMED}."
        return DetailTable(
            "scenario_cost_changes",
            f"{with_basis('Final cost', reference.time_basis)} under {self.rule_title}"
            if drawn.start > 1
            else f"{title}, under {self.rule_title}",
            (Column(noun), *columns),
            tuple(rows),
            note=f"A change below zero is a gain: the cost falls.{meaning}",
            charts=(chart,),
        )

    @cached_property
    def with_reference(self) -> list[Result]:
        """The results, led by the reference."""
        others = (result for result in self.results if result.scenario != self.reference.scenario)
        return [self.reference, *others]

    @cached_property
    def compared(self) -> list[Result]:
        """The results whose final costs can be set against the reference's."""
        if self.reference.scenario not in self.agreements:
            return []
        return [result for result in self.with_reference[1:] if not self.obstacle(result)]

    def obstacle(self, result: Result) -> str:
        """Why a result's final costs cannot be set against the reference's, or an empty text."""
        reference = self.reference
        if result.currency != reference.currency:
            return f"money is in {result.currency}, not {reference.currency}"
        if not is_alike(result, reference):
            return "it is another kind of study"
        if result.time_basis and reference.time_basis and result.time_basis != reference.time_basis:
            return "money is for another length of time"
        if result.scenario in self.agreements:
            return ""
        if not _knows_costs(result):
            return "the result has no costs by player. If an earlier release saved it, solve it again"
        return "no split can be agreed there"

    def _money(self, titles: Sequence[str]) -> list[Column]:
        decimals = self.agreements[self.reference.scenario].decimals
        return [Column(title, self.reference.currency, decimals) for title in titles]

    @cached_property
    def noise(self) -> float:
        """Each final cost is rounded to a cent, and is only as exact as the solver."""
        cents = (1.5 * 10.0**-agreement.decimals for agreement in self.agreements.values())
        return max((*cents, self.reference.game.tolerance if self.reference.game else 0.0))

    def counts(self, change: float) -> bool:
        return abs(change) > self.noise

    def _word(self, change: float | None) -> str:
        if change is None:
            return "Not in both"
        return ("Gains" if change < 0 else "Loses") if self.counts(change) else "No change"

    def side(self, changes: Mapping[str, float], sign: int) -> list[tuple[str, float]]:
        """Those who lose (1) or gain (-1), the most affected first."""
        sizes = [(player, sign * change) for player, change in changes.items() if sign * change > self.noise]
        return sorted(sizes, key=lambda each: -each[1])


def is_alike(result: Result, reference: Result) -> bool:
    """Whether a result's amounts mean what the reference's do."""
    first, second = (
        (each.study, Measure.AMOUNTS.bare_title(each), each.currency) for each in (result, reference)
    )
    return first == second


def _knows_costs(result: Result) -> bool:
    """Shares of a market's saving, with no costs to take them from, would pass for a change in cost."""
    if result.settlement or result.standalone_costs:
        return True
    return result.game is not None and (result.game.sense == "cost" or not result.time_basis)
