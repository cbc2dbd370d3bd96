"""The field that edits one value in the inspector and in the settings form."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QComboBox, QCompleter, QGridLayout, QLineEdit, QSizePolicy, QToolButton, QWidget

from gridgame_gui.study.problems import Problem
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec
from gridgame_gui.study.wording import field_title, value_text
from gridgame_gui.ui.editors.column_text import TIME_ZONE, editable_text, field_help
from gridgame_gui.ui.editors.problems import problem_colour, problem_text
from gridgame_gui.ui.editors.time_box import TimeBox
from gridgame_gui.ui.model.document import Override
from gridgame_gui.ui.widgets.text import Remark, as_markup
from gridgame_gui.ui.widgets.theme import good_colour, icon, warning_colour

_MIXED = "(several)"


@dataclass(frozen=True)
class FieldState:
    """What a field shows. `is_mixed` says that the selected rows differ in their values."""

    value: Cell
    is_mixed: bool = False
    problems: Sequence[Problem] = ()
    override: Override | None = None
    choices: Sequence[str] = ()
    note: str = ""
    """What to know of the value, such as that a series replaces it."""
    if_blank: str = ""
    """What a blank stands for, where that is not the column's default."""
    is_assumed: bool = False


class _Choices(QComboBox):
    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling a form must not change its values


class Field(QWidget):
    """A text box or a list for one value, with its problem or its scenario override beneath it."""

    edited = Signal(str)
    reverted = Signal()

    def __init__(self, spec: ColumnSpec) -> None:
        super().__init__()
        self.spec = spec
        self._shown_text, self._listed = "", list[str]()
        self.editor = self._make_editor()
        self._hint = self.text_box.placeholderText() if self.text_box else ""
        self.editor.setAccessibleName(field_title(spec))
        self.editor.setToolTip(as_markup(field_help(spec)))
        self.remark, self.assumed = Remark(), Remark()
        self.assumed.setToolTip("GridGame filled this in. Results say so until you type a value.")
        self.assumed.hide()
        self.revert = QToolButton(autoRaise=True)
        self.revert.setIcon(icon("backup-restore"))
        self.revert.setText("Revert")
        self.revert.setToolTip("Revert to the value that this scenario inherits")
        self.revert.clicked.connect(self.reverted)
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(1)
        layout.addWidget(self.editor, 0, 0)
        layout.addWidget(self.revert, 0, 1)
        layout.addWidget(self.assumed, 0, 2, Qt.AlignmentFlag.AlignVCenter)
        layout.addWidget(self.remark, 1, 0, 1, 3)
        self.setFocusProxy(self.editor)

    @property
    def text_box(self) -> QLineEdit | None:
        return self.editor if isinstance(self.editor, QLineEdit) else self.editor.lineEdit()

    def show_state(self, state: FieldState) -> None:
        """Shows a state, but leaves alone what is being typed."""
        box, default = self.text_box, value_text(self.spec.default)
        if not (box and box.isModified()):
            self._shown_text = "" if state.is_mixed else editable_text(state.value)
            if isinstance(self.editor, QComboBox):
                self._show_choices(self.editor, state)
            # Setting the text also ends the box's own undo, which would not reach the study.
            if box and (box.text() != self._shown_text or box.isUndoAvailable()):
                box.setText(self._shown_text)
                box.setCursorPosition(0)
            if box:
                if_blank = state.if_blank or default or ("needed" if self.spec.required else self._hint)
                box.setPlaceholderText(_MIXED if state.is_mixed else if_blank)
            if isinstance(box, TimeBox):
                box.nearby = next(iter(state.choices), "")
        override = state.override if state.override and not state.override.is_added else None
        if state.problems:
            self.remark.say(problem_text(state.problems), problem_colour(state.problems))
        elif override:
            inherited = value_text(override.inherited) or default or "blank"
            self.remark.say(f"{override.source}: {inherited}\n{state.note}".strip(), good_colour())
        else:
            self.remark.say(state.note)
        self.remark.setVisible(bool(state.problems or override or state.note))
        self.revert.setVisible(override is not None)
        self.assumed.say(" assumed", warning_colour())
        self.assumed.setVisible(state.is_assumed)

    def discard_typing(self) -> None:
        if (box := self.text_box) and box.isModified():
            box.setText(self._shown_text)
            box.selectAll()

    def commit(self) -> None:
        """Emits `edited` if what was typed differs from what was shown, or confirms an assumed value."""
        box = self.text_box
        if box and box.isModified():
            box.setModified(False)
            if box.text() != self._shown_text or not self.assumed.isHidden():
                self.edited.emit(box.text())

    def _make_editor(self) -> QLineEdit | QComboBox:
        spec = self.spec
        is_closed_list = spec.type is CellType.FLAG or (spec.type is CellType.CHOICE and spec.choices)
        if not (is_closed_list or (spec.refers_to and not spec.is_numeric) or spec.name == TIME_ZONE):
            box = TimeBox() if spec.type is CellType.TIME else QLineEdit()
            if isinstance(box, TimeBox):
                box.picked.connect(self.commit)
            box.editingFinished.connect(self.commit)
            return box
        choices = _Choices(editable=not is_closed_list, insertPolicy=QComboBox.InsertPolicy.NoInsert)
        choices.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        choices.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        choices.setMinimumContentsLength(4)
        choices.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        choices.activated.connect(lambda index: self._pick(self._listed[index]))
        if typed := choices.lineEdit():
            if spec.name == TIME_ZONE and (completer := choices.completer()):  # Berlin finds Europe/Berlin
                completer.setCompletionMode(QCompleter.CompletionMode.PopupCompletion)
                completer.setFilterMode(Qt.MatchFlag.MatchContains)
            else:
                choices.setCompleter(None)  # type: ignore[arg-type]  # typing 1 must not turn into 10
            typed.editingFinished.connect(self.commit)
        return choices

    def _pick(self, choice: str) -> None:
        if box := self.text_box:
            box.setModified(False)
        self.edited.emit(choice)

    def _show_choices(self, choices: QComboBox, state: FieldState) -> None:
        may_be_blank = not self.spec.required and self.spec.default is None
        listed = [*([""] if may_be_blank else []), *state.choices]
        current = self._shown_text or value_text(self.spec.default)
        if listed != self._listed:
            self._listed = listed
            choices.clear()
            titles = [choice.replace("_", " ") or "(blank)" for choice in listed]
            choices.addItems(listed if choices.isEditable() else titles)
        choices.setPlaceholderText(_MIXED if state.is_mixed else current)
        choices.setCurrentIndex(listed.index(current) if current in listed and not state.is_mixed else -1)


def combo_box(choices: Mapping[str, object]) -> QComboBox:
    """A drop-down list that shows the keys, and has the values as its items' data."""
    box = QComboBox()
    for title, value in choices.items():
        box.addItem(title, value)
    return box
