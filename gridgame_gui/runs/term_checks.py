"""What is wrong or doubtful in a study's agreed rule and saved proposal."""

from collections.abc import Iterator
from dataclasses import replace

from gridgame_gui.games.rules import PROPOSED
from gridgame_gui.markets.kinds import KINDS, StudyKind
from gridgame_gui.results.agreement.proposed import is_whole
from gridgame_gui.runs.agreeing import REFERENCE_ONLY, agreeable_rules
from gridgame_gui.study.agreed_terms import AgreedTerms
from gridgame_gui.study.problems import Problem, error, setting_error, warning
from gridgame_gui.study.schema.general import AGREED_RULE, PROPOSED_SPLIT
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import list_text, suggestion

_INSTEAD = "so the agreement will follow the recommended rule."


def term_errors(study: Study, kind: StudyKind) -> Iterator[Problem]:
    """A rule of another kind of study is no error, since one study can be run as several kinds."""
    terms, table = AgreedTerms.of(study), study.table(PROPOSED_SPLIT.name)
    used, unused = ("percent", "amount") if terms.is_percent else ("amount", "percent")
    for row in range(len(table)):
        if table.cell(row, unused) is not None:
            yield error(
                table, row, unused, "Give every player an amount or every player a percent, not both."
            )
        elif table.cell(row, used) is None:
            yield error(table, row, used, f"The {used} is missing.")
    if terms.rule is None or any(terms.rule in agreeable_rules(each) for each in KINDS.values()):
        return
    own, typed = agreeable_rules(kind), study.setting(AGREED_RULE.name)
    if terms.rule == REFERENCE_ONLY:
        fault = "Marginal contributions need not add up, so they cannot be agreed."
    else:
        titled = (name for name, title in own.items() if title.casefold() == typed.casefold())
        fault = f"'{typed}' is not a rule.{suggestion(next(titled, terms.rule), own)}"
    yield setting_error(study, AGREED_RULE.name, f"{fault} Choose from {', '.join(own)}.")


def term_warnings(study: Study, kind: StudyKind) -> Iterator[Problem]:
    """Why the terms of a study with no errors cannot be followed. None stops a run: the markets are sound."""
    terms = AgreedTerms.of(study)
    if terms.rule and terms.rule not in agreeable_rules(kind):
        yield _rule_warning(study, f"{kind.title} has no rule {terms.rule}, {_INSTEAD}")
    elif terms.rule == PROPOSED.name and not terms.proposal:
        yield _rule_warning(study, f"No split is saved in the table {PROPOSED_SPLIT.name}, {_INSTEAD}")
    if terms.proposal and kind.is_game:
        yield from _proposal_warnings(study, kind, terms)


def _rule_warning(study: Study, message: str) -> Problem:
    return replace(setting_error(study, AGREED_RULE.name, message), severity="warning")


def _proposal_warnings(study: Study, kind: StudyKind, terms: AgreedTerms) -> Iterator[Problem]:
    table = study.table(PROPOSED_SPLIT.name)
    players = kind.players_of(study) if kind.players_of else list(terms.proposal)
    missing = [player for player in players if player not in terms.proposal]
    for row, name in enumerate(table.values("player")):
        if name not in players:
            message = f"'{name}' is not a player, so the split cannot be agreed.{suggestion(name, missing)}"
            yield warning(table, row, "player", message)
    if missing:
        message = f"The split leaves out {list_text(missing, most=5)}, so it cannot be agreed."
        yield warning(table, None, "player", message)
    elif terms.is_percent and not is_whole(terms.proposal):
        total = sum(terms.proposal.values())
        message = f"The percentages make {total:g}, not 100, so the split cannot be agreed."
        yield warning(table, None, "percent", message)
