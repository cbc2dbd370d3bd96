"""Small reserve cost studies."""

import random

from gridgame_gui.study.study import Study
from gridgame_gui.study.table import with_columns


def changed(study, table, **columns):
    return study.with_tables(with_columns(study.table(table), columns))


def unit(name, bus, capacity, price, **more):
    offers = {
        "reserve_up_mw": capacity,
        "reserve_down_mw": capacity,
        "reserve_up_price": 2,
        "reserve_down_price": 1,
    }
    return {"id": name, "bus": bus, "capacity_mw": capacity, "price": price, **offers, **more}


def two_buses(**tables):
    """50 MW of load at bus 2; a cheap unit at bus 1 and a dear one at bus 2."""
    default = {
        "settings": [{"key": "study", "value": "reserve_cost"}],
        "buses": [{"id": 1}, {"id": 2, "load_mw": 50}],
        "lines": [{"id": "L", "from_bus": 1, "to_bus": 2, "x_pu": 0.1}],
        "units": [unit("cheap", 1, 100, 10), unit("dear", 2, 100, 30)],
    }
    return Study.from_records(**default | tables)


def random_study(seed):
    """Three buses and two periods, with twin units, blocks, outages, islands, shifts and sometimes losses."""
    draw = random.Random(seed)
    pick, between = draw.choice, draw.randint

    def some_unit(name, outage_rate=0):
        offers = {f"reserve_{way}_price": between(1, 8) for way in ("up", "down")}
        is_fast = draw.random() < 0.3
        return unit(name, between(1, 3), 60, between(10, 50), **offers) | {
            "min_mw": pick([0, 5, 12]),
            "startup_cost": pick([0, 40]),
            "initially_on": pick([True, False]),
            "can_recommit": is_fast,
            "nonspin_mw": 40 * is_fast,
            "nonspin_price": between(1, 6),
            "outage_rate": outage_rate,
        }

    def series(names, chances, least, most):
        return [
            {
                "id": level,
                "probability": chance,
                "period": period,
                **{name: between(least, most) for name in names},
            }
            for level, chance in enumerate(chances)
            for period in (1, 2)
        ]

    twin = some_unit("twin 1")
    lines = [
        {"id": f"L{a}{b}", "from_bus": a, "to_bus": b, "x_pu": between(1, 3) / 10, "r_pu": 0.05}
        | {
            "limit_mw": pick([12, 25, 200]),
            "outage_rate": pick([0, 0, 0, 0.02]),
            "shift_deg": pick([0, 0, 0.5]),
        }
        for a, b in [(1, 2), (2, 3), (1, 3)][: between(2, 3)]
    ]
    study = Study.from_records(
        buses=[{"id": 1}, {"id": 2}, {"id": 3}],
        lines=lines,
        units=[twin, twin | {"id": "twin 2", "bus": between(1, 3)}, some_unit("G", pick([0, 0.05]))],
        offer_blocks=[
            {"unit": name, "quantity_mw": mw, "price": twin["price"] + more}
            for name in ("twin 1", "twin 2")
            for mw, more in ((8, 0), (22, 3), (30, 9))
        ],
        customers=[
            {"id": "A", "bus": between(1, 3), "desired_demand_factor": pick([None, 0.001])},
            {"id": "B", "bus": 3, "flexible_share": pick([0, 0.2]), "utility": 45, "reserve_up_price": 3}
            | {"reserve_down_price": 4, "error_weight": between(0, 2)},
        ],
        load_scenarios=series("AB", pick([[1], [0.7, 0.3]]), 20, 35),
        wind_farms=[
            {"id": name, "bus": between(1, 3), "price": between(0, 5), "spill_cost": pick([0, 20])}
            for name in "VW"
        ],
        wind_scenarios=series("VW", [0.6, 0.4], 0, 20),
    )
    return study.with_settings(
        study="reserve_cost",
        period_hours=pick([1, 0.5]),
        loss_segments=pick([0, 0, 0, 2]),
        netting=pick(["period", "horizon"]),
        most_outages=2,
    )
