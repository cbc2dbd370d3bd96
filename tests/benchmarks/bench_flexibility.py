"""Times flexibility markets with many DSOs, beside one plain whole-system LP for each coalition.

CPU seconds in one process, from the study to the result. The baseline is built and solved (SciPy's HiGHS)
for a sample of the coalitions that GridGame solved, and scaled to all of them. `stable` counts the rules
whose split is proved stable.

Horizons of quarter-hours stand beside a plain loop of single-period runs, timed on a sample of the periods.
Every load has a series, and every bid is made anew each hour or each quarter-hour. `command` is the whole of
`gridgame run` on a CSV folder, with its workers.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from itertools import cycle
from pathlib import Path

import numpy as np

from gridgame_gui.examples.ieee14_feeders import packaged_feeder, with_ieee14, with_limits
from gridgame_gui.formats.native.csv_folder import read_csv_folder, write_csv_folder
from gridgame_gui.markets.flexibility.order_book import OrderBookOptions, with_order_book
from gridgame_gui.markets.flexibility.presentation.schedule import ScheduledPowerFlow
from gridgame_gui.runs.run import run_study
from gridgame_gui.study.network.feeders import attach_feeder, scheduled_exchanges_mw, with_scheduled_supply
from gridgame_gui.study.table import table_of
from tests.markets.flexibility import whole_system
from tests.markets.flexibility.systems import study_of, times, with_series
from tests.support import SHARED, example

BOTTLENECKS = {"case69": "L58", "case141": "L11", "case18": "L5", "case33bw": "L25"}
SAMPLE, SAMPLE_OF_PERIODS = 12, 3
WEEK = 672


def many_dsos(count):
    """The IEEE 14-bus grid, 5 MW short, with two overloaded lines of its own and one in each feeder."""
    study = with_ieee14(study_of(), {"T1": 214, "T2": 40})
    feeders, overloaded = {case: packaged_feeder(case) for case in BOTTLENECKS}, ["L10", "L17"]
    for number, case, bus in zip(range(1, count + 1), cycle(feeders), cycle(range(2, 15))):
        study = attach_feeder(study, f"D{number}", f"T{bus}", feeders[case], headroom_mw=1)
        overloaded.append(f"D{number}.{BOTTLENECKS[case]}")
    study = with_scheduled_supply(study, sum(scheduled_exchanges_mw(study).values()))
    return with_order_book(
        with_limits(study, ScheduledPowerFlow(study).limits_at(0.95, overloaded)), OrderBookOptions()
    )


def runs():
    yield "12 DSOs, every rule", many_dsos(12), None
    yield "12 DSOs at nodal prices", many_dsos(12).with_settings(settlement="nodal"), None
    yield "30 DSOs, Lagrangian", many_dsos(30), ["lagrangian"]
    yield "30 DSOs, default rules", many_dsos(30), None
    if (folder := SHARED / "cases" / "tso_thirty_dsos").exists():
        yield "tso_thirty_dsos, Lagrangian", read_csv_folder(folder), ["lagrangian"]
        yield "tso_thirty_dsos, default rules", read_csv_folder(folder), None


def baseline(study, coalitions):
    """Its estimated seconds, and its largest difference from GridGame's costs."""
    sample, started = random.Random(0).sample(coalitions, SAMPLE), time.process_time()
    answers = [whole_system.clear(study, coalition.members) for coalition in sample]
    seconds = (time.process_time() - started) * len(coalitions) / SAMPLE
    costs = [
        answer.nodal_cost if study.setting("settlement") == "nodal" else answer.cost for answer in answers
    ]
    return seconds, max(abs(cost - coalition.value) for cost, coalition in zip(costs, sample, strict=True))


def over_periods(study, periods, bid_periods):
    """Loads and generation follow one daily curve, loads with noise. Each bid lasts `bid_periods` periods."""
    draws, edges, buses = (
        np.random.default_rng(0),
        times(periods + 1, first="2025-02-03T00:00"),
        study.table("buses"),
    )
    curve = 0.97 - 0.05 * np.cos(2 * np.pi * np.arange(periods) / 96)
    for name, column, noise in (("bus_load", "load_mw", 0.02), ("bus_generation", "generation_mw", 0)):
        sizes = {bus: size for bus, size in buses.lookup("id", column).items() if size}
        series = {bus: (mw * curve * draws.normal(1, noise, periods)).round(5) for bus, mw in sizes.items()}
        study = with_series(study, name, edges[:-1], **series)
    book, starts = study.table("flex_bids"), range(0, periods, bid_periods)
    count = len(book) * len(starts)
    columns = {
        column: book.values(column) * len(starts) for column in ("bus", "direction", "price", "quantity_mw")
    }
    columns |= {
        "id": [f"bid{number}" for number in range(count)],
        "price": (columns["price"] * draws.uniform(0.9, 1.1, count)).round(2),
        "quantity_mw": (columns["quantity_mw"] * draws.uniform(0.9, 1.3, count)).round(5),
        "start": [edges[start] for start in starts for _ in book.rows],
        "end": [edges[start + bid_periods] for start in starts for _ in book.rows],
    }
    return study.with_tables(table_of("flex_bids", columns)).with_settings(period_hours=0.25), edges


def horizons():
    week = over_periods(example("tso_dso"), WEEK, 4)
    yield "tso_dso, a day", *over_periods(example("tso_dso"), 96, 4)
    yield "tso_dso, ten days", *over_periods(example("tso_dso"), 960, 4)
    yield "tso_dso, a week", *week
    yield "  at nodal prices", week[0].with_settings(settlement="nodal"), week[1]
    yield "  with quarter-hour bids", *over_periods(example("tso_dso"), WEEK, 1)
    yield "30 DSOs, a day", *over_periods(many_dsos(30), 96, 4)


def plain_loop(study, edges, result):
    """Its estimated seconds, and its largest difference from the horizon's saving in a period."""
    (calendar,) = (
        table for section in result.sections for table in section.tables if table.name == "periods"
    )
    seconds = difference = 0.0
    for start, saving, *_ in random.Random(0).sample(calendar.rows, SAMPLE_OF_PERIODS):
        one, started = (
            whole_system.in_period(study, start, edges[edges.index(start) + 1]),
            time.process_time(),
        )
        details = run_study(one).details
        seconds += time.process_time() - started
        difference = max(difference, abs(details["baseline_cost"] - details["cooperative_cost"] - saving))
    return seconds * len(calendar.rows) / SAMPLE_OF_PERIODS, difference


def whole_command(study):
    """Its seconds on the wall clock, and those of CPU."""
    with tempfile.TemporaryDirectory() as folder:
        write_csv_folder(study, Path(folder) / "study")
        command = [sys.executable, "-m", "gridgame_gui", "run", str(Path(folder) / "study"), "--json"]
        before = os.times()
        subprocess.run(command, check=True, capture_output=True)
        *_, user, system, elapsed = np.subtract(os.times(), before)
    return elapsed, user + system


def time_horizons():
    titles = ("periods", "bids", "coalitions", "GridGame s", "loop s", "difference")
    print(f"\n{'':<26}" + "".join(f"{title:>11}" for title in titles) + "  command")
    for title, study, edges in horizons():
        started = time.process_time()
        result = run_study(study)
        seconds, (plain, difference) = time.process_time() - started, plain_loop(study, edges, result)
        sizes = (result.details["periods"], len(study.table("flex_bids")), len(result.game.coalitions))
        command = (
            "  {:.1f} s, {:.1f} s of CPU".format(*whole_command(study)) if len(edges) == WEEK + 1 else ""
        )
        counts = "".join(f"{size:>11,}" for size in sizes)
        print(f"{title:<26}{counts}{seconds:>11.1f}{plain:>11.1f}{difference:>11.0e}{command}", flush=True)


def time_single_periods():
    print(f"{'':<32}{'coalitions':>11}{'GridGame s':>11}{'baseline s':>11}{'difference':>11}{'stable':>8}")
    for title, study, rules in runs():
        started = time.process_time()
        result = run_study(study, rules=rules)
        seconds, coalitions = time.process_time() - started, result.game.coalitions
        plain, difference = baseline(study, coalitions)
        stable = sum(bool(split.stability and split.stability.in_core) for split in result.allocations)
        print(
            f"{title:<32}{len(coalitions):>11,}{seconds:>11.1f}{plain:>11.1f}{difference:>11.0e}{stable:>8}",
            flush=True,
        )


def main():
    run_study(many_dsos(1))  # so that imports are not timed
    time_single_periods()
    time_horizons()


if __name__ == "__main__":
    main()
