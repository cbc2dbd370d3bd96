import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular import parse_pasted_block
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.study import Study
from tests.support import example


def pasted(text, table, *columns, mark=None):
    block = parse_pasted_block(text, example("nine_bus"), table)
    names = block.columns or columns
    return block.columns, block.values(
        lambda _, at: TABLES[table].column(names[at]) if names[at] else None, mark
    )


def test_cells_are_read_for_where_they_go():
    text = '007\t007\t€ 1.200,50\r\n\r\n"two\nlines"\t2,5\r\n'
    assert pasted(text, "units", "id", "capacity_mw", "price") == (
        None,
        [["007", 7, 1200.5], [None, None, None], ["two\nlines", 2.5, None]],
    )


@pytest.mark.parametrize("separator", "\t;")
def test_a_header_names_the_columns_and_their_units(separator):
    text = "Unit|Pmax (kW)|Colour\nG9|1500|red\n".replace("|", separator)
    assert pasted(text, "units") == (("id", "capacity_mw", None), [["G9", 1.5, "red"]])


def test_a_header_may_name_only_series_columns():
    assert pasted("W6\tW3\n1\t2", "wind_scenarios") == (("W6", "W3"), [[1, 2]])


@pytest.mark.parametrize("text", ["price", "Unit\t3\nG2\t4", "1,5\n2,5", '5" pipe\t"x" y'])
def test_data_is_not_taken_for_a_header(text):
    block = parse_pasted_block(text, example("nine_bus"), "units")
    assert block.columns is None
    assert "\n".join(map("\t".join, block.rows)) == text


@pytest.mark.parametrize(("mark", "expected"), [(",", 1.234), (".", 1234), (None, "1,234")])
def test_the_systems_decimal_mark_settles_a_doubt(mark, expected):
    assert pasted("1,234", "units", "price", mark=mark)[1] == [[expected]]


def test_a_unit_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match=r"x \(ohm\)"):
        pasted("id\tx (ohm)\nL1\t5", "lines")


def test_another_currency_is_never_pasted_as_the_studys_own():
    price = TABLES["units"].column("price")
    block = parse_pasted_block("$5\n6 EUR\n7", Study(), "units")
    assert block.values(lambda row, column: price) == [["$5"], [6], [7]]
    with pytest.raises(InputError, match="is in \\$, but the study is in €"):
        parse_pasted_block("id\tPrice (USD/MWh)\nG1\t5", Study(), "units")
