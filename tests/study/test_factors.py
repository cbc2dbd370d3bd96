import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular.cell_values import CellReader
from gridgame_gui.study.factors import factor_text, read_factors, read_values, typed_factor
from gridgame_gui.study.schema.scenarios import SCALINGS


@pytest.mark.parametrize("text", ["+20%", "+ 20 %", "120%", "1.2", "1,2", "×1.2", "x 1,2", "1.2x", "*1.2"])
def test_a_fifth_more_is_read_however_it_is_typed(text):
    assert typed_factor(text) == 1.2


@pytest.mark.parametrize(("text", "factor"), [("-20%", 0.8), ("−2,5%", 0.975), ("20%", 0.2), ("-100%", 0)])
def test_only_a_signed_percentage_is_a_change(text, factor):
    assert typed_factor(text) == factor


@pytest.mark.parametrize("text", ["", "x", "more", "+0.2", "-1", "-150%", "1,200", "20 MW", "(20%)", "1e999"])
def test_an_unclear_factor_is_refused(text):
    with pytest.raises(InputError):
        typed_factor(text)


def test_a_factor_is_shown_with_what_it_does():
    assert [factor_text(each) for each in (1.2, 0.2, 1)] == [
        "× 1.2 (20% more)",
        "× 0.2 (80% less)",
        "× 1 (no change)",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "-20%, 0%, +20%",
        "-20%,0%,20%",
        "- 20 %; 1; + 20 %",
        "80% 100% 120%",
        "×0.8, × 1, ×1.2",
        "0,8x 1x 1,2x",
        "-20% to +20% step 20%",
        "-20% to 20% step +20%",
        "0.8 to 1.2 step 0.2",
    ],
)
def test_a_sweep_takes_the_same_factors(text):
    assert read_factors(text) == [0.8, 1, 1.2]


def test_a_percentage_in_the_sweep_of_a_cell_applies_to_its_value():
    assert read_values("-50%, +20%", 20, "MW") == read_values("50%, 120%", 20, "MW") == [10, 24]
    assert read_values("-10% to +10% step 10%", 20, "MW") == [18, 20, 22]
    assert (read_values("10%, 20%", 0.5), read_values("+20%", 0.5)) == ([0.1, 0.2], [0.6])
    assert read_values("-5, 5", 20, "MW") == [-5, 5]
    with pytest.raises(InputError, match="no one value"):
        read_values("+20%", None, "MW")


def test_a_file_s_scaling_of_plus_a_fifth_is_a_fifth_more():
    reader, factor = CellReader("€", "."), SCALINGS.column("factor")
    assert [reader.read(text, factor) for text in ("+20%", "-20%", "20%")] == [1.2, 0.8, 0.2]
