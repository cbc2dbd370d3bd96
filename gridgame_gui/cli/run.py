"""`gridgame run`."""

import json
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import click

from gridgame_gui.cli.printing import print_results
from gridgame_gui.cli.progress import TerminalProgress
from gridgame_gui.errors import InputError
from gridgame_gui.examples import load_source
from gridgame_gui.formats.common.files import is_same_file
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.results.json_output import result_json
from gridgame_gui.results.result import Result
from gridgame_gui.runs.checks import describe_size, find_problems
from gridgame_gui.runs.reporting import with_results
from gridgame_gui.runs.run import PartlySolvedError, run_scenarios
from gridgame_gui.solving.cluster import Cluster
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool, Workers
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.study import Study


@dataclass(frozen=True)
class RunRequest:
    """The options of `gridgame run`, other than those for reading the study."""

    scenarios: list[str] | None
    """The scenarios to solve: None stands for all of them, and an empty list for the base."""
    rules: list[str] | None
    workers: int | None
    scheduler: str | None
    as_json: bool
    report: Path | None
    report_detail: str = "full"
    report_for: str | None = None


def run_command(source: str, options: ImportOptions, request: RunRequest) -> None:
    if request.report:
        _check_report_path(request.report, source)
    names = request.scenarios if request.scenarios != [] else [BASE_SCENARIO]
    with Cluster(request.scheduler) if request.scheduler else WorkerPool(request.workers) as pool:
        pool.warm_up()
        study = load_source(source, options)
        if request.report_for is not None:
            _check_player(request.report_for, study, names, options.kind)
        if size := describe_size(study, options.kind):
            click.echo(size, err=True)
        try:
            results = _solve(study, names, options.kind, request.rules, pool)
        except PartlySolvedError as partly:
            _print(partly.results, request, as_list=True)
            try:
                _write_report(study, partly.results, partly.failures, request)
            except InputError as refusal:  # the failures matter more, and set the exit status
                click.echo(f"No report was written. {refusal}", err=True)
            raise
    _print(results, request, as_list=len(results) > 1)
    _write_report(study, results, {}, request)


def _print(results: list[Result], request: RunRequest, *, as_list: bool) -> None:
    if request.as_json:
        objects = [result_json(result) for result in results]
        click.echo(json.dumps(objects if as_list else objects[0], indent=1, allow_nan=False))
    else:
        print_results(results)


def _write_report(
    study: Study, results: list[Result], failures: Mapping[str, str], request: RunRequest
) -> None:
    if request.report is None:
        return
    from gridgame_gui.formats.report import write_report

    player, first = request.report_for, _first_scenario(ScenarioTree.read(study), request.scenarios)
    if player is not None and first in failures:  # the copy would not say that it is of another scenario
        raise InputError(f"A player's copy is of the first scenario, and {first} failed.")
    stored = with_results(study, results)
    write_report(
        request.report, stored, results, detail=request.report_detail, player=player, failures=failures
    )
    click.echo(f"Wrote {request.report}", err=True)


def _first_scenario(tree: ScenarioTree, names: list[str] | None) -> str:
    return tree.find(names[0]) if names else BASE_SCENARIO


def _check_player(typed: str, study: Study, names: list[str] | None, kind: str | None) -> None:
    """Refuses an unknown player before the run, if the kind of study can name its players by then."""
    from gridgame_gui.formats.report.player_copy import player_named

    tree = ScenarioTree.read(study)
    inputs = tree.checked_study(_first_scenario(tree, names))
    if (players_of := kind_of(inputs, kind).players_of) and not errors_in(find_problems(inputs, kind)):
        player_named(typed, players_of(inputs))


def _solve(
    study: Study, names: list[str] | None, kind: str | None, rules: list[str] | None, pool: Workers
) -> list[Result]:
    cancel = threading.Event()
    with TerminalProgress() as progress:
        try:
            return run_scenarios(
                study, names, lambda name: Runner(pool, progress.reporter(name), cancel), kind, rules, pool
            )
        finally:
            cancel.set()  # after a mistake or Ctrl+C, others may still be going on a cluster


def _check_report_path(report: Path, source: str) -> None:
    """Refuses a bad report path before the run, so that minutes of solving are not lost to a typo."""
    if report.suffix.lower() != ".xlsx":
        raise InputError(f"The report is an Excel workbook: its name must end in .xlsx, unlike {report}.")
    if not report.resolve().parent.is_dir():
        raise InputError(f"Could not write {report}: its folder does not exist.")
    if is_same_file(source, report):
        raise InputError(f"The report would overwrite the study {source}. Give it another name.")
