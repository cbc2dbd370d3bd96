"""Small forms for scenarios. A refusal is shown in the form, which stays open with what was typed."""

from collections.abc import Callable, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QLineEdit,
    QVBoxLayout,
    QWidget,
)

from gridgame_gui.errors import InputError
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.numbers import typed_number
from gridgame_gui.study.scenarios.scalings import QUANTITIES, Scaling
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.study.scenarios.sweep import ScaledParameter
from gridgame_gui.study.study import Study
from gridgame_gui.ui.widgets.forms import dialog_buttons
from gridgame_gui.ui.widgets.text import plain_label, refusal_label

_NOTHING_TO_SCALE = "This study has no wind, load, prices or limits to scale. Change its cells under Data."


class FormDialog(QDialog):
    def __init__(self, parent: QWidget, title: str, submit: Callable[[], object]) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(460)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._submit = submit
        self.form = QFormLayout()
        self.refusal = refusal_label()
        buttons, _ = dialog_buttons(self, "OK")
        layout = QVBoxLayout(self)
        layout.addLayout(self.form)
        layout.addWidget(self.refusal, 1)
        layout.addWidget(buttons)

    def accept(self) -> None:
        try:
            self._submit()
        except InputError as refusal:
            self.refusal.setText(str(refusal))
        else:
            super().accept()


class NameDialog(FormDialog):
    def __init__(self, parent: QWidget, title: str, name: str, submit: Callable[[str, str], object]) -> None:
        """`submit` is given the name and the parent."""
        super().__init__(
            parent, title, lambda: submit(self.name.text(), self.parents.currentText() or BASE_SCENARIO)
        )
        self.name, self.parents = QLineEdit(name), QComboBox()
        self.name.selectAll()
        self.form.addRow("&Name", self.name)
        self.name.setFocus()

    def offer_parents(self, names: Sequence[str]) -> None:
        self.parents.addItems(list(names))
        self.form.addRow("&Differs from", self.parents)


class QuantityFields:
    """The rows of a form that choose what is scaled, and where."""

    def __init__(self, form: QFormLayout) -> None:
        self.quantity, self.place = QComboBox(), QComboBox()
        self.help = plain_label(wrap=True)
        self.help.setMinimumHeight(2 * self.help.fontMetrics().lineSpacing())
        self.help.setAlignment(Qt.AlignmentFlag.AlignTop)
        form.addRow("&What", self.quantity)
        form.addRow("", self.help)
        form.addRow("Wh&ere", self.place)
        self._places: list[tuple[str | None, str | None]] = []
        self.quantity.currentIndexChanged.connect(self._explain)

    def offer(self, study: Study) -> None:
        """Only what the study has."""
        self.quantity.clear()
        for name, quantity in QUANTITIES.items():
            if study.table(quantity.table).rows and Scaling(name, 0.5).apply(study) != study:
                self.quantity.addItem(quantity.title, name)
        self._explain()
        areas, dsos = (study.table(name).row_of_id for name in ("areas", "dsos"))
        self._places = [(None, None), *((area, None) for area in areas), *((None, dso) for dso in dsos)]
        self.place.clear()
        self.place.addItems(
            ["Everywhere", *(f"In area {area}" for area in areas), *(f"At DSO {dso}" for dso in dsos)]
        )

    def show(self, scaling: Scaling) -> None:
        self.quantity.setCurrentIndex(self.quantity.findData(scaling.quantity))
        place = (scaling.area, scaling.dso)
        self.place.setCurrentIndex(self._places.index(place) if place in self._places else 0)

    def parameter(self) -> ScaledParameter:
        if self.quantity.currentData() is None:
            raise InputError(_NOTHING_TO_SCALE)
        return ScaledParameter(self.quantity.currentData(), *self._places[self.place.currentIndex()])

    def _explain(self) -> None:
        quantity = QUANTITIES.get(self.quantity.currentData())
        self.help.setText(quantity.help if quantity else _NOTHING_TO_SCALE)


class ScalingDialog(FormDialog):
    def __init__(
        self, parent: QWidget, study: Study, old: Scaling | None, submit: Callable[[Scaling], object]
    ) -> None:
        super().__init__(parent, "Scale", lambda: submit(self._scaling()))
        self._study = study
        self.fields = QuantityFields(self.form)
        self.fields.offer(study)
        self.factor = QLineEdit(cell_text(old.factor) if old else "", placeholderText="such as 1.5, or 50%")
        self.form.addRow("&Factor", self.factor)
        self.form.addRow(
            plain_label(
                "It scales what the scenario inherits. Cells typed in the scenario keep their values.",
                wrap=True,
            )
        )
        if old:
            self.fields.show(old)
        self.factor.setFocus()

    def _scaling(self) -> Scaling:
        parameter = self.fields.parameter()
        parameter.check_has_effect(self._study)
        return parameter.scaling(typed_number(self.factor.text(), may_be_percent=True))
