"""Who pays whom, what is agreed and what each operator may see, worked by hand."""

from dataclasses import replace

import pytest

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.markets.flexibility import KIND
from gridgame_gui.markets.flexibility.presentation.cleared_bids import outcome_columns
from gridgame_gui.results.detail import Section
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from tests.markets.agreements import (
    agreement_json,
    figures,
    own_rows,
    payments,
    sources_of,
    tables_of,
    terms_of,
)
from tests.markets.flexibility.systems import (
    bid,
    competing_dsos,
    one_feeder,
    random_system,
    study_of,
    table_named,
    times,
    with_dc_lines,
    with_series,
)
from tests.support import changed, example, with_column, with_rows

RULES = ["shapley", "lagrangian"]
NAMED = changed(
    with_column(one_feeder(), "flex_bids", "provider", "Mill"), "flex_bids", "T up 60", provider="Dam"
)


@pytest.fixture(scope="module")
def result():
    # Alone the TSO pays 120 and D 40. Together the TSO buys 0.5 MW at 60, and D 1.5 MW at 50.
    return run_study(NAMED, rules=RULES)


def test_dn141_pays_its_providers_more_than_it_bears_and_so_receives():
    result = run_study(example("tso_dso"), rules=RULES)
    account = agreement_json(result, "shapley")["players"]["DN141"]
    assert [account[name] for name in ("market_cost", "final_cost", "transfer")] == pytest.approx(
        [50.86, 11.67, -39.19], abs=0.005
    )
    assert figures(agreement_json(result, "lagrangian"), "transfer")["DN141"] == -51.86
    assert "¤" not in [column.unit for column in tables_of(result)["interfaces"].columns]


def test_the_payment_follows_the_rule_and_the_market_does_not(result):
    shapley, lagrangian = (agreement_json(result, rule) for rule in RULES)
    assert (
        figures(shapley, "market_cost")
        == figures(lagrangian, "market_cost")
        == pytest.approx({"TSO": 30, "D": 75})
    )
    assert (payments(shapley), payments(lagrangian)) == ({("TSO", "D"): 62.5}, {("TSO", "D"): 90})
    assert terms_of(result) == [
        "Buy 2.00 MW up in one common market",
        "Set the flow into D to 2.50 MW, 1.50 MW below its schedule",
    ]
    assert [term.private_to for term in result.settlement.terms] == [(), ("TSO", "D")]
    assert sources_of(result) == pytest.approx(
        {"Less paid for up bids": 65, "Less earned from down bids": -10}
    )
    assert (
        "1.00 MW less is bought both up and down. 0.50 MW is bought in other" in result.settlement.explanation
    )
    assert not result.settlement.price_caveat


def test_a_quarter_hour_has_a_quarter_of_the_money_and_the_same_megawatts(result):
    quarter = run_study(one_feeder().with_settings(period_hours=0.25), rules=RULES)
    agreement = agreement_json(quarter, "lagrangian")
    assert (agreement["hours"], payments(agreement)) == (0.25, {("TSO", "D"): 22.5})
    assert terms_of(quarter) == terms_of(result)
    assert sum(sources_of(quarter).values()) == pytest.approx(55 / 4)


def test_at_nodal_prices_the_market_cost_is_at_those_prices():
    result = run_study(one_feeder().with_settings(settlement="nodal"), rules=RULES)
    assert figures(agreement_json(result, "shapley"), "market_cost") == pytest.approx({"TSO": 30, "D": 90})
    assert "need not be unique" in result.settlement.price_caveat
    assert "providers more above their bids" in result.settlement.explanation


def test_what_goes_unserved_is_borne_in_its_grid_and_paid_to_nobody():
    study = changed(one_feeder(), "flex_bids", "far up 50", quantity_mw=0.75)
    result = run_study(study.with_settings(price_unserved_flexibility=True), rules=RULES)
    agreement = agreement_json(result, "shapley")
    assert figures(agreement, "market_cost") == pytest.approx({"TSO": 60, "D": 37.5 + 250})
    assert payments(agreement) == {("TSO", "D"): 35}
    row = table_named(result, "settlement")[1]
    assert (row["Together, as bid"], row["Together, unserved"]) == pytest.approx((37.5, 250))
    assert "paid to nobody" in result.settlement.explanation


def test_tied_bids_in_different_grids_are_said_to_move_the_payments():
    assert "tie on price" in run_study(competing_dsos(2), rules=RULES).settlement.price_caveat


def test_half_hours_add_up_and_each_interface_gets_the_room_that_it_uses():
    # In the second the TSO is 0.5 MW long, and D's down bid pays 10 where the TSO's pays 5.
    study = with_series(
        with_rows(NAMED, "flex_bids", bid("T", "down", 5, 1)), "bus_load", times(2, 30), far=[3, 0.5]
    )
    study = study.with_settings(period_hours=0.5)
    result = run_study(study, rules=RULES)
    agreement = agreement_json(result, "shapley")
    assert figures(agreement, "market_cost") == pytest.approx({"TSO": 15, "D": 35})
    assert (agreement["hours"], payments(agreement)) == (1, {("TSO", "D"): pytest.approx(29.375, abs=0.0051)})
    assert result.monthly.market_costs == (pytest.approx((15, 35)),)
    assert terms_of(result)[1] == "Let the flow into D run up to 1.50 MW below and 0.50 MW above its schedule"
    assert "¤" not in [column.unit for column in tables_of(result)["interface_totals"].columns]
    assert [row[1] for row in own_rows(result, "D")["bid_totals"]] == ["Mill", "Mill"]
    assert outcome_columns(result, ["far up 50"])["operator"] == ["D"]
    period = tables_of(KIND.solve_period(study, Runner(), times(1)[0]))
    assert {row[1] for row in period["bids"].rows} == {"Dam", "Mill", None}


@pytest.mark.parametrize("seed", range(4))
def test_sources_add_up_to_the_saving_and_market_costs_to_the_common_cost(seed):
    settings = {"settlement": "nodal" if seed % 2 else "pay_as_bid", "price_unserved_flexibility": True}
    result = run_study(random_system(seed, 2).with_settings(period_hours=2, **settings), rules=["shapley"])
    together = result.game.coalitions[-1].value
    assert sum(result.settlement.market_costs.values()) == pytest.approx(together, abs=1e-5)
    saving = sum(result.standalone_costs.values()) - together
    assert sum(sources_of(result).values()) == pytest.approx(saving, abs=1e-5)


def test_bids_show_their_provider_and_its_totals(result):
    assert [row["Provider"] for row in table_named(result, "merit_order_up")] == ["Mill", "Dam", "Dam", None]
    assert [list(row.values()) for row in table_named(result, "provider_totals")] == [
        ["Dam", "TSO", "up", 5, 2, 0.5, 30, 30],
        ["Mill", "D", "down", 2, 1, 0, 0, 0],
        ["Mill", "D", "up", 1.5, 1, 1.5, 75, 90],
    ]


def test_bids_saved_without_a_provider_column_are_still_read(result):
    table = tables_of(result)["bids"]
    old = replace(table, rows=tuple((row[0], *row[2:]) for row in table.rows))
    for each in (result, replace(result, sections=(Section("Bids", (old,)),))):
        columns = outcome_columns(each, ["far up 50"])
        assert [cells[0] for cells in columns.values()] == pytest.approx([1.5, 75, 60, 90, 1, "D"])


def test_a_dso_sees_its_own_rows_but_not_the_price_of_the_marginal_bid(result):
    own = own_rows(result, "D")
    assert own.keys() == {
        "settlement",
        "volumes",
        "provider_totals",
        "bids",
        "interfaces",
        "line_loadings",
        "voltages_D",
    }
    assert not {60, 90, "Dam", "T up 60"} & {cell for rows in own.values() for row in rows for cell in row}


def test_each_operator_gets_only_its_own_inputs():
    study = with_rows(with_dc_lines(random_system(5, 1), 0), "areas", {"id": "both"}, {"id": "own"})
    study = changed(with_column(study, "buses", "area", "both"), "buses", "T1", area="own")
    study = with_series(study, "bus_load", times(2), **{"T0": [1, 2], "D0.0": [3, 4]})
    study = with_series(
        with_series(study, "area_load", times(2), both=[1, 2], own=[3, 4]),
        "line_limit",
        times(2),
        cable=[1, 2],
    )
    tso, dso = (KIND.inputs_of(study, operator) for operator in ("TSO", "D0"))
    assert "D0" not in repr([(table.columns, list(table.rows)) for table in tso.tables.values()])
    assert [tso.table(name).series_columns for name in ("bus_load", "area_load", "line_limit")] == [
        ("T0",),
        ("own",),
        ("cable",),
    ]
    assert dso.tables.keys() - {"lines"} == {"buses", "dsos", "flex_bids", "bus_load"}
    assert dso.table("bus_load").series_columns == ("D0.0",)
    for name in ("buses", "lines", "dc_lines", "flex_bids"):
        assert sorted([*tso.table(name).values("id"), *dso.table(name).values("id")]) == sorted(
            study.table(name).values("id")
        )


SPUR = study_of(
    buses=[{"id": "A", "generation_mw": 2}, {"id": "B", "load_mw": 2}],
    lines=[{"id": "spur", "from_bus": "A", "to_bus": "B", "x_pu": 0.1, "limit_mw": 1.5}],
)


def certain(study):
    return " ".join(each.message for each in find_problems(study) if "will fail" in each.message)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (one_feeder().with_records(flex_bids=[]), "2.00 MW short, and the grid of the TSO has no up bids"),
        (
            changed(one_feeder(), "buses", "T", load_mw=4),
            "6.00 MW short, and the grid of the TSO has up bids of only 5",
        ),
        (
            changed(one_feeder(), "buses", "T", generation_mw=5),
            "1.00 MW long, and the grid of the TSO has no down",
        ),
        (with_rows(one_feeder(), "buses", {"id": "isle", "load_mw": 1}), "1.00 MW short around bus isle"),
        (changed(one_feeder(), "flex_bids", "near down 10", quantity_mw=0.5), "D can relieve only 0.50 MW"),
        (SPUR, "2.00 MW on this line, above its limit, and bids in the grid of the TSO can relieve none"),
        (
            with_series(one_feeder(), "bus_load", times(2, 60), T=[4, 5]),
            "at least 6.00 MW short in every period",
        ),
    ],
)
def test_a_run_that_must_fail_is_known_beforehand(study, words):
    assert words in certain(study)
    with pytest.raises(InfeasibleError):
        run_study(study)
    assert not certain(study.with_settings(price_unserved_flexibility=True))


def test_a_need_that_is_just_met_or_lacks_in_only_some_periods_is_no_certain_failure():
    assert not certain(
        changed(changed(one_feeder(), "buses", "T", load_mw=3), "lines", "second", limit_mw=1.5)
    )
    assert not certain(with_series(one_feeder(), "bus_load", times(2, 60), T=[0, 9]))
