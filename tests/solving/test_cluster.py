"""Against a real Dask cluster that the test starts on loopback."""

import json
import socket
import threading
from functools import partial

import pytest

import gridgame_gui
from gridgame_gui.cli import main
from gridgame_gui.errors import InfeasibleError, RunCancelled, SolveError
from gridgame_gui.runs.run import run_scenarios
from gridgame_gui.solving.cluster import Cluster
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.scenarios import add_scenario
from gridgame_gui.study.study import Study
from tests.periods.logged import logged_result
from tests.solving import jobs
from tests.support import example
from tests.toys import netting_study, random_imbalances

distributed = pytest.importorskip("distributed")


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    )


@pytest.fixture(scope="module")
def address():
    with local_cluster(2) as cluster:
        yield cluster.scheduler_address


def test_the_result_is_the_same_as_on_this_computer(address, capsys):
    assert main(["run", "nine_bus_ring", "--json", "--scheduler", address]) == 0
    assert json.loads(capsys.readouterr().out) == gridgame_gui.to_json(
        gridgame_gui.run(example("nine_bus_ring"))
    )


def test_a_jobs_own_failure_comes_through(address):
    with Cluster(address) as cluster, pytest.raises(InfeasibleError, match="failed after 0"):
        Runner(cluster).call(jobs.fail_after, 0)


def test_cancel_drops_the_jobs_that_have_not_started(address):
    cancel = threading.Event()
    with Cluster(address) as cluster:
        with pytest.raises(RunCancelled):
            Runner(cluster, lambda _: cancel.set(), cancel).map(jobs.echo_after, [1] * 300)
        assert Runner(cluster).call(abs, -1) == 1


def test_a_started_solve_reports_how_it_goes_and_stops_on_cancel(address, tmp_path):
    cancel, marker = threading.Event(), tmp_path / "stopped"
    with Cluster(address) as cluster:
        runner = Runner(cluster, lambda progress: progress.remark == "branching" and cancel.set(), cancel)
        with pytest.raises(RunCancelled):
            runner.call(jobs.split_market, marker)
        meeting = tmp_path / "meeting"
        meeting.mkdir()
        assert Runner(cluster).map(jobs.meet, [(meeting, "a"), (meeting, "b")]) == ["a", "b"], "both are free"
    assert marker.exists()


def test_runs_go_side_by_side(address, tmp_path):
    with Cluster(address) as cluster:
        runs = [
            cluster.start_run(partial(Runner(cluster).call, jobs.meet, (tmp_path, name))) for name in "ab"
        ]
        assert [run.result() for run in runs] == ["a", "b"]


def sweep_of_lost_load(values):
    study = example("nine_bus")
    for value in values:
        study = add_scenario(
            study, f"At {value}", edit=partial(Study.with_settings, value_of_lost_load=value)
        )
    return study


def test_a_batch_of_scenarios_is_the_same_as_on_this_computer(address, tmp_path, capsys):
    study, path = sweep_of_lost_load([300, 1000, 3000]), tmp_path / "sweep.gridgame"
    gridgame_gui.save(study, path)
    assert main(["run", str(path), "--all-scenarios", "--json", "--scheduler", address]) == 0
    assert json.loads(capsys.readouterr().out) == [gridgame_gui.to_json(one) for one in run_scenarios(study)]


def test_a_killed_workers_job_is_done_by_another(address, tmp_path):
    with Cluster(address) as cluster:
        assert Runner(cluster).call(jobs.die_once, tmp_path / "died") == "survived"
    assert (tmp_path / "died").exists()


def test_a_scheduler_that_is_not_there(capsys):
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held but not listening, so that nothing else can answer
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["run", "nine_bus", "--scheduler", address]) == 3
    error = capsys.readouterr().err
    assert f"No Dask scheduler answers at {address}" in error and "Traceback" not in error


def test_a_cluster_without_workers():
    with local_cluster(0) as empty, Cluster(empty.scheduler_address) as cluster:  # noqa: SIM117
        with pytest.raises(SolveError, match="no workers"):
            Runner(cluster).call(abs, -1)


def test_a_scheduler_lost_during_a_run():
    with local_cluster(1) as doomed, Cluster(doomed.scheduler_address) as cluster:
        closing = threading.Thread(target=doomed.close)
        runner = Runner(cluster, lambda _: closing.ident or closing.start())
        with pytest.raises(SolveError, match="was lost"):
            runner.map(jobs.echo_after, [0.2] * 200)
        closing.join()


def test_a_horizon_is_the_same_on_the_cluster_whose_workers_get_the_series_once(address, netting, tmp_path):
    study = netting_study(random_imbalances(24 * 12))
    with Cluster(address) as cluster:
        result, log = logged_result(study, Runner(cluster), tmp_path)
    assert result == logged_result(study, Runner(), tmp_path / "here")[0]
    assert len(log.days) == 12 and len(log.arrivals) == len(set(log.arrivals)) <= 2
