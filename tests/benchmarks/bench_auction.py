"""Times the capacity auction, with clearing by the MILP as the baseline. One process."""

import time

from gridgame_gui.markets.capacity_auction.auction import Auction
from gridgame_gui.markets.capacity_auction.clearing import ClearingMilp, row_finder
from gridgame_gui.markets.capacity_auction.game import PAYMENT_RULES
from gridgame_gui.markets.capacity_auction.instability import Sampling, sample_epsilons
from gridgame_gui.runs.run import run_study
from gridgame_gui.solving.runner import Runner
from tests.support import example


def report(task, work):
    started = time.process_time()
    outcome = work()
    print(f"{task:<46}{time.process_time() - started:>8.3f}  {outcome}", flush=True)


def main():
    three, twelve = example("auction_three_areas"), example("auction_twelve_areas")
    auction = Auction.of_study(twelve)
    worth = [bid.values for bid in auction.bids]

    def run(rules):
        game = run_study(twelve, rules=rules).game
        return f"{len(game.coalitions):,} coalitions, ε = {game.least_core_epsilon:.3f}"

    def cleared(best_rows):
        return f"value {sum(values[row] for values, row in zip(worth, best_rows(worth), strict=True)):,.2f}"

    def estimate():
        return f"largest ε = {sample_epsilons(three, Sampling(1_000_000), Runner()).max():.3f}"

    print(f"{'task':<46}{'CPU s':>8}  outcome")
    report("twelve areas, both payment rules", lambda: run(PAYMENT_RULES))
    report("twelve areas, every rule and coalition", lambda: run(None))
    report("twelve areas, one clearing by elimination", lambda: cleared(row_finder(auction)))
    report("twelve areas, one clearing by MILP (baseline)", lambda: cleared(ClearingMilp(auction).best_rows))
    report("three areas, a million sampled auctions", estimate)


if __name__ == "__main__":
    main()
