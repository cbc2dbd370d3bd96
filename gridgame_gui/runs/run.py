"""Solving one scenario or several, and none of them twice."""

import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from gridgame_gui.errors import InputError, SolveError
from gridgame_gui.installation import solver_versions
from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.results.detail import PeriodDetail
from gridgame_gui.results.result import Result
from gridgame_gui.runs.agreeing import agreed, needs_base, rules_to_solve
from gridgame_gui.runs.checks import find_problems, in_scenario, note_texts
from gridgame_gui.runs.fingerprint import Fingerprinter
from gridgame_gui.runs.saved_results import ResultStore, SavedResult
from gridgame_gui.runs.term_checks import term_warnings
from gridgame_gui.solving.checkpoint import Checkpoint
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import Workers
from gridgame_gui.study.agreed_terms import AgreedTerms, have_same_terms
from gridgame_gui.study.problems import InvalidStudyError, errors_in
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.series.horizon import has_horizon
from gridgame_gui.study.study import Study


class PartlySolvedError(SolveError):
    """Carries the cause for each scenario that was not solved, and the results of the others."""

    def __init__(self, message: str, results: list[Result], failures: Mapping[str, str]) -> None:
        super().__init__(message)
        self.results, self.failures = results, failures


def labelled(result: Result, tree: ScenarioTree, scenario: str) -> Result:
    """A kept result with the present names and notes, which its fingerprint leaves out."""
    study, warnings = tree.study(scenario), result.warnings
    if not have_same_terms(study, tree.base):  # only a file that was edited by hand has this
        ignored = (
            f"Left out: the scenario's own agreed rule or proposal. Those of {BASE_SCENARIO} hold for all."
        )
        warnings = (ignored, *warnings)
    return replace(
        result, scenario=scenario, study_name=study.name, notes=note_texts(study), warnings=warnings
    )


def run_scenarios(
    study: Study,
    names: Sequence[str] | None = None,
    runner: Runner | Callable[[str], Runner] | None = None,
    kind: str | None = None,
    rules: Sequence[str] | None = None,
    workers: Workers | None = None,
) -> list[Result]:
    """Solves the named scenarios, or all, reusing saved results whose inputs are unchanged.

    `runner` may be a function of the scenario's name, so that each has its own progress. Scenarios then go
    side by side if its `workers` allow that. One that is not solved does not stop the others.
    """
    tree, store = ScenarioTree.read(study), ResultStore(study)
    names = tree.names if names is None else list(dict.fromkeys(map(tree.find, names)))
    inputs = {name: tree.checked_study(name) for name in names}
    solved_rules, terms = rules_to_solve(rules), AgreedTerms.of(tree.base)
    fingerprints = {
        name: store.fingerprint(tables, kind, solved_rules)
        for name, tables in {**inputs, BASE_SCENARIO: tree.base}.items()
    }
    # A lone run checks its own. A saved result vouches for the inputs, but not for the agreed terms.
    if len(inputs) > 1 or any(store.find(fingerprints[name]) for name in names):
        _refuse_errors(inputs, kind)
    finished: list[Checkpoint] = []

    def outcome(name: str) -> Result | SolveError:
        if saved := store.find(fingerprints[name]):
            return saved.result
        try:
            own_runner = runner(name) if callable(runner) else runner
            return run_study(
                tree.study(name),
                own_runner,
                kind=kind,
                rules=solved_rules,
                scenario=name,
                done=finished.append,
            )
        except SolveError as failure:
            return failure
        except InputError as mistake:
            if names == [BASE_SCENARIO]:
                raise
            raise InputError(f"Scenario {name}: {mistake}") from mistake

    runs: dict[str, Future[Result | SolveError]] = {}

    def started(name: str) -> Future[Result | SolveError]:
        if fingerprints[name] not in runs:
            runs[fingerprints[name]] = (workers or Workers()).start_run(partial(outcome, name))
        return runs[fingerprints[name]]

    outcomes = {name: run.result() for name, run in [(name, started(name)) for name in names]}
    base = outcomes.get(BASE_SCENARIO)
    if base is None and _must_solve_base(tree, outcomes, kind, rules):
        base = started(BASE_SCENARIO).result()
    for checkpoint in finished:  # only now, or stopping the last scenario would lose the days of the first
        checkpoint.discard()
    of_base = base if isinstance(base, Result) else None
    solved = [
        replace(labelled(one, tree, name), as_solved=SavedResult(fingerprints[name], one))
        for name, one in outcomes.items()
        if isinstance(one, Result)
    ]
    return _unless_failed([agreed(result, terms, of_base, rules) for result in solved], outcomes)


def _must_solve_base(
    tree: ScenarioTree,
    outcomes: Mapping[str, Result | SolveError],
    kind: str | None,
    rules: Sequence[str] | None,
) -> bool:
    """Whether the scenarios' agreement rests on the base, which was not asked for and can be run."""

    def shape(study: Study) -> object:
        sizes = {name: len(table) for name, table in study.tables.items() if table.spec.is_input}
        return sizes, study.table("settings")

    terms = AgreedTerms.of(tree.base)
    return any(
        needs_base(one, terms, rules, is_alike=shape(tree.study(name)) == shape(tree.base))
        for name, one in outcomes.items()
        if isinstance(one, Result)
    ) and not errors_in(find_problems(tree.base, kind))


def _refuse_errors(inputs: Mapping[str, Study], kind: str | None) -> None:
    for name, tables in inputs.items():
        if errors := errors_in(find_problems(tables, kind)):
            raise InvalidStudyError(
                errors if name == BASE_SCENARIO else [in_scenario(name, error) for error in errors]
            )


def _unless_failed(solved: list[Result], outcomes: Mapping[str, Result | SolveError]) -> list[Result]:
    failures = {name: one for name, one in outcomes.items() if isinstance(one, SolveError)}
    if not failures:
        return solved
    first = next(iter(failures.values()))
    if list(outcomes) == [BASE_SCENARIO]:
        raise first
    message = "\n".join(f"Scenario {name}: {failure}" for name, failure in failures.items())
    causes = {name: str(failure) for name, failure in failures.items()}
    raise (PartlySolvedError(message, solved, causes) if solved else type(first)(message)) from first


def run_study(
    study: Study,
    runner: Runner | None = None,
    *,
    kind: str | None = None,
    rules: Sequence[str] | None = None,
    scenario: str = BASE_SCENARIO,
    done: Callable[[Checkpoint], None] = Checkpoint.discard,
) -> Result:
    """Solves the study's tables as they stand; `scenario` only labels the result.

    Once there is a result, `done` is handed the days that were kept in case the run should stop.
    """
    started = time.monotonic()
    study_kind = kind_of(study, kind)
    problems = find_problems(study, kind)
    if errors := errors_in(problems):
        raise InvalidStudyError(errors)
    of_terms = set(term_warnings(study, study_kind))  # a result outlives a change of the terms
    is_long = has_horizon(study, study_kind.table_names)
    fingerprinter = Fingerprinter()
    checkpoint = Checkpoint(fingerprinter(study, study_kind.name) if is_long else None)
    result = study_kind.solve(study, (runner or Runner()).keeping(checkpoint), rules)
    done(checkpoint)
    return replace(
        result,
        study=study_kind.name,
        study_title=study_kind.title,
        study_name=study.name,
        scenario=scenario,
        currency=study.setting("currency"),
        warnings=(*(str(each) for each in problems if each not in of_terms), *result.warnings),
        notes=note_texts(study),
        settings={key: study.setting(key) for key in study_kind.setting_names},
        versions=solver_versions(),
        seconds=time.monotonic() - started,
        inputs_fingerprint=fingerprinter.of_inputs(study),
    )


def solve_period(study: Study, start: str, runner: Runner) -> PeriodDetail:
    """The markets of the period with that start, in a study that has been solved as it stands."""
    kind = kind_of(study)
    if kind.solve_period is None:
        raise InputError(f"{kind.title} cannot show the markets of a single period.")
    return kind.solve_period(study, runner, start)
