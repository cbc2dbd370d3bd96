"""The nucleolus and the Shapley value of large tables, beside coopgame-py (`pip install coopgame-py`).

Each side is timed from its own form of the table, best of three, in CPU seconds.
"""

import sys
import time

import numpy as np

from gridgame_gui.games.rules.averages import shapley
from gridgame_gui.games.rules.nucleolus import nucleolus
from gridgame_gui.games.savings import Savings, subset_sums


def games(size):
    random = np.random.default_rng(size)
    counts, claims = subset_sums(np.ones(size)), subset_sums(random.integers(10, 100, size).astype(float))
    yield "random", random.uniform(0.5, 1, 1 << size) * counts**1.2 * (counts > 1)
    yield "bankruptcy", np.maximum(0, claims - 0.6 * claims[-1])
    yield "voting", 1.0 * (claims > claims[-1] / 2)


def timed(function, argument):
    seconds = []
    for _ in range(3):
        started = time.process_time()
        answer = function(argument)
        seconds.append(time.process_time() - started)
    return answer, min(seconds)


def main():
    try:
        import coopgame
    except ImportError:
        sys.exit("This benchmark needs its peer: pip install coopgame-py")
    rules = (
        ("nucleolus", nucleolus, lambda game: coopgame.prenucleolus(game)["allocation"]),
        ("shapley", shapley, coopgame.shapley),
    )
    print(
        f"{'players':>7} "
        f"{'game':<11}{'rule':<10}{'GridGame s':>11}{'peer s':>9}{'ratio':>7}{'difference':>12}"
    )
    for size in (16, 20):
        for name, table in games(size):
            savings, peer_game = Savings.of_table("benefit", table, 0.0), coopgame.Game(table[1:].tolist())
            for rule, ours, theirs in rules:
                split, seconds = timed(ours, savings)
                expected, peer_seconds = timed(theirs, peer_game)
                difference = np.abs(split.amounts - expected).max() / table.max()
                print(
                    f"{size:>7} {name:<11}{rule:<10}{seconds:>11.4f}{peer_seconds:>9.4f}"
                    f"{seconds / peer_seconds:>7.2f}{difference:>12.1e}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
