"""The versions of the software that is running."""

import platform
from importlib import metadata


def installed_version(distribution: str) -> str:
    try:
        return metadata.version(distribution)
    except metadata.PackageNotFoundError:
        return "unknown"


def solver_versions() -> dict[str, str]:
    packages = {"GridGame": "gridgame", "HiGHS": "highspy", "Pyomo": "pyomo"}
    versions = {title: installed_version(package) for title, package in packages.items()}
    return {**versions, "Python": platform.python_version()}
