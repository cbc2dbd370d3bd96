import pytest

from gridgame_gui.ui.shell.workspace import Tab
from tests.support import DATA


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("released/*/*.gridgame")), ids=lambda path: f"{path.parent.name}/{path.stem}"
)
def test_every_page_of_a_result_saved_by_a_release_is_shown_without_a_run(window, path):
    window.files.open(path)
    window.workspace.show_tab(Tab.RESULTS)
    view = window.workspace.panels.results.view
    assert list(window.document.results) == window.document.tree.names
    assert {section.title for section in window.document.result.sections} < set(view.page_titles)
    assert all(view.open_page(title).isVisible() for title in view.page_titles)
    view.open_page("Allocations")
    assert view.basis.isVisible() == (path.stem == "game")  # only there was the money typed in
