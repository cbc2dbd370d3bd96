"""Autosave: a copy of unsaved work that outlives a crash, a kill or a power cut."""

import json
import secrets
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.atomic import write_atomically
from gridgame_gui.formats.native.study_file import SUFFIX, read_study_file, write_study_file
from gridgame_gui.installation import own_folder
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.shell.files.draft_series import read_series, write_series

_DELAY_MS = 3000  # trades the work that a crash can lose against how often the study is written


@dataclass(frozen=True)
class Draft:
    """The autosaved study of one window, which holds its lock for as long as it lives."""

    path: Path

    def lock(self) -> QLockFile:
        lock = QLockFile(str(self.path.with_suffix(".lock")))
        lock.setStaleLockTime(0)  # stale only once its process is gone
        return lock

    @property
    def saved_at(self) -> datetime:
        return datetime.fromtimestamp(self.path.stat().st_mtime)

    def label(self) -> tuple[str, Path | None]:
        """The study's name, and the path of its own file if it has one."""
        try:
            name, study_path = json.loads(self.path.with_suffix(".json").read_bytes())
            return str(name), Path(study_path) if study_path else None
        except (OSError, ValueError, TypeError):
            return "a study", None

    def write(self, study: Study, study_path: Path | None) -> None:
        label = json.dumps([study.name, study_path and str(study_path)])
        write_atomically(self.path.with_suffix(".json"), label.encode())
        series = [table for table in study.tables.values() if isinstance(table, TimeSeriesTable)]
        write_series(series, self._series_folder)
        write_study_file(study.with_tables(*(table.empty(table.name) for table in series)), self.path)

    def read(self) -> Study:
        return read_study_file(self.path).with_tables(*read_series(self._series_folder))

    @property
    def _series_folder(self) -> Path:
        return self.path.with_suffix(".series")

    def discard(self) -> None:
        for path in (self.path, self.path.with_suffix(".json")):
            with suppress(OSError):
                path.unlink()
        shutil.rmtree(self._series_folder, ignore_errors=True)


def abandoned_drafts() -> list[Draft]:
    """The drafts whose window is gone, the latest first."""
    found = []
    for draft in map(Draft, own_folder("recovery").glob(f"*{SUFFIX}")):
        lock = draft.lock()
        if lock.tryLock(0):
            with suppress(OSError):
                found.append((draft.saved_at, draft))
            lock.unlock()
    return [draft for _, draft in sorted(found, key=lambda pair: pair[0], reverse=True)]


class Autosave(QObject):
    """Writes a draft a few seconds after each change, in its own thread, and deletes it after a real save."""

    failed = Signal(str)

    def __init__(self, document: StudyDocument, parent: QObject) -> None:
        super().__init__(parent)
        self.study_path: Path | None = None
        """The study's own file, which Save writes to after a recovery."""
        self._document = document
        self._draft = Draft(own_folder("recovery") / f"{secrets.token_hex(8)}{SUFFIX}")
        self._lock = self._draft.lock()
        self._writer = ThreadPoolExecutor(1, "autosave")
        self._has_ended = False
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.save_now)
        document.modified.connect(self._schedule)

    def save_now(self, superseded: Draft | None = None) -> None:
        """Writes the draft without delay. A `superseded` draft is discarded only once this one is safe."""
        self._timer.stop()
        if self._document.is_modified and not self._has_ended:
            self._writer.submit(self._write, self._document.with_results(), self.study_path, superseded)

    def end(self) -> None:
        """Stops autosaving and deletes the draft, once the operator has saved the work or let it go."""
        self._has_ended = True
        self._timer.stop()
        self._writer.shutdown()
        self._draft.discard()
        self._lock.unlock()

    def _schedule(self) -> None:
        if self._has_ended:
            return
        if not self._document.is_modified:
            self._timer.stop()
            self._writer.submit(self._draft.discard)
        elif not self._timer.isActive():
            self._timer.start()

    def _write(self, study: Study, study_path: Path | None, superseded: Draft | None) -> None:
        try:
            self._draft.path.parent.mkdir(parents=True, exist_ok=True)
            if not self._lock.isLocked():
                self._lock.tryLock(0)
            self._draft.write(study, study_path)
        except (OSError, InputError) as cause:
            self.failed.emit(f"Autosave failed, so save your work yourself. {cause}")
        else:
            if superseded:
                superseded.discard()
