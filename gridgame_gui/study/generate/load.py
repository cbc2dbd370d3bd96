"""Seeded load scenarios around the customers' forecast."""

from dataclasses import replace

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.study.editing.series import Outcomes
from gridgame_gui.study.generate.wind import WindOptions, standard_errors
from gridgame_gui.study.network.topology import areas_of
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_FEWEST_SCENARIOS = 3  # the forecast, and two whose errors cancel


def with_load_scenarios(study: Study, options: WindOptions) -> Study:
    """Keeps the first scenario, which is the forecast, and replaces the others. All are equally likely."""
    table = study.table("load_scenarios")
    ids = table.values("id")
    first = table.without_rows(row for row, name in enumerate(ids) if name != ids[0])
    forecast = Outcomes.of(first.with_cells({(row, "probability"): 1 for row in range(len(first))}))
    if not (forecast.scenarios and forecast.names):
        raise InputError(
            "Fill in the first load scenario first: it is the forecast that the others vary around."
        )
    if options.count < _FEWEST_SCENARIOS:
        raise InputError(f"At least {_FEWEST_SCENARIOS} load scenarios are needed, counting the forecast.")

    others = options.count - 1
    area_of = areas_of(study, "customers")
    errors = standard_errors([area_of.get(name) for name in forecast.names], replace(options, count=others))
    # Widened, because the forecast takes its share of the probability and has no error.
    factors = 1 + options.spread * np.sqrt(options.count / others) * errors
    loads = [forecast.megawatts[0], *np.maximum(factors[:, None, :] * forecast.megawatts, 0).round(4)]
    names = [ids[0], *(name for number in range(2, options.count + 2) if (name := f"s{number}") != ids[0])]
    records = (
        {"id": name, "probability": 1 / options.count, "period": period}
        | dict(zip(forecast.names, megawatts.tolist(), strict=True))
        for name, by_period in zip(names, loads, strict=False)
        for period, megawatts in zip(forecast.periods, by_period, strict=True)
    )
    text = (
        f"{others} load scenarios beside the forecast, drawn with seed {options.seed}: a spread of "
        f"{100 * options.spread:g}% of the forecast, "
        f"and a correlation of {options.correlation:g} between areas."
    )
    study = study.without_notes("generated", table.name).with_tables(Table.from_records(table.name, records))
    return study.with_note("generated", text, table.name)
