import numpy as np
import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.study.generate.wind_and_load import WindOptions, with_wind_scenarios
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import validate
from tests.support import example

FARMS = Study.from_records(
    areas=[{"id": "N"}, {"id": "S"}],
    buses=[{"id": 1, "area": "N"}, {"id": 2, "area": "S"}],
    wind_farms=[{"id": name, "bus": bus, "capacity_mw": 200} for name, bus in (("a", 1), ("b", 1), ("c", 2))],
)


def outputs(study):
    return np.array([row[3:] for row in study.table("wind_scenarios").rows])


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_scenarios_have_the_spread_and_correlation_asked_for(correlation):
    study = with_wind_scenarios(FARMS, WindOptions(1000, 0.1, correlation))
    assert outputs(study).mean(axis=0) == pytest.approx([100] * 3, abs=0.001)
    assert outputs(study).std(axis=0) == pytest.approx([10] * 3, abs=0.001)
    within, between = np.corrcoef(outputs(study).T)[0, 1:]
    assert between == pytest.approx(correlation, abs=0.08)
    assert within > 0.75
    assert not validate(study)


def test_the_seed_decides_and_outputs_stay_within_capacity():
    first, again, other = (with_wind_scenarios(FARMS, WindOptions(50, 1, seed=seed)) for seed in (1, 1, 2))
    assert first == again
    assert first.table("wind_scenarios") != other.table("wind_scenarios")
    assert (outputs(first).min(), outputs(first).max()) == (0, 200)


def test_new_scenarios_keep_the_forecast_of_every_period_and_replace_the_note():
    study = example("three_bus")
    scenarios = study.table("wind_scenarios").frame()
    farm = study.table("wind_farms").values("id")[0]
    forecast = (scenarios[farm] * scenarios["probability"]).groupby(scenarios["period"]).sum()
    for _ in range(2):
        study = with_wind_scenarios(study, WindOptions(4, 0.05))
    made = study.table("wind_scenarios").frame().groupby("period")[farm].mean()
    assert made.tolist() == pytest.approx(forecast.tolist(), abs=0.001)
    assert study.table("notes").values("kind").count("generated") == 1


@pytest.mark.parametrize(
    "options", [{"count": 0}, {"spread": float("nan")}, {"correlation": 2}, {"seed": -1}]
)
def test_impossible_options_are_refused(options):
    with pytest.raises(InputError):
        WindOptions(**options)
