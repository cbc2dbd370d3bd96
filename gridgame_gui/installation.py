"""The installed software: its shipped files, its versions, and its modules that load on first use."""

import importlib
import platform
from collections.abc import Callable
from importlib import metadata, resources
from pathlib import Path
from typing import Any, Literal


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
