"""Opening and saving the study, without ever losing work."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from gridgame_gui.formats.native.study_file import SUFFIX, read_study_file, write_study_file
from gridgame_gui.study.study import Study
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.shell.opening import file_filters, read_source
from gridgame_gui.ui.shell.preferences import Preferences
from gridgame_gui.ui.shell.recovery import Autosave, Draft, abandoned_drafts
from gridgame_gui.ui.widgets import prompts

_Then = Callable[[], object]


class StudyFiles(QObject):
    """Save writes `.gridgame` files only, so a workbook or a case that was opened is never written over."""

    changed = Signal()
    """A study was opened or closed, or got another file."""
    reported = Signal(str, int)
    """For the status bar: a text, and for how many milliseconds (0: until the next)."""

    def __init__(self, context: ToolContext, preferences: Preferences) -> None:
        super().__init__(context.parent)
        self._window, self._document, self._service = context.parent, context.document, context.service
        self.preferences = preferences
        self.autosave = Autosave(self._document, self)
        self.autosave.failed.connect(self._warn)
        self.is_open = False
        self.path: Path | None = None
        self._stamp: int | None = None

    def begin(self, source: str | None) -> None:
        if source:
            self.open(source)
        self.offer_recovery()

    # Opening

    def new(self, kind: str) -> None:
        self.open_with(lambda: Study().with_settings(study=kind))

    def choose_and_open(self) -> None:
        prompts.choose_file(
            self._window, "Open", self.preferences.folder, file_filters(is_import=False), self.open
        )

    def choose_and_open_folder(self) -> None:
        prompts.choose_folder(self._window, "Open a folder of CSV files", self.preferences.folder, self.open)

    def open(self, source: str | Path) -> None:
        """A file, a folder, an example's name or a packaged Matpower case."""
        path = Path(source).absolute() if os.path.exists(source) else None  # noqa: PTH110 (never raises)
        if path is None and isinstance(source, Path):
            self.preferences.drop_recent(source)
        self.open_with(partial(read_source, self._window, source), path)

    def open_with(self, read: Callable[[], Study | None], path: Path | None = None) -> None:
        """The open study stays if `read` fails, or gives None because the operator thought better of it."""

        def replace() -> None:
            with prompts.reporting_errors(self._window, "Could not open the study"):
                if (study := read()) is not None:
                    self._show(study, path if path and path.suffix.lower() == SUFFIX else None)
                    if path:
                        self.preferences.add_recent(path)

        self.when_safe(replace)

    def close(self) -> None:
        self.when_safe(partial(self._show, None, None))

    def offer_recovery(self) -> bool:
        """Returns whether there is anything to recover."""
        drafts = abandoned_drafts()
        if drafts:
            draft = drafts[0]
            question = (
                f"GridGame was stopped while '{draft.label()[0]}' had unsaved work. "
                f"Recover it as it was on {draft.saved_at:%d %B at %H:%M}?"
            )
            answers = {
                "Recover": partial(self.when_safe, partial(self._recover, draft)),
                "Discard it": partial(self._discard, draft),
            }
            prompts.ask(self._window, "Recover unsaved work", question, answers, "Later")
        return bool(drafts)

    # Saving

    @property
    def has_work_to_lose(self) -> bool:
        return self._document.is_modified or self._service.is_busy

    def when_safe(self, then: _Then) -> None:
        """Calls `then` once the open study may go."""
        prompts.commit_typing()
        run = "A run or an export is still going, and will be cancelled. " if self._service.is_busy else ""
        if self._document.is_modified:
            what = "results" if self._document.undo_stack.isClean() and self._document.results else "changes"
            question = f"{run}'{self._document.tree.base.name}' has {what} that are not saved. Save them?"
            prompts.ask(
                self._window, "Unsaved work", question, {"Save": partial(self.save, then), "Don't save": then}
            )
        elif run:
            prompts.ask(self._window, "A run is going", run, {"Stop the run": then}, "Keep running")
        else:
            then()

    def save(self, then: _Then | None = None) -> None:
        prompts.commit_typing()
        if self.path is None:
            self.save_as(then)
        elif _stamp_of(self.path) in (self._stamp, None):
            self._write(self.path, then)
        else:
            question = f"{self.path.name} may have been changed by someone else since you opened it."
            answers = {
                "Save as…": partial(self.save_as, then),
                "Replace it": partial(self._write, self.path, then),
            }
            prompts.ask(self._window, "Save", question, answers)

    def save_as(self, then: _Then | None = None) -> None:
        prompts.commit_typing()
        write = partial(self._write, then=then)
        prompts.choose_target(self._window, "Save as", self.suggestion(SUFFIX), "GridGame study", write)

    def suggestion(self, ending: str) -> Path:
        """A name for a file that belongs with this study."""
        if self.path:
            return self.path.with_name(self.path.stem + ending)
        return self.preferences.folder / (prompts.file_stem(self._document.tree.base.name) + ending)

    def report(self, text: str) -> None:
        self.reported.emit(text, 8000)

    def _write(self, path: Path, then: _Then | None) -> None:
        with prompts.reporting_errors(self._window, "The study was not saved"):
            with prompts.wait_cursor():
                write_study_file(self._document.with_results(), path)
            self._move_to(path)
            self._document.mark_saved()
            self.preferences.add_recent(path)
            self.report(f"Saved {path}")
            if then:
                then()

    def _show(self, study: Study | None, path: Path | None, *, is_saved: bool = True) -> None:
        with prompts.wait_cursor():
            self._document.open(study or Study(), is_saved=is_saved)
            self.is_open = study is not None
            self._move_to(path)

    def _move_to(self, path: Path | None) -> None:
        self.path = self.autosave.home = path
        self._stamp = _stamp_of(path) if path else None
        self.changed.emit()

    def _recover(self, draft: Draft) -> None:
        with prompts.reporting_errors(self._window, "Could not recover the study"):
            study, home = read_study_file(draft.path), draft.label()[1]
            self._show(study, home, is_saved=False)
            if (self._stamp or 0) > (_stamp_of(draft.path) or 0):  # it has been saved since, so Save must ask
                self._stamp = None
            self.autosave.save_now(superseded=draft)

    def _discard(self, draft: Draft) -> None:
        draft.discard()
        self.offer_recovery()

    def _warn(self, text: str) -> None:
        self.reported.emit(text, 0)


def _stamp_of(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None
