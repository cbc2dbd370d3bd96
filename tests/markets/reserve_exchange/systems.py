"""Small random systems, and shorthand for changing an example."""

import numpy as np

from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, table_of, with_columns


def zones(**dc_line):
    """Two zones and no AC lines. North has cheap energy and cheap reserve; South needs 30 MW of reserve."""
    unit = {"capacity_mw": 300, "reserve_up_mw": 50}
    return Study.from_records(
        areas=[{"id": "North"}, {"id": "South", "reserve_up_mw": 30}],
        buses=[{"id": "N", "area": "North", "load_mw": 50}, {"id": "S", "area": "South", "load_mw": 200}],
        dc_lines=[{"id": "D", "from_bus": "N", "to_bus": "S", "limit_mw": 100, **dc_line}],
        units=[
            {"id": "GN", "bus": "N", "price": 20, "reserve_up_price": 1, **unit},
            {"id": "GS", "bus": "S", "price": 25, "reserve_up_price": 9, **unit},
        ],
    )


def random_system(seed, *, areas=3, tied_offers=False):
    """Areas of two buses in a ring, with taps, a phase shifter, shunts and some existing shares."""
    random = np.random.default_rng(seed)
    names = [f"A{area}" for area in range(areas)]
    buses = [
        {
            "id": f"{name}{side}",
            "area": name,
            "load_mw": random.uniform(20, 70),
            "shunt_mw": random.choice([0, 2]),
        }
        for name in names
        for side in "ab"
    ]
    ends = [(f"{name}a", f"{name}b", 80) for name in names]
    ends += [(f"{names[at - 1]}b", f"{name}a", 30) for at, name in enumerate(names) if at or areas > 2]
    lines = [
        {
            "id": f"L{at}",
            "from_bus": start,
            "to_bus": end,
            "x_pu": random.uniform(0.05, 0.3),
            "limit_mw": limit * random.uniform(0.5, 1.2),
            "tap": random.choice([1, 0.95]),
            "shift_deg": random.uniform(-1, 1) * (at == 0),
        }
        for at, (start, end, limit) in enumerate(ends)
    ]

    def reserve_price():
        return random.integers(0, 3) if tied_offers else random.uniform(1, 9)

    units = [
        {
            "id": f"G{bus['id']}",
            "bus": bus["id"],
            "capacity_mw": random.uniform(70, 110),
            "price": random.uniform(10, 60),
            "reserve_up_mw": random.uniform(5, 25),
            "reserve_down_mw": random.uniform(5, 20),
            "reserve_up_price": reserve_price(),
            "reserve_down_price": reserve_price(),
        }
        for bus in buses
    ]
    farms = [{"id": f"W{name}", "bus": f"{name}a"} for name in names]
    wind = [
        {"id": f"s{at}", "probability": probability, **{farm["id"]: random.uniform(5, 35) for farm in farms}}
        for at, probability in enumerate((0.5, 0.3, 0.2))
    ]
    link = {
        "area_a": "A1",
        "area_b": "A0",
        "existing_share": random.choice([0, 0.1]),
        "max_share": random.choice([0.3, 1]),
    }
    return Study.from_records(
        areas=[{"id": name} for name in names],
        buses=buses,
        lines=lines,
        links=[link],
        units=units,
        wind_farms=farms,
        wind_scenarios=wind,
    ).with_settings(hold=random.choice(["net_position", "net_position", "tie_lines"]))


def with_dc_lines(study, seed):
    """Adds a DC tie-line with unequal limits, and a DC line inside an area."""
    random = np.random.default_rng(seed)
    return study.with_records(
        dc_lines=[
            {
                "id": "D0",
                "from_bus": "A0a",
                "to_bus": "A1b",
                "limit_mw": 14,
                "reverse_limit_mw": random.uniform(3, 20),
            },
            {"id": "D1", "from_bus": "A1a", "to_bus": "A1b", "limit_mw": random.uniform(2, 9)},
        ]
    )


def random_days(seed, *, days=3, start="2025-03-03", **system):
    """A random system with DC lines and an hourly series of every kind. The first two days are history."""
    study, random = with_dc_lines(random_system(seed, **system), seed), np.random.default_rng(seed)
    times = np.datetime64(start, "m") + np.arange(24 * days) * np.timedelta64(1, "h")
    farms, areas = study.table("wind_farms"), study.table("areas").values("id")
    tie_line = study.table("lines").values("id")[-1]
    forecast = {farm: random.uniform(5, 35, len(times)) for farm in farms.values("id")}
    actual = {farm: (mw + random.normal(0, 7, len(times))).clip(0, 40) for farm, mw in forecast.items()}

    def series(name, **ranges):
        return table_of(
            name, {"time": times, **{key: random.uniform(*ends, len(times)) for key, ends in ranges.items()}}
        )

    return study.with_tables(
        with_columns(farms, {"capacity_mw": [40] * len(farms)}),
        Table.empty("wind_scenarios"),
        table_of("wind_forecast", {"time": times, **forecast}),
        table_of("wind_actual", {"time": times, **actual}),
        series("area_load", **dict.fromkeys(areas[:2], (50, 120))),
        series("bus_load", A0b=(-10, 40)),
        series("unit_capacity", GA0a=(60, 120), GA1b=(70, 110)),
        series("unit_price", GA1a=(10, 60)),
        series("line_limit", L0=(30, 90), D0=(5, 25), **{tie_line: (15, 40)}),
        series("reserve_down_need", A1=(0, 8)),
    ).with_settings(share_policy="agreed", scenario_days=2, sizing_days=2, reserve_quantile=0.9)


def in_round_figures(study):
    """Offers, limits, loads and series in fives, so that markets often clear on a step of their prices."""
    rounded = {"capacity_mw", "price", "reserve_up_mw", "reserve_down_mw", "limit_mw", "load_mw"}
    for name, table in study.tables.items():
        if table.spec.is_time_series and len(table):
            columns = {column: np.round(series.numbers / 5) * 5 for column, series in table.series.items()}
        elif name in ("units", "buses", "lines"):
            columns = {
                column: np.round(np.divide(table.values(column), 5)) * 5
                for column in rounded & set(table.columns)
            }
        elif name == "areas":
            columns = {column: [5] * len(table) for column in ("reserve_up_mw", "reserve_down_mw")}
        else:
            continue
        study = study.with_tables(with_columns(table, columns))
    return study
