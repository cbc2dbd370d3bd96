"""A study's network as it stands in one period of its horizon."""

from collections.abc import Collection

import numpy as np

from gridgame_gui.study.series.horizon import find_horizon
from gridgame_gui.study.series.varying import Varying, bus_loads
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import with_columns

_REPLACED = (
    ("bus_generation", "buses", "generation_mw"),
    ("line_limit", "lines", "limit_mw"),
    ("line_limit", "dc_lines", "limit_mw"),
    ("unit_capacity", "units", "capacity_mw"),
    ("unit_price", "units", "price"),
    ("reserve_up_need", "areas", "reserve_up_mw"),
    ("reserve_down_need", "areas", "reserve_down_mw"),
)


def study_in_period(study: Study, names: Collection[str], start: str) -> Study:
    """The study with one period's values in place of the fixed ones that its series replace.

    The study has no errors, and `names` are the tables that its kind reads.
    """
    read = Study({name: table for name, table in study.tables.items() if name in (*names, "settings")})
    horizon = find_horizon(read, names)
    period = np.array([horizon.period_at(start)])
    columns = {("buses", "load_mw"): bus_loads(read, horizon)}
    for series, table, column in _REPLACED:
        if series in read.tables:
            columns[table, column] = Varying.of(read, horizon, series, table, column)
    for (table, column), varying in columns.items():
        if (varying.source >= 0).any():
            values = [
                None if np.isnan(value) else round(value, 6) for value in varying.at(period)[0].tolist()
            ]
            study = study.with_tables(with_columns(study.table(table), {column: values}))
    return study
