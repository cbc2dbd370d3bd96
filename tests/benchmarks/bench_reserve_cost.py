"""Times reserve cost bills, with the literal model of the base case alone as the baseline.

With --harder [SECONDS], the base run of the 24-bus day with load error and outages instead.
"""

import sys
import time

from gridgame_gui.errors import SolveError
from gridgame_gui.markets.reserve_cost.market.reading import read_case
from gridgame_gui.markets.reserve_cost.solver.search import ClearingJob, clear
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool
from gridgame_gui.study.table import with_columns
from tests.markets.reserve_cost.plain_model import plain_optimum
from tests.support import example

KNOWN_OBJECTIVES = {"three_bus": 13942.825, "rts24": 485292.27}
HARDER = ((0.02, 0), (0, 3), (0.02, 3), (0, 10))
"""The load error, and the number of the largest units that may fail."""


def report(task, work, *arguments):
    started = time.perf_counter()
    outcome = work(*arguments)
    print(f"{task:<52}{time.perf_counter() - started:>8.1f}  {outcome}", flush=True)


def whole_bill(name, pool):
    result = run_study(example(name), Runner(pool))
    proof = "PROVISIONAL" if result.is_provisional else "proved"
    return f"objective {result.details['objective']:,.2f} (known {KNOWN_OBJECTIVES[name]:,.2f}), {proof}"


def literal_base_case(name):
    return (
        f"with tie-break {plain_optimum(read_case(example(name)), mip_rel_gap=1e-6, time_limit=300.0):,.2f}"
    )


def harder_day(load_error, outages):
    study = example("rts24")
    units, loads = study.table("units"), study.table("load_scenarios")
    levels = [("forecast", 0.8, 1), ("high", 0.1, 1 + load_error), ("low", 0.1, 1 - load_error)]
    rows = [
        {**row, "id": name, "probability": chance}
        | {each: factor * row[each] for each in loads.series_columns}
        for name, chance, factor in levels
        for row in loads.records()
    ]
    return study.with_tables(
        with_columns(units, {"outage_rate": [0.02] * len(units)}),
        loads.empty(loads.name).with_rows_added(rows),
    ).with_settings(most_outages=outages)


def base_run(study, seconds):
    case = read_case(study)
    try:
        clearing = clear(ClearingJob("Base case", case, seconds))
    except SolveError as failure:
        return str(failure)
    return (
        f"{len(case.scenarios)} scenarios, objective {clearing.objective:,.2f}, reserve cost "
        f"{clearing.reserve_cost.sum():,.2f}, gap {clearing.gap / clearing.objective:.4%}"
    )


def main(arguments):
    print(f"{'task':<52}{'wall s':>8}  outcome")
    if arguments[:1] == ["--harder"]:
        seconds = float(arguments[1]) if arguments[1:] else 300.0
        for load_error, outages in HARDER:
            task = f"rts24 base run, load error {load_error:.0%}, {outages} outages"
            report(task, base_run, harder_day(load_error, outages), seconds)
        return
    for name in KNOWN_OBJECTIVES:
        with WorkerPool() as pool:
            report(f"{name}, whole bill, {pool.workers} workers", whole_bill, name, pool)
        report(f"{name}, whole bill, one core", whole_bill, name, None)
        report(f"{name}, literal base case alone (baseline)", literal_base_case, name)


if __name__ == "__main__":
    main(sys.argv[1:])
