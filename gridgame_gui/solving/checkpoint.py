"""The finished jobs of a long run, kept on disk so that the next run of the same inputs can resume."""

import contextlib
import shutil
import time
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from gridgame_gui.installation import own_folder

_SECONDS_KEPT = 30 * 24 * 3600  # after which a run that nobody took up again is deleted

Arrays = Mapping[str, Any]


class Checkpoint:
    """One file of arrays for each job. A file that is missing or damaged only means solving the job again."""

    def __init__(self, fingerprint: str | None) -> None:
        """With no fingerprint, nothing is kept."""
        self._folder = own_folder("checkpoints") / fingerprint[:32] if fingerprint else None
        self.fault: str | None = None
        """Why a job could not be kept, if one could not."""

    @property
    def is_keeping(self) -> bool:
        return self._folder is not None and self.fault is None

    def read(self, job: str) -> Arrays | None:
        if self._folder is None:
            return None
        try:
            with (self._folder / f"{job}.npz").open("rb") as file, np.load(file, allow_pickle=False) as kept:
                return dict(kept)
        except Exception:  # whatever is wrong with it; the archive's checksums catch a half-written file
            return None

    def write(self, job: str, arrays: Arrays) -> None:
        if self._folder is None:
            return
        partial = self._folder / f"{uuid.uuid4().hex}.part"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            with partial.open("wb") as file:
                np.savez(file, **arrays)
            partial.replace(self._folder / f"{job}.npz")
        except OSError as cause:
            self.fault = f"{self._folder}: {(cause.strerror or str(cause)).lower()}"
            with contextlib.suppress(OSError):
                partial.unlink()

    def discard(self) -> None:
        """Deletes the jobs of a finished run, and those of runs that were given up long ago."""
        if self._folder is None:
            return
        shutil.rmtree(self._folder, ignore_errors=True)
        with contextlib.suppress(OSError):
            for other in filter(_is_stale, list(self._folder.parent.iterdir())):
                shutil.rmtree(other, ignore_errors=True)


def _is_stale(folder: Path) -> bool:
    return time.time() - folder.stat().st_mtime > _SECONDS_KEPT
