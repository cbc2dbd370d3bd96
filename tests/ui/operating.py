"""Working the main window as an operator would."""

import errno
import os
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QMenu, QMessageBox
from shiboken6 import isValid

from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.ui.shell.files.report_dialog import ReportDialog

PATIENCE_MS = 120_000


def bring_to_front(window):
    """Activates the window until it is in front: a dialog that comes or goes may take the first turn."""
    for _ in range(PATIENCE_MS // 100):
        window.activateWindow()
        if QTest.qWaitForWindowActive(window, 100):
            return
    raise AssertionError("The window never came to the front.")


def press(window, keys):
    bring_to_front(window)
    QTest.keySequence(QApplication.focusWidget() or window, QKeySequence(keys))


def click(widget):
    QTest.mouseClick(widget, Qt.MouseButton.LeftButton)


def click_item(tree, item, *, double=False, modifier=Qt.KeyboardModifier.NoModifier):
    point = tree.visualItemRect(item).center()
    QTest.mouseClick(tree.viewport(), Qt.MouseButton.LeftButton, modifier, point)
    if double:
        QTest.mouseDClick(tree.viewport(), Qt.MouseButton.LeftButton, modifier, point)


def type_into(field, text):
    """Replaces what the field holds."""
    field.selectAll()
    field.insert(text)


def shown(qtbot, window, kind):
    """Waits for a visible dialog of that class, and returns it."""

    def visible():
        return [dialog for dialog in window.findChildren(kind) if dialog.isVisible()]

    qtbot.waitUntil(lambda: bool(visible()))
    return visible()[-1]


def answer(qtbot, window, button_text):
    """Clicks a button of the message box, and returns what the box said."""
    box = shown(qtbot, window, QMessageBox)
    text = box.text()
    buttons = {button.text().replace("&", ""): button for button in box.buttons()}
    assert button_text in buttons, text
    click(buttons[button_text])
    qtbot.waitUntil(lambda: not isValid(box))
    return text


def pick_file(qtbot, window, path):
    dialog = shown(qtbot, window, QFileDialog)
    dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
    dialog.accept()
    qtbot.waitUntil(lambda: not isValid(dialog))


def export_report(qtbot, window, player=None, *, is_full=False):
    """Asks for a report, up to where the file dialog opens."""
    press(window, "Ctrl+E")
    dialog = shown(qtbot, window, ReportDialog)
    if is_full:
        dialog.full.click()
    if player:
        QTest.keyClicks(dialog.player, player)
    QTest.keyClick(dialog, Qt.Key.Key_Return)
    return shown(qtbot, window, QFileDialog)


def wait_for_runs(qtbot, window):
    qtbot.waitUntil(lambda: not window.context.service.is_busy)


def sync_to_a_full_disk(descriptor):
    raise OSError(errno.ENOSPC, "No space left on device")


def fill_this_workers_disk():
    os.fsync = sync_to_a_full_disk


def hold_files_open_in_this_worker():
    """Makes replacing a file fail, as Windows does while Excel shows it."""

    def refuse(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    Path.replace = refuse


def change(document, table, row, column, value):
    document.edit(f"Change {column}", set_cells(document.study, table, {(row, column): value}))


def menu(window, title):
    (found,) = (one for one in window.findChildren(QMenu) if one.title().replace("&", "") == title)
    found.aboutToShow.emit()
    return {action.text().replace("&", "").split("\t")[0].strip(): action for action in found.actions()}
