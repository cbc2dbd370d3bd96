"""The Tools menu. A module or package here that defines `TOOLS` appears in it."""

import importlib
import pkgutil
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtWidgets import QWidget

from gridgame_gui.ui.document import StudyDocument
from gridgame_gui.ui.solver_service import SolverService


@dataclass(frozen=True)
class ToolContext:
    parent: QWidget
    document: StudyDocument
    service: SolverService

    def run_active(self) -> None:
        """As pressing Run does."""
        self.document.run_requested.emit()


@dataclass(frozen=True)
class Tool:
    title: str
    help: str
    kinds: tuple[str, ...]
    """The kinds of study it is meant for, under which the menu lists it; empty for all."""
    open: Callable[[ToolContext], None]
    """A `GridGameError` that it raises is shown to the operator."""


def all_tools() -> list[Tool]:
    modules = (
        importlib.import_module(f"{__name__}.{found.name}") for found in pkgutil.iter_modules(__path__)
    )
    return [tool for module in modules for tool in getattr(module, "TOOLS", ())]
