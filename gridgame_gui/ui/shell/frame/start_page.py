"""What the window shows while no study is open."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QFont, QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QMenu, QPushButton, QTreeWidgetItem, QVBoxLayout, QWidget

from gridgame_gui.examples import examples
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.ui.shell.files.preferences import Preferences
from gridgame_gui.ui.shell.files.study_files import StudyFiles
from gridgame_gui.ui.shell.frame.commands import Commands
from gridgame_gui.ui.shell.frame.menus import fill_import_menu, fill_new_menu
from gridgame_gui.ui.widgets.notices import HintedList
from gridgame_gui.ui.widgets.text import as_markup, plain_label
from gridgame_gui.ui.widgets.theme import application_icon, good_colour, icon, muted_colour

_TARGET = Qt.ItemDataRole.UserRole
_SIDE_WIDTH = 270


class _LinkList(HintedList):
    """A list in which one click, or Enter, opens a row."""

    def __init__(self, name: str, hint: str, follow: Callable[[str], None], columns: int = 1) -> None:
        super().__init__(name, hint, columns)
        self._follow = follow
        self.setStyleSheet("QTreeView::item { padding: 3px 4px; }")
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)
        self.itemClicked.connect(self._open)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and (item := self.currentItem()):
            self._open(item)
        else:
            super().keyPressEvent(event)

    def _open(self, item: QTreeWidgetItem) -> None:
        if target := item.data(0, _TARGET):
            self._follow(target)


class StartPage(QWidget):
    """Ways to start a study, the recent studies and the examples."""

    def __init__(self, files: StudyFiles, commands: Commands, preferences: Preferences) -> None:
        super().__init__()
        self._preferences = preferences
        self.examples = _LinkList("Examples", "No examples are installed.", files.open_example, columns=2)
        hint = "Studies that you open or save appear here. You can also drop a file on this window."
        self.recent = _LinkList("Recent studies", hint, lambda path: files.open(Path(path)))
        self.new_button = _button("New study", "file-outline", fill_new_menu(QMenu(self), files))
        self.open_button = _button("Open…", "folder-open-outline")
        self.open_button.clicked.connect(commands.open.trigger)
        import_button = _button("Import", "import", fill_import_menu(QMenu(self), commands))
        help_button = _button("How it works", "help-circle-outline")
        help_button.clicked.connect(commands.help.trigger)

        side = QVBoxLayout()
        for widget in (_heading("Start"), self.new_button, self.open_button, import_button, help_button):
            side.addWidget(widget)
        side.addSpacing(12)
        side.addWidget(_heading("Recent studies"))
        self.recent.setFixedWidth(_SIDE_WIDTH)
        side.addWidget(self.recent, 1)
        main = QVBoxLayout()
        main.addWidget(_heading("Examples: click one, then press Run"))
        main.addWidget(self.examples, 1)
        columns = QHBoxLayout()
        columns.setSpacing(8)
        columns.addLayout(side)
        columns.addSpacing(16)
        columns.addLayout(main, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(28, 18, 28, 6)
        layout.addLayout(_masthead())
        layout.addSpacing(10)
        layout.addLayout(columns, 1)

        self._list_examples()
        self._list_recent()
        preferences.recent_changed.connect(self._list_recent, Qt.ConnectionType.QueuedConnection)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange:
            self._list_examples()

    def _list_examples(self) -> None:
        self.examples.clear()
        bold = QFont(self.font())
        bold.setBold(True)
        for kind in KINDS.values():
            header = QTreeWidgetItem(self.examples, [kind.title, kind.summary])
            header.setFlags(Qt.ItemFlag.ItemIsEnabled)
            for column, font in enumerate((bold, self.font())):
                header.setFont(column, font)
                header.setBackground(column, self.palette().window())
            for example in examples().values():
                if example.kind == kind.name:
                    item = QTreeWidgetItem(self.examples, [example.title, example.summary])
                    item.setData(0, _TARGET, example.name)
                    item.setForeground(0, good_colour())
                    item.setForeground(1, muted_colour())
                    item.setToolTip(1, as_markup(example.summary))
        self.examples.resizeColumnToContents(0)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._preferences.recent:
            item = QTreeWidgetItem(self.recent, [path.name])
            item.setData(0, _TARGET, str(path))
            item.setToolTip(0, as_markup(str(path)))


def _masthead() -> QHBoxLayout:
    logo = QLabel()
    logo.setPixmap(application_icon().pixmap(QSize(56, 56)))
    words = QVBoxLayout()
    words.setSpacing(0)
    words.addWidget(_heading("GridGame", 1.9))
    question = "If we cooperate, how much do we save, who pays what, and would anyone rather leave?"
    words.addWidget(plain_label(question, wrap=True))
    masthead = QHBoxLayout()
    masthead.setSpacing(14)
    masthead.addWidget(logo)
    masthead.addLayout(words, 1)
    return masthead


def _heading(text: str, scale: float = 1.15) -> QLabel:
    label = plain_label(text)
    font = label.font()
    font.setBold(True)
    font.setPointSizeF(font.pointSizeF() * scale)
    label.setFont(font)
    return label


def _button(text: str, picture: str, menu: QMenu | None = None) -> QPushButton:
    button = QPushButton(icon(picture), f" {text}")
    button.setMinimumHeight(32)
    if menu:
        button.setMenu(menu)
    return button
