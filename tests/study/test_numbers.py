import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.errors import InputError
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.numbers import plain_number, typed_number


@given(st.floats(allow_nan=False, allow_infinity=False), st.sampled_from([None, ".", ","]))
def test_a_number_as_a_cell_shows_it_is_read_back_exactly(value, mark):
    assert plain_number(cell_text(value)) == typed_number(cell_text(value), mark) == value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12,5", 12.5),
        ("1.200", 1.2),
        ("1,250.5", 1250.5),
        ("1.250,5", 1250.5),
        (" −3 ", -3),
        ("1 250", 1250),
        ("0,125", 0.125),
    ],
)
@pytest.mark.parametrize("mark", [None, ".", ","])
def test_a_clear_number_is_read_alike_in_every_form(text, value, mark):
    assert typed_number(text, mark) == value


def test_a_comma_before_three_digits_is_never_guessed():
    assert (typed_number("1,200", "."), typed_number("1,200", ",")) == (1200, 1.2)
    with pytest.raises(InputError, match=r"two ways\. Type 1200 or 1\.200"):
        typed_number("1,200")


@pytest.mark.parametrize("text", ["", "nan", "inf", "1e999", "5 MW", "1.2.3", "--1", "7%"])
def test_what_is_not_a_bare_finite_number_is_refused(text):
    with pytest.raises(InputError, match="a number"):
        typed_number(text)


def test_a_percentage_is_a_fraction_where_the_form_takes_one():
    assert typed_number("7,5 %", may_be_percent=True) == 0.075
