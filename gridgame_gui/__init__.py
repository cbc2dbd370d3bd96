"""GridGame clears power system markets, splits the savings and shows which splits are stable.

The names below are the Python API, described in docs/using/python-api.md. Of the submodules, only
`gridgame_gui.study.scenarios` is part of it.
"""

import importlib
from typing import TYPE_CHECKING, Any

from gridgame_gui import markets  # noqa: F401 (a study may hold the tables and settings of any kind)

if TYPE_CHECKING:
    from gridgame_gui.api import (
        GridGameError,
        InfeasibleError,
        InputError,
        Problem,
        Result,
        SolveError,
        Study,
        check,
        load,
        run,
        save,
        to_json,
        write_report,
    )

__all__ = [
    "GridGameError",
    "InfeasibleError",
    "InputError",
    "Problem",
    "Result",
    "SolveError",
    "Study",
    "check",
    "load",
    "run",
    "save",
    "to_json",
    "write_report",
]


def __getattr__(name: str) -> Any:
    # Late, so that the window and the workers load only what they use.
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.api"), name)
