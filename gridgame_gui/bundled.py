"""Where the shipped `cases` and `resources` folders are."""

from pathlib import Path
from typing import Literal


def bundled_folder(name: Literal["cases", "resources"]) -> Path:
    """Inside the package in a wheel or a frozen build; beside it in a checkout."""
    package = Path(__file__).resolve().parent
    return package / name if (package / name).is_dir() else package.parent / name
