"""Scenarios to and from the tables in which they travel with the study."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict
from typing import Any

from gridgame_gui.study.problems import InvalidStudyError, Problem, error
from gridgame_gui.study.scenarios.changes import Change
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO, Scenario, SweepPoint
from gridgame_gui.study.schema.scenarios import CHANGES, SCALINGS, SCENARIOS
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.validation.cells import cell_problems


def read_scenarios(stored: Study) -> dict[str, Scenario]:
    listed, scalings, changes = (stored.table(spec.name) for spec in (SCENARIOS, SCALINGS, CHANGES))
    problems = list(cell_problems(Study().with_tables(listed, scalings, changes)))
    if problems := problems or list(_lineage_problems(listed)):
        raise InvalidStudyError(problems)

    scalings_of, changes_of = defaultdict(list), defaultdict(list)
    for record in scalings.records():
        scalings_of[record.pop("scenario")].append(Scaling(**record))
    for record in changes.records():
        record.update(occurrence=int(record["occurrence"]), new_row=int(record["new_row"]))
        changes_of[record.pop("scenario")].append(Change(**record))
    return {
        record["id"]: Scenario(
            record["id"],
            _parent(record["parent"]),
            record["notes"] or "",
            tuple(scalings_of[record["id"]]),
            tuple(changes_of[record["id"]]),
            _sweep_point(record),
        )
        for record in listed.records()
    }


def scenario_tables(scenarios: Collection[Scenario]) -> tuple[Table, ...]:
    scalings = ({"scenario": one.name, **asdict(scaling)} for one in scenarios for scaling in one.scalings)
    changes = (_change_record(one.name, change) for one in scenarios for change in one.changes)
    return (
        Table.from_records(SCENARIOS.name, map(_scenario_record, scenarios)),
        Table.from_records(SCALINGS.name, scalings),
        Table.from_records(CHANGES.name, changes),
    )


def is_base(name: str) -> bool:
    return name.casefold() == BASE_SCENARIO.casefold()


def _parent(name: str | None) -> str:
    return BASE_SCENARIO if name is None or is_base(name) else name


def _sweep_point(record: Mapping[str, Any]) -> SweepPoint | None:
    if record["sweep"] is None or record["sweep_value"] is None:
        return None
    return SweepPoint(record["sweep"], record["sweep_unit"] or "", record["sweep_value"])


def _scenario_record(scenario: Scenario) -> dict[str, object]:
    title, unit, value = scenario.sweep or (None, None, None)
    return {
        "id": scenario.name,
        "parent": None if scenario.parent == BASE_SCENARIO else scenario.parent,
        "notes": scenario.notes,
        "sweep": title,
        "sweep_value": value,
        "sweep_unit": unit,
    }


def _change_record(scenario: str, change: Change) -> dict[str, object]:
    return {
        **vars(change),
        "scenario": scenario,
        "occurrence": change.occurrence if change.occurrence > 1 else None,
        "new_row": change.new_row if change.action == "add_row" else None,
    }


def _lineage_problems(listed: Table) -> Iterator[Problem]:
    parents = dict(zip(listed.values("id"), map(_parent, listed.values("parent")), strict=True))
    for row, (name, parent) in enumerate(parents.items()):
        if is_base(name):
            yield error(listed, row, "id", f"'{name}' is the name of the base; choose another.")
        elif parent != BASE_SCENARIO and parent not in parents:
            yield error(listed, row, "parent", f"'{parent}' is not a scenario.")
        else:
            met = set()
            while parent in parents and parent not in met:
                met.add(parent)
                parent = parents[parent]
            if name in met:
                yield error(listed, row, "parent", f"'{name}' would inherit from itself.")
