"""Jobs for worker processes, which must be able to import them."""

import os
import time
from pathlib import Path

from gridgame_gui.errors import InfeasibleError, Remedy
from gridgame_gui.solving.remarks import remark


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
