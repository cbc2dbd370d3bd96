import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.registry import load_study
from gridgame_gui.markets.flexibility.order_book import OrderBookOptions, with_order_book
from gridgame_gui.runs.run import run_study
from tests.markets.flexibility.systems import allocation, one_feeder, study_of
from tests.support import changed


# Unrated, rated, overloaded as given, in several islands, and at the scale of kilowatts.
@pytest.mark.parametrize("case", ["case14", "case30", "case9target", "case16ci", "case12da"])
def test_a_bare_case_becomes_a_study_in_which_everyone_has_a_need_and_cooperation_pays(case):
    result = run_study(
        load_study(f"matpower:{case}", ImportOptions(kind="flexibility")), rules=["lagrangian"]
    )
    assert len(result.players) == 4
    assert min(result.standalone_costs.values()) > 0
    assert result.details["cooperative_cost"] < 0.95 * result.details["baseline_cost"]
    assert allocation(result, "lagrangian").stability.in_core
    assert sum(note.startswith("Generated") for note in result.notes) == 3


def test_the_order_book_follows_its_options():
    options = OrderBookOptions(share=0.5, up_prices=(70, 80), down_prices=(-5, 0))
    bids = list(with_order_book(one_feeder(), options).table("flex_bids").records())
    sizes = {"T": 2 + 4, "near": 1, "far": 3}
    assert [(bid["bus"], bid["direction"]) for bid in bids] == [
        (bus, way) for bus in sizes for way in ("up", "down")
    ]
    for bid in bids:
        lowest, highest = options.up_prices if bid["direction"] == "up" else options.down_prices
        assert lowest <= bid["price"] <= highest
        assert 0.5 <= bid["quantity_mw"] / sizes[bid["bus"]] <= 0.625


def test_the_seed_decides_the_book_and_one_note_says_so():
    first = with_order_book(one_feeder(), OrderBookOptions(seed=1))
    second = with_order_book(first, OrderBookOptions(seed=2))
    assert second.table("flex_bids") != first.table("flex_bids")
    assert with_order_book(second, OrderBookOptions(seed=1)) == first
    (note,) = second.table("notes").records()
    assert note["kind"] == "generated" and "seed 2" in note["text"]


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (study_of(buses=[{"id": "T"}]), "nobody to bid"),
        (changed(one_feeder(), "buses", "far", load_mw="x"), "not a number"),
    ],
)
def test_a_network_that_cannot_bid_is_refused(study, words):
    with pytest.raises(InputError, match=words):
        with_order_book(study, OrderBookOptions())
