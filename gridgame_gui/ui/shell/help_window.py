"""Help in an operator's words. Each kind of study brings its page; the others are in `resources/help`."""

from collections.abc import Iterable

from PySide6.QtCore import QUrl, qVersion
from PySide6.QtGui import QDesktopServices, QTextCursor
from PySide6.QtWidgets import QDialog, QHBoxLayout, QListWidget, QMessageBox, QTextBrowser, QWidget

from gridgame_gui.games.rules import RuleText
from gridgame_gui.installation import bundled_folder, own_folder, solver_versions
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.study.wording import field_title
from gridgame_gui.ui.widgets.prompts import wait_cursor
from gridgame_gui.ui.widgets.text import show_error


def topics() -> dict[str, str]:
    """The title of each help page, by the page's name."""
    return {
        "start": "Getting started",
        "stability": "Stable splits",
        "rules": "The rules",
        **{kind.name: kind.title for kind in KINDS.values()},
        "scenarios": "What-if scenarios",
        "keyboard": "Keyboard",
    }


def page_text(name: str) -> str:
    """A help page as Markdown, with rules and settings in the words that the results and tables use."""
    from gridgame_gui.games.rules.catalogue import CATALOGUE  # late, so that the window opens without scipy

    kind = KINDS.get(name)
    text = kind.help if kind else (bundled_folder("resources") / "help" / f"{name}.md").read_text("utf-8")
    parts = [f"# {topics()[name]}", text]
    if name == "rules":
        parts += ["## Every rule", _rule_list(CATALOGUE.values())]
    if kind and kind.own_rules:
        parts += ["## Rules of this market", _rule_list(kind.own_rules)]
    if kind and kind.settings:
        settings = (f"- **{field_title(spec)}** (`{spec.name}`). {spec.help}" for spec in kind.settings)
        parts += ["## Settings", "\n".join(settings)]
    return "\n\n".join(parts)


def _rule_list(rules: Iterable[RuleText]) -> str:
    return "\n".join(f"- **{rule.title}.** {rule.explanation}" for rule in rules)


class HelpWindow(QDialog):
    """The list of help pages, beside the chosen page."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("GridGame help")
        self.contents, self.page = QListWidget(), QTextBrowser()
        self.contents.setSpacing(2)
        self.contents.addItems(list(topics().values()))
        self.contents.setFixedWidth(self.contents.sizeHintForColumn(0) + 36)
        self.page.document().setDocumentMargin(16)
        layout = QHBoxLayout(self)
        layout.addWidget(self.contents)
        layout.addWidget(self.page, 1)
        self.contents.currentRowChanged.connect(self._show_page)
        self.resize(900, 620)

    def _show_page(self, row: int) -> None:
        with wait_cursor():
            self.page.setMarkdown(page_text(list(topics())[row]))
        cursor = QTextCursor(self.page.document())
        while cursor.movePosition(QTextCursor.MoveOperation.NextBlock):
            spacing = cursor.blockFormat()
            if not cursor.currentTable():
                spacing.setTopMargin(16 if spacing.headingLevel() else 6)
                cursor.setBlockFormat(spacing)


def show_help(parent: QWidget, topic: str | None) -> None:
    window = parent.findChild(HelpWindow) or HelpWindow(parent)
    window.contents.setCurrentRow(list(topics()).index(topic or "start"))
    window.show()
    window.raise_()
    window.activateWindow()


def show_log(parent: QWidget) -> None:
    folder = own_folder("logs")
    if not any(path.stat().st_size for path in folder.glob("*.log")):
        _inform(parent, "Log", f"Nothing has gone wrong so far. Logs are kept in {folder}")
    elif not QDesktopServices.openUrl(QUrl.fromLocalFile(folder)):
        _inform(parent, "Log", f"The logs are in {folder}")


def show_about(parent: QWidget) -> None:
    versions = ", ".join(
        f"{name} {number}" for name, number in {**solver_versions(), "Qt": qVersion()}.items()
    )
    purpose = (
        "Clears power system markets, splits the savings of cooperation and shows which splits are stable."
    )
    _inform(parent, "About GridGame", f"{purpose}\n\n{versions}")


def _inform(parent: QWidget, title: str, text: str) -> None:
    show_error(parent, title, text).setIcon(QMessageBox.Icon.Information)
