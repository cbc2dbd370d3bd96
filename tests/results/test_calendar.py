"""Where a calendar puts each period, and how it colours it."""

import numpy as np
import pytest

from gridgame_gui.results.charts.calendar import BLANK, calendar_of
from gridgame_gui.results.detail import Chart, Column, DetailTable
from gridgame_gui.study.times import Clock

BERLIN = Clock.of_zone("Europe/Berlin", 2025, 2025)


def calendar(starts, values, hours=1.0):
    chart = Chart("calendar", "Saving", 0, (1,), "Saving", period_hours=hours)
    rows = tuple(zip(starts, map(float, values), strict=True))
    return calendar_of(DetailTable("p", "P", (Column("Period"), Column("Saving", "¤")), rows), chart, "€")


def periods(since, count, minutes=60):
    return BERLIN.texts(BERLIN.instant(since) + minutes * np.arange(count))


def labels(values):
    drawn = calendar(periods("2025-01-01", len(values)), values)
    return [drawn.bands[band].label for band in drawn.band_of_row]


@pytest.mark.parametrize("minutes", [30, 240, 7 * 60])
def test_every_period_of_a_year_with_clock_changes_has_a_cell_of_its_own_on_its_day(minutes):
    starts = periods("2025-01-01", 365 * 24 * 60 // minutes, minutes)
    drawn = calendar(starts, range(len(starts)), minutes / 60)
    days, times = np.nonzero(drawn.rows != BLANK)
    rows = drawn.rows[days, times]
    assert sorted(rows) == list(range(len(starts)))
    assert [starts[row][:10] for row in rows] == drawn.days[days].astype(str).tolist()
    if minutes <= 60:
        assert [starts[row][11:16] for row in rows] == [drawn.times[time][:5] for time in times]


def test_the_short_day_has_a_blank_and_the_long_day_a_further_hour():
    short, long = (
        calendar(periods(day, 47 + 2 * at), [1] * (47 + 2 * at))
        for at, day in enumerate(("2025-03-30", "2025-10-26"))
    )
    assert short.rows[0, :4].tolist() == [0, 1, BLANK, 2] and len(short.times) == 24
    assert long.times[-1] == "02:00 again" and long.rows[:, -1].tolist() == [3, BLANK]


def test_what_is_left_out_stays_blank_but_days_years_apart_are_not_lost_in_blanks():
    drawn = calendar(["2025-02-03 17:00", "2025-02-03 17:45", "2025-02-05 17:15"], [1, 2, 3], 0.25)
    assert drawn.times == ("17:00", "17:15", "17:30", "17:45")
    assert drawn.rows.tolist() == [[0, BLANK, BLANK, 1], [BLANK] * 4, [BLANK, 2, BLANK, BLANK]]
    assert calendar(["2025-02-03 17:00", "2035-02-03 17:00"], [1, 2]).rows.tolist() == [[0], [1]]


def test_a_few_extreme_hours_do_not_wash_out_the_rest():
    found = labels([*range(1, 996), *[1e9] * 5])
    assert [found[value - 1] for value in (250, 251, 600, 990, 1000)] == [
        "up to 250", "up to 500", "up to 750", "up to 990", "over 990 €",
    ]  # fmt: skip


def test_losses_and_nothing_are_told_from_the_smallest_gains():
    assert labels([-0.5, 1e-9, 0, 0.5]) == ["Loss up to 0.5 €", "Nothing", "Nothing", "up to 0.5 €"]
    assert labels([0, 0]) == ["Nothing"] * 2
