"""What the window remembers between starts."""

import os
from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, QSettings, QStandardPaths, Qt, Signal
from PySide6.QtGui import QGuiApplication

from gridgame_gui.installation import own_folder
from gridgame_gui.ui.widgets.theme import THEMES, apply_theme

_MOST_RECENT_STUDIES = 8


class Preferences(QObject):
    """The settings in `window.ini`. A value that is missing or damaged gives way to its default."""

    recent_changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        path = own_folder("settings") / "window.ini"
        self._settings = QSettings(str(path), QSettings.Format.IniFormat, self)
        apply_theme(self.theme)
        system = QGuiApplication.styleHints()
        system.colorSchemeChanged.connect(self._follow_system, Qt.ConnectionType.QueuedConnection)

    @property
    def theme(self) -> str:
        name = str(self._settings.value("theme"))
        return name if name in THEMES else "system"

    def choose_theme(self, name: str) -> None:
        self._set("theme", name)
        apply_theme(name)

    @property
    def scheduler(self) -> str | None:
        """The address of the Dask scheduler that solves runs, or None for this computer."""
        return str(self._settings.value("scheduler") or "") or None

    def choose_scheduler(self, address: str | None) -> None:
        self._set("scheduler", address or "")

    @property
    def recent(self) -> list[Path]:
        """The studies that were opened or saved lately, the latest first."""
        paths = self._settings.value("recent", [], list)
        listed = paths if isinstance(paths, list) else []
        return [Path(path) for path in listed if isinstance(path, str) and path]

    def add_recent(self, path: Path) -> None:
        self._set_recent([path, *(other for other in self.recent if other != path)])
        self.remember_folder(path.parent)

    def drop_recent(self, path: Path) -> None:
        self._set_recent([other for other in self.recent if other != path])

    @property
    def folder(self) -> Path:
        """The folder in which file dialogs start."""
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        candidates = (str(self._settings.value("folder", "")), documents)
        return next((Path(folder) for folder in candidates if os.path.isdir(folder)), Path.home())  # noqa: PTH112

    def remember_folder(self, folder: Path) -> None:
        self._set("folder", str(folder))

    def layout(self, part: str) -> QByteArray:
        """Qt's saved geometry of the "window" or state of the "docks"; empty if none was saved."""
        state = self._settings.value(f"layout/{part}")
        return state if isinstance(state, QByteArray) else QByteArray()

    def remember_layout(self, part: str, state: QByteArray) -> None:
        self._set(f"layout/{part}", state)

    def _set_recent(self, paths: list[Path]) -> None:
        self._set("recent", [str(path) for path in paths[:_MOST_RECENT_STUDIES]])
        self.recent_changed.emit()

    def _set(self, key: str, value: object) -> None:
        self._settings.setValue(key, value)
        self._settings.sync()

    def _follow_system(self) -> None:
        if self.theme == "system":
            apply_theme("system")
