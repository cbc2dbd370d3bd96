"""Actions that the tables, the diagram and the inspector share."""

from collections.abc import Callable, Iterable

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QWidget

from gridgame_gui.errors import GridGameError
from gridgame_gui.study.editing.deleting import plan_deletion
from gridgame_gui.study.editing.starting import with_assumptions_updated
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import sentence_case
from gridgame_gui.ui.model.document import RowRef, StudyDocument
from gridgame_gui.ui.widgets.prompts import ask
from gridgame_gui.ui.widgets.text import show_error

Shortcut = QKeySequence.StandardKey | str


def add_action(widget: QWidget, text: str, slot: Callable[[], object], *shortcuts: Shortcut) -> QAction:
    """Adds an action to a widget. Its shortcuts work while the focus is in that widget."""
    action = QAction(text, widget)
    action.setShortcuts([QKeySequence(shortcut) for shortcut in shortcuts])
    action.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
    if shortcuts:
        action.setToolTip(f"{text} ({action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)})")
    action.triggered.connect(lambda: slot())
    widget.addAction(action)
    return action


def try_edit(parent: QWidget, document: StudyDocument, label: str, edit: Callable[[Study], Study]) -> bool:
    """Makes an edit as one undo step, or shows why it was refused. Returns whether it was made."""
    try:
        before = document.study
        document.edit(label, with_assumptions_updated(before, edit(before), document.kind.table_names))
    except GridGameError as refusal:
        show_error(parent, label, str(refusal))
        return False
    return True


def delete_rows(parent: QWidget, document: StudyDocument, refs: Iterable[RowRef]) -> None:
    """Deletes rows, asking first if anything else would go or change."""
    deletion = plan_deletion(document.study, refs)
    if not deletion.asked:
        return

    def delete() -> None:
        try_edit(parent, document, f"Delete {deletion.asked}", lambda _: deletion.study)

    if deletion.consequences:
        listed = "\n".join(f"• {sentence_case(consequence)}" for consequence in deletion.consequences)
        question = f"Delete {deletion.asked}?\n\nThis goes too:\n{listed}\n\nUndo brings everything back."
        ask(parent, "Delete", question, {"Delete": delete})
    else:
        delete()
