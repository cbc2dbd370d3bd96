"""Reserve exchange's side of the agreement: market costs, terms, sources and the caveat on prices."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import gridgame_gui
from gridgame_gui.markets.reserve_exchange.horizon.solve import _cleared_period
from gridgame_gui.markets.reserve_exchange.presentation import agreement
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.table import table_of
from tests.markets.reserve_exchange.plain_loop import PlainLoop
from tests.markets.reserve_exchange.systems import in_round_figures, random_days, zones
from tests.markets.reserve_exchange.test_horizon import valuer_of, with_series_cell
from tests.support import changed, example, with_column

TWO_HOURS = ["2025-01-01 00:00", "2025-01-01 01:00"]


def run(study, *rules):
    return gridgame_gui.run(study, rules=list(rules or ["market_prices"]))


def texts(result):
    return [term.text for term in result.settlement.terms]


def at_agreed(share, existing=0):
    link = {"area_a": "North", "area_b": "South", "agreed_share": share, "existing_share": existing}
    return zones().with_records(links=[link]).with_settings(share_policy="agreed")


@pytest.fixture(scope="module")
def nine_bus():
    findings = []
    result = run_study(example("nine_bus"), Runner(on_progress=findings.append), rules=["market_prices"])
    return result, findings[-1].findings


def test_nine_bus_says_what_to_agree_and_why(nine_bus):
    result, _ = nine_bus
    assert texts(result) == ["Set aside 2.37 MW on A2:A3", "Open A1:A2 and A2:A3 for balancing"]
    sources = {source.title: source.amount for source in result.settlement.sources}
    assert sum(sources.values()) == approx(17871.16 - 13238.05, abs=0.01)
    assert (sources["Cheaper reserve"], sources["Dearer day-ahead energy"]) == approx((2.4, -33), abs=0.06)
    assert sources["Lost load avoided"] == approx(0.6 * 6.4 * 1000)
    for words in ("Nearly all", "opening the links", "lost load", "only 2.37 € per hour is cheaper reserve"):
        assert words in result.settlement.explanation


def test_the_caveat_on_prices_is_one_text_everywhere(nine_bus):
    result, _ = nine_bus
    caveat = result.settlement.price_caveat
    assert "not unique in balancing in wind scenario s2, when cooperating" in caveat
    assert result.allocations[0].caveat == caveat
    assert [warning for warning in result.warnings if "unique" in warning] == [caveat]


def test_early_findings_have_their_time_basis(nine_bus):
    _, findings = nine_bus
    assert len(findings) > 2 and all("per hour" in str(finding) for finding in findings)


def test_each_wind_scenario_settles_at_its_own_prices(nine_bus):
    result, _ = nine_bus
    first, second = (
        np.array(list(each["amounts"]["market_prices"].values()))
        for each in result.details["settlement"].values()
    )
    assert 0.6 * first + 0.4 * second == approx(list(result.allocations[0].amounts.values()))
    assert first[0] == approx(238.5, abs=0.05), "A1 sheds load only in the second, so it gains little here"


def test_two_zones_settle_as_worked_out_by_hand():
    """20 MW of reserve go at the mean of 1 and 9, and 80 MW of energy at the mean of 20 and 25."""
    result = run(at_agreed(0.2), "shapley", "market_prices")
    market = {
        "North": 130 * 20 + 20 * 1 - 80 * 22.5 - 20 * 5,
        "South": 120 * 25 + 10 * 9 + 80 * 22.5 + 20 * 5,
    }
    assert result.settlement.market_costs == approx(market)
    assert result.allocations[1].amounts == approx({"North": 30, "South": 30})
    assert not result.settlement.price_caveat and not result.allocations[1].caveat


def test_prices_that_are_not_unique_are_the_lowest_and_the_caveat_says_what_others_would_move():
    """With all 30 MW imported over a full share, South's price is anything from 1 to 9."""
    result = run(zones(), "shapley")
    assert result.settlement.market_costs["South"] == approx(130 * 25 + 70 * 22.5 + 30 * 1)
    assert "the reserve market, when cooperating" in result.settlement.price_caveat
    assert "by 120.00 € per hour" in result.settlement.price_caveat
    assert result.settlement.are_final_costs_firm
    # A share that exists already puts today's market on the same step.
    today = run(at_agreed(0.4, existing=0.3), "shapley").settlement
    assert not today.are_final_costs_firm and "final costs, can move too" in today.price_caveat


def test_a_loss_is_split_and_explained():
    result = run(at_agreed(0.6, existing=0.1))
    assert sum(result.allocations[0].amounts.values()) == approx(20 * 8 - 50 * 5)
    assert texts(result) == ["Set aside 60.00 MW on North:South (today 10.00 MW)"]
    assert result.settlement.explanation.startswith("The loss comes from dearer day-ahead energy")


def test_with_nothing_to_gain_there_is_nothing_to_agree():
    result = run(changed(zones(), "units", "GS", reserve_up_price=1))
    assert (result.settlement.terms, result.settlement.sources) == ((), ())
    assert result.settlement.explanation == "No market gets cheaper."


@pytest.mark.parametrize(
    ("policy", "term"),
    [
        ("agreed", "Set aside 6.00 MW on North:South on average, always 10% of its capacity"),
        ("optimal", "Set aside 25.00 MW on North:South on average, from 20.00 to 30.00 MW by period"),
    ],
)
def test_over_periods_the_terms_give_the_typical_mw(policy, term):
    limits = table_of("line_limit", {"time": TWO_HOURS, "D": [100, 20]})
    result = run(zones().with_tables(limits).with_settings(share_policy=policy, period_hours=0.5))
    assert texts(result)[0] == term
    assert sum(source.amount for source in result.settlement.sources) == approx(result.headlines[0].value)
    assert ("in 2 of 4 periods" in result.settlement.price_caveat) == (policy == "optimal")
    assert (result.allocations[0].caveat or "") == result.settlement.price_caveat


@settings(max_examples=60)
@given(st.lists(st.integers(-50, 50), min_size=4, max_size=4), st.integers(0, 100))
def test_sources_add_up_and_the_explanation_names_only_what_is_so(parts, opening):
    saving = agreement.Saving(sum(parts), np.array(parts, float), opening, 1e-6, "€", "per hour")
    sources, text = agreement.sources(saving), agreement.explanation(saving, 1000)
    assert sorted(source.amount for source in sources) == sorted(filter(None, parts))
    assert all(("Dearer" in each.title or "More" in each.title) == (each.amount < 0) for each in sources)
    titles = {source.title for source in sources}
    assert not any(title.lower() in text for pair in agreement._TITLES for title in set(pair) - titles)
    assert ("The loss" in text, "would do better" in text) == (sum(parts) < 0, opening > max(sum(parts), 0))


@pytest.mark.parametrize("seed", range(4))
def test_in_every_period_the_areas_bear_what_the_plain_loop_finds(seed):
    study = random_days(seed, areas=2)
    plain, (horizon, valuer) = PlainLoop(study), valuer_of(study)
    figures = valuer(horizon.periods_by_day[0], [3]).figures
    is_solved = ~np.isnan(plain.costs(())[:, 0])
    for case, (members, own, total) in enumerate(
        [((), "cost_alone", "baseline_cost"), (plain.areas, "market_cost", "cooperative_cost")]
    ):
        assert figures[own][is_solved].sum(axis=1) == approx(figures[total][is_solved], abs=1e-6)
        is_unique = is_solved & ~agreement.moves_costs(figures["cost_shifts"][:, case])
        assert is_unique.sum() >= 6
        # The loop's prices include its cost of 0.001 for a MW on a tie-line.
        assert figures[own][is_unique] == approx(plain.area_costs(members)[is_unique], abs=0.2)


@pytest.mark.parametrize("policy", ["agreed", "optimal"])
def test_a_period_is_priced_as_it_is_alone_even_where_prices_are_not_unique(policy):
    study = in_round_figures(random_days(2, areas=2))
    horizon, valuer = valuer_of(study.with_settings(share_policy=policy, search_effort=0.5))
    periods = horizon.periods_by_day[0][: 24 if policy == "agreed" else 3]
    day = valuer(periods, [1, 2, 3])
    solved = sorted(set(periods.tolist()) - {each.period for each in day.incidents if not each.members})
    assert agreement.moves_costs(day.figures["cost_shifts"][solved]).any()
    backwards = valuer(periods[::-1], [3]).figures
    for name in ("cost_alone", "market_cost", "cost_shifts"):
        assert backwards[name][::-1][solved] == approx(day.figures[name][solved], abs=1e-4)
    for period in [at for at in solved if agreement.moves_costs(day.figures["cost_shifts"][at]).any()][:2]:
        cleared, _ = _cleared_period(valuer.inputs, valuer.effort, policy == "agreed", period)
        assert cleared.today.area_cost == approx(day.figures["cost_alone"][period], abs=1e-4)
        assert cleared.cooperating.area_cost == approx(day.figures["market_cost"][period], abs=1e-4)


def test_periods_left_out_or_fallen_back_still_add_up():
    study = with_column(example("nine_bus_month"), "links", "agreed_share", 1)
    study = with_series_cell(study, "area_load", "2025-01-16 05:00", "A3", 290)
    study = with_series_cell(study, "area_load", "2025-01-16 01:00", "A2", 900)
    result = run(study.with_settings(last_period="2025-01-16"))
    assert result.details["periods_left_out"] == 1 and result.details["fallen_back"]
    plain = PlainLoop(study)
    plain.hours = np.delete(plain.hours[:24], 1)
    assert list(result.standalone_costs.values()) == approx(plain.area_costs(()).sum(axis=0), abs=2)
    assert sum(result.settlement.market_costs.values()) == approx(result.details["cooperative_cost"])
    assert np.sum(result.monthly.market_costs, axis=0) == approx(
        list(result.settlement.market_costs.values())
    )
    assert result.allocations[0].stability.adds_up
