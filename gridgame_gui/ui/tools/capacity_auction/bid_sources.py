"""The dialogs that obtain bids: from workbooks that the areas fill in, or from the network."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFileDialog, QLineEdit, QListWidget

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import find_path
from gridgame_gui.formats.single_table.bid_workbooks import (
    ReturnedBids,
    bid_workbook_paths,
    read_bid_workbooks,
    write_bid_workbooks,
)
from gridgame_gui.markets.capacity_auction.bid_tables import bid_tables
from gridgame_gui.markets.capacity_auction.checks import bid_warnings
from gridgame_gui.markets.capacity_auction.network import DerivedBids, check_network, derive_bids
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.bids import combination_count, links_by_area
from gridgame_gui.study.problems import InvalidStudyError
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import count_text, list_text
from gridgame_gui.ui.importing.remarks import abridged
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.capacity_auction.dialog import (
    AreaChecklist,
    AuctionDialog,
    GridFields,
    require_links,
)


class ExportDialog(AuctionDialog):
    """Writes a blank bid workbook for each area."""

    def __init__(self, context: ToolContext) -> None:
        require_links(context.document.study, ())
        super().__init__(
            context,
            "Export bid workbooks",
            "Each area gets a workbook with the combinations of shares on its own links and a blank value "
            "beside each. It holds no bids and nothing else of the study.",
        )
        self.grid = GridFields(self.form)
        self.folder = QLineEdit()
        self.form.addRow("&Folder", self.folder)
        self.add_action("&Choose folder…", self._choose_folder).setAutoDefault(False)
        self.replace_files = QCheckBox("&Replace files of the same name")
        self.form.addRow(self.replace_files)
        self.export_button = self.add_action("&Export", self._export)
        self.grid.changed.connect(self._preview)
        self._preview()

    def _choose_folder(self) -> None:
        folder = QFileDialog.getExistingDirectory(self, "Folder for the bid workbooks", self.folder.text())
        if folder:
            self.folder.setText(folder)

    def _preview(self) -> None:
        links, grid = links_by_area(self.study), self.grid.shares()
        columns = (Column("Area"), Column("File"), Column("Links"), Column("Combinations", decimals=0))
        rows = []
        for area, path in bid_workbook_paths(self.study, Path()).items():
            names = list_text(link.name for link in links[area])
            rows.append((area, path.name, names, float(combination_count(links[area], grid))))
        self.show_tables([DetailTable("workbooks", "Workbooks", columns, tuple(rows))])

    def _export(self) -> None:
        if not self.folder.text().strip():
            self.complain("Choose a folder for the workbooks.")
            return
        study, folder, grid = self.study, Path(self.folder.text().strip()), self.grid.shares()
        may_replace = self.replace_files.isChecked()

        def export(runner: Runner) -> str:
            taken = [path.name for path in bid_workbook_paths(study, folder).values() if find_path(path)]
            if taken and not may_replace:  # they may be the filled-in ones
                raise InputError(
                    f"The folder already holds {list_text(taken)}. Choose another, or tick Replace."
                )
            runner.begin("Writing the workbooks", until=1.0)
            written = runner.call(write_bid_workbooks, study, folder, grid)
            return f"Wrote {count_text(len(written), 'workbook')} to {folder}."

        self.start(export, self.say)


class ImportDialog(AuctionDialog):
    """Reads the returned workbooks together, and previews their bids before the study takes them."""

    def __init__(self, context: ToolContext) -> None:
        require_links(context.document.study, ())
        super().__init__(
            context,
            "Import bid workbooks",
            "Choose all the returned workbooks. Each replaces the bid of its area; other areas keep theirs. "
            "A row with no value is a combination that the area refuses.",
        )
        self._returned: ReturnedBids | None = None
        self._files = QListWidget()
        self.add_action("&Choose workbooks…", self._choose_files)
        self.form.addRow(self._files)
        self.apply_button = self.add_apply_button("&Import", self._apply)
        self.show_hint("The bids are shown here before anything is changed.")

    def read(self, paths: Sequence[Path]) -> None:
        self._files.clear()
        self._files.addItems([path.name for path in paths])
        self.apply_button.setEnabled(False)
        self.show_hint("")
        study = self.study

        def read_all(runner: Runner) -> ReturnedBids | InvalidStudyError:
            runner.begin("Reading the workbooks", until=1.0)
            try:
                return runner.call(read_bid_workbooks, study, paths)
            except InvalidStudyError as faults:
                return faults

        self.start(read_all, self._preview)

    def _choose_files(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(self, "Returned bids", filter="Bids (*.xlsx *.xlsm *.csv)")
        if names:
            self.read([Path(name) for name in names])

    def _preview(self, returned: ReturnedBids | InvalidStudyError) -> None:
        if isinstance(returned, InvalidStudyError):
            self.show_lines(abridged(map(str, returned.problems)))
            problems = count_text(len(returned.problems), "problem")
            self.complain(f"{problems} to correct. Nothing was imported.")
            return
        self._returned = returned
        columns = (Column("Area"), Column("File"), Column("Combinations accepted", decimals=0))
        rows = tuple((area, returned.files[area], float(len(bid))) for area, bid in returned.by_area.items())
        remarks = [
            *(f"Warning: {found.message}" for found in bid_warnings(returned.applied_to(self.study))),
            *(f"{kind.replace('_', ' ').capitalize()}: {text}" for kind, text in returned.notes),
        ]
        summary = DetailTable("returned", "Returned bids", columns, rows)
        self.show_tables([summary, *bid_tables(self.study, returned.by_area)], "\n".join(remarks))
        self.apply_button.setEnabled(True)
        self.apply_button.setFocus()

    def _apply(self) -> None:
        if self._returned:
            self.apply_bids(self._returned.applied_to(self.study))


class DerivingDialog(AuctionDialog):
    """Computes the chosen areas' truthful bids by clearing the markets on the network."""

    def __init__(self, context: ToolContext) -> None:
        require_links(context.document.study, TABLES.keys() - {"capacity_bids"})
        check_network(context.document.study)
        super().__init__(
            context,
            "Derive bids from the network",
            "An area's truthful bid is the fall in its own expected cost. The reserve, day-ahead and "
            "balancing markets are cleared at each combination of shares on its links, with other links as "
            "they are.",
        )
        self._with_bids: Study | None = None
        self.bidders = AreaChecklist(self.areas, self.areas)
        self.form.addRow(self.bidders)
        self.grid = GridFields(self.form)
        self.derive_button = self.add_action("&Derive", self._derive)
        self.apply_button = self.add_apply_button("&Use these bids", self._apply)
        self.bidders.itemChanged.connect(self._reset)
        self.grid.changed.connect(self._reset)
        self._reset()

    def _reset(self) -> None:
        self.apply_button.setEnabled(False)
        self.derive_button.setEnabled(bool(self.bidders.ticked()))
        self.show_hint("Tick the areas whose bids to replace, and press Derive.")

    def _derive(self) -> None:
        self.start(partial(derive_bids, self.study, self.bidders.ticked(), self.grid.shares()), self._preview)

    def _preview(self, derived: DerivedBids) -> None:
        self._with_bids = derived.applied_to(self.study)
        self.show_tables(bid_tables(self.study, derived.by_area), derived.note)
        self.apply_button.setEnabled(True)
        self.apply_button.setFocus()

    def _apply(self) -> None:
        if self._with_bids:
            self.apply_bids(self._with_bids)
