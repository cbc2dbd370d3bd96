"""Small random systems, and shorthand for changing an example."""

import numpy as np

from gridgame_gui.study.study import Study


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
