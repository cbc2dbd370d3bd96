"""Assesses a split that the operator proposes: whether it adds up, and who would object."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from gridgame_gui.errors import InputError
from gridgame_gui.games.outcome import Allocation
from gridgame_gui.games.proposal import assess_split, nearest_stable_split, split_by_weights
from gridgame_gui.results.agreement.proposed import proposed_allocation, without_rounding
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.coalitions import GAIN_COLUMN, coalition_table
from gridgame_gui.results.tables.measures import joint_value, total_gain
from gridgame_gui.results.verdict import split_verdict
from gridgame_gui.solving.runner import Runner
from gridgame_gui.study.agreed_terms import AgreedTerms
from gridgame_gui.study.wording import count_text


@dataclass(frozen=True)
class Review:
    """A proposed split, with the verdict on it."""

    proposal: Allocation
    verdict: str
    objections: DetailTable
    """The coalitions that would leave, the most tempted first."""


def typing_scale(result: Result) -> MoneyScale:
    """The scale in which a split is typed and judged: to the cent, however large the sums."""
    assert result.game is not None
    return MoneyScale.of([joint_value(result.game)], result.currency).exact


def review_proposal(result: Result, amounts: Mapping[str, float]) -> Review:
    """Assesses proposed amounts, after evenly spreading any difference that is only rounding."""
    game, players = result.game, result.players
    assert game is not None
    joint, scale = joint_value(game), typing_scale(result)
    missing, remark = joint - sum(amounts.values()), ""
    if abs(missing) > game.tolerance:
        size, spread = scale.margin_text(abs(missing)), without_rounding(result, amounts)
        if spread != amounts:
            amounts, remark = spread, f" A rounding difference of {size} was spread evenly."
        else:
            side = "short of" if missing > 0 else "more than"
            remark = f" They are {size} {side} the {scale.text(joint)} to be split."
    stability = assess_split(players, game, amounts)
    proposal = Allocation("proposal", "Your proposal", "", dict(amounts), stability=stability)
    return Review(proposal, split_verdict(stability, result, scale) + remark, _objections(result, proposal))


def review_percentages(result: Result, percentages: Mapping[str, float]) -> Review:
    """Assesses percentages of the whole gain, exactly as they would be once saved."""
    assert result.game is not None
    if total_gain(result) <= result.game.tolerance:
        raise InputError("Cooperating gains nothing here, so there is no gain to take percentages of.")
    split = proposed_allocation(result, AgreedTerms(None, dict(percentages), is_percent=True), None)
    review = review_proposal(result, split.amounts)
    if split.stability and not split.stability.adds_up:
        return replace(
            review, verdict=f"{review.verdict} They make {sum(percentages.values()):g}%, not 100%."
        )
    return review


def review_weights(result: Result, weights: Mapping[str, float]) -> Review:
    assert result.game is not None
    return review_proposal(result, split_by_weights(result.players, result.game, weights))


def find_nearest(result: Result, amounts: Mapping[str, float], runner: Runner) -> Allocation:
    """The stable split nearest to the amounts or, if the core is empty, the nearest of the most stable."""
    assert result.game is not None
    nearest = runner.call(nearest_stable_split, result.players, result.game, amounts)
    return (
        replace(nearest, title="Nearest of the most stable splits") if result.game.core_is_empty else nearest
    )


def change_table(result: Result, proposal: Allocation, nearest: Allocation) -> DetailTable:
    pairs = ((player, proposal.amounts[player], nearest.amounts[player]) for player in result.players)
    return DetailTable(
        "nearest_stable",
        nearest.title,
        (Column("Operator"), *(Column(title, "¤") for title in ("Proposed", "Nearest", "Change"))),
        tuple((player, proposed, found, found - proposed) for player, proposed, found in pairs),
        note=nearest.caveat or "",
    )


def _objections(result: Result, proposal: Allocation) -> DetailTable:
    assert result.game is not None
    table = coalition_table(result.game, [proposal], result.time_basis)
    rows = sorted(
        (table.rows[row] for row in table.flagged_rows), key=lambda row: -float(row[GAIN_COLUMN] or 0)
    )
    shown = (0, 2, 3, GAIN_COLUMN)
    return replace(
        table,
        title=f"Who would object: {count_text(len(rows), 'coalition')}" if rows else "Who would object",
        columns=tuple(table.columns[column] for column in shown),
        rows=tuple(tuple(row[column] for column in shown) for row in rows),
        flagged_rows=(),
    )
