"""The status of each scenario: its result, and whether that still answers its inputs."""

from dataclasses import dataclass, replace
from enum import Enum

from gridgame_gui.errors import Remedy
from gridgame_gui.results.result import Result
from gridgame_gui.runs.agreeing import agreed
from gridgame_gui.runs.run import labelled
from gridgame_gui.runs.saved_results import ResultStore, SavedResult
from gridgame_gui.solving.progress import Finding
from gridgame_gui.study.agreed_terms import AgreedTerms
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO, AppliedScenario
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.study import Study


class ScenarioState(Enum):
    """How far a scenario is from an up-to-date result, in the words that the window shows."""

    NOT_RUN = "Not run"
    QUEUED = "Queued"
    RUNNING = "Running"
    DONE = "Done"
    FAILED = "Failed"
    OUT_OF_DATE = "Out of date"

    @property
    def is_under_way(self) -> bool:
        return self in (ScenarioState.QUEUED, ScenarioState.RUNNING)


@dataclass(frozen=True)
class Attempt:
    """A run that has given no result, or not yet."""

    state: ScenarioState | None
    """The state that the run gives its scenario. None, once cancelled, leaves the earlier state."""
    failure: str | None = None
    remedy: Remedy | None = None
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class ScenarioStatus:
    """What the panels show of one scenario: its state, its result and how its last run ended."""

    state: ScenarioState
    result: Result | None = None
    is_current: bool = False
    """Whether the result is that of the present inputs."""
    failure: str | None = None
    remedy: Remedy | None = None
    findings: tuple[Finding, ...] = ()
    """The early results of a run that is going or was cancelled, unless there is a current result."""


class StatusTracker:
    """Keeps results and runs by their inputs' fingerprint, so they survive renaming, copying and undo."""

    def __init__(self, stored: Study) -> None:
        self.store = ResultStore(stored)
        self.attempts: dict[str, Attempt] = {}
        self._shown: dict[str, tuple[object, Result]] = {}
        self._fingerprints: dict[str, tuple[Study, str]] = {}
        self._applied: dict[str, AppliedScenario] = {}
        """Each scenario as it last was. Holding it lets the next edit share its scaled and patched series."""

    def fingerprint(self, tree: ScenarioTree, name: str) -> str:
        study = tree.study(name)
        if name not in self._fingerprints or self._fingerprints[name][0] is not study:
            self._fingerprints[name] = study, self.store.fingerprint(study)
        return self._fingerprints[name][1]

    def of(self, tree: ScenarioTree, name: str) -> ScenarioStatus:
        """Works out a scenario's status from its results, its problems and any run of it."""
        for kept in (self._applied, self._fingerprints):
            for gone in kept.keys() - tree.names:
                del kept[gone]
        if name in tree.scenarios:
            self._applied[name] = tree.applied(name)
        if self.store.is_empty and not self.attempts and not tree.problems(name):
            return ScenarioStatus(ScenarioState.NOT_RUN)
        current, latest = self._current(tree, name), self.store.latest(name)
        if current:
            result = self._agreed(labelled(current.result, tree, name), tree, is_current=True)
            status = ScenarioStatus(ScenarioState.DONE, result, is_current=True)
        elif latest:
            result = self._agreed(replace(latest.result, scenario=name), tree, is_current=False)
            status = ScenarioStatus(ScenarioState.OUT_OF_DATE, result)
        else:
            status = ScenarioStatus(ScenarioState.NOT_RUN)
        if problems := tree.problems(name):
            return replace(status, state=ScenarioState.FAILED, failure="\n".join(map(str, problems)))
        if attempt := self.attempts.get(self.fingerprint(tree, name)):
            return replace(
                status,
                state=attempt.state or status.state,
                failure=attempt.failure,
                remedy=attempt.remedy,
                findings=() if current else attempt.findings,
            )
        return status

    def results_to_save(self, tree: ScenarioTree) -> dict[str, SavedResult]:
        """Each scenario's current result, or else its latest."""
        if self.store.is_empty:
            return {}
        found = {name: self._current(tree, name) or self.store.latest(name) for name in tree.names}
        return {name: saved for name, saved in found.items() if saved}

    def _current(self, tree: ScenarioTree, name: str) -> SavedResult | None:
        return None if tree.problems(name) else self.store.find(self.fingerprint(tree, name))

    def _agreed(self, result: Result, tree: ScenarioTree, *, is_current: bool) -> Result:
        """The result under the study's terms: the same object while it is the same, so it is not redrawn."""
        saved = self._current(tree, BASE_SCENARIO) or (
            None if is_current else self.store.latest(BASE_SCENARIO)
        )
        terms, base = AgreedTerms.of(tree.base), saved.result if saved else None
        given, shown = self._shown.get(result.scenario, (None, None))
        if shown is None or given != (result, result.seconds, terms, base):
            fresh = agreed(result, terms, base)
            shown = shown if shown and (shown, shown.seconds) == (fresh, fresh.seconds) else fresh
            self._shown[result.scenario] = (result, result.seconds, terms, base), shown
        return shown
