"""Checks that hold for every kind of study. Each kind adds its own once these pass."""

from gridgame_gui.study.problems import Problem
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation.bids import bid_problems
from gridgame_gui.study.validation.cells import cell_problems
from gridgame_gui.study.validation.network import network_problems
from gridgame_gui.study.validation.series import series_problems


def validate(study: Study) -> list[Problem]:
    """Every error and warning that does not depend on the kind of study."""
    return [*cell_problems(study), *network_problems(study), *series_problems(study), *bid_problems(study)]
