"""From whatever the operator opens to a study."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from gridgame_gui.examples import example_named, examples
from gridgame_gui.formats.native.study_file import SUFFIX, read_study_file
from gridgame_gui.study.study import Study
from gridgame_gui.ui.importing import import_case
from gridgame_gui.ui.widgets.prompts import wait_cursor


def file_filters(*, is_import: bool) -> str:
    """The filters of the Open dialog, or of the Import dialog, which leaves out study files."""
    from gridgame_gui.formats.registry import known_suffixes  # late: it loads every reader

    others = " ".join(f"*{suffix}" for suffix in known_suffixes() if suffix != SUFFIX)
    if is_import:
        return f"Cases and workbooks ({others});;All files (*)"
    return f"Studies and cases (*{SUFFIX} {others});;GridGame studies (*{SUFFIX});;All files (*)"


def read_source(parent: QWidget, source: str | Path) -> Study | None:
    """None if the import was cancelled, or has already said why it failed."""
    if example := example_named(source):
        return read_example(example.name)
    if Path(source).suffix.lower() == SUFFIX:
        with wait_cursor():
            return read_study_file(Path(source))
    return import_case(parent, source)


def read_example(name: str) -> Study:
    with wait_cursor():
        return examples()[name].load()
