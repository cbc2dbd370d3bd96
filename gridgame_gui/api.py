"""The Python API. Whatever is named here keeps working in every later release."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gridgame_gui.errors import GridGameError, InfeasibleError, InputError, SolveError
from gridgame_gui.examples import load_source
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.registry import save_study
from gridgame_gui.results.json_output import result_json
from gridgame_gui.results.result import Result
from gridgame_gui.runs.checks import find_stored_problems
from gridgame_gui.runs.run import run_scenarios
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool
from gridgame_gui.study.problems import Problem
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.study.study import Study

__all__ = ["GridGameError", "InfeasibleError", "InputError", "Problem", "Result", "SolveError", "Study"]


def load(source: str | Path, *, kind: str | None = None) -> Study:
    """Any STUDY that the command line takes. `kind` becomes the kind of study that it runs by default."""
    study = load_source(source, ImportOptions(kind=kind))
    return study.with_settings(study=kind) if kind else study


def check(study: Study, *, kind: str | None = None) -> list[Problem]:
    """Errors and warnings. A study with no error can be run."""
    return find_stored_problems(study, kind)


def run(
    study: Study,
    *,
    kind: str | None = None,
    scenario: str = BASE_SCENARIO,
    rules: Sequence[str] | None = None,
    workers: int = 0,
) -> Result:
    """Solves in this process, or in that many worker processes.

    With workers, call it under `if __name__ == "__main__":`, as for any use of multiprocessing.
    """
    if workers < 0:
        raise InputError("The number of workers cannot be negative.")
    names = [rules] if isinstance(rules, str) else rules
    if not workers:
        return run_scenarios(study, [scenario], Runner(), kind, names)[0]
    with WorkerPool(workers) as pool:
        return run_scenarios(study, [scenario], Runner(pool), kind, names)[0]


def to_json(result: Result) -> dict[str, Any]:
    """What `gridgame run --json` prints."""
    return result_json(result)


def save(study: Study, path: str | Path) -> None:
    """As a `.gridgame` file, an `.xlsx` workbook, or else a folder of CSV files."""
    save_study(study, path)


def write_report(path: str | Path, study: Study, results: Result | Sequence[Result]) -> None:
    """The Excel report. The first result is reported in full, and any others are compared with it."""
    from gridgame_gui.formats import report  # late: only this needs its drawing libraries

    report.write_report(path, study, [results] if isinstance(results, Result) else results)
