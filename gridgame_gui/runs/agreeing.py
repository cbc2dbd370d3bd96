"""Applies a study's agreed rule and saved proposal to its results, which takes no solving."""

from collections.abc import Sequence
from dataclasses import replace

from gridgame_gui.games.outcome import Allocation
from gridgame_gui.games.rules import PROPOSED, Rule
from gridgame_gui.markets.kinds import StudyKind
from gridgame_gui.periods.intervals import with_agreed_intervals
from gridgame_gui.results.agreement.proposed import proposed_allocation
from gridgame_gui.results.agreement.rule import (
    agreeable_splits,
    first_choice,
    first_that_adds_up,
    recommended_rule,
)
from gridgame_gui.results.agreement.statement import with_statement
from gridgame_gui.results.result import Result
from gridgame_gui.study.agreed_terms import AgreedTerms
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO

REFERENCE_ONLY = "marginal"


def agreeable_rules(kind: StudyKind) -> dict[str, str]:
    """The titles, by name, of the rules that `agreed_rule` can name in a kind of study."""
    rules = (*_catalogue().values(), *kind.own_rules, PROPOSED) if kind.is_game else kind.own_rules
    return {rule.name: rule.title for rule in rules if rule.name != REFERENCE_ONLY}


def rules_to_solve(rules: Sequence[str] | None) -> list[str] | None:
    """The named rules without the saved proposal, which no kind of study knows."""
    return [name for name in rules or () if name != PROPOSED.name] or None


def needs_base(result: Result, terms: AgreedTerms, rules: Sequence[str] | None, *, is_alike: bool) -> bool:
    """Whether a scenario's agreement depends on the base's result.

    `is_alike` says that it has the base's players and settings, and so the same rules within reach.
    """
    if terms.proposal and not terms.is_percent and (not rules or PROPOSED.name in rules):
        return True
    return not (terms.rule or rules or (is_alike and first_choice(result) in agreeable_splits(result)))


def agreed(
    result: Result, terms: AgreedTerms, base: Result | None, rules: Sequence[str] | None = None
) -> Result:
    """The result with the saved proposal among its splits, and one of them marked as agreed.

    `base` is the base's result, if there is one, and `rules` are those that were asked for by name.
    """
    result = replace(result, allocations=_allocations(result, terms, base, rules))
    rule, reason, warning = _choice(result, terms, base, rules)
    warnings = tuple(dict.fromkeys(filter(None, (warning, *result.warnings))))
    result = replace(result, agreed_rule=rule, agreed_reason=reason, warnings=warnings)
    return with_agreed_intervals(with_statement(result))


def _allocations(
    result: Result, terms: AgreedTerms, base: Result | None, rules: Sequence[str] | None
) -> tuple[Allocation, ...]:
    found = {split.rule: split for split in result.allocations if split.rule != PROPOSED.name}
    if rules and not rules_to_solve(rules):
        found = {}
    named = _catalogue().get(terms.rule) if terms.rule else None
    if named and not rules and named.name not in found:
        # A run leaves out a variant that equals its plain rule, and an estimate of what it knows exactly.
        plain = found.get(named.variant_of or named.estimates or "")
        if plain and not plain.unavailable:
            title = named.title if named.variant_of else plain.title
            found[named.name] = replace(plain, rule=named.name, title=title)
    if PROPOSED.name in rules if rules else (terms.proposal and result.game) or terms.rule == PROPOSED.name:
        found[PROPOSED.name] = proposed_allocation(result, terms, base)
    return tuple(found.values())


def _choice(
    result: Result, terms: AgreedTerms, base: Result | None, rules: Sequence[str] | None
) -> tuple[str, str, str]:
    """The rule that the agreement follows, a sentence on why, and a warning if it is not the study's."""
    found, (own, reason) = agreeable_splits(result), recommended_rule(result)
    is_other_kind = base is not None and base.study != result.study
    if terms.rule:
        wanted, why = terms.rule, ""
    elif rules:
        wanted, why = first_choice(result), reason
    elif base and not is_other_kind and result.scenario != BASE_SCENARIO:
        wanted, why = recommended_rule(base)
    else:
        wanted, why = own, reason
    if wanted in found:
        return wanted, why, ""
    if rules and wanted not in rules:
        why = "It is the first of the rules asked for that adds up; they leave out the agreed one."
        return first_that_adds_up(result, rules), why, ""
    rule = first_that_adds_up(result, rules) if rules else own
    if not (wanted and rule):
        return rule, reason, ""
    why = f"{_refusal(result, wanted)} The agreement follows {found[rule].title} instead."
    return rule, why, why


def _refusal(result: Result, rule: str) -> str:
    split = next((split for split in result.allocations if split.rule == rule), None)
    if split is None:
        return f"The agreed rule, {rule}, gives no split of this study."
    if split.unavailable:
        return f"The agreed rule, {split.title}, gives no split here. {split.unavailable}"
    return f"The agreed rule, {split.title}, does not add up, so it cannot be agreed."


def _catalogue() -> dict[str, Rule]:
    from gridgame_gui.games.rules.catalogue import CATALOGUE  # late: the window opens without scipy

    return CATALOGUE
