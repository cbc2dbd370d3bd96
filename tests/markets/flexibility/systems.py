"""Small studies for the flexibility tests."""

import numpy as np

from gridgame_gui.markets.flexibility.market.grid_state import scheduled_states
from gridgame_gui.markets.flexibility.market.system import System
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from tests.support import changed, with_rows


def bid(bus, direction, price, quantity_mw):
    name = f"{bus} {direction} {price}"
    return {"id": name, "bus": bus, "direction": direction, "price": price, "quantity_mw": quantity_mw}


def study_of(**tables):
    return Study.from_records(**tables).with_settings(study="flexibility")


def one_feeder():
    """The TSO is 2 MW short. D's far line carries 3 MW against a limit of 2, with no reactive power."""
    return study_of(
        buses=[
            {"id": "T", "generation_mw": 2},
            {"id": "root", "dso": "D"},
            {"id": "near", "dso": "D", "load_mw": 1},
            {"id": "far", "dso": "D", "load_mw": 3},
        ],
        lines=[
            {"id": "first", "from_bus": "root", "to_bus": "near", "r_pu": 0.1, "x_pu": 0.1},
            {"id": "second", "from_bus": "near", "to_bus": "far", "r_pu": 0.1, "x_pu": 0.1, "limit_mw": 2},
        ],
        dsos=[{"id": "D", "transmission_bus": "T", "root_bus": "root"}],
        flex_bids=[bid("T", "up", 60, 5), bid("far", "up", 50, 1.5), bid("near", "down", 10, 2)],
    )


def competing_dsos(count):
    """Any one DSO can cover the TSO's 1 MW shortfall at 10, where the TSO's own bid asks 100."""
    names = [f"D{number}" for number in range(1, count + 1)]
    return study_of(
        buses=[{"id": "T", "load_mw": 1}, *({"id": name, "dso": name} for name in names)],
        dsos=[{"id": name, "transmission_bus": "T", "root_bus": name} for name in names],
        flex_bids=[bid("T", "up", 100, 2), *(bid(name, "up", 10, 1) for name in names)],
    )


def random_system(seed, most_dsos=3):
    """Uses every part of the model. Limits sit near the scheduled flows, so that many of them bind."""
    random = np.random.default_rng(seed)
    count = int(random.integers(2, 5))
    buses = [
        {"id": f"T{n}", "load_mw": random.uniform(0, 6), "shunt_mw": random.uniform(0, 0.2)}
        for n in range(count)
    ]
    lines = [
        {
            "id": f"L{n}",
            "from_bus": f"T{n}",
            "to_bus": f"T{(n + 1) % count}",
            "x_pu": random.uniform(0.05, 0.3),
            "tap": random.uniform(0.95, 1.05),
            "shift_deg": random.uniform(-0.02, 0.02),
        }
        for n in range(count)
    ]
    dsos = []
    for number in range(int(random.integers(1, most_dsos + 1))):
        dsos.append(_random_dso(random, f"D{number}", f"T{random.integers(count)}", buses, lines))
    demand = sum(bus["load_mw"] - bus.get("generation_mw", 0) for bus in buses)
    buses[0]["generation_mw"] = demand + random.uniform(-3, 2)
    is_priced = random.random() < 0.3
    most = 0.3 if is_priced else 3
    bids = [
        bid(
            bus["id"],
            direction,
            random.uniform(*prices),
            random.uniform(0.3, 1) * most * (1 if bus.get("dso") else 3),
        )
        for bus in buses
        for direction, prices in (("up", (30, 70)), ("down", (-5, 32)))
    ]
    study = study_of(buses=random.permutation(buses), lines=lines, dsos=dsos, flex_bids=bids)
    return _with_tight_limits(random, study.with_settings(price_unserved_flexibility=is_priced))


def _random_dso(random, name, transmission_bus, buses, lines):
    own = []
    for number in range(int(random.integers(1, 6))):
        own.append(
            {
                "id": f"{name}.{number}",
                "dso": name,
                "load_mw": random.uniform(0, 2),
                "generation_mw": random.uniform(0, 0.8),
                "load_mvar": random.uniform(0, 0.4),
                "shunt_mvar": random.uniform(0, 0.2),
                "q_max_mvar": random.uniform(0, 0.1),
                "v_min_pu": 0.97,
            }
        )
        if number:
            start, end = random.permutation([f"{name}.{random.integers(number)}", own[-1]["id"]]).tolist()
            impedance = {"r_pu": random.uniform(0.2, 1), "x_pu": random.uniform(0.1, 0.5)}
            line = {
                "id": f"{name}.L{number}",
                "from_bus": start,
                "to_bus": end,
                "tap": random.uniform(0.99, 1.01),
            }
            lines.append(line | impedance)
    buses += own
    scheduled = sum(bus["load_mw"] - bus["generation_mw"] for bus in own)
    low, high = sorted(scheduled + random.uniform([-2, -0.2], [0.2, 2]))
    return {
        "id": name,
        "transmission_bus": transmission_bus,
        "root_bus": own[0]["id"],
        "root_voltage_pu": random.uniform(0.99, 1.02),
        "p_min_mw": low if random.random() < 0.7 else None,
        "p_max_mw": high if random.random() < 0.7 else None,
    }


def _with_tight_limits(random, study):
    for state in scheduled_states(System.from_study(study)):
        for line, mw, mvar in zip(state.grid.lines, state.flow_mw, state.flow_mvar, strict=True):
            if random.random() < 0.5:
                limit = np.hypot(mw * random.uniform(0.8, 1.2), 1.1 * mvar) + 0.1
                study = changed(study, "lines", line, limit_mw=limit)
    return study


def with_dc_lines(study, seed):
    """Adds a DC line within the transmission grid, and one to an island that has a load and a bid."""
    random = np.random.default_rng(seed)
    study = with_rows(study, "buses", {"id": "isle", "load_mw": random.uniform(0, 1)})
    study = with_rows(study, "flex_bids", bid("isle", "up", random.uniform(20, 80), 2))
    lines = [
        {"id": "inner", "from_bus": "T0", "to_bus": "T1", "reverse_limit_mw": random.uniform(0, 1)},
        {"id": "cable", "from_bus": "isle", "to_bus": "T0"},
    ]
    figures = ({"limit_mw": random.uniform(0.2, 1), "scheduled_mw": random.uniform(-1, 1)} for _ in lines)
    return with_rows(study, "dc_lines", *(line | more for line, more in zip(lines, figures, strict=True)))


def times(count, minutes=15, first="2025-02-03T17:00"):
    instants = np.datetime64(first) + np.arange(count) * np.timedelta64(minutes, "m")
    return [str(instant).replace("T", " ") for instant in instants]


def with_series(study, name, starts, **columns):
    return study.with_tables(TimeSeriesTable.of(name, starts, columns))


def random_horizon(seed):
    """Returns a system with every series and timed bids, and the edges of its periods, across a midnight."""
    random, edges = np.random.default_rng(seed), times(4, 30, "2025-02-03T23:00")
    study = with_dc_lines(random_system(seed), seed).with_settings(period_hours=0.5)
    for name, column, tables, spread in (
        ("bus_load", "load_mw", ["buses"], 0.3),
        ("bus_generation", "generation_mw", ["buses"], 0.1),
        ("line_limit", "limit_mw", ["lines", "dc_lines"], 0.1),
    ):
        rows = [row for table in tables for row in study.table(table).records() if random.random() < 0.6]
        factors = random.uniform(1 - spread, 1 + spread, (len(rows), len(edges) - 1))
        columns = {row["id"]: (row[column] or 2) * by for row, by in zip(rows, factors, strict=True)}
        study = with_series(study, name, edges[:-1], **columns)
    spans = {}
    for row in np.flatnonzero(random.random(len(study.table("flex_bids"))) < 0.3).tolist():
        start, end = sorted(random.choice(edges, 2, replace=False).tolist())
        spans |= {(row, "start"): start, (row, "end"): end if random.random() < 0.7 else None}
    return study.with_tables(study.table("flex_bids").with_cells(spans)), edges


def table_named(result, name):
    """Its rows, each by column title."""
    (table,) = (table for section in result.sections for table in section.tables if table.name == name)
    return [dict(zip((column.title for column in table.columns), row, strict=True)) for row in table.rows]


def allocation(result, rule):
    (found,) = (allocation for allocation in result.allocations if allocation.rule == rule)
    return found


def costs_of(result):
    return {frozenset(coalition.members): coalition.value for coalition in result.game.coalitions}
