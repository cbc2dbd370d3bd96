"""The game of a horizon is the sum of its periods' games."""

import json

import numpy as np
import pytest

from gridgame_gui.errors import InfeasibleError
from gridgame_gui.results.json_output import result_json
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from tests.periods.sums import amounts_of, coalitions_of, saving, table_of
from tests.toys import netting_study, random_imbalances

pytestmark = pytest.mark.usefixtures("netting")


def values_of(result):
    return {coalition.members: coalition.value for coalition in result.game.coalitions}


@pytest.mark.parametrize(("minutes", "areas"), [(60, 3), (15, 4), (240, 2)])
def test_a_coalition_is_worth_the_sum_of_its_periods_times_their_length(minutes, areas):
    rows, hours = random_imbalances(130, areas).tolist(), minutes / 60
    result = run_study(netting_study(rows, "2025-01-31T12", minutes, netting_fee=7), rules=["shapley"])
    expected = {group: saving(rows, group, 7, hours) for group in coalitions_of(result.players)}
    assert values_of(result) == pytest.approx(expected)
    january = int(12 / hours)
    assert result.details["saving_by_month"] == pytest.approx(
        {
            "2025-01": saving(rows[:january], result.players, 7, hours),
            "2025-02": saving(rows[january:], result.players, 7, hours),
        }
    )
    assert result.details["saving_per_year"] == pytest.approx(expected[result.players] * 8760 / 130 / hours)
    assert result.time_basis == f"over {130 * hours:g} hours" and "extrapolated" in result.summary
    today = 10 * hours * np.abs(rows).sum()
    whole = result.game.coalitions[-1]
    assert (whole.cost, whole.planned_cost) == pytest.approx(np.array([1, 0.9]) * (today - whole.value))
    json.dumps(result_json(result), allow_nan=False)


def test_the_rules_split_the_one_game_and_not_each_period():
    # B and C are rivals for A in the first hour, where the nucleolus gives them nothing; A and C in the next.
    result = run_study(netting_study([[3, -3, -3], [3, -3, 3]]))
    assert values_of(result)[("A", "B", "C")] == 120
    assert amounts_of(result, "nucleolus") == pytest.approx({"A": 60, "B": 60, "C": 0})
    result = run_study(netting_study([[3, -3, -3], [3, -3, 0]]))
    assert amounts_of(result, "nucleolus") == pytest.approx({"A": 90, "B": 30, "C": 0})
    result = run_study(netting_study([[3, -3, -3], [0, 3, -3]]))
    assert amounts_of(result, "nucleolus") == pytest.approx(
        {"A": 40, "B": 40, "C": 40}
    )  # by hour: 60, 30, 30


def test_an_infeasible_period_costs_only_itself_and_a_coalition_falls_back_alone():
    rows = random_imbalances(72).tolist()
    rows[5], rows[30] = [2000, -10, 0], [400, 300, -350]
    rows[48:] = [[1500, 0, 0]] * 24
    result = run_study(netting_study(rows))
    assert values_of(result) == pytest.approx({group: saving(rows, group) for group in coalitions_of("ABC")})
    details = result.details
    assert (details["periods"], details["periods_left_out"], result.hours) == (47, 25, 47)
    assert details["left_out"][0] == {"period": "2025-01-01 05:00", "cause": "Too much to balance."}
    assert details["fallen_back"] == [
        {"period": "2025-01-02 06:00", "members": ["A", "B"], "cause": "Too much to net."}
    ]
    assert "25 periods" in result.warnings[0] and "A + B" in result.warnings[1]
    assert "2025-01-01 05:00" not in [row[0] for row in table_of(result, "periods").rows]


def test_a_gap_that_is_left_out_is_listed_with_its_cause():
    times = np.delete(np.datetime64("2025-01-01T00:00") + 60 * np.arange(10), 4)
    result = run_study(netting_study([[1, -1]] * 9, times=times, leave_out_gaps=True))
    assert values_of(result)[("A", "B")] == 9 * 20
    ((start, cause),) = table_of(result, "periods_left_out").rows
    assert start == "2025-01-01 04:00" and "gap" in cause


def test_with_every_period_infeasible_the_first_cause_is_given():
    with pytest.raises(InfeasibleError, match="On 2025-01-01 00:00: Too much to balance"):
        run_study(netting_study([[2000, 0]] * 30))


def test_a_loss_is_reported_as_it_is_and_has_no_fractions():
    result = run_study(netting_study([[1, -1]] * 48, netting_fee=50))
    assert result.summary.startswith("Netting loses 1,440 €")
    assert table_of(result, "statement") is None and result.details["stays_stable"] == {}


def test_an_own_rule_is_given_the_markets_figures_over_the_horizon_and_is_resampled():
    rows = random_imbalances(24 * 9)
    result = run_study(netting_study(rows), rules=["by_volume"])
    expected = saving(rows.tolist(), "ABC") * abs(rows).sum(axis=0) / abs(rows).sum()
    assert list(amounts_of(result, "by_volume").values()) == pytest.approx(expected)
    for (low, high), amount in zip(
        result.details["amount_intervals"]["by_volume"].values(), expected, strict=True
    ):
        assert 0.8 * amount < low < amount < high < 1.2 * amount


def test_a_game_too_large_to_enumerate_goes_through_the_days_again_for_the_coalitions_asked_for():
    rows, reports = random_imbalances(24 * 4, 9).tolist(), []
    result = run_study(netting_study(rows), Runner(on_progress=reports.append))
    values = values_of(result)
    assert 19 < len(values) < 511 and not result.game.is_complete
    assert values == pytest.approx({group: saving(rows, group) for group in values})
    assert "Only the coalitions examined" in table_of(result, "statement").note
    assert max(report.fraction for report in reports if report.stage == "Clearing the days") < 0.5
