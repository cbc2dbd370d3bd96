"""How the time of a run grows with ten times the wind scenarios, buses or bids. CPU seconds, one process."""

import time

import numpy as np

import gridgame_gui
from gridgame_gui.markets.reserve_exchange.interface import preemptive_optimum
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.table import Table
from tests.support import example

TIMES = 10


def with_more_wind_scenarios(study):
    """Blends of two given scenarios, so that the reserve requirements stay about the same."""
    random, table = np.random.default_rng(0), study.table("wind_scenarios")
    given = np.array([table.values(farm) for farm in table.series_columns]).T
    weights = random.uniform(0.6, 1, (TIMES * len(given), 1))
    blends = weights * np.tile(given, (TIMES, 1)) + (1 - weights) * random.choice(given, len(weights))
    rows = [
        {
            "id": f"s{at}",
            "probability": 1 / len(blends),
            **dict(zip(table.series_columns, blend, strict=True)),
        }
        for at, blend in enumerate(blends)
    ]
    return study.with_tables(Table.from_records("wind_scenarios", rows))


def with_more_buses(study):
    """Each bus becomes a ring of ten rated lines, with its load spread round it."""
    buses, lines = [], []
    for bus in study.table("buses").records():
        ring = [bus["id"], *(f"{bus['id']}.{at}x" for at in range(1, TIMES))]
        buses += [bus | {"id": name, "load_mw": bus["load_mw"] / TIMES} for name in ring]
        lines += [
            {"id": f"R{name}", "from_bus": name, "to_bus": ring[at - 1], "x_pu": 0.01, "limit_mw": 200}
            for at, name in enumerate(ring)
        ]
    return study.with_tables(Table.from_records("buses", buses), study.table("lines").with_rows_added(lines))


def split_bids(study, table, quantities, prices):
    """Each row becomes ten smaller ones, at slightly different prices."""
    random = np.random.default_rng(0)
    rows = [
        row
        | {"id": f"{row['id']}-{at}"}
        | {column: row[column] / TIMES for column in quantities}
        | {column: row[column] * random.uniform(0.98, 1.02) for column in prices}
        for row in study.table(table).records()
        for at in range(TIMES)
    ]
    return study.with_tables(Table.from_records(table, rows))


def cpu_seconds(run, study):
    started = time.process_time()
    run(study)
    return time.process_time() - started


def main():
    rts48, market = example("rts48"), example("tso_dso")
    offers = (
        ("capacity_mw", "reserve_up_mw", "reserve_down_mw"),
        ("price", "reserve_up_price", "reserve_down_price"),
    )
    gridgame_gui.run(example("nine_bus"))  # pays for the imports
    for title, run, base, larger in (
        (
            "rts48, full cooperation",
            lambda study: preemptive_optimum(study, Runner()),
            rts48,
            {
                "wind scenarios": with_more_wind_scenarios(rts48),
                "buses": with_more_buses(rts48),
                "units' offers": split_bids(rts48, "units", *offers),
            },
        ),
        (
            "tso_dso, whole run",
            gridgame_gui.run,
            market,
            {"bids": split_bids(market, "flex_bids", ["quantity_mw"], ["price"])},
        ),
    ):
        baseline = min(cpu_seconds(run, base) for _ in range(2))
        print(f"{title}: {baseline:.2f} s")
        for name, study in larger.items():
            seconds = cpu_seconds(run, study)
            print(
                f"  {TIMES} times the {name}: {seconds:.2f} s, {seconds / baseline:.1f} times as long",
                flush=True,
            )


if __name__ == "__main__":
    main()
