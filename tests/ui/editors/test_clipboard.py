import pytest

from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.study import Study
from gridgame_gui.ui.editors.clipboard import read_typed


@pytest.mark.parametrize(("typed", "cell"), [("5 €", 5.0), (" 1.200 ", 1.2), ("$5", "$5"), ("", None)])
def test_a_typed_price_in_another_currency_stays_as_typed(typed, cell):
    assert read_typed(Study(), TABLES["units"].column("price"), typed) == cell
