"""The dialog that estimates the bound on instability."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from PySide6.QtWidgets import QSpinBox

from gridgame_gui.markets.capacity_auction.instability import Sampling, quick_sample_count, sample_epsilons
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.results.formatting import money_text
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.capacity_auction.dialog import AuctionDialog, require_links
from gridgame_gui.ui.tools.capacity_auction.fields import GridFields
from gridgame_gui.ui.widgets.forms import NumberField

_BINS = 40
_QUANTILES = (
    ("Smallest", 0),
    ("Median", 0.5),
    ("95th percentile", 0.95),
    ("99th percentile", 0.99),
    ("Largest", 1),
)


class InstabilityDialog(AuctionDialog):
    def __init__(self, context: ToolContext) -> None:
        require_links(context.document.study, ())
        super().__init__(
            context,
            "Estimate the bound on instability",
            "The least-core ε is what the most tempted coalition gains by leaving, under the most stable "
            "payments. This samples auctions on the study's areas and links, with bids of a·(s − s²) for "
            "each link and b·s₁·s₂ for each pair of links. The largest ε found is an estimate of the bound "
            "on instability.",
        )
        usual = Sampling(quick_sample_count(self.study))
        self.limits = [NumberField(limit) for limit in (*usual.link_range, *usual.pair_range)]
        for label, field in zip(("Lowest a", "Highest a", "Lowest b", "Highest b"), self.limits, strict=True):
            self.form.addRow(label, field)
            field.valueChanged.connect(self._reset)
        self.grid = GridFields(self.form)
        self.count = QSpinBox(minimum=1, maximum=10_000_000, value=usual.count)
        self.count.setGroupSeparatorShown(True)
        self.seed = QSpinBox(minimum=0, maximum=1_000_000, value=usual.seed)
        self.form.addRow("&Samples", self.count)
        self.form.addRow("See&d", self.seed)
        self.estimate_button = self.add_action("&Estimate", self._estimate)
        for changed in (self.grid.changed, self.count.valueChanged, self.seed.valueChanged):
            changed.connect(self._reset)
        self._reset()

    def _reset(self) -> None:
        self.show_hint("Choose the ranges of the coefficients, and press Estimate.")

    def _estimate(self) -> None:
        low_a, high_a, low_b, high_b = (field.value() for field in self.limits)
        sampling = Sampling(
            self.count.value(), (low_a, high_a), (low_b, high_b), self.grid.shares(), self.seed.value()
        )
        self.start(partial(sample_epsilons, self.study, sampling), self._show_sample)

    def _show_sample(self, epsilons: Floats) -> None:
        verdict = (
            f"The bound on instability is about {money_text(max(0.0, epsilons.max()), self.currency)}. No "
            f"split is stable in {(epsilons > 0).mean():.1%} of the {len(epsilons):,} sampled auctions. This "
            "is the largest value found, not a proved bound: other bids could give more."
        )
        self.show_tables(_tables(epsilons), verdict)


def _tables(epsilons: Floats) -> Iterator[DetailTable]:
    counts, edges = np.histogram(epsilons, _BINS)
    yield DetailTable(
        "distribution",
        "Distribution",
        (Column("Least-core ε, from", "¤"), Column("Samples", "%", decimals=2)),
        tuple(zip(edges.tolist(), [*(counts / len(epsilons)).tolist(), 0.0], strict=True)),
        note="Above zero, no split is stable.",
        charts=(Chart("steps", "Least-core ε of the sampled auctions", 0, (1,), "Samples"),),
    )
    yield DetailTable(
        "quantiles",
        "Least-core ε",
        (Column("Of the samples"), Column("ε", "¤")),
        tuple((title, float(np.quantile(epsilons, part))) for title, part in _QUANTILES),
    )
