"""Jobs for worker processes, which must be able to import them."""

import os
import time
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array

from gridgame_gui.errors import InfeasibleError, Remedy, RunCancelled
from gridgame_gui.solving.highs import Solver
from gridgame_gui.solving.jobs import remark
from gridgame_gui.solving.matrix import LinearModel


def echo_after(seconds):
    time.sleep(seconds)
    return seconds


def fail_after(seconds):
    time.sleep(seconds)
    raise InfeasibleError(f"failed after {seconds}", Remedy("Mend", {"hold": "net_position"}))


def die(_):
    os._exit(1)


def remark_until_stopped(text):
    for _ in range(600):
        remark(text)
        time.sleep(0.1)


def die_once(marker):
    """Kills the first worker that runs it."""
    if not Path(marker).exists():
        Path(marker).touch()
        os._exit(1)
    return "survived"


def meet(folder_and_name):
    """Returns only if another job is running at the same time."""
    folder, name = folder_and_name
    (folder / name).touch()
    for _ in range(600):
        if len(list(folder.iterdir())) > 1:
            return name
        time.sleep(0.05)
    return None


def split_market(marker):
    """A market split problem, which branch and bound does not finish in hours."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50)).astype(float)
    half = weights.sum(axis=1) // 2
    model = LinearModel(
        np.zeros(50), np.zeros(50), np.ones(50), csr_array(weights), half, half, np.ones(50, bool)
    )
    solver = Solver(model, time_limit=120)
    solver.watch_gap(lambda _: remark("branching"))
    try:
        solver.solve()
    except RunCancelled:
        marker.touch()
