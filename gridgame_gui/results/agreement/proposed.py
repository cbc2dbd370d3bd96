"""The split that is saved with a study, as one more rule of its results."""

from collections.abc import Mapping

from gridgame_gui.games.outcome import Allocation
from gridgame_gui.games.proposal import assess_split
from gridgame_gui.games.rules import PROPOSED, RuleUnavailable
from gridgame_gui.games.stability import unproved_values
from gridgame_gui.results.formatting import decimals_for
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.measures import amounts_of_gains, gains_of, joint_value, total_gain
from gridgame_gui.study.agreed_terms import AgreedTerms
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO
from gridgame_gui.study.wording import list_text

_PERCENT_ROUNDING = 0.05  # for each player, so that three times 33.3 will do


def proposed_allocation(result: Result, terms: AgreedTerms, base: Result | None) -> Allocation:
    """The saved split in this result. Amounts are for the base, and carry over as fractions of its gain."""
    try:
        amounts = _amounts(result, terms, base)
    except RuleUnavailable as reason:
        return Allocation(PROPOSED.name, PROPOSED.title, PROPOSED.explanation, unavailable=str(reason))
    assert result.game is not None
    return Allocation(
        PROPOSED.name,
        PROPOSED.title,
        PROPOSED.explanation,
        amounts,
        stability=assess_split(result.players, result.game, amounts),
        caveat=unproved_values(result.game),
    )


def without_rounding(result: Result, amounts: Mapping[str, float]) -> dict[str, float]:
    """The amounts with a difference from the total spread evenly, if it is only that of typed figures."""
    assert result.game is not None
    joint = joint_value(result.game)
    missing = joint - sum(amounts.values())
    # Nobody can type the exact figures behind the rounded ones that they are shown.
    if abs(missing) > len(amounts) * 10.0 ** -decimals_for([joint]) / 2:
        return dict(amounts)
    return {player: amount + missing / len(amounts) for player, amount in amounts.items()}


def is_whole(percentages: Mapping[str, float]) -> bool:
    """Whether the percentages make 100, but for the rounding of typed figures."""
    return abs(sum(percentages.values()) - 100) <= _PERCENT_ROUNDING * len(percentages) + 1e-9


def gain_fractions(result: Result, amounts: Mapping[str, float]) -> dict[str, float] | None:
    """Each player's fraction of the whole gain, or None unless that gain is positive."""
    if result.game is None or (whole := total_gain(result)) <= result.game.tolerance:
        return None
    return {player: gain / whole for player, gain in gains_of(result, amounts).items()}


def _amounts(result: Result, terms: AgreedTerms, base: Result | None) -> dict[str, float]:
    if not terms.proposal:
        raise RuleUnavailable("No split is saved with this study. Type one in Try a split, and save it.")
    typed = _by_player(result, terms.proposal)
    if terms.is_percent:
        whole = sum(typed.values()) if is_whole(typed) else 100
        fractions = {player: percent / whole for player, percent in typed.items()}
    elif result.scenario == BASE_SCENARIO:
        return without_rounding(result, typed)
    else:
        fractions = _fractions_on(base, terms)
    gain = total_gain(result)
    return amounts_of_gains(result, {player: fractions[player] * gain for player in result.players})


def _fractions_on(base: Result | None, terms: AgreedTerms) -> dict[str, float]:
    if base is None:
        raise RuleUnavailable(f"Its amounts are for {BASE_SCENARIO}, which has no up-to-date result.")
    fractions = gain_fractions(base, without_rounding(base, _by_player(base, terms.proposal)))
    if fractions is None:
        raise RuleUnavailable(f"{BASE_SCENARIO} gains nothing, so its amounts give no fractions of the gain.")
    return fractions


def _by_player(result: Result, typed: Mapping[str, float]) -> dict[str, float]:
    if result.game is None:
        raise RuleUnavailable("Only for studies that split a saving or a cost among coalitions.")
    faults = []
    if missing := [player for player in result.players if player not in typed]:
        faults.append(f"gives nothing for {list_text(missing)}")
    if unknown := [player for player in typed if player not in result.players]:
        faults.append(f"names {list_text(unknown)}, not among the players")
    if faults:
        raise RuleUnavailable(f"The saved split {' and '.join(faults)}.")
    return {player: typed[player] for player in result.players}
