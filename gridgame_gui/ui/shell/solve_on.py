"""The choice of where runs are solved: on this computer, or on a Dask cluster."""

from PySide6.QtWidgets import QLineEdit, QRadioButton, QWidget

from gridgame_gui.errors import InputError
from gridgame_gui.solving.workers import default_worker_count
from gridgame_gui.ui.model.solver_service import SolverService
from gridgame_gui.ui.scenarios.dialogs import FormDialog
from gridgame_gui.ui.shell.preferences import Preferences
from gridgame_gui.ui.widgets.text import footnote

_TRUST = (
    "A cluster is sent the study's data, and whoever can reach it can run programs there and here. "
    "Use one only on a network that you trust. The choice holds from the next run, and is remembered."
)


class SolveOnDialog(FormDialog):
    def __init__(self, parent: QWidget, service: SolverService, preferences: Preferences) -> None:
        super().__init__(parent, "Solve on", self._choose)
        self._service, self._preferences = service, preferences
        workers = default_worker_count()
        self.here = QRadioButton(f"&This computer ({workers} worker{'s' * (workers != 1)})")
        self.cluster = QRadioButton("A &Dask scheduler at")
        self.address = QLineEdit(preferences.scheduler or "", placeholderText="tcp://host:8786")
        self.address.setAccessibleName("The scheduler's address")
        self.address.textEdited.connect(lambda: self.cluster.setChecked(True))
        self.form.addRow(self.here)
        self.form.addRow(self.cluster, self.address)
        self.form.addRow(footnote(_TRUST))
        (self.cluster if preferences.scheduler else self.here).setChecked(True)

    def _choose(self) -> None:
        address = self.address.text().strip() if self.cluster.isChecked() else None
        if address == "":
            raise InputError("Type the scheduler's address.")
        self._preferences.choose_scheduler(address)
        self._service.solve_on(address)
