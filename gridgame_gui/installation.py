"""The installed software: its files and folders, its versions, its log, and modules that load late."""

import importlib
import logging
import os
import platform
from collections.abc import Callable
from importlib import metadata, resources
from logging.handlers import RotatingFileHandler
from pathlib import Path
from typing import Any, Literal

import platformdirs

_LARGEST_LOG_BYTES = 1_000_000


def bundled_folder(name: Literal["cases", "resources"]) -> Path:
    """A shipped folder: inside the package in a wheel or a frozen build, and beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name


def installed_version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "unknown"


def solver_versions() -> dict[str, str]:
    packages = {"GridGame": "gridgame", "HiGHS": "highspy", "Pyomo": "pyomo"}
    versions = {title: installed_version(package) for title, package in packages.items()}
    return {**versions, "Python": platform.python_version()}


def lazy(module: str, function: str) -> Callable[..., Any]:
    """A stand-in that imports the function's module on its first call, so that the window opens fast."""

    def call(*arguments: Any) -> Any:
        return getattr(importlib.import_module(module), function)(*arguments)

    call.__module__ = module
    return call


def help_page(package: str) -> str:
    """The text of the `help.md` that lies in a package."""
    return resources.files(package).joinpath("help.md").read_text("utf-8")


def own_folder(name: str) -> Path:
    """A folder of GridGame's own, under GRIDGAME_HOME if that is set, or else in the application data."""
    home = os.environ.get("GRIDGAME_HOME") or platformdirs.user_data_path("GridGame", appauthor=False)
    return Path(home, name)


def log_fault(fault: BaseException) -> Path | None:
    """Writes the traceback to the log, and returns the log's path, or None if it cannot be written."""
    path = own_folder("logs") / "gridgame.log"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, "a", _LARGEST_LOG_BYTES, 1, "utf-8")
    except OSError:
        return None
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log = logging.Logger("gridgame")
    log.addHandler(handler)
    log.error("GridGame %s on %s", installed_version("gridgame"), platform.platform(), exc_info=fault)
    handler.close()
    return path
