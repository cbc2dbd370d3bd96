"""Working the diagram, the tables and the inspector as an operator would."""

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from gridgame_gui.ui.model.document import RowRef

LEFT = Qt.MouseButton.LeftButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


def show(qtbot, widget, width=860, height=540):
    qtbot.addWidget(widget)
    widget.resize(width, height)
    with qtbot.waitActive(widget):
        widget.show()
        widget.activateWindow()
    return widget


def settle(qtbot, editor):
    qtbot.waitUntil(lambda: not editor.positions.is_busy)


def place(editor, where):
    """Of a (table, row), or of (x, y) on the screen."""
    return (
        editor.canvas.place_of(RowRef(*where)) if isinstance(where[0], str) else QPointF(*where)
    ).toPoint()


def click(editor, where, keys=NO_KEYS, button=LEFT):
    QTest.mouseClick(editor.canvas, button, keys, place(editor, where))


def drag(editor, start, end, button=LEFT):
    start, end = place(editor, start), place(editor, end)
    QTest.mousePress(editor.canvas, button, NO_KEYS, start)
    QTest.mouseMove(editor.canvas, (start + end) / 2)
    QTest.mouseMove(editor.canvas, end)
    QTest.mouseRelease(editor.canvas, button, NO_KEYS, end)


def use(editor, tool):
    QTest.mouseClick(editor.tools.button(tool), LEFT)


def press(widget, keys):
    widget.setFocus()
    QTest.keySequence(widget, QKeySequence(keys))


def retype(box, text):
    box.setFocus()
    box.selectAll()
    QTest.keyClick(box, Qt.Key.Key_Backspace)
    QTest.keyClicks(box, text)
    QTest.keyClick(box, Qt.Key.Key_Return)


def choose(combo, text):
    """By keyboard, from the open list."""
    combo.showPopup()
    combo.view().setCurrentIndex(combo.model().index(combo.findText(text), 0))
    QTest.keyClick(combo.view(), Qt.Key.Key_Return)


def trigger(menu, text):
    next(action for action in menu.actions() if action.text() == text).trigger()
    menu.close()


def open_child(parent, kind):
    (child,) = (child for child in parent.findChildren(kind) if child.isVisible())
    return child


def answer(parent, button_text):
    """Presses a button of the open message box, and returns what the box said."""
    box = open_child(parent, QMessageBox)
    said = box.text()
    next(button for button in box.buttons() if button.text().replace("&", "") == button_text).click()
    parent.activateWindow()
    QApplication.processEvents()
    return said
