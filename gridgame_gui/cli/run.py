"""`gridgame run`."""

import json
import threading
from dataclasses import dataclass
from pathlib import Path

import click

from gridgame_gui.cli.printing import print_results
from gridgame_gui.cli.progress import TerminalProgress
from gridgame_gui.errors import InputError
from gridgame_gui.examples import load_source
from gridgame_gui.formats.common.files import is_same_file
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.results.json_output import result_json
from gridgame_gui.results.result import Result
from gridgame_gui.runs.checks import describe_size
from gridgame_gui.runs.run import PartlySolvedError, run_scenarios
from gridgame_gui.solving.cluster import Cluster
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool, Workers
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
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


def run_command(source: str, options: ImportOptions, request: RunRequest) -> None:
    if request.report:
        _check_report_path(request.report, source)
    names = request.scenarios if request.scenarios != [] else [BASE_SCENARIO]
    with Cluster(request.scheduler) if request.scheduler else WorkerPool(request.workers) as pool:
        pool.warm_up()
        study = load_source(source, options)
        if size := describe_size(study, options.kind):
            click.echo(size, err=True)
        try:
            results = _solve(study, names, options.kind, request.rules, pool)
        except PartlySolvedError as partly:
            _hand_over(study, partly.results, request, as_list=True)
            raise
    _hand_over(study, results, request, as_list=len(results) > 1)


def _hand_over(study: Study, results: list[Result], request: RunRequest, *, as_list: bool) -> None:
    if request.as_json:
        objects = [result_json(result) for result in results]
        click.echo(json.dumps(objects if as_list else objects[0], indent=1, allow_nan=False))
    else:
        print_results(results)
    if request.report:
        from gridgame_gui.formats.report import write_report

        write_report(request.report, study, results)
        click.echo(f"Wrote {request.report}", err=True)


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
