"""The dialog that derives bids from the network."""

from functools import partial

from gridgame_gui.markets.capacity_auction.bid_tables import bid_tables
from gridgame_gui.markets.capacity_auction.network import DerivedBids, check_network, derive_bids
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.study import Study
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.capacity_auction.dialog import AuctionDialog, require_links
from gridgame_gui.ui.tools.capacity_auction.fields import AreaChecklist, GridFields


class DerivingDialog(AuctionDialog):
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
