"""The dialogs that test the payment rules against misreporting and instability. They change nothing."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from PySide6.QtWidgets import QSpinBox

from gridgame_gui.errors import InputError
from gridgame_gui.markets.capacity_auction.instability import Sampling, quick_sample_count, sample_epsilons
from gridgame_gui.markets.capacity_auction.manipulation import Manipulation, try_manipulation
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.results.formatting import money_text
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.factors import factor_text
from gridgame_gui.study.wording import list_text
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.tools.capacity_auction.dialog import (
    AreaChecklist,
    AuctionDialog,
    GridFields,
    require_links,
)
from gridgame_gui.ui.widgets.forms import FactorField, NumberField
from gridgame_gui.ui.widgets.text import plain_label

_BINS = 40
_QUANTILES = {"Smallest": 0, "Median": 0.5, "95th percentile": 0.95, "99th percentile": 0.99, "Largest": 1}


class ManipulationDialog(AuctionDialog):
    """Clears the auction again with some areas' bids scaled, and shows what they truly gain."""

    def __init__(self, context: ToolContext) -> None:
        require_links(context.document.study, ["capacity_bids"])
        if not context.document.study.table("capacity_bids").rows:
            raise InputError("There are no bids to manipulate. Enter, import or derive them first.")
        super().__init__(
            context,
            "Try a manipulation",
            "The study's bids are taken as the areas' true values. The ticked areas multiply theirs by a "
            "factor, and the auction is cleared again. The study is not changed.",
        )
        self._trial: Manipulation | None = None
        self.manipulators = AreaChecklist(self.areas, self.areas[:1])
        self.factor = FactorField(2.0, 0.0, 1e6, decimals=2)
        self.epsilon_bound = NumberField(0.0, 0.0)
        self.form.addRow(self.manipulators)
        self.form.addRow("&Multiply bids by", self.factor)
        self.form.addRow("&Bound on instability", self.epsilon_bound)
        hint = (
            "Optional: the most that any group could gain by leaving. It only sets the limit shown on an "
            "area's gain, and “Estimate the bound on instability” finds it."
        )
        self.form.addRow(plain_label(hint, wrap=True))
        self.try_button = self.add_action("&Try", self._try)
        self.manipulators.itemChanged.connect(self._reset)
        self.factor.valueChanged.connect(self._reset)
        self.epsilon_bound.valueChanged.connect(self._redraw)
        self._reset()

    def _reset(self) -> None:
        self._trial = None
        self.try_button.setEnabled(bool(self.manipulators.ticked()))
        self.show_hint(f"Tick the areas that bid {factor_text(self.factor.value())}, and press Try.")

    def _try(self) -> None:
        job = partial(try_manipulation, self.study, self.manipulators.ticked(), self.factor.value())
        self.start(job, self._keep)

    def _keep(self, trial: Manipulation) -> None:
        self._trial = trial
        self._redraw()

    def _redraw(self) -> None:
        if self._trial:
            tables = _manipulation_tables(self._trial, self.epsilon_bound.value())
            self.show_tables(tables, _verdict(self._trial, self.currency))


def _verdict(trial: Manipulation, currency: str) -> str:
    def change(rule: str, before: float, after: float) -> str:
        return f"from {money_text(before, currency)} to {money_text(after, currency)} under {rule}"

    vcg = change("VCG", *trial.vcg.joint_utilities(trial.areas))
    least_core = change("the min-max least core", *trial.least_core.joint_utilities(trial.areas))
    joint = "joint " if len(trial.areas) > 1 else ""
    return (
        f"With bids multiplied by {trial.factor:g}, the {joint}true utility of {list_text(trial.areas)} goes "
        f"{vcg}, and {least_core}."
    )


def _manipulation_tables(trial: Manipulation, epsilon_bound: float) -> Iterator[DetailTable]:
    rules = (trial.vcg, trial.least_core)
    yield DetailTable(
        "joint_utility",
        f"True utility of {list_text(trial.areas)}",
        (Column("Payment rule"), Column("Truthful", "¤"), Column("Manipulated", "¤"), Column("Gain", "¤")),
        tuple((rule.title, *rule.joint_utilities(trial.areas), rule.gain(trial.areas)) for rule in rules),
        charts=(Chart("bars", "Truthful against manipulated", 0, (1, 2), "True utility"),),
    )
    yield DetailTable(
        "utility_by_area",
        "True utility of each area",
        (
            Column("Payment rule"),
            Column("Area"),
            Column("Misreports"),
            *(Column(title, "¤") for title in ("Truthful", "Manipulated", "Gain", "Limit on gain alone")),
        ),
        tuple(
            (
                rule.title,
                area,
                area in trial.areas,
                truthful,
                rule.manipulated[area],
                rule.gain([area]),
                0.0 if rule is trial.vcg else trial.gain_bound(area, epsilon_bound),
            )
            for rule in rules
            for area, truthful in rule.truthful.items()
        ),
        note=(
            "Under VCG an area gains nothing by misreporting alone. Under the least core it gains at most "
            "the bound on instability plus its VCG utility less its least-core utility. That covers only "
            "bids that keep what any group gains by leaving within "
            f"{money_text(max(epsilon_bound, trial.epsilon), '¤')}, and neither limit holds for a group."
        ),
    )
    yield DetailTable(
        "shares",
        "Auctioned shares",
        (Column("Link"), Column("Truthful", "%"), Column("Manipulated", "%")),
        tuple((link, share, trial.manipulated_shares[link]) for link, share in trial.truthful_shares.items()),
    )


class InstabilityDialog(AuctionDialog):
    """Samples auctions, and estimates the bound on instability as the largest least-core ε found."""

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
        count, seed = self.count.value(), self.seed.value()
        sampling = Sampling(count, (low_a, high_a), (low_b, high_b), self.grid.shares(), seed)
        self.start(partial(sample_epsilons, self.study, sampling), self._show_sample)

    def _show_sample(self, epsilons: Floats) -> None:
        verdict = (
            f"The bound on instability is about {money_text(max(0.0, epsilons.max()), self.currency)}. No "
            f"split is stable in {(epsilons > 0).mean():.1%} of the {len(epsilons):,} sampled auctions. This "
            "is the largest value found, not a proved bound: other bids could give more."
        )
        self.show_tables(_epsilon_tables(epsilons), verdict)


def _epsilon_tables(epsilons: Floats) -> Iterator[DetailTable]:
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
        tuple((title, float(np.quantile(epsilons, part))) for title, part in _QUANTILES.items()),
    )
