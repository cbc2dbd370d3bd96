"""The agreement in words: whether anyone would leave, and why a player's amount is what it is."""

from gridgame_gui.games.outcome import Allocation
from gridgame_gui.games.proposal import excesses
from gridgame_gui.results.agreement.accounts import Agreement
from gridgame_gui.results.agreement.rule import status_quo
from gridgame_gui.results.formatting import members_label
from gridgame_gui.results.money import MoneyScale
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.measures import gains_of
from gridgame_gui.study.wording import count_text


def money_scale(result: Result, agreement: Agreement) -> MoneyScale:
    """The one precision in which a view of the agreement shows money."""
    accounts = agreement.accounts.values()
    costs = [figure for each in accounts for figure in (each.final_cost, each.cost_alone or 0.0)]
    changes = [figure or 0.0 for each in accounts for figure in (each.gain, each.transfer)]
    return MoneyScale.of(changes, result.currency, beside=costs)


def leaving_sentence(result: Result, allocation: Allocation, scale: MoneyScale) -> str:
    """Whether anyone would leave under a split, with the narrowest margin. Empty without coalitions."""
    game, stability = result.game, allocation.stability
    if game is None or stability is None or stability.max_excess is None:
        return ""
    group, excess = members_label(stability.objector, result.players), stability.max_excess
    size = " ".join(filter(None, (scale.text(abs(excess)), result.time_basis)))
    if excess > game.tolerance:
        return f"{group} would leave, to gain {size}."
    nobody = "Nobody would leave"
    if stability.in_core is None:
        examined = count_text(stability.coalitions_examined, "group")
        nobody = f"None of the {examined} examined would leave; the others are unproved"
    if excess >= -game.tolerance:
        return f"{nobody}. There is no margin: {group} would do just as well apart."
    return f"{nobody}. The narrowest margin is {size}, for {group}."


def stability_lines(result: Result, agreement: Agreement, scale: MoneyScale) -> list[tuple[str, str]]:
    """A label and the sentence on leaving, for the agreed rule and then for the status quo."""
    agreed, today = agreement.allocation, status_quo(result)
    lines = [(f"Under {agreed.title}", leaving_sentence(result, agreed, scale))]
    if today and today.rule != agreed.rule:
        lines.append(("Under today's settlement", leaving_sentence(result, today, scale)))
    return [line for line in lines if line[1]]


def bounding_sentences(result: Result, allocation: Allocation, player: str, scale: MoneyScale) -> list[str]:
    """Says which group holds a player's gain up, and which holds it down."""
    game = result.game
    if game is None or len(result.players) < 2:
        return []
    gain = gains_of(result, allocation.amounts)[player]
    groups = list(zip(game.coalitions[:-1], excesses(game, allocation.amounts), strict=False))
    lines = [f"{player} gains {' '.join(filter(None, (scale.text(gain), result.time_basis)))}."]
    for is_member, side, sign in ((True, "less", 1), (False, "more", -1)):
        group, excess = max(
            (each for each in groups if (player in each[0].members) == is_member), key=lambda each: each[1]
        )
        name, limit = members_label(group.members, result.players), scale.text(gain + sign * excess)
        if group.members == (player,):
            cause = "it would do better alone"
        elif is_member:
            cause = f"{name} would leave, unless the others in that group got the difference"
        else:
            cause = f"{name} would leave, if it came out of their gain"
        lines.append(f"With {side} than {limit}, {cause}.{' That is so now.' * (excess > game.tolerance)}")
    if not game.is_complete:
        lines.append(f"Only {count_text(len(groups), 'group')} were examined.")
    return lines
