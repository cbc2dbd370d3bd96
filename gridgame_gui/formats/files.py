"""Finding and reading a file, with failures in the operator's words."""

import os
import stat
from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.limits import LARGEST_FILE, MEGABYTE, LimitError


def find_path(path: Path) -> Path | None:
    """The file or folder of that name, in any letter case if need be, as Windows would find it."""
    if os.path.exists(path):  # noqa: PTH110 (never raises)
        return path
    folder = find_path(path.parent) if path.parent != path else None
    if folder is None:
        return None
    try:
        matches = [entry for entry in folder.iterdir() if entry.name.casefold() == path.name.casefold()]
    except OSError:
        return None
    if len(matches) > 1:
        names = " and ".join(sorted(entry.name for entry in matches))
        raise InputError(f"{path}: it could mean {names}. Give the name in its exact letter case.")
    return matches[0] if matches else None


def is_same_file(source: str | Path, target: str | Path) -> bool:
    """Whether writing the target would replace what reading the source finds."""
    found = find_path(Path(source))
    return found is not None and os.path.exists(target) and found.samefile(target)  # noqa: PTH110 (never raises)


def existing_path(path: Path) -> Path:
    found = find_path(path)
    if found is None:
        raise InputError(f"{path}: there is no such file or folder.")
    return found


def folder_entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir())
    except OSError as cause:
        raise InputError(f"Could not read {folder}: {cause.strerror}.") from None


def read_bytes(path: Path) -> bytes:
    path = existing_path(path)
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError(f"{path} is not a file.")
        if status.st_size > LARGEST_FILE:
            raise LimitError(path.name, f"the file is larger than {LARGEST_FILE // MEGABYTE} MB")
        return path.read_bytes()
    except OSError as cause:
        raise InputError(f"Could not read {path}: {cause.strerror}.") from None
