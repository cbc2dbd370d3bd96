"""The edits that the Results tab makes: agreeing a rule, and saving or removing a proposed split."""

from collections.abc import Mapping

from PySide6.QtCore import QObject

from gridgame_gui.games.rules import PROPOSED
from gridgame_gui.results.agreement.rule import agreeable_splits, recommended_rule
from gridgame_gui.results.result import Result
from gridgame_gui.study.agreed_terms import AgreedTerms, with_proposal
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.ui.model.document import StudyDocument


class Agreeing(QObject):
    """Reads and changes the open study's terms. Each change is one undo step, and needs no new run."""

    def __init__(self, document: StudyDocument, parent: QObject) -> None:
        super().__init__(parent)
        self._document = document

    @property
    def terms(self) -> AgreedTerms:
        return AgreedTerms.of(self._document.tree.base)

    def recommended(self, result: Result) -> str:
        """The rule that the result follows while the study names none, which is chosen on the base."""
        if not self.terms.rule and result.agreed_rule:
            return result.agreed_rule
        rule, _ = recommended_rule(self._document.status(BASE_SCENARIO).result or result)
        return rule if rule in agreeable_splits(result) else recommended_rule(result)[0]

    def agree(self, rule: str | None) -> None:
        """Agrees a rule, or with None the recommended one."""
        if rule != self.terms.rule:
            self._document.edit(
                "Change the agreed rule", self._document.study.with_settings(agreed_rule=rule)
            )

    def save(self, numbers: Mapping[str, float], *, is_percent: bool, is_agreed: bool) -> None:
        study = with_proposal(self._document.study, numbers, is_percent=is_percent)
        if is_agreed:
            self._document.edit("Agree the proposed split", study.with_settings(agreed_rule=PROPOSED.name))
        else:
            self._document.edit("Save the proposed split", study)

    def remove(self) -> None:
        """Removes the saved split. If it was agreed, the recommended rule takes its place."""
        study = with_proposal(self._document.study, {})
        was_agreed = self.terms.rule == PROPOSED.name
        self._document.edit(
            "Remove the proposed split", study.with_settings(agreed_rule=None) if was_agreed else study
        )
