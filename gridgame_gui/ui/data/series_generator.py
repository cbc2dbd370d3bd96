"""The dialog that generates wind or load scenarios at random."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QFormLayout, QSpinBox, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.study.generate.wind_and_load import (
    MOST_SCENARIOS,
    WindOptions,
    with_load_scenarios,
    with_wind_scenarios,
)
from gridgame_gui.study.schema import TABLES
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.widgets.forms import NumberField, dialog_buttons
from gridgame_gui.ui.widgets.text import Remark, plain_label
from gridgame_gui.ui.widgets.theme import error_colour

_GENERATORS = {
    "wind_scenarios": (
        with_wind_scenarios,
        WindOptions(),
        "Replaces the wind scenarios by equally likely ones around each farm's present expected output, or "
        "around half its capacity if it has none.",
    ),
    "load_scenarios": (
        with_load_scenarios,
        WindOptions(count=3, spread=0.05),
        "Keeps the first load scenario, the forecast, and replaces the others. All become equally likely.",
    ),
}


class GeneratorDialog(QDialog):
    """Asks how to draw the scenarios, and replaces those in the table."""

    def __init__(self, parent: QWidget, document: StudyDocument, table: str) -> None:
        super().__init__(parent)
        self._document = document
        self._generate, start, explanation = _GENERATORS[table]
        self.setWindowTitle(f"Generate {TABLES[table].title.lower()}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(440)
        self.count = QSpinBox(minimum=1, maximum=MOST_SCENARIOS, value=start.count)
        self.spread = NumberField(100 * start.spread, 0, 100, decimals=1)
        self.spread.setSuffix(" %")
        self.correlation = NumberField(start.correlation, 0, 1, decimals=2)
        self.correlation.setSingleStep(0.05)
        self.seed = QSpinBox(maximum=2**31 - 1, value=start.seed)
        self.refusal = Remark()
        buttons, self.generate_button = dialog_buttons(self, "&Generate")

        form = QFormLayout(self)
        form.addRow(plain_label(f"{explanation} The notes will say that they were generated.", wrap=True))
        for label, field, help in (
            ("&Number of scenarios", self.count, "More scenarios take longer to solve."),
            ("&Spread", self.spread, "Standard deviation, as a share of the forecast."),
            ("&Correlation between areas", self.correlation, "A few scenarios match it only roughly."),
            ("S&eed", self.seed, "The same seed draws the same errors."),
        ):
            form.addRow(label, field)
            remark = Remark(help)
            remark.setWordWrap(False)
            remark.setMinimumWidth(remark.sizeHint().width() + 4)
            form.addRow("", remark)
        form.addRow(self.refusal)
        form.addRow(buttons)

    def accept(self) -> None:
        spread = self.spread.value() / 100
        options = WindOptions(self.count.value(), spread, self.correlation.value(), self.seed.value())
        try:
            self._document.edit(self.windowTitle(), self._generate(self._document.study, options))
        except InputError as refusal:
            self.refusal.say(str(refusal), error_colour())
        else:
            super().accept()
