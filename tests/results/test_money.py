import random

import pytest

from gridgame_gui.results.agreement.accounts import agreement_of
from gridgame_gui.results.agreement.tables import account_table, shortened
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.results.money import MoneyScale
from tests.results.typed_games import many_players

CENTS, THOUSANDS = MoneyScale("€"), MoneyScale("€", "k", 1e3, 1)


def table_of(*columns):
    return DetailTable(
        "t", "T", tuple(Column("Sum", "¤") for _ in columns), tuple(zip(*columns, strict=True))
    )


@pytest.mark.parametrize(
    ("columns", "currency", "shown"),
    [
        ([[4e8, 3e8], [5e6, 2e6]], "€", "1.23 M€"),
        ([[4e8, 3e8], [5e4, 2e4]], "EUR", "1,234.6 k EUR"),
        ([[4e8, 3e8], [1e-9, 0.0]], "kr", "1.23 M kr"),
        ([[*[12.0] * 99, 5e6]], "€", "1,234,567.89 €"),
        ([[4e8, 3e8]], "M€", "1,234,568 M€"),
    ],
)
def test_a_tables_scale_keeps_its_smallest_column_readable(columns, currency, shown):
    assert MoneyScale.of_tables([table_of(*columns)], currency).text(1234567.89) == shown


@pytest.mark.parametrize(
    ("scale", "sentence", "restated"),
    [
        (THOUSANDS, "862,982 € (to 1,165,428 €), 10,499,616 €.", "863.0 k€ (to 1,165.4 k€), 10.50 M€."),
        (THOUSANDS, "Only 2.40 €, at 150,000 €/MWh.", "Only 2.40 €, at 150,000 €/MWh."),
        (CENTS, "4,633.1 € of 17,871.2 €", "4,633.11 € of 17,871.2 €"),
        (CENTS, "-259,530 € a year", "-259.5 k€ a year"),
    ],
)
def test_a_sentence_is_restated_without_making_up_digits(scale, sentence, restated):
    assert scale.restated(sentence, [4633.111]) == restated


def test_a_small_margin_never_reads_as_nothing():
    assert [THOUSANDS.margin_text(amount) for amount in (12.5, 1300)] == ["12.50 €", "1.3 k€"]


def test_shortened_accounts_still_add_up_and_keep_the_largest_gain():
    result = many_players(9, ("shapley", "equal_shares"))
    whole = account_table(result, agreement_of(result, result.allocations[0]))
    for most in random.Random(1).sample(range(2, 12), 5):
        *rows, total = shortened(whole, most).rows
        assert len(rows) == min(most, 9) and "D9" in [row[0] for row in rows]
        assert sum(row[-1] for row in rows) == pytest.approx(total[-1])
