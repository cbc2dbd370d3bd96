"""From the coalitions table to a result."""

from collections.abc import Sequence

from gridgame_gui.games.analysis import analyse
from gridgame_gui.markets.typed_game.values import TypedValues
from gridgame_gui.results.formatting import money_text
from gridgame_gui.results.result import Headline, Result
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.study import Study


def solve(study: Study, runner: Runner, rules: Sequence[str] | None) -> Result:
    runner.begin("Splitting the value", until=1.0)
    game = TypedValues(study).game()
    analysis = analyse(game, runner, rules)
    alone = game.values(1 << player for player in range(game.size))
    together, apart = float(game.values([game.grand])[0]), float(alone.sum())
    is_cost, currency = game.sense == "cost", study.setting("currency")
    verb, noun = ("pay", "Cost") if is_cost else ("save", "Saving")
    return Result(
        players=tuple(game.players),
        allocations=analysis.allocations,
        game=analysis.facts,
        summary=(
            f"Together the players {verb} {money_text(together, currency)}, against "
            f"{money_text(apart, currency)} each on their own."
        ),
        amounts_title=f"Share of the {noun.lower()}",
        solver_status="The coalition values are as typed; no market was solved.",
        headlines=(
            Headline("Gain from cooperating", apart - together if is_cost else together - apart),
            Headline(f"{noun} together", together),
            Headline(f"{noun} alone", apart),
        ),
        standalone_costs=dict(zip(game.players, alone.tolist(), strict=True)) if is_cost else None,
        warnings=analysis.warnings,
    )
