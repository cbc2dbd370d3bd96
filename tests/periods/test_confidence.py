"""The statement, the bootstrap and the running estimate, against calculations of their own."""

import numpy as np
import pytest

from gridgame_gui.periods.bootstrap import bootstrap
from gridgame_gui.periods.days import DayTotals, spread_order
from gridgame_gui.periods.estimate import RunningEstimate
from gridgame_gui.periods.game import solve_horizon
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from tests.periods.sums import amounts_of, saving, table_of
from tests.toys import netting_market, netting_study, random_imbalances

pytestmark = pytest.mark.usefixtures("netting")
DAY = 24 * 60


def daily(sizes):
    """A study of two areas with one period a day, whose saving is 480 times that day's size."""
    return netting_study(np.outer(sizes, [1, -1]), minutes=DAY)


def confidence_of(study):
    return bootstrap(solve_horizon(*netting_market(study), Runner(), ["equal_shares"], "€"), None, Runner())


def test_the_statement_applies_the_fractions_to_each_month_and_marks_who_would_leave():
    # A nets with B in January, with C in February, and with both in March.
    rows = [[2, -2, 0]] * 31 + [[1, 0, -1]] * 28 + [[6, -3, -3]] * 31
    result = run_study(netting_study(rows, minutes=DAY), rules=["shapley"])
    fractions = np.array(list(amounts_of(result, "shapley").values())) / saving(rows, "ABC", hours=24)
    january, february, march = (table := table_of(result, "statement")).rows
    assert january[1:5] == pytest.approx(31 * 24 * 40 * np.append(1, fractions))
    assert january[5:] == ("A + B", pytest.approx(31 * 24 * 40 * fractions[2]))
    assert february[5:] == ("A + C", pytest.approx(28 * 24 * 20 * fractions[1]))
    assert march[5:] == ("Nobody", None) and table.flagged_rows == (0, 1)


@pytest.mark.parametrize(("days", "block", "length"), [(55, "day", 1), (56, "week", 7), (210, "week", 7)])
def test_the_interval_is_as_wide_as_its_blocks_vary(days, block, length):
    sizes = np.repeat(np.random.default_rng(1).uniform(1, 9, 30), 7)[:days]  # a week's days are alike
    confidence = confidence_of(daily(sizes))
    blocks = 480 * sizes.reshape(-1, length).sum(axis=1)
    low, high = confidence.saving
    assert (confidence.block, confidence.blocks) == (block, len(blocks))
    assert high - low == pytest.approx(2 * 1.645 * blocks.std() * len(blocks) ** 0.5, rel=0.08)
    assert (low + high) / 2 == pytest.approx(blocks.sum(), abs=0.05 * (high - low))


def test_the_interval_covers_the_true_saving_about_nine_times_in_ten():
    horizons = np.random.default_rng(2).uniform(1, 9, (40, 30))
    intervals = [confidence_of(daily(sizes)).saving for sizes in horizons]
    assert 32 <= sum(low < 480 * 5 * 30 < high for low, high in intervals) < 40


def test_amounts_and_stability_are_those_of_a_plain_bootstrap():
    rows = random_imbalances(20, seed=4)
    result = run_study(netting_study(rows, minutes=DAY), rules=["equal_shares"])
    pairs, whole = ("AB", "AC", "BC"), "ABC"
    by_day = np.array(
        [[saving([row], group, hours=24) for group in (*pairs, whole)] for row in rows.tolist()]
    )
    sums = by_day[np.random.default_rng(9).integers(20, size=(4000, 20))].sum(axis=1)
    stable = np.mean(sums[:, :3].max(axis=1) <= 2 / 3 * sums[:, 3])
    assert 0.1 < stable < 0.9
    assert result.details["stays_stable"]["equal_shares"] == pytest.approx(stable, abs=0.05)
    ends = np.quantile(sums[:, 3] / 3, [0.05, 0.95])
    assert result.details["amount_intervals"]["equal_shares"]["A"] == pytest.approx(ends, rel=0.08)


def test_one_day_has_no_interval_and_a_few_days_get_a_warning_in_place_of_one_in_the_verdict():
    one, three = (run_study(netting_study(random_imbalances(24 * days))) for days in (1, 3))
    assert one.details["saving_interval"] is None and "interval" not in one.summary + three.summary
    assert "only 3 days" in three.warnings[0]


def estimates_of(study, counts):
    market, horizon = netting_market(study)
    coalitions = range(1, 1 << len(market.players))
    estimate, found = RunningEstimate(market, horizon, coalitions, "€"), []
    for count, day in enumerate(spread_order(len(horizon.periods_by_day))[: max(counts)], 1):
        periods = horizon.periods_by_day[day]
        estimate.add([DayTotals.of(market.value_periods(periods, coalitions), periods, horizon.period_hours)])
        if count in counts:
            found.append(estimate.latest(is_kept=True))
    return found


def test_the_running_estimate_narrows_to_the_exact_saving_and_split():
    rows = random_imbalances(24 * 59 + 5)
    study = netting_study(rows)
    too_few, *some, nearly, whole = estimates_of(study, (2, 8, 25, 59, 60))
    assert too_few.saving is None and "2 of 60 days" in str(too_few)
    assert some[0].margin > some[1].margin > 4 * nearly.margin > 0 == whole.margin
    assert whole.saving == pytest.approx(saving(rows.tolist(), "ABC"))
    for player, amount in amounts_of(run_study(study, rules=["shapley"]), "shapley").items():
        assert abs(nearly.split.amounts[player] - amount) < 2 * nearly.split.margins[player] < 0.02 * amount


def test_the_running_estimate_covers_a_year_with_seasons_about_nine_times_in_ten():
    winter = 3 + 2 * np.cos(np.arange(365) * 2 * np.pi / 365)
    years = winter * np.random.default_rng(3).gamma(3, 1, (60, 365))
    estimates = [estimates_of(daily(sizes), [20])[0] for sizes in years]
    errors = np.array([one.saving for one in estimates]) - 480 * years.sum(axis=1)
    assert 50 <= np.sum(abs(errors) < [one.margin for one in estimates]) < 60
    assert abs(errors.mean()) < 0.04 * 480 * years.sum(axis=1).mean()
