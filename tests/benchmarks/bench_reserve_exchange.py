"""Reserve exchange on the RTS networks, beside the plain region search on one core.

python -m tests.benchmarks.bench_reserve_exchange [rts48] [milp] [prove] [rts96] [rts96_whole]

GridGame's times are wall-clock, for a whole run with every rule and all market detail, in a warm pool
with one worker for each core. `rts96_whole` takes half an hour, and runs only when it is named.
"""

import json
import sys
import threading
import time
from contextlib import contextmanager

import psutil

import gridgame_gui
from gridgame_gui.games.proposal import assess_split
from gridgame_gui.markets.reserve_exchange.bilevel.kkt import KktMilp, with_every_limit
from gridgame_gui.markets.reserve_exchange.interface import preemptive_optimum
from gridgame_gui.markets.reserve_exchange.market.matrices import compile_markets
from gridgame_gui.markets.reserve_exchange.market.system import ReserveSystem
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from gridgame_gui.solving.workers import WorkerPool
from tests.markets.reserve_exchange.plain import PlainMarkets
from tests.support import DATA, SHARED, example

MILP_SECONDS = 120
RTS96_BEST_KNOWN = 62_873.93


def timed(function, *arguments, **options):
    started = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - started


@contextmanager
def peak_memory_mb():
    """Of this process and its workers together."""
    peak, stop = [0.0], threading.Event()

    def watch():
        while not stop.wait(0.2):
            family = [psutil.Process(), *psutil.Process().children(recursive=True)]
            peak[0] = max(peak[0], sum(process.memory_info().rss for process in family) / 1e6)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peak
    finally:
        stop.set()
        watcher.join()


def proof_line(result):
    coalitions = result.game.coalitions
    proved = sum(coalition.status == "optimal" for coalition in coalitions)
    gap = max(1 - coalition.lower_bound / coalition.cost for coalition in coalitions)
    return f"{proved} of {len(coalitions)} coalitions proved, largest gap {gap:.1%}"


def rts48(pool):
    study = example("rts48")
    known = json.loads((DATA / "expected" / "rts48.expected.json").read_text())["best_known"]
    with peak_memory_mb() as memory:
        result, seconds = timed(run_study, study, Runner(pool))
    costs = {coalition.members: coalition.cost for coalition in result.game.coalitions}
    plain = PlainMarkets(study)
    solved, plain_seconds = timed(plain.whole_game)
    worst = max(costs[tuple(best["members"])] / best["cost"] - 1 for best in known)
    plain_worst = max(solved[plain.inside(best["members"])][0] / best["cost"] - 1 for best in known)
    print(f"rts48, GridGame:     {seconds:6.1f} s, at most {worst:.3%} above best known, {memory[0]:.0f} MB")
    print(f"rts48, plain search: {plain_seconds:6.1f} s, at most {plain_worst:.3%} above best known")
    print(f"  {plain_seconds / seconds:.1f} times faster; {proof_line(result)}")


def milp(_):
    system = ReserveSystem.from_study(example("rts48"))
    model = KktMilp(with_every_limit(compile_markets(system)).for_coalition(system.links.every))
    outcome, seconds = timed(model.solve, 10**9, time_limit=MILP_SECONDS)
    found = "no feasible point" if outcome.values is None else "a feasible point"
    state = "finished" if outcome.is_finished else "unfinished"
    print(f"rts48, plain MILP of the grand coalition alone: {seconds:.0f} s, {state}, {found}")


def prove(pool):
    result, seconds = timed(run_study, example("rts48").with_settings(search_effort=10), Runner(pool))
    print(f"rts48 after one Prove: {seconds:.0f} s, {proof_line(result)}")


def load_rts96():
    if not (SHARED / "cases" / "rts96").exists():
        sys.exit("rts96: skipped, as its tables may not be redistributed")
    return gridgame_gui.load(SHARED / "cases" / "rts96")


def rts96(pool):
    study = load_rts96()
    optimum, seconds = timed(preemptive_optimum, study, Runner(pool))
    plain = PlainMarkets(study)
    (plain_cost, _), plain_seconds = timed(plain.search, plain.inside(plain.areas))
    for name, cost, taken in (
        ("GridGame:    ", optimum.cost, seconds),
        ("plain search:", plain_cost, plain_seconds),
    ):
        print(
            f"rts96 grand coalition, {name} {taken:6.1f} s, {cost:,.2f} ({cost / RTS96_BEST_KNOWN - 1:+.3%})"
        )
    print(f"  {plain_seconds / seconds:.1f} times faster")
    result, seconds = timed(run_study, study, Runner(pool))
    split = next(found for found in result.allocations if found.rule == "least_core_marginal").stability
    print(
        f"rts96, every practical rule: {seconds:.0f} s; the least-core split has a largest excess of "
        f"{split.max_excess:,.2f} among the {split.coalitions_examined} coalitions examined"
    )


def rts96_whole(pool):
    """How far the usual run, which examines few coalitions, is from the game with all of them."""
    study, rule = load_rts96(), "least_core_marginal"
    whole, seconds = timed(run_study, study, Runner(pool), rules=[rule, "shapley"])
    print(f"rts96, all coalitions: {seconds:.0f} s, least-core level {whole.game.least_core_epsilon:,.0f}")
    usual = run_study(study, Runner(pool))
    for found in usual.allocations:
        if "least_core" in found.rule:
            print(
                f"  {found.rule}: largest excess {found.stability.max_excess:,.0f} among those examined, "
                f"{assess_split(whole.players, whole.game, found.amounts).max_excess:,.0f} among all"
            )
    exact, early = (
        next(each.amounts for each in one.allocations if each.rule == rule) for one in (whole, usual)
    )
    print(f"  {rule}: amounts differ by at most {max(abs(exact[area] - early[area]) for area in exact):,.0f}")


def main():
    jobs = {job.__name__: job for job in (rts48, milp, prove, rts96, rts96_whole)}
    with WorkerPool() as pool:
        run_study(example("nine_bus"), Runner(pool))
        for name in sys.argv[1:] or list(jobs)[:-1]:
            jobs[name](pool)


if __name__ == "__main__":
    main()
