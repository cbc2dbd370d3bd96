"""The horizon's saving and split, estimated from the days that are finished so far."""

from collections.abc import Iterable, Sequence

import numpy as np
from scipy.special import stdtrit

from gridgame_gui.games.game import Coalition
from gridgame_gui.games.rules.catalogue import CATALOGUE
from gridgame_gui.games.savings import Savings
from gridgame_gui.periods.days import VALUE, DayTotals
from gridgame_gui.periods.market import PeriodMarket
from gridgame_gui.results.formatting import number_text
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.solving.progress import EarlySplit, Estimate
from gridgame_gui.study.series.horizon import Horizon

_DAYS_TO_TRUST = 60  # much of a saving can lie in a few days of lost load
FEWEST_DAYS = 3  # with two, the interval is too wide to say anything


class RunningEstimate:
    """A ratio estimate from a sample of the days, whose 90% interval closes as the sample becomes the whole.

    The split is by a rule that is linear in the game, so each day's split is a sample of the whole one.
    """

    def __init__(
        self, market: PeriodMarket, horizon: Horizon, coalitions: Sequence[Coalition], currency: str
    ) -> None:
        self._market, self._horizon, self._coalitions, self._currency = market, horizon, coalitions, currency
        is_whole_game = len(coalitions) == (1 << len(market.players)) - 1
        self._rule = CATALOGUE["shapley" if is_whole_game else "equal_shares"]
        self._samples: list[Floats] = []
        """For each finished day: its periods, its saving, and each player's amount."""

    def add(self, days: Iterable[DayTotals]) -> None:
        sense, size = self._market.sense, len(self._market.players)
        for day in days:
            known = dict(zip(self._coalitions, day.by_coalition[VALUE].tolist(), strict=True))
            split = self._rule.split(Savings.of_known(sense, size, known, 0.0))
            saving = day.figures["baseline_cost"].sum() - day.figures["cooperative_cost"].sum()
            self._samples.append(np.append([len(day.is_solved), saving], split.amounts))

    def latest(self, *, is_kept: bool) -> Estimate:
        count, days = len(self._samples), len(self._horizon.periods_by_day)
        samples = np.array(self._samples)
        periods, amounts = samples[:, :1], samples[:, 1:]
        if count == days:
            saving = float(amounts[:, 0].sum())
            sentence = f"Every day is cleared: cooperation {self._outcome(saving)} in all."
            return Estimate(sentence, count, days, is_kept, saving)
        if count < FEWEST_DAYS:
            return Estimate(
                f"{count} of {days:,} days cleared: too few for an estimate.", count, days, is_kept
            )
        per_period = amounts.sum(axis=0) / periods.sum()
        spread = (amounts - periods * per_period).std(axis=0, ddof=1) / periods.mean()
        margins = stdtrit(count - 1, 0.95) * spread * np.sqrt(1 / count - 1 / days) * len(self._horizon)
        (saving, *split), (margin, *by_player) = (per_period * len(self._horizon)).tolist(), margins.tolist()
        hours = f"over {len(self._horizon) * self._horizon.period_hours:,.10g} hours"
        early = EarlySplit(
            f"{self._rule.title}, estimated",
            f"Share of the {'cost' if self._market.sense == 'cost' else 'saving'} {hours}",
            dict(zip(self._market.players, split, strict=True)),
            dict(zip(self._market.players, by_player, strict=True)),
        )
        sentence = (
            f"Estimate from {count:,} of {days:,} days: cooperation {self._outcome(saving, margin)} {hours} "
            "(90% interval)."
        )
        if count < _DAYS_TO_TRUST:
            sentence += " So few days may miss rare, costly ones, and the interval may be too narrow."
        return Estimate(sentence, count, days, is_kept, saving, margin, early)

    def _outcome(self, saving: float, *margin: float) -> str:
        figures = " ± ".join(
            number_text(each, 0 if abs(saving) >= 1000 else None) for each in (abs(saving), *margin)
        )
        return f"{'loses' if saving < 0 else 'saves'} {figures} {self._currency}"
