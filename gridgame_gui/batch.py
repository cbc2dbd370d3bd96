"""Running several scenarios, and none of them twice."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import replace
from functools import partial

from gridgame_gui.errors import InputError, SolveError
from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.results.fingerprint import Fingerprinter
from gridgame_gui.results.result import Result
from gridgame_gui.results.storage import SavedResult, read_saved_results
from gridgame_gui.running import find_problems, in_scenario, note_texts, run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import Workers
from gridgame_gui.study.problems import InvalidStudyError, errors_in
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.study import Study

_MOST_SUPERSEDED_RESULTS = 20


class PartlySolvedError(SolveError):
    """Names the scenarios that were not solved, and carries the results of the others."""

    def __init__(self, message: str, results: list[Result]) -> None:
        super().__init__(message)
        self.results = results


class ResultStore:
    """The latest result of each scenario, and a few earlier ones, which an undo may make current again."""

    def __init__(self, stored: Study) -> None:
        self._latest = read_saved_results(stored)
        self._superseded: list[SavedResult] = []
        self._fingerprinter = Fingerprinter()

    @property
    def is_empty(self) -> bool:
        return not self._latest and not self._superseded

    def fingerprint(self, study: Study, kind: str | None = None, rules: Sequence[str] | None = None) -> str:
        return self._fingerprinter(study, kind_of(study, kind).name, rules)

    def add(self, scenario: str, saved: SavedResult) -> None:
        """Other scenarios with the same inputs get the new result too, so that they never disagree."""
        if scenario in self._latest:
            self._superseded = [self._latest[scenario], *self._superseded][:_MOST_SUPERSEDED_RESULTS]
        alike = [name for name, one in self._latest.items() if one.fingerprint == saved.fingerprint]
        self._latest.update(dict.fromkeys([scenario, *alike], saved))

    def find(self, fingerprint: str) -> SavedResult | None:
        """Whichever scenario it was solved for."""
        known = (*self._latest.values(), *self._superseded)
        return next((saved for saved in known if saved.fingerprint == fingerprint), None)

    def latest(self, scenario: str) -> SavedResult | None:
        return self._latest.get(scenario)

    def hand_down(self, source: str | None, scenario: str) -> None:
        """A renamed or copied scenario keeps its result. A new one has none, whoever had its name before."""
        if saved := self._latest.pop(scenario, None):
            self._superseded.insert(0, saved)
        if source in self._latest:
            self._latest[scenario] = self._latest[source]


def labelled(result: Result, study: Study, scenario: str) -> Result:
    """A kept result with those labels brought up to date that the fingerprint leaves out."""
    return replace(result, scenario=scenario, study_name=study.name, notes=note_texts(study))


def run_scenarios(
    study: Study,
    names: Sequence[str] | None = None,
    runner: Runner | Callable[[str], Runner] | None = None,
    kind: str | None = None,
    rules: Sequence[str] | None = None,
    workers: Workers | None = None,
) -> list[Result]:
    """The named scenarios, or all. Results saved in the study are reused while their inputs are unchanged.

    `runner` may be a function of the scenario's name, so that each has its own progress. Scenarios then go
    side by side if its `workers` allow that. One that is not solved does not stop the others.
    """
    tree, store = ScenarioTree.read(study), ResultStore(study)
    names = tree.names if names is None else list(dict.fromkeys(map(tree.find, names)))
    inputs = {name: tree.sound_study(name) for name in names}
    if len(inputs) > 1:  # before minutes go into the first; a lone run checks its own
        _refuse_errors(inputs, kind)
    fingerprints = {name: store.fingerprint(tables, kind, rules) for name, tables in inputs.items()}

    def outcome(name: str) -> Result | SolveError:
        if saved := store.find(fingerprints[name]):
            return saved.result
        try:
            own_runner = runner(name) if callable(runner) else runner
            return run_study(inputs[name], own_runner, kind=kind, rules=rules, scenario=name)
        except SolveError as failure:
            return failure
        except InputError as mistake:
            if names == [BASE_SCENARIO]:
                raise
            raise InputError(f"Scenario {name}: {mistake}") from mistake

    runs: dict[str, Future[Result | SolveError]] = {}
    for name, fingerprint in fingerprints.items():
        if fingerprint not in runs:
            runs[fingerprint] = (workers or Workers()).start_run(partial(outcome, name))
    return _results({name: runs[fingerprints[name]].result() for name in names}, inputs)


def _refuse_errors(inputs: Mapping[str, Study], kind: str | None) -> None:
    for name, tables in inputs.items():
        if errors := errors_in(find_problems(tables, kind)):
            raise InvalidStudyError(
                errors if name == BASE_SCENARIO else [in_scenario(name, error) for error in errors]
            )


def _results(outcomes: Mapping[str, Result | SolveError], inputs: Mapping[str, Study]) -> list[Result]:
    solved = [labelled(one, inputs[name], name) for name, one in outcomes.items() if isinstance(one, Result)]
    failures = {name: one for name, one in outcomes.items() if isinstance(one, SolveError)}
    if not failures:
        return solved
    first = next(iter(failures.values()))
    if list(outcomes) == [BASE_SCENARIO]:
        raise first
    message = "\n".join(f"Scenario {name}: {failure}" for name, failure in failures.items())
    raise (PartlySolvedError(message, solved) if solved else type(first)(message)) from first
