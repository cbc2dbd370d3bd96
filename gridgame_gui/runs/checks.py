"""What can be said of a study before it is solved: its problems, its size and its notes."""

from dataclasses import replace

from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.runs.term_checks import term_errors, term_warnings
from gridgame_gui.study.assumed import assumed_texts
from gridgame_gui.study.problems import Problem, errors_in
from gridgame_gui.study.scenarios import scenario_problems
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.series.checks import horizon_problems
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import validate


def find_problems(study: Study, kind: str | None = None) -> list[Problem]:
    """Runs the general checks and, once those find no error, the checks of the kind of study."""
    problems = validate(study)
    study_kind = kind_of(study, kind)
    if not errors_in(problems):
        problems += term_errors(study, study_kind)
        problems += horizon_problems(study, study_kind.table_names)
    if not errors_in(problems):
        problems += study_kind.find_problems(study)
    if not errors_in(problems):
        problems += term_warnings(study, study_kind)
    return problems


def find_stored_problems(stored: Study, kind: str | None = None) -> list[Problem]:
    """The problems of the base and of the scenario tables, and the errors that each scenario adds."""
    of_tables = scenario_problems(stored)
    if errors_in(of_tables):
        return list(dict.fromkeys([*find_problems(stored, kind), *of_tables]))
    tree = ScenarioTree.read(stored)
    found = {name: find_problems(tree.study(name), kind) for name in tree.names}
    problems = [*found[BASE_SCENARIO], *of_tables]
    for name, scenario in tree.scenarios.items():
        inherited = {(each.table, each.column, each.message) for each in found[scenario.parent]}
        brought = (e for e in errors_in(found[name]) if (e.table, e.column, e.message) not in inherited)
        problems += (in_scenario(name, error) for error in brought)
    return list(dict.fromkeys(problems))


def in_scenario(name: str, problem: Problem) -> Problem:
    """The problem as found in a scenario, without its row, which need not be that of the stored table."""
    return replace(problem, row=None, place=", ".join(filter(None, [f"Scenario {name}", problem.place])))


def describe_size(study: Study, kind: str | None = None) -> str | None:
    """What a run will have to solve, where the kind of study can tell beforehand."""
    describe = kind_of(study, kind).describe_size
    return describe(study) if describe and not errors_in(validate(study)) else None


def note_texts(study: Study) -> tuple[str, ...]:
    notes = [("assumed", text) for text in assumed_texts(study)]  # first, as a summary shows only a few
    notes += ((note["kind"], note["text"]) for note in study.table("notes").records())
    return tuple(f"{kind.replace('_', ' ').capitalize()}: {text}" for kind, text in notes)
