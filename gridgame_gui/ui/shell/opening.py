"""From whatever the operator opens to a study."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from gridgame_gui.examples import example_named, examples
from gridgame_gui.formats.native.study_file import SUFFIX, read_study_file
from gridgame_gui.study.study import Study
from gridgame_gui.ui.importing import import_case
from gridgame_gui.ui.widgets.prompts import wait_cursor

OPENABLE_FILES = (
    f"Studies and cases (*{SUFFIX} *.xlsx *.xlsm *.m *.mat);;GridGame studies (*{SUFFIX});;All files (*)"
)
IMPORTABLE_FILES = "Matpower cases and workbooks (*.m *.mat *.xlsx *.xlsm);;All files (*)"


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
