"""Writing a file so that a failure leaves the old one intact."""

import errno
import os
import secrets
import shutil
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
    def __init__(self, path: Path, cause: OSError) -> None:
        reason = _CAUSES.get(cause.errno or 0, cause.strerror or str(cause))
        kept = " The existing file is unchanged." if os.path.isfile(path) else ""  # noqa: PTH113 (never raises)
        super().__init__(f"Could not write {path}: {reason}.{kept}")

    def __reduce__(self) -> tuple[type[InputError], tuple[object, ...]]:
        return InputError, self.args  # so that it can come back from a worker


def write_atomically(path: Path, content: bytes) -> None:
    """Writes beside the target, then puts the finished file in its place."""
    target = Path(os.path.realpath(path))  # through a link, not over it
    draft = target.with_name(f".{target.name[:100]}.{secrets.token_hex(4)}.tmp")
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
