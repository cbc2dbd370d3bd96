"""The menu bar."""

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QLineEdit,
    QMenu,
    QMenuBar,
    QPlainTextEdit,
    QWidget,
)

from gridgame_gui.examples import examples
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.ui.model.document import ToolContext
from gridgame_gui.ui.shell.files.preferences import Preferences
from gridgame_gui.ui.shell.files.study_files import StudyFiles
from gridgame_gui.ui.shell.frame.commands import Commands
from gridgame_gui.ui.shell.workspace import Workspace
from gridgame_gui.ui.tools import Tool, all_tools
from gridgame_gui.ui.widgets.text import as_caption

_Key = QKeySequence.StandardKey
_PANEL_COMMANDS = {
    "Cu&t": (_Key.Cut, "cut"),
    "&Copy": (_Key.Copy, "copy"),
    "&Paste": (_Key.Paste, "paste"),
    "&Delete": (_Key.Delete, "del_"),
    "Select &all": (_Key.SelectAll, "selectAll"),
    "&Find": (_Key.Find, ""),
}
"""The Edit entries that act on the focused panel: each one's key, and its method in a text field."""
_THEME_TITLES = {"system": "As the &system", "light": "&Light", "dark": "&Dark"}


def fill_menu_bar(bar: QMenuBar, commands: Commands, workspace: Workspace, preferences: Preferences) -> None:
    _fill_file_menu(bar.addMenu("&File"), commands)
    edit = _filled(bar.addMenu("&Edit"), [commands.undo, commands.redo, None])
    _add_panel_commands(edit)
    view = _filled(bar.addMenu("&View"), [*workspace.tab_actions, None, *workspace.layout_actions, None])
    _fill_theme_menu(view.addMenu("&Theme"), preferences)
    scenarios = workspace.scenario_actions
    scenario = _filled(bar.addMenu("&Scenario"), scenarios.menu_entries)
    runs = [commands.run, scenarios.run_selected, commands.run_all, commands.run_again, None, commands.cancel]
    run = _filled(bar.addMenu("&Run"), [*runs, None, commands.solve_on])
    tools = bar.addMenu("&Tools")
    tools.aboutToShow.connect(partial(_fill_tools_menu, tools, commands.context))
    _filled(bar.addMenu("&Help"), [commands.help, commands.show_log, None, commands.about])

    def update() -> None:
        for menu in (edit, scenario, run, tools):
            menu.menuAction().setEnabled(commands.files.is_open)
        for action in (*workspace.tab_actions, *workspace.layout_actions):
            action.setEnabled(commands.files.is_open)

    commands.files.changed.connect(update)
    update()


def fill_new_menu(menu: QMenu, files: StudyFiles) -> QMenu:
    for kind in KINDS.values():
        menu.addAction(as_caption(kind.title), partial(files.new, kind.name)).setToolTip(kind.summary)
    menu.setToolTipsVisible(True)
    return menu


def fill_import_menu(menu: QMenu, commands: Commands) -> QMenu:
    return _filled(menu, [commands.import_case, commands.browse_cases, commands.open_folder])


def _filled(menu: QMenu, actions: Iterable[QAction | None]) -> QMenu:
    """Adds the actions to the menu, with a separator for each None, and returns the menu."""
    for action in actions:
        if action is None:
            menu.addSeparator()
        else:
            menu.addAction(action)
    return menu


def _fill_file_menu(menu: QMenu, commands: Commands) -> None:
    files = commands.files
    fill_new_menu(menu.addMenu("&New"), files).actions()[0].setShortcut("Ctrl+N")
    menu.addAction(commands.open)
    recent = menu.addMenu("Open &recent")
    recent.aboutToShow.connect(partial(_fill_recent_menu, recent, files))
    example_menu = menu.addMenu("Open e&xample")
    for kind in KINDS.values():
        of_kind = [example for example in examples().values() if example.kind == kind.name]
        if of_kind:
            example_menu.addSection(kind.title)
        for example in of_kind:
            example_menu.addAction(as_caption(example.title), partial(files.open_example, example.name))
    _filled(fill_import_menu(menu.addMenu("&Import"), commands), [None, commands.import_table])
    _filled(menu, [commands.recover, None, commands.save, commands.save_as])
    exports = [commands.export_workbook, commands.export_csv_folder, commands.export_template]
    _filled(menu.addMenu("Expor&t"), exports)
    _filled(menu, [commands.export_report, None, commands.close_study, commands.quit])


def _fill_recent_menu(menu: QMenu, files: StudyFiles) -> None:
    menu.clear()
    for path in files.preferences.recent:
        menu.addAction(as_caption(str(path)), partial(files.open, path))
    if menu.isEmpty():
        menu.addAction("None yet").setEnabled(False)


def _add_panel_commands(menu: QMenu) -> None:
    """Adds Cut, Copy and the like. Their keys belong to the panels: an entry does what its key would."""
    for text, (key, method) in _PANEL_COMMANDS.items():
        keys = QKeySequence(key)
        entry = menu.addAction(f"{text}\t{keys.toString(QKeySequence.SequenceFormat.NativeText)}")
        find = partial(_command_at_focus, keys, method)
        entry.triggered.connect(lambda _checked=False, find=find: (command := find()) and command())
        menu.aboutToShow.connect(lambda entry=entry, find=find: entry.setEnabled(find() is not None))


def _command_at_focus(keys: QKeySequence, method: str) -> Callable[[], object] | None:
    widget: QWidget | None = QApplication.focusWidget()
    if isinstance(widget, QLineEdit | QPlainTextEdit) and hasattr(widget, method):
        return getattr(widget, method)
    while widget is not None:
        for action in widget.actions():
            if keys in action.shortcuts() and action.isEnabled():
                return action.trigger
        if isinstance(widget, QAbstractItemView) and method == "selectAll":
            return widget.selectAll
        widget = widget.parentWidget()
    return None


def _fill_theme_menu(menu: QMenu, preferences: Preferences) -> None:
    group = QActionGroup(menu)
    for name, title in _THEME_TITLES.items():
        action = group.addAction(menu.addAction(title, partial(preferences.choose_theme, name)))
        action.setCheckable(True)
        action.setChecked(name == preferences.theme)


def _fill_tools_menu(menu: QMenu, context: ToolContext) -> None:
    """Lists the tools of the study's kind, and the others in a submenu."""
    for submenu in menu.findChildren(QMenu):
        submenu.setParent(None)
        submenu.deleteLater()
    menu.clear()
    tools, kind = all_tools(), context.document.kind
    own = [tool for tool in tools if kind.name in (tool.kinds or [kind.name])]
    _add_tools(menu, own, context)
    menu.addSeparator()
    others = menu.addMenu("For &other kinds of study")
    for other in KINDS.values():
        if of_kind := [tool for tool in tools if other.name in tool.kinds and tool not in own]:
            others.addSeparator()
            others.addAction(as_caption(other.title)).setEnabled(False)
            _add_tools(others, of_kind, context, indent="    ")


def _add_tools(menu: QMenu, tools: Iterable[Tool], context: ToolContext, indent: str = "") -> None:
    menu.setToolTipsVisible(True)
    for tool in tools:
        entry = menu.addAction(indent + as_caption(tool.title), partial(tool.start, context))
        entry.setToolTip(tool.help)
