"""The page of the study's settings."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QComboBox, QFrame, QGridLayout, QScrollArea, QTabWidget, QVBoxLayout, QWidget

from gridgame_gui.games.rules import PROPOSED
from gridgame_gui.runs.agreeing import agreeable_rules
from gridgame_gui.study.agreed_terms import AgreedTerms
from gridgame_gui.study.schema import SETTINGS, series
from gridgame_gui.study.schema.general import AGREED_RULE
from gridgame_gui.study.schema.spec import CellType, ColumnSpec
from gridgame_gui.study.series.horizon import has_horizon
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import field_title
from gridgame_gui.ui.data.table.page import TablePage
from gridgame_gui.ui.editors.actions import try_edit
from gridgame_gui.ui.editors.clipboard import read_typed
from gridgame_gui.ui.editors.column_text import choices_for, field_label
from gridgame_gui.ui.editors.form_field import Field, FieldState
from gridgame_gui.ui.editors.problems import ProblemWatcher
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.forms import CollapsibleSection
from gridgame_gui.ui.widgets.text import Remark, plain_label

_FOR_EVERY_KIND = ("name", "study", "currency", AGREED_RULE.name)
_OF_PERIODS = (
    *(setting.name for setting in (*series.HORIZON_SETTINGS, series.SCENARIO_DAYS, series.SIZING_DAYS)),
    "reserve_quantile",
)
_OTHERS = "Settings of other kinds of study"
_LABEL_WIDTH = 150
_FIELD_WIDTH = 170


class SettingsPage(QTabWidget):
    """The settings as a form, and as a table for pasting and for correcting a misspelt key."""

    def __init__(self, document: StudyDocument) -> None:
        super().__init__(documentMode=True)
        self.form, self.table = SettingsForm(document), TablePage(document, "settings")
        self._document = document
        self.addTab(self.form, "Form")
        self.addTab(self.table, "Table")

    def reveal(self, row: int | None, column: str | None) -> None:
        key = column if row is None else self._document.study.table("settings").cell(row, "key")
        if key in SETTINGS and column != "key":
            self.setCurrentWidget(self.form)
            self.form.reveal(str(key))
        elif row is not None:
            self.setCurrentWidget(self.table)
            self.table.reveal(row, column)


class SettingsForm(QScrollArea):
    """A field and an explanation for each setting. Those that the study has no use for are folded away."""

    def __init__(self, document: StudyDocument) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self._document, self._problems, self._in_use = document, ProblemWatcher(self, document), list[str]()
        self.fields = {
            key: _RuleField(document) if spec is AGREED_RULE else Field(spec)
            for key, spec in SETTINGS.items()
        }
        self._labels = {key: plain_label(wrap=True) for key in SETTINGS}
        self._rows = {key: self._row(key) for key in SETTINGS}
        self._used, self._of_periods, self._unused = QVBoxLayout(), QVBoxLayout(), QVBoxLayout()
        self.periods = CollapsibleSection("Periods", self._of_periods)
        self._has_periods = False
        self._others = CollapsibleSection(_OTHERS, self._unused)
        content = QWidget()
        layout = QVBoxLayout(content)
        layout.addLayout(self._used)
        layout.addWidget(self.periods)
        layout.addWidget(self._others)
        layout.addStretch(1)
        self.setWidget(content)
        document.changed.connect(self._refresh)
        self._problems.changed.connect(self._refresh)

    def reveal(self, key: str) -> None:
        self._refresh()
        if key not in self._in_use:
            self._others.unfold()
        elif key in _OF_PERIODS:
            self.periods.unfold()
        self.ensureWidgetVisible(self._rows[key])
        self.fields[key].setFocus()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _row(self, key: str) -> QWidget:
        row, field, label = QWidget(), self.fields[key], self._labels[key]
        label.setFixedWidth(_LABEL_WIDTH)
        label.setContentsMargins(0, 3, 0, 0)
        field.setFixedWidth(_FIELD_WIDTH)
        field.edited.connect(partial(self._set, key))
        field.reverted.connect(partial(self._revert, key))
        layout = QGridLayout(row)
        layout.setContentsMargins(0, 2, 0, 2)
        layout.addWidget(label, 0, 0, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(field, 0, 1, Qt.AlignmentFlag.AlignTop)
        layout.addWidget(Remark(_explanation(field.spec)), 0, 2)
        layout.setColumnStretch(2, 1)
        return row

    def _set(self, key: str, text: str) -> None:
        def edit(study: Study) -> Study:
            return study.with_settings(**{key: read_typed(study, SETTINGS[key], text)})

        try_edit(self, self._document, f"Set {field_title(SETTINGS[key]).lower()}", edit)
        self._refresh()

    def _revert(self, key: str) -> None:
        study = self._document.study
        row = study.table("settings").values("key").index(key)
        override = self._document.override("settings", row, "value")
        if override and override.is_added:
            without = study.table("settings").without_rows([row])
            self._document.edit("Revert to inherited", study.with_tables(without))
        else:
            self._document.revert([("settings", row, "value")])

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        study = self._document.study
        self._sort_rows()
        for key, field in self.fields.items():
            self._labels[key].setText(field_label(field.spec, study.setting("currency")))
            field.show_state(self._state(key))

    def _sort_rows(self) -> None:
        in_use = list(dict.fromkeys((*_FOR_EVERY_KIND, *self._document.kind.setting_names)))
        if in_use != self._in_use:
            self._in_use = in_use
            for key in dict.fromkeys((*in_use, *SETTINGS)):
                own = self._of_periods if key in _OF_PERIODS else self._used
                (own if key in in_use else self._unused).addWidget(self._rows[key])
            self.periods.setVisible(bool(self._of_periods.count()))
        study = self._document.study
        given = sum(value is not None for key, value in study.table("settings").rows if key not in in_use)
        self._others.button.setText(f"{_OTHERS} ({given} filled in)" if given else _OTHERS)
        is_given = any(value is not None for key, value in study.table("settings").rows if key in _OF_PERIODS)
        has_periods = is_given or has_horizon(study, self._document.kind.table_names)
        if has_periods and not self._has_periods:
            self.periods.unfold()
        self._has_periods = has_periods

    def _state(self, key: str) -> FieldState:
        study, spec = self._document.study, SETTINGS[key]
        keys, choices = study.table("settings").values("key"), choices_for(study, spec)
        if key not in keys:
            return FieldState(None, choices=choices)
        row = keys.index(key)
        override = self._document.override("settings", row, "value")
        if override and override.is_added:  # the scenario inherits the default
            override = replace(override, is_added=False)
        value = study.table("settings").cell(row, "value")
        problems = self._problems.index.at("settings", row, "value")
        return FieldState(value, problems=problems, override=override, choices=choices)


class _RuleField(Field):
    """The agreed rule, as a list of the titles of those rules that the kind of study can agree."""

    def __init__(self, document: StudyDocument) -> None:
        super().__init__(replace(AGREED_RULE, type=CellType.CHOICE, choices=(PROPOSED.name,)))
        self._document = document

    def show_state(self, state: FieldState) -> None:
        terms, titles = AgreedTerms.of(self._document.study), agreeable_rules(self._document.kind)
        if not terms.proposal and terms.rule != PROPOSED.name:
            titles.pop(PROPOSED.name, None)
        super().show_state(replace(state, value=terms.rule, choices=list(titles)))
        assert isinstance(self.editor, QComboBox)
        for row, title in enumerate(("(recommended)", *titles.values())):
            self.editor.setItemText(row, title)
        self.editor.view().setMinimumWidth(self.editor.view().sizeHintForColumn(0) + 20)


def _explanation(spec: ColumnSpec) -> str:
    """A setting's help, in which each choice that it explains starts a line of its own."""
    text = spec.help
    for choice in spec.choices:
        text = text.replace(f" {choice}: ", f"\n• {choice.replace('_', ' ')}: ")
    return text
