"""Scenarios side by side, their differences from a reference, and curves over a sweep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain

from gridgame_gui.games.outcome import Allocation
from gridgame_gui.results.agreement.rule import agreed_allocation
from gridgame_gui.results.agreement.tables import source_title
from gridgame_gui.results.detail import Chart, Column, DetailTable, Value
from gridgame_gui.results.formatting import (
    column_decimals,
    unit_text,
    with_basis,
)
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import caveat_lines, rule_label, stable_text
from gridgame_gui.results.tables.change_caveats import change_caveats
from gridgame_gui.results.tables.change_findings import change_findings
from gridgame_gui.results.tables.cost_changes import MOST_GROUPED_BARS, CostChanges, is_alike
from gridgame_gui.results.tables.leavers import leaver_table
from gridgame_gui.results.tables.measures import Measure, splits
from gridgame_gui.results.tables.sweep_curves import against, gaps_text
from gridgame_gui.results.verdict import is_unproved
from gridgame_gui.study.scenarios import Sweep
from gridgame_gui.study.wording import list_text

_DIFFERENCES = "_differences"


@dataclass(frozen=True)
class Comparison:
    """The results of several scenarios, set against one of them as the reference."""

    results: Sequence[Result]
    reference: Result
    figure: int = 0
    """The position in `figures` of the one that is drawn."""
    out_of_date: frozenset[str] = frozenset()
    failures: Mapping[str, str] = field(default_factory=dict)
    """The cause, by the name of each scenario that failed and so is not among the results."""

    @cached_property
    def costs(self) -> CostChanges:
        return CostChanges(self.results, self.reference, self.out_of_date)

    @property
    def sentences(self) -> list[str]:
        """Who gains and who loses, then what must be known before trusting that."""
        return [*self.findings, *self.caveats]

    @property
    def findings(self) -> list[str]:
        return change_findings(self.costs)

    @property
    def caveats(self) -> list[str]:
        failed = (
            [f"Failed, and so not compared: {list_text(self.failures, most=5)}."] if self.failures else []
        )
        return [*change_caveats(self.costs), *failed]

    @cached_property
    def figures(self) -> list[Column]:
        """A column for every headline of any scenario. One in another currency is another figure."""
        figures: list[Column] = []
        for result in self.results:
            place = len(figures)
            for column in _headlines(result):
                if column not in figures:
                    figures.insert(place, column)  # after its neighbour in the scenario that has it
                place = figures.index(column) + 1
        return figures

    @property
    def players(self) -> tuple[str, ...]:
        return self.costs.players

    def tables(self) -> list[DetailTable]:
        return [*self.leading_tables(), *filter(None, [self._failure_table()]), *self.further_tables()]

    def leading_tables(self, sweep: Sweep | None = None) -> list[DetailTable]:
        """The change in final cost, as bars or as curves over a sweep, and who would leave."""
        labels = {result.scenario: self._label(result) for result in (*self.results, self.reference)}
        if sweep is None:
            changes = self.costs.table(labels)
        else:
            changes = self.costs.by_scenario({name: labels[name] for name in sweep.points if name in labels})
            changes = changes and self._against(changes, sweep)
        stale = {labels[name] for name in self.out_of_date & labels.keys()}
        return [
            replace(table, flagged_rows=tuple(at for at, row in enumerate(table.rows) if row[0] in stale))
            for table in (changes, leaver_table(self._alike, labels, self._basis))
            if table
        ]

    def further_tables(self) -> list[DetailTable]:
        """The key figures, the sources and the agreed splits, each followed by its differences."""
        if len(self.results) < 2:
            return []
        tables = []
        if self.figures:
            figures = self._figure_table()
            tables += [figures, self._differences(figures, len(self.figures))]
        if parts := self._source_table():
            tables += [parts, self._differences(parts, len(parts.columns) - 1)]
        if agreed_allocation(self.reference):
            amounts = self._split_table()
            tables += [amounts, self._differences(amounts, len(self.players))]
        return tables

    def along(self, sweep: Sweep) -> Comparison | None:
        """The comparison of a sweep's scenarios with their parent, or None until two points have run."""
        solved = {result.scenario: result for result in self.results}
        results = [solved[name] for name in sweep.points if name in solved]
        if len(results) < 2:
            return None
        failures = {
            name: cause for name, cause in self.failures.items() if name in (*sweep.values, sweep.parent)
        }
        along = replace(
            self, results=results, reference=solved.get(sweep.parent, results[0]), failures=failures
        )
        drawn = self.figures[self.figure] if self.figures else None
        return replace(along, figure=along.figures.index(drawn) if drawn in along.figures else 0)

    def sweep_tables(self, sweep: Sweep) -> list[DetailTable]:
        """The change in final cost, the figures and the splits against the swept value."""
        if (along := self.along(sweep)) is None:
            return []
        return [
            *(table for table in along.leading_tables(sweep) if table.charts),
            *along.further_curves(sweep),
        ]

    def further_curves(self, sweep: Sweep) -> list[DetailTable]:
        """The figures and the splits of a comparison that is `along` the sweep."""
        tables = [self._figure_table()] if self.figures else []
        tables += [self._split_table()] if agreed_allocation(self.reference) else []
        return [self._against(table, sweep) for table in tables]

    def _against(self, table: DetailTable, sweep: Sweep) -> DetailTable:
        labels = {result.scenario: self._label(result) for result in self.results}
        return against(table, sweep, labels, gaps_text(sweep, labels, self.failures))

    def every_split_table(self) -> DetailTable:
        found = [(result, split) for result in self._alike for split in splits(result)]
        rows = [
            (self._label(result), rule_label(split), *self._split_cells(split)) for result, split in found
        ]
        return DetailTable(
            "every_split",
            f"{self._amounts_title}: every rule in every scenario",
            (Column("Scenario"), Column("Rule"), *self._split_columns()),
            tuple(rows),
            note="\n".join(caveat_lines([split for _, split in found])),
        )

    @cached_property
    def _alike(self) -> list[Result]:
        """The results whose amounts mean what the reference's do."""
        return [result for result in self.results if is_alike(result, self.reference)]

    @cached_property
    def _basis(self) -> str:
        """The time basis of every scenario, or an empty text if they differ."""
        bases = {result.time_basis for result in self.results}
        return bases.pop() if len(bases) == 1 else ""

    @property
    def _amounts_title(self) -> str:
        return with_basis(Measure.AMOUNTS.bare_title(self.reference), self._basis)

    def _failure_table(self) -> DetailTable | None:
        columns, rows = (Column("Scenario"), Column("Cause")), tuple(self.failures.items())
        return DetailTable("scenario_failures", "Failed scenarios", columns, rows) if rows else None

    def _source_table(self) -> DetailTable | None:
        """The parts of the saving or the bill in every scenario that names them. A part it lacks is zero."""
        known = [(result, result.settlement) for result in self._alike if result.settlement]
        parts = [{source.title: source.amount for source in each.sources} for _, each in known]
        names, shown = list(dict.fromkeys(chain(*parts))), [result for result, _ in known]
        if len(known) < 2 or len(names) < 2 or self.reference.settlement is None:
            return None
        title = source_title(self.reference, self._basis)
        return DetailTable(
            "scenario_sources",
            title,
            (Column("Scenario"), *(Column(name, self.reference.currency) for name in names)),
            tuple(
                (self._label(result), *(own.get(name, 0.0) for name in names))
                for result, own in zip(shown, parts, strict=True)
            ),
            charts=(Chart("bars", title, 0, tuple(range(1, len(names) + 1)), "Amount"),),
            flagged_rows=self._stale_rows(shown),
        )

    def _label(self, result: Result) -> str:
        marks = {result.time_basis: bool(result.time_basis) and not self._basis}
        marks |= {"out of date": result.scenario in self.out_of_date, "provisional": is_unproved(result)}
        shown = ", ".join(mark for mark, applies in marks.items() if applies)
        return f"{result.scenario} ({shown})" if shown else result.scenario

    def _stale_rows(self, results: Sequence[Result]) -> tuple[int, ...]:
        return tuple(row for row, result in enumerate(results) if result.scenario in self.out_of_date)

    def _figure_table(self) -> DetailTable:
        has_game = any(result.game for result in self.results)
        columns = (Column("Scenario"), *self.figures, *[Column("A stable split exists")] * has_game)
        rows = []
        for result in self.results:
            values = _headlines(result)
            cells = (*(values.get(figure) for figure in self.figures), *[_core_text(result)] * has_game)
            rows.append((self._label(result), *cells))
        drawn = self.figures[self.figure]
        is_total = drawn.unit == self.reference.currency and "per year" not in drawn.title
        title = with_basis(drawn.title, self._basis if is_total else "")
        return DetailTable(
            "scenario_figures",
            f"Key figures, with totals {self._basis}" if self._basis else "Key figures",
            columns,
            tuple(rows),
            charts=(Chart("bars", title, 0, (self.figure + 1,), title),),
            flagged_rows=self._stale_rows(self.results),
        )

    def _split_table(self) -> DetailTable:
        found, agreed = list(map(agreed_allocation, self._alike)), agreed_allocation(self.reference)
        assert agreed is not None
        notes = caveat_lines([split for split in found if split])
        for result, split in zip(self._alike, found, strict=True):
            if split is None or split.rule != agreed.rule:
                notes.append(f"{result.scenario} {f'follows {split.title}' if split else 'has no split'}.")
        if others := [result.scenario for result in self.results if not is_alike(result, self.reference)]:
            notes.append(f"Left out, being of another kind or currency: {list_text(others)}.")
        title = (
            f"{self._amounts_title}: {agreed.title}{' *' * any(split and split.caveat for split in found)}"
        )
        y_title = Measure.AMOUNTS.bare_title(self.reference)
        is_crowded = len(self.players) > MOST_GROUPED_BARS
        positions = tuple(range(1, len(self.players) + 1))
        return DetailTable(
            "scenario_splits",
            title,
            (Column("Scenario"), *self._split_columns()),
            tuple(
                (self._label(result), *self._split_cells(split))
                for result, split in zip(self._alike, found, strict=True)
            ),
            note="\n".join(notes),
            charts=(Chart("stacked_bars" if is_crowded else "bars", title, 0, positions, y_title),),
            flagged_rows=self._stale_rows(self._alike),
        )

    def _split_columns(self) -> list[Column]:
        stable = [Column("Stable")] if self.reference.game else []
        return [*(Column(player, self.reference.currency) for player in self.players), *stable]

    def _split_cells(self, split: Allocation | None) -> list[Value]:
        amounts = split.amounts if split else {}
        stable = [stable_text(split.stability if split else None)] if self.reference.game else []
        absent = 0.0 if split and not self.reference.game else None  # a bill leaves out who owes nothing
        return [*(amounts.get(player, absent) for player in self.players), *stable]

    def _differences(self, table: DetailTable, count: int) -> DetailTable:
        """The differences from the reference in the `count` columns after the scenario's name."""
        columns = [  # or the solver's noise would be shown to three figures
            replace(column, decimals=decimals)
            for column, decimals in zip(table.columns, column_decimals(table), strict=True)
        ]
        base = next(row for row in table.rows if row[0] == self._label(self.reference))
        others = [(position, row) for position, row in enumerate(table.rows) if row is not base]
        return DetailTable(
            table.name + _DIFFERENCES,
            f"{table.title}, difference from {self.reference.scenario}",
            tuple(columns[: count + 1]),
            tuple((row[0], *map(_difference, row[1 : count + 1], base[1:])) for _, row in others),
            flagged_rows=tuple(row for row, (was, _) in enumerate(others) if was in table.flagged_rows),
        )


def paired(tables: Sequence[DetailTable]) -> list[tuple[DetailTable, DetailTable | None]]:
    """Each table with its differences from the reference, if they are among the tables."""
    by_name = {table.name: table for table in tables}
    return [
        (table, by_name.get(table.name + _DIFFERENCES))
        for table in tables
        if not table.name.endswith(_DIFFERENCES)
    ]


def failure_texts(failures: Mapping[str, str]) -> list[str]:
    """A text for each cause of failure, for where a table's cell would cut a long one short."""
    by_cause: dict[str, list[str]] = {}
    for name, cause in failures.items():
        by_cause.setdefault(cause, []).append(name)
    return [f"{list_text(names)} failed. {cause}" for cause, names in by_cause.items()]


def _headlines(result: Result) -> dict[Column, float]:
    return {
        Column(line.title, unit_text(line.unit, result.currency)): line.value for line in result.headlines
    }


def _core_text(result: Result) -> str | None:
    if result.game is None:
        return None
    return {False: "Yes", True: "No", None: "Not known"}[result.game.core_is_empty]


def _difference(value: Value, base: Value) -> float | None:
    return value - base if isinstance(value, int | float) and isinstance(base, int | float) else None
