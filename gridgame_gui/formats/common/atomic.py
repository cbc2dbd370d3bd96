"""Writing a file, or several files of a folder, so that a failure leaves the old ones intact."""

import errno
import os
import secrets
import shutil
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from gridgame_gui.errors import InputError

_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk quota is used up",
    errno.EROFS: "the disk is read-only",
    errno.EACCES: "the file or its folder is read-only, or the file is open in another program",
    errno.EPERM: "the file or its folder is read-only, or the file is open in another program",
    errno.ENOENT: "its folder does not exist",
    errno.EISDIR: "it is a folder",
}


class WriteError(InputError):
    """A file could not be written; the message gives the cause in the operator's words."""

    def __init__(self, path: Path, cause: OSError) -> None:
        reason = _CAUSES.get(cause.errno or 0, cause.strerror or str(cause))
        kept = " The existing file is unchanged." if os.path.isfile(path) else ""  # noqa: PTH113 (never raises)
        super().__init__(f"Could not write {path}: {reason}.{kept}")

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        return InputError, self.args  # so that it can come back from a worker


def write_atomically(path: Path, content: bytes) -> None:
    """Writes a temporary file beside the target, then puts the finished file in its place."""
    target = Path(os.path.realpath(path))  # through a link, not over it
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")  # a name's length is limited
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "read-only")
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.is_file():
            with suppress(OSError):  # some network drives have no modes
                shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as cause:
        raise WriteError(path, cause) from None
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def replace_files(folder: Path, contents: Mapping[str, bytes], old_files: Sequence[Path]) -> None:
    """Replaces a folder's old files, all or none: the new ones are written to a staging folder first."""
    is_new = not os.path.exists(folder)  # noqa: PTH110 (never raises)
    try:
        if any(not os.access(path, os.W_OK) for path in old_files):
            raise PermissionError(errno.EACCES, "read-only")
        if any(path.is_dir() for path in old_files):
            raise OSError(None, "a folder in it has the name of a table's file")
        if not is_new and not folder.is_dir():
            raise OSError(None, "it is a file, not a folder")
        folder.mkdir(exist_ok=True)
        _write_and_swap(folder, contents, old_files)
    except OSError as cause:
        if is_new:
            with suppress(OSError):
                folder.rmdir()
        kept = " The existing files are unchanged." if old_files else ""
        raise InputError(f"{WriteError(folder, cause)}{kept}") from None


def _write_and_swap(folder: Path, contents: Mapping[str, bytes], old_files: Sequence[Path]) -> None:
    # On Windows mkdtemp's folder is private, and files moved out of it would stay so.
    staging = folder / f".saving-{secrets.token_hex(4)}"
    staging.mkdir()
    moves = [(path, staging / f"old-{path.name}") for path in old_files]
    moves += [(staging / name, folder / name) for name in contents]
    done: list[tuple[Path, Path]] = []
    try:
        for name, content in contents.items():
            with (staging / name).open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for source, target in moves:
            source.replace(target)
            done.append((source, target))
    except BaseException:
        _undo(done, staging)
        raise
    shutil.rmtree(staging, ignore_errors=True)


def _undo(moves: Sequence[tuple[Path, Path]], staging: Path) -> None:
    try:
        for source, target in reversed(moves):
            target.replace(source)
    except OSError as cause:
        raise InputError(
            f"{WriteError(staging.parent, cause)} The old files are kept in {staging}."
        ) from None
    shutil.rmtree(staging, ignore_errors=True)
