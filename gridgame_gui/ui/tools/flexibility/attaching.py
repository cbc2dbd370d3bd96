"""The dialog that attaches a DSO to a transmission bus."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QLineEdit, QPushButton

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower import read_feeder
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.results.formatting import number_text
from gridgame_gui.study.editing.adding import fresh_name
from gridgame_gui.study.network import feeders
from gridgame_gui.study.wording import count_rows, list_text
from gridgame_gui.ui.editors.form_field import combo_box
from gridgame_gui.ui.importing.background import wait_for
from gridgame_gui.ui.importing.case_browser import choose_packaged_case
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.dialogs import Preview, PreviewDialog
from gridgame_gui.ui.widgets.forms import NumberField
from gridgame_gui.ui.widgets.prompts import choose_file

_USUAL_FEEDERS = ("case33bw", "case18", "case69", "case141")


class AttachDialog(PreviewDialog):
    """Asks for a DSO's name, bus and feeder, and previews what it will draw."""

    def __init__(self, context: ToolContext, bus: str | None) -> None:
        study = context.document.study
        buses = study.table("buses")
        hosts = [name for name, row in buses.row_of_id.items() if not buses.cell(row, "dso")]
        if not hosts:
            raise InputError("A DSO is attached to a transmission bus. Add or import a network first.")
        if not isinstance(study.setting("base_mva"), float) or study.setting("base_mva") <= 0:
            raise InputError("Set base_mva to a number above 0 first: the feeder is converted to it.")
        super().__init__(
            context,
            "Attach a DSO",
            "A DSO runs one radial feeder, which draws from one transmission bus.",
            "&Attach",
        )
        self._feeders: dict[str | None, feeders.Feeder] = {None: feeders.empty_feeder()}
        self.name = QLineEdit(fresh_name(study.table("dsos"), like="DSO0"))
        self.bus = QComboBox()
        self.bus.addItems(hosts)
        self.bus.setCurrentText(bus or self._selected_bus())
        cases = {f"Matpower {case}": f"matpower:{case}" for case in _USUAL_FEEDERS}
        self.source = combo_box({**cases, "Empty: only its root bus": None})
        self.is_limited = QCheckBox("&Limit the exchange to")
        self.is_limited.setChecked(True)
        self.headroom = NumberField(1, lowest=0)
        self.headroom.setPrefix("schedule ± ")
        self.headroom.setSuffix(" MW")
        self.headroom.setAccessibleName("Headroom")
        self.is_supplied = QCheckBox("&Raise the scheduled generation to cover its load")
        self.is_supplied.setToolTip(
            "Otherwise the feeder's load adds to the shortfall that the TSO must buy."
        )
        self.is_supplied.setEnabled(bool(feeders.transmission_generation_mw(study)))
        self.is_supplied.setChecked(self.is_supplied.isEnabled())
        self._lay_out()
        self.name.textChanged.connect(self.refresh)
        self.headroom.valueChanged.connect(self.refresh)
        self.is_limited.toggled.connect(self.headroom.setEnabled)
        for box in (self.is_limited, self.is_supplied):
            box.toggled.connect(self.refresh)
        for chooser in (self.bus, self.source):
            chooser.currentIndexChanged.connect(self.refresh)
        self.refresh()

    def make_preview(self) -> Preview:
        source = self.source.currentData()
        if source not in self._feeders:
            self._feeders[source] = read_feeder(source, self.study.setting("base_mva"))
        feeder, bus = self._feeders[source], self.bus.currentText()
        headroom = self.headroom.value() if self.is_limited.isChecked() else None
        study = feeders.attach_feeder(self.study, self.name.text(), bus, feeder, headroom)
        name, draw = list(feeders.scheduled_exchanges_mw(study).items())[-1]
        summary = f"{name} will draw {number_text(draw)} MW from bus {bus}."
        if self.is_supplied.isChecked():
            study, buses = feeders.with_scheduled_supply(study, draw), study.table("buses")
            raised = {buses.row_label(row) for row in feeders.transmission_generation_mw(study)}
            if followed := [each for each in study.table("bus_generation").series_columns if each in raised]:
                summary += f" The bus_generation series is not raised: add to it at {list_text(followed)}."
        return Preview(study, summary, [_feeder_table(feeder)])

    def use_source(self, source: str | Path) -> None:
        """Reads a feeder and chooses it. It is read in the background, since a wrong file can be large."""
        label = Path(source).name
        if feeder := wait_for(self, label, partial(read_feeder, source, self.study.setting("base_mva"))):
            self._feeders[str(source)] = feeder
            self.source.addItem(label, str(source))
            self.source.setCurrentIndex(self.source.count() - 1)

    def _lay_out(self) -> None:
        others = QHBoxLayout()
        for text, act in (("&Other case…", self._choose_case), ("From a fil&e…", self._choose_file)):
            button = QPushButton(text, autoDefault=False)
            button.clicked.connect(act)
            others.addWidget(button)
        self.form.addRow("&Name", self.name)
        self.form.addRow("Transmission &bus", self.bus)
        self.form.addRow("&Feeder", self.source)
        self.form.addRow("", others)
        self.form.addRow(self.is_limited, self.headroom)
        self.form.addRow(self.is_supplied)

    def _selected_bus(self) -> str:
        rows = sorted(ref.row for ref in self.document.selection if ref.table == "buses")
        return self.study.table("buses").row_label(rows[0]) if rows else ""

    def _choose_case(self) -> None:
        if source := choose_packaged_case(self):
            self.use_source(source)

    def _choose_file(self) -> None:
        choose_file(self, "Choose a feeder", Path(), "Matpower cases (*.m *.mat)", self.use_source)


def _feeder_table(feeder: feeders.Feeder) -> DetailTable:
    network = feeder.network
    limits = network.table("lines").values("limit_mw")
    rated = sum(limit is not None for limit in limits)
    notes = ((note["kind"], note["text"]) for note in network.table("notes").records())
    rows = [
        ("Size", f"{count_rows('buses', len(network.table('buses')))}, {count_rows('lines', len(limits))}"),
        ("Root", f"Bus {feeder.root_bus}, held at {feeder.root_voltage_pu:g} p.u."),
        ("Lines with a limit", f"{rated:,} of {len(limits):,}"),
        *((kind.replace("_", " ").capitalize(), text) for kind, text in notes),
    ]
    note = "Next, in the Tools menu: set line limits, then generate or import an order book."
    return DetailTable("feeder", "The feeder", (Column("Item"), Column("Value")), tuple(rows), note)
