import numpy as np
import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.references import type_into_cells
from gridgame_gui.study.editing.series import (
    Outcomes,
    add_period,
    add_scenario,
    columns_by_area,
    scale_probabilities,
)
from gridgame_gui.study.generate.wind_and_load import WindOptions, with_load_scenarios
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.validation import validate
from tests.support import example

LOADS = Study.from_records(
    buses=[{"id": 1}],
    customers=[{"id": "C1", "bus": 1}, {"id": "C2", "bus": 1}],
    load_scenarios=[
        {"id": "s2", "probability": 1, "period": period, "C1": load, "C2": load / 2}
        for period, load in ((1, 40), (2, 100))
    ],
)


def test_correlation_matches_numpy_and_ignores_the_daily_shape():
    random = np.random.default_rng(3)
    errors, weights = random.random((6, 2)), random.dirichlet(np.ones(6))
    records = [
        {"id": f"s{s}", "probability": weights[s], "period": period, "a": level + a, "b": level + b}
        for s, (a, b) in enumerate(errors)
        for period, level in ((1, 0), (2, 500))
    ]
    covariance = np.cov(errors.T, aweights=weights)
    expected = covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1])
    assert Outcomes.of(Table.from_records("wind_scenarios", records)).correlation()[0, 1] == pytest.approx(
        expected
    )


def test_the_middle_of_the_nine_bus_system_offsets_its_neighbours():
    study = example("nine_bus")
    areas = Outcomes.of(study.table("wind_scenarios")).summed(columns_by_area(study, "wind_scenarios"))
    assert areas.correlation()[0] == pytest.approx([1, -1, 1])
    assert areas.expected()[0] == pytest.approx([42, 70.4, 42])


def test_a_new_scenario_has_every_period_and_is_left_out_until_filled_in():
    table = add_period(add_scenario(LOADS, "load_scenarios"), "load_scenarios").table("load_scenarios")
    assert [(row[0], row[2]) for row in table.rows] == [(s, p) for s in ("s2", "s3") for p in (1, 2, 3)]
    outcomes = Outcomes.of(add_scenario(LOADS, "load_scenarios").table("load_scenarios"))
    assert (outcomes.scenarios, outcomes.left_out) == (("s2",), 1)


def test_probabilities_are_scaled_by_scenario_not_by_row():
    study = add_scenario(LOADS, "load_scenarios")
    with pytest.raises(InputError, match="scenario s3"):
        scale_probabilities(study, "load_scenarios")
    study = study.with_tables(study.table("load_scenarios").with_cells({(2, "probability"): 3}))
    table = scale_probabilities(study, "load_scenarios").table("load_scenarios")
    assert table.values("probability") == [0.25, 0.25, 0.75, 0.75]


def test_a_typed_probability_holds_for_all_periods_of_its_scenario():
    study = type_into_cells(
        add_scenario(LOADS, "load_scenarios"), "load_scenarios", {(3, "probability"): 0.2}
    )
    assert study.table("load_scenarios").values("probability") == [1, 1, 0.2, 0.2]


def test_generated_loads_keep_the_forecast_and_have_the_spread_asked_for():
    options = WindOptions(count=5, spread=0.1)
    study = with_load_scenarios(LOADS, options)
    outcomes = Outcomes.of(study.table("load_scenarios"))
    assert validate(study) == []
    assert outcomes.megawatts[0].tolist() == [[40, 20], [100, 50]]
    assert outcomes.expected() == pytest.approx(outcomes.megawatts[0], abs=1e-3)
    assert outcomes.megawatts.std(axis=0) == pytest.approx(0.1 * outcomes.megawatts[0], abs=1e-3)
    assert with_load_scenarios(study, options) == study
    assert study.table("notes").values("kind") == ["generated"]


def test_loads_cannot_be_generated_without_a_forecast():
    with pytest.raises(InputError, match="forecast"):
        with_load_scenarios(Study(), WindOptions())
