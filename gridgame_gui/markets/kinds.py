"""The kinds of study. A package under `markets` registers itself by defining `KIND`."""

import importlib
import pkgutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from gridgame_gui import markets
from gridgame_gui.errors import InputError
from gridgame_gui.games.rules import RuleText
from gridgame_gui.results.result import Result
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.problems import Problem
from gridgame_gui.study.schema.general import STUDY_KINDS
from gridgame_gui.study.study import Study

# A study that names no kind is of the kind whose own table it fills in.
_TELLTALE_TABLES = {
    "coalitions": "game",
    "flex_bids": "flexibility",
    "capacity_bids": "capacity_auction",
    "customers": "reserve_cost",
}


@dataclass(frozen=True)
class StudyKind:
    name: str
    title: str
    summary: str
    """One sentence in an operator's words."""
    tables: tuple[str, ...]
    """The tables it reads."""
    settings: tuple[str, ...]
    """The settings it reads."""
    find_problems: Callable[[Study], Iterable[Problem]]
    """Called as the operator types, once the general checks find no error. Solves nothing."""
    solver_module: str
    """Has `solve(study, runner, rules) -> Result`. Named, not imported, so the window opens without Pyomo."""
    describe_size: Callable[[Study], str] | None = None
    """What a run will have to solve, shown before it starts."""
    own_rules: tuple[RuleText, ...] = ()
    """The rules that only this kind of study has."""

    def solve(self, study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
        result: Result = importlib.import_module(self.solver_module).solve(study, runner, rules)
        return result


@cache
def study_kinds() -> dict[str, StudyKind]:
    packages = (module.name for module in pkgutil.iter_modules(markets.__path__) if module.ispkg)
    kinds = [importlib.import_module(f"{markets.__name__}.{name}").KIND for name in packages]
    return {kind.name: kind for kind in sorted(kinds, key=lambda kind: STUDY_KINDS.index(kind.name))}


def kind_of(study: Study, name: str | None = None) -> StudyKind:
    """The named kind, or else the one that the study runs by default."""
    if name is None and study.setting("study") in STUDY_KINDS:
        name = study.setting("study")
    if name is None:
        telltales = (kind for table, kind in _TELLTALE_TABLES.items() if study.table(table).rows)
        name = next(telltales, STUDY_KINDS[0])
    if name not in study_kinds():
        raise InputError(f"'{name}' is not a kind of study. Choose from {', '.join(study_kinds())}.")
    return study_kinds()[name]
