import pytest
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QMenu

from gridgame_gui.ui.editors.spreadsheet import SpreadsheetView
from gridgame_gui.ui.tools.capacity_auction.dialog import AreaChecklist
from gridgame_gui.ui.widgets.theme import apply_theme

_Role = QPalette.ColorRole


@pytest.mark.parametrize(
    ("make", "role"),
    [(QMenu, _Role.Base), (SpreadsheetView, _Role.Window), (lambda: AreaChecklist(["A"], []), _Role.Window)],
)
def test_what_fusion_draws_darker_starts_lighter_in_the_dark_theme_only(qapp, window, make, role):
    def lift(theme):
        apply_theme(theme)
        return qapp.palette(make()).color(role).lightness() - qapp.palette().color(role).lightness()

    assert (lift("dark") > 15, lift("light")) == (True, 0)
