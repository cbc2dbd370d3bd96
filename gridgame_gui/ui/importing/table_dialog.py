"""Previews one table of a file, and lets the operator correct how it is read."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QRadioButton,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.formats.common.encodings import CODE_PAGES
from gridgame_gui.formats.single_table.table_import import TableImport, plan_import
from gridgame_gui.formats.tabular import Sheet, read_sheets
from gridgame_gui.formats.tabular.headers import series_owners
from gridgame_gui.formats.tabular.layout import ROWS_SEARCHED_FOR_THE_HEADER, SheetLayout, find_layout
from gridgame_gui.formats.tabular.reading import other_sheet_notes
from gridgame_gui.study.problems import errors_in
from gridgame_gui.study.schema import TABLES, input_tables
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text
from gridgame_gui.ui.editors.column_text import field_label
from gridgame_gui.ui.importing.background import LatestJob, wait_for
from gridgame_gui.ui.importing.remarks import RemarksView
from gridgame_gui.ui.importing.table_preview import TablePreview
from gridgame_gui.ui.widgets.forms import dialog_buttons


class TableDialog(QDialog):
    def __init__(
        self, parent: QWidget | None, study: Study, path: Path, sheets: list[Sheet], layout: SheetLayout
    ) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Import a table from {path.name}")
        self.plan: TableImport | None = None
        """What the present choices give, once it has been worked out."""
        self._study, self._path, self._sheets, self._layout = study, path, sheets, layout
        self.sheet = _chooser({sheet.title: position for position, sheet in enumerate(sheets) if sheet.rows})
        self.sheet.setCurrentIndex(self.sheet.findText(layout.sheet.title))
        self.table = _chooser({TABLES[name].title: name for name in input_tables()})
        self.table.setCurrentIndex(self.table.findData(layout.table))
        self.header = QComboBox()
        self.decimal_mark = _chooser(
            {"As the file shows": None, "Point: 1,234.5": ".", "Comma: 1.234,5": ","}
        )
        self.encoding = _chooser({"Detected": None, **{title: code for code, title in CODE_PAGES.items()}})
        self.encoding.setEnabled(bool(layout.sheet.assumptions))
        self.preview, self.remarks = TablePreview(), RemarksView()
        self.replacing, self.adding = QRadioButton(), QRadioButton("&Add to them")
        self.replacing.setChecked(True)
        self._buttons, self.import_button = dialog_buttons(self, "&Import")
        self._job = LatestJob(self)
        self._lay_out()
        self._connect()
        self._use(layout)

    def _lay_out(self) -> None:
        choices = QGridLayout()
        labelled = {
            "&Sheet": self.sheet,
            "Into the &table": self.table,
            "&Header": self.header,
            "&Decimal mark": self.decimal_mark,
            "&Encoding": self.encoding,
        }
        for column, (caption, box) in enumerate(labelled.items()):
            label = QLabel(caption)
            label.setBuddy(box)
            choices.addWidget(label, 0, column)
            choices.addWidget(box, 1, column)
        middle = QSplitter(Qt.Orientation.Vertical)
        middle.addWidget(self.preview)
        middle.addWidget(self.remarks)
        middle.setSizes([330, 150])
        bottom = QHBoxLayout()
        for widget, stretch in ((self.replacing, 0), (self.adding, 1), (self._buttons, 0)):
            bottom.addWidget(widget, stretch)
        whole = QVBoxLayout(self)
        whole.addLayout(choices)
        whole.addWidget(middle, 1)
        whole.addLayout(bottom)
        self.resize(980, 620)

    def _connect(self) -> None:
        self.sheet.currentIndexChanged.connect(self._match_afresh)
        self.table.currentIndexChanged.connect(self._match_afresh)
        self.header.currentIndexChanged.connect(self._match_to_header)
        self.encoding.currentIndexChanged.connect(self._decode_again)
        self.decimal_mark.currentIndexChanged.connect(self._work_out)
        self.adding.toggled.connect(self._work_out)
        self.preview.target_chosen.connect(self._take_target)
        self._job.finished.connect(self._show_plan)
        self._job.failed.connect(self.remarks.show_failure)

    def _match_afresh(self) -> None:
        self._use(find_layout(self._sheets[self.sheet.currentData()], self.table.currentData(), self._study))

    def _match_to_header(self) -> None:
        self._use(find_layout(self._layout.sheet, self._layout.table, self._study, self.header.currentData()))

    def _take_target(self, position: int, target: str | None) -> None:
        self._use(self._layout.with_target(position, target))

    def _decode_again(self) -> None:
        job = partial(read_sheets, self._path, encoding=self.encoding.currentData())
        self._sheets = wait_for(self, self._path.name, job) or self._sheets
        self._match_afresh()

    def _use(self, layout: SheetLayout) -> None:
        self._layout = layout
        with QSignalBlocker(self.header):
            self.header.clear()
            self.header.addItem("None", -1)
            for index, row in enumerate(layout.sheet.rows[:ROWS_SEARCHED_FOR_THE_HEADER]):
                self.header.addItem(f"Row {row.number}", index)
            self.header.setCurrentIndex(layout.header_index + 1)
        present = len(self._study.table(layout.table))
        self.replacing.setText(f"&Replace the table's {count_text(present, 'row')}")
        for button in (self.replacing, self.adding):
            button.setEnabled(present > 0)
        self._work_out()

    def _work_out(self) -> None:
        layout, self.plan = self._layout, None
        self.import_button.setEnabled(False)
        self.import_button.setText("&Import")
        spec, currency = TABLES[layout.table], self._study.setting("currency")
        titles = {name: field_label(spec.column(name), currency) for name in spec.column_names}
        self.preview.show_sheet(
            layout, titles | {name: name for name in series_owners(layout.table, self._study)}
        )
        adding, mark = self.adding.isChecked(), self.decimal_mark.currentData()
        self._job.start(partial(plan_import, self._study, layout, adding=adding, decimal_mark=mark))

    def _show_plan(self, plan: TableImport) -> None:
        self.plan, rows = plan, len(plan.imported.table)
        self.preview.show_values(plan)
        if not rows:
            self.remarks.show_failure(f"{self._layout.sheet.place} has no rows below its header.")
            return
        notes = (*plan.imported.notes, *other_sheet_notes(self._sheets, [self._layout.sheet]))
        self.remarks.show_remarks(plan.problems, notes)
        errors = len(errors_in(plan.problems))
        to_mend = f" with {count_text(errors, 'problem')} to mend" if errors else ""
        self.import_button.setText(f"&Import {count_text(rows, 'row')}{to_mend}")
        self.import_button.setEnabled(True)


def _chooser(choices: Mapping[str, object]) -> QComboBox:
    box = QComboBox()
    for title, value in choices.items():
        box.addItem(title, value)
    return box
