"""The saving of one period on wind that the plan has not seen, beside the planned one."""

from collections.abc import Iterator

from gridgame_gui.markets.reserve_exchange.game.unseen_wind import UnseenSaving
from gridgame_gui.markets.reserve_exchange.presentation import SolvedExchange
from gridgame_gui.results.detail import Chart, Column, DetailTable, Group, Section, rows_of
from gridgame_gui.results.formatting import money_text
from gridgame_gui.study.wording import list_text

_MUCH = 0.25  # of the planned saving: a smaller difference would hardly change an agreement


def unseen_section(solved: SolvedExchange, unseen: UnseenSaving, is_agreed: bool) -> Section:
    wind, planned = solved.system.wind, _planned(solved)
    fitted = "" if is_agreed else " The shares were still fitted to all scenarios."
    tried = len(unseen.scenarios) + len(unseen.infeasible)
    sampled = (
        f" {tried} of the {len(wind.scenarios):,} scenarios were drawn for this."
        if tried < len(wind.scenarios)
        else ""
    )
    summary = DetailTable(
        "unseen_wind",
        "The saving per hour, planned and on unseen wind",
        (
            Column("Wind"),
            Column("Saving", "¤"),
            Column("Standard error", "¤"),
            Column("Of which lost load avoided", "¤"),
        ),
        rows_of(
            ("Known to the plan (what the rules split)", "Unseen, on average"),
            (planned, unseen.mean),
            (None, unseen.standard_error),
            (solved.lost_load_avoided, unseen.lost_load.mean()),
        ),
        "Real wind is never one of the scenarios, so this tests the plan on wind that it has not "
        "seen. Each scenario is left out in turn. Today's market and full cooperation are planned on the "
        "others, which also give the forecast and any blank requirement, and are balanced on the one left "
        f"out.{fitted}{sampled}",
        is_key=True,
    )
    by_scenario = DetailTable(
        "unseen_wind_by_scenario",
        "The saving per hour on each scenario",
        (Column("Wind scenario"), Column("Known to the plan", "¤"), Column("Unseen", "¤")),
        rows_of(
            [wind.scenarios[at] for at in unseen.scenarios],
            (solved.baseline.scenario_costs - solved.cooperation.scenario_costs)[unseen.scenarios],
            unseen.savings,
        ),
        charts=(Chart("bars", "The saving per hour on each scenario", 0, (1, 2), "Saving"),),
    )
    return Section("Unseen wind", (summary, by_scenario), Group.CHECKS)


def unseen_warnings(solved: SolvedExchange, unseen: UnseenSaving, currency: str) -> Iterator[str]:
    planned = _planned(solved)
    if abs(unseen.mean - planned) > max(_MUCH * abs(planned), solved.analysis.facts.tolerance):
        found = " ± ".join(money_text(amount, currency) for amount in (unseen.mean, unseen.standard_error))
        yield (
            f"On wind that the plan has not seen, the saving is {found} per hour, against the planned "
            f"{money_text(planned, currency)}. Before agreeing on a figure, settle many periods on actual "
            "wind."
        )
    if len(unseen.infeasible):
        names = list_text(solved.system.wind.scenarios[at] for at in unseen.infeasible)
        yield (
            f"The saving on unseen wind leaves out {names}: planned without it, today's market is infeasible."
        )


def _planned(solved: SolvedExchange) -> float:
    return solved.analysis.facts.coalitions[-1].value
