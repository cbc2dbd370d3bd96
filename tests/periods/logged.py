"""The toy market, leaving a trace of the days that it values and of the processes that it is sent to."""

import os
import uuid
from dataclasses import dataclass, replace
from pathlib import Path

from gridgame_gui.periods.game import solve_horizon
from gridgame_gui.periods.presentation import MarketReport, horizon_result
from tests.toys import Netting, netting_market


@dataclass
class Logged:
    netting: Netting
    folder: Path

    def __call__(self, periods, coalitions):
        self._note("day", periods[0] // 24)
        return self.netting(periods, coalitions)

    def __setstate__(self, state):
        self.__dict__.update(state)
        self._note("arrival", os.getpid())

    @property
    def days(self):
        return self._noted("day")

    @property
    def arrivals(self):
        return self._noted("arrival")

    def _note(self, what, number):
        (self.folder / f"{what} {number} {uuid.uuid4().hex}").touch()

    def _noted(self, what):
        return sorted(int(path.name.split()[1]) for path in self.folder.glob(f"{what} *"))


def logged_result(study, runner, folder):
    folder.mkdir(exist_ok=True)
    market, horizon = netting_market(study)
    log = Logged(market.value_periods, folder)
    solved = solve_horizon(replace(market, value_periods=log), horizon, runner, ["shapley", "by_volume"], "€")
    return horizon_result(solved, MarketReport("Netting", "Exact."), runner, "€"), log
