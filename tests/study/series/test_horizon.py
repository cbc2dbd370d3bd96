"""The periods that series and timed bids give, and what is said when they give none or have holes."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from gridgame_gui.study.schema import series as schema
from gridgame_gui.study.series import checks
from gridgame_gui.study.series.horizon import find_horizon
from gridgame_gui.study.series.varying import bus_loads
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import table_of
from gridgame_gui.study.validation import validate

BERLIN = "Europe/Berlin"
GRID = Study.from_records(
    areas=[{"id": "North"}],
    buses=[{"id": bus, "area": "North", "load_mw": load} for bus, load in (("a", 10), ("b", 30))],
)


def loads(times, values=None, study=GRID, table="bus_load", **settings):
    values = np.arange(len(times)) if values is None else values
    column = "a" if table == "bus_load" else "North"
    return study.with_tables(table_of(table, {"time": list(times), column: values})).with_settings(**settings)


def hours(start, count, step="h", zone=None, offsets=False):
    times = pd.date_range(start, periods=count, freq=step, tz=zone)
    return [time.isoformat() if offsets else f"{time:%Y-%m-%d %H:%M}" for time in times]


def means(study):
    horizon = find_horizon(study, study.tables)
    return horizon, horizon.means(study.table("bus_load"))[:, 0]


def problems(study):
    return validate(study) or list(checks.horizon_problems(study, [*study.tables, "bus_load"]))


def bids(*intervals, **settings):
    rows = [
        {"id": at, "bus": "a", "direction": "up", "price": 1, "quantity_mw": 1, "start": start, "end": end}
        for at, (start, end) in enumerate(intervals)
    ]
    return GRID.with_records(flex_bids=rows).with_settings(**settings)


@given(st.sampled_from([5, 15, 20, 60, 240]), st.sampled_from([15, 30, 60, 120]), st.integers(0, 99))
def test_a_finer_series_is_averaged_and_a_coarser_one_held_whatever_the_order_of_rows(step, period, seed):
    random, times = (
        np.random.default_rng(seed),
        pd.date_range("2025-02-03", periods=1440 // step, freq=f"{step}min"),
    )
    values, order = random.uniform(0, 9, len(times)), random.permutation(len(times))
    _, found = means(loads(times[order], values[order], period_hours=period / 60))
    assert found == approx(np.repeat(values, step).reshape(-1, period).mean(axis=1))


@pytest.mark.parametrize(("day", "count"), [("2025-03-30", 23), ("2025-10-26", 25)])
@pytest.mark.parametrize(("offsets", "zone"), [(False, BERLIN), (True, BERLIN), (True, None)])
@pytest.mark.parametrize("order", [1, -1])
def test_the_days_on_which_clocks_change_have_23_and_25_hours(day, count, offsets, zone, order):
    times = hours(day, 4 * (count + 24), "15min", BERLIN, offsets)
    study = loads(times[::order], np.arange(len(times))[::order] // 4, time_zone=zone)
    horizon, found = means(study)
    assert not problems(study)
    assert list(map(len, horizon.periods_by_day)) == [count, 24]
    assert found.tolist() == list(range(count + 24))
    assert [horizon.period_at(horizon.text(period)) for period in range(5)] == list(range(5))


def test_daily_and_monthly_series_follow_the_calendar():
    daily = loads(["2025-10-25", "2025-10-26", "2025-10-27"], time_zone=BERLIN)
    assert np.bincount(means(daily)[1].astype(int)).tolist() == [24, 25, 24]
    monthly = loads(["2025-01-01", "2025-02-01", "2025-03-01"], time_zone=BERLIN)
    assert np.bincount(means(monthly)[1].astype(int)).tolist() == [31 * 24, 28 * 24, 31 * 24 - 1]
    assert not problems(daily) and not problems(monthly)


def test_series_in_utc_and_in_local_time_are_aligned_by_the_instant():
    study = loads(hours("2025-06-30 22:00", 24, zone="UTC", offsets=True), time_zone=BERLIN)
    study = loads(hours("2025-07-01", 24), study=study, table="area_load")
    horizon, found = means(study)
    assert (horizon.text(0), found[0], len(horizon)) == ("2025-07-01 00:00", 0, 24) and not problems(study)
    assert "on the clock of bus_load" in problems(study.with_settings(time_zone=None))[-1].message


DAY = hours("2025-02-03", 24)


@pytest.mark.parametrize(
    ("study", "row", "words", "left_out"),
    [
        (loads(DAY[:5] + DAY[8:]), 5, "nothing covers 2025-02-03 05:00 to 2025-02-03 08:00", 3),
        (loads(DAY[:7] + DAY[6:]), 7, "2025-02-03 06:00 is repeated", 1),
        (loads(DAY, [1] * 9 + [None] * 2 + [1] * 13), 9, "blank, as are 1 more", 2),
        (loads(hours("2025-10-26", 25, zone=BERLIN)), 3, "If the clocks changed then, set time_zone", 1),
        (
            loads(hours("2025-10-26", 24), time_zone=BERLIN),
            3,
            "2025-10-26 02:00+01:00 to 2025-10-26 03:00",
            1,
        ),
        (loads(hours("2025-03-30", 24), time_zone=BERLIN), 2, "The clock skips 2025-03-30 02:00", 0),
    ],
)
def test_a_gap_or_a_repeated_time_is_named_with_an_offer_to_leave_it_out(study, row, words, left_out):
    (problem,) = problems(study)
    assert (problem.severity, problem.table, problem.row) == (
        "error",
        "bus_load",
        row,
    ) and words in problem.message
    lenient = study.with_settings(**problem.remedy.settings)
    horizon, found = means(lenient)
    assert [each.severity for each in problems(lenient)] == ["warning"]
    assert len(horizon.gap_starts) == left_out and np.isfinite(found).all()


def test_a_gap_outside_the_chosen_periods_does_not_matter():
    study = loads(DAY[:5] + DAY[8:], first_period="2025-02-03 08:00", last_period="2025-02-03 10:00")
    assert not problems(study) and means(study)[1].tolist() == [5, 6, 7]


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (loads([*DAY[:2], "soon"]), "bus_load, row 3 (soon, time): 'soon' is not a time"),
        (loads(DAY[:2], [1, "lots"]), "bus_load, row 2 (2025-02-03 01:00, a): 'lots' is not a number."),
        (loads(DAY[:2], [1, 1e20]), "too large"),
        (
            GRID.with_tables(table_of("area_load", {"time": DAY, "Nort": range(24)})),
            "column Nort: 'Nort' is not in the areas table. Did you mean North?",
        ),
        (loads(DAY, time_zone="Berlin"), "'Berlin' is not a time zone"),
        (loads(DAY, first_period="2025-03-01"), "The data allow 2025-02-03 00:00 to 2025-02-04 00:00"),
        (loads(DAY, period_hours=0.0001), "not a whole number of minutes"),
        (loads(hours("2024-01-01", 3), study=loads(DAY), table="area_load"), "no time in common"),
        (
            loads(DAY[:12], study=loads(DAY), table="area_load"),
            "area_load: This series ends already on 2025-02-03 12:00",
        ),
        (
            loads(DAY[2:], study=loads(DAY), table="area_load"),
            "area_load: This series starts only on 2025-02-03 02:00",
        ),
        (GRID.with_settings(last_period="2025-02-03"), "no periods to choose from"),
        (bids((DAY[3], DAY[2])), "The end is not after the start"),
        (bids((DAY[3], None)), "needs both a start and an end"),
        (bids((DAY[0], "2199-01-01"), period_hours=1), "more than the limit of 400,000"),
        (
            bids((DAY[0], DAY[2]), ("2025-02-03 00:15", "2025-02-03 00:30"), period_hours=1),
            "row 2 (1, start): This covers only part",
        ),
    ],
)
def test_what_is_wrong_is_named_with_its_place(study, words):
    (problem,) = problems(study)
    assert words in str(problem)


def test_many_faults_of_one_kind_are_counted_and_not_listed():
    found = problems(loads(DAY, ["x"] * 24))
    assert len(found) == 5 and "19 more like it" in found[-1].message


def test_series_beyond_the_limit_are_refused(monkeypatch):
    assert checks.size_fault(schema.MOST_CELLS, schema.MOST_PERIODS) is None
    monkeypatch.setattr(checks, "MOST_CELLS", 23)
    assert "too large" in problems(loads(DAY))[0].message


def test_timed_bids_alone_give_the_periods_that_they_cover():
    study = bids(
        ("2025-02-03 17:00", "2025-02-03 17:15"), ("2025-02-03 18:00", "2025-02-03 18:30"), (None, None)
    )
    horizon = find_horizon(study, study.tables)
    assert [text[-5:] for text in horizon.clock.texts(horizon.starts)] == ["17:00", "18:00", "18:15"]
    assert horizon.period_hours == 0.25
    assert np.transpose(horizon.periods_of_rows(study.table("flex_bids"))).tolist() == [
        [0, 1],
        [1, 3],
        [0, 3],
    ]


def test_an_areas_load_is_shared_in_proportion_and_a_buss_own_series_comes_first():
    by_area = loads(DAY[:2], [80, 20], table="area_load")
    for study, wanted in (
        (by_area, [[20, 60], [5, 15]]),
        (loads(DAY[:2], [1, 2], by_area), [[1, 60], [2, 15]]),
    ):
        assert bus_loads(study, find_horizon(study, study.tables)).at(np.arange(2)).tolist() == wanted
