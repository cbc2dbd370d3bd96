"""The control with which the rule is agreed."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from gridgame_gui.results.agreement.rule import agreeable_splits, agreed_allocation
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.allocations import rule_label
from gridgame_gui.ui.results.agreeing import Agreeing
from gridgame_gui.ui.results.controls import Picker, control_row
from gridgame_gui.ui.widgets.forms import column_of
from gridgame_gui.ui.widgets.text import as_markup, footnote

_NO_SPLIT = "No rule gives a split that adds up, so none can be agreed. Notes and rules says why."


class RuleChoice(QWidget):
    """A list of the rules that can be agreed, above why this one is recommended or what it does."""

    def __init__(self, result: Result, agreeing: Agreeing) -> None:
        super().__init__()
        self._agreeing = agreeing
        self.picker, self.reason = Picker(), footnote(_NO_SPLIT)
        self.picker.setObjectName("agreed_rule")
        row = control_row(("Agreed rule:", self.picker))
        column_of(self, row, self.reason, spacing=3)
        if (agreed := agreed_allocation(result)) is None:
            row.hide()
            return
        found, named, recommended = (
            agreeable_splits(result),
            agreeing.terms.rule,
            agreeing.recommended(result),
        )
        options = [(f"{rule_label(found[recommended])} (recommended)", "")] if recommended in found else []
        options += [
            (rule_label(one), rule) for rule, one in found.items() if rule != recommended or rule == named
        ]
        self.picker.offer(options, named if named in found else "")
        for position, (_, rule) in enumerate(options):
            self.picker.setItemData(
                position, as_markup(found[rule or recommended].explanation), Qt.ItemDataRole.ToolTipRole
            )
        self.picker.setToolTip(
            "The rule of this study, in every scenario and report. Changing it needs no new run."
        )
        is_warned = result.agreed_reason in result.warnings  # and so stands above the page already
        self.reason.setText(agreed.explanation if is_warned else result.agreed_reason or agreed.explanation)
        self.picker.activated.connect(self._agree)

    def _agree(self) -> None:
        self._agreeing.agree(self.picker.currentData() or None)
