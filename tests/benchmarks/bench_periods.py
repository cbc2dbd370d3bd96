"""The year of RTS-GMLC as a whole command, beside a plain loop over three warm LPs on one core.

python -m tests.benchmarks.bench_periods [agreed] [growth] [scan] [optimal]

Times are wall-clock, with one worker for each core. `optimal` takes up to 20 minutes, and runs only when it
is named.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import combinations

import numpy as np

from gridgame_gui.markets.reserve_exchange.bilevel.effort import SearchEffort
from gridgame_gui.markets.reserve_exchange.horizon.inputs import SeriesInputs
from gridgame_gui.markets.reserve_exchange.horizon.valuing import ExchangeValuer
from gridgame_gui.study.series.horizon import find_horizon
from tests.benchmarks.bench_reserve_exchange import peak_memory_mb, timed
from tests.markets.reserve_exchange.plain_loop import PlainLoop
from tests.support import example

SCANNED_HOURS = 40


def command(*flags):
    """The result, the seconds that it took, and the seconds until the first estimate."""
    with tempfile.TemporaryDirectory() as home, tempfile.TemporaryFile() as output:
        started, first_estimate = time.perf_counter(), None
        arguments = [sys.executable, "-m", "gridgame_gui", "run", "rts_gmlc_year", "--json", *flags]
        environment = {**os.environ, "GRIDGAME_HOME": home}  # with no days kept from an earlier run
        with subprocess.Popen(
            arguments, stdout=output, stderr=subprocess.PIPE, text=True, env=environment
        ) as run:
            for line in run.stderr:
                if first_estimate is None and line.startswith("Estimate"):
                    first_estimate = time.perf_counter() - started
        seconds = time.perf_counter() - started
        output.seek(0)
        return json.load(output), seconds, first_estimate


def saving_text(result):
    return (
        f"saves {result['coalitions'][-1]['value'] / 1e6:.2f} M$ over {result['details']['periods']:,} hours"
    )


def agreed():
    with peak_memory_mb() as memory:
        result, seconds, _ = command()
    plain = PlainLoop(example("rts_gmlc_year"))
    coalitions = [(), *combinations(plain.areas, 2), plain.areas]
    costs, baseline = timed(lambda: [plain.costs(members).sum() for members in coalitions])
    print(f"agreed shares: {seconds:.1f} s, {memory[0]:.0f} MB, {saving_text(result)}")
    print(f"  plain loop, solving only: {baseline:.1f} s, saves {(costs[0] - costs[-1]) / 1e6:.2f} M$")
    print(f"  {baseline / seconds:.1f} times as fast")


def growth():
    (few, short, _), (many, long, _) = (command("--to", day) for day in ("2020-02-14", "2020-12-25"))
    periods = [result["details"]["periods"] for result in (few, many)]
    print(
        f"{periods[0]:,} periods: {short:.1f} s; {periods[1]:,}: {long:.1f} s, {long / short:.1f} times as "
        "long"
    )


def scan():
    """The planned saving that the short search misses, on seeded hours, beside the whole search."""
    study = example("rts_gmlc_year")
    horizon = find_horizon(study, study.tables)
    inputs, savings = SeriesInputs.from_study(study, horizon), []
    hours = np.sort(np.random.default_rng(7).choice(len(horizon), SCANNED_HOURS, replace=False))
    for title, effort in (("short search", 1), ("whole search", 1.01)):
        valuer = ExchangeValuer.compiled(inputs, SearchEffort(effort), is_agreed=False)
        found, seconds = timed(valuer, hours, [1, 3, 5, 6, 7])
        planned = found.planned_costs.sum(axis=0)
        savings.append(planned[0] - planned[1:])
        print(
            f"{title}: {seconds / len(hours):.2f} s an hour on one core, realised "
            f"{found.values.sum(axis=0)[-1]:,.0f} $"
        )
    print("  missed by the three pairs and by all:", *(f"{part:.1%}" for part in 1 - savings[0] / savings[1]))


def optimal():
    with peak_memory_mb() as memory:
        result, seconds, first_estimate = command("--set", "share_policy=optimal")
    print(
        f"optimal shares: {seconds / 60:.1f} min, {memory[0]:.0f} MB, first estimate after "
        f"{first_estimate:.0f} s"
    )
    details = result["details"]
    print(f"  {saving_text(result)}, planned {details['planned_saving'] / 1e6:.2f} M$")
    print(f"  {details['periods_left_out']} hours left out, {len(details['fallen_back'])} plans given up")


if __name__ == "__main__":
    for name in sys.argv[1:] or ["agreed", "growth", "scan"]:
        {each.__name__: each for each in (agreed, growth, scan, optimal)}[name]()
