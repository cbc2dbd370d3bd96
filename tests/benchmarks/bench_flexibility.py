"""Times flexibility markets with many DSOs, beside one plain whole-system LP for each coalition.

CPU seconds in one process, from the study to the result. The baseline is built and solved (SciPy's HiGHS)
for a sample of the coalitions that GridGame solved, and scaled to all of them. `stable` counts the rules
whose split is proved stable.
"""

import random
import time
from itertools import cycle

from gridgame_gui.examples.ieee14_feeders import packaged_feeder, with_ieee14, with_limits
from gridgame_gui.formats.native.csv_folder import read_csv_folder
from gridgame_gui.markets.flexibility.order_book import OrderBookOptions, with_order_book
from gridgame_gui.markets.flexibility.presentation.schedule import ScheduledPowerFlow
from gridgame_gui.runs.run import run_study
from gridgame_gui.study.network.feeders import attach_feeder, scheduled_exchanges_mw, with_scheduled_supply
from tests.markets.flexibility import whole_system
from tests.markets.flexibility.systems import study_of
from tests.support import SHARED

BOTTLENECKS = {"case69": "L58", "case141": "L11", "case18": "L5", "case33bw": "L25"}
SAMPLE = 12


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


def main():
    run_study(many_dsos(1))  # so that imports are not timed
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


if __name__ == "__main__":
    main()
