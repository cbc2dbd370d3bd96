"""What the active scenario's result can paint on the diagram."""

from collections.abc import Iterator
from dataclasses import replace

from gridgame_gui.results.agreement.accounts import agreement_of
from gridgame_gui.results.agreement.sentences import money_scale
from gridgame_gui.results.detail import Overlay
from gridgame_gui.results.result import Result
from gridgame_gui.results.tables.change_caveats import change_caveats
from gridgame_gui.results.tables.cost_changes import CostChanges
from gridgame_gui.results.verdict import is_unproved
from gridgame_gui.ui.model.document import StudyDocument
from gridgame_gui.ui.model.scenario_states import ScenarioState
from gridgame_gui.ui.network.drawing.scene import Shading


def shadings_of(document: StudyDocument) -> list[Shading]:
    """The open period's overlays, or else what the scenario changed, the result's own, and the gains."""
    result, period = document.result, document.painted_period
    if result is None:
        return []
    is_stale = document.state() is not ScenarioState.DONE
    if period:
        return [Shading(each, result.currency, is_stale, f"on {period.start}") for each in period.overlays]
    own = (
        Shading(each, result.currency, qualifier=result.time_basis * (each.unit == "¤"))
        for each in result.overlays
    )
    found = (*_cost_changes(document, result), *own, *_gains(result))
    return [replace(each, is_out_of_date=each.is_out_of_date or is_stale) for each in found]


def _gains(result: Result) -> Iterator[Shading]:
    if (agreement := agreement_of(result)) is None:
        return
    if gains := {name: each.gain for name, each in agreement.accounts.items() if each.gain is not None}:
        scale, split = money_scale(result, agreement), agreement.allocation
        texts = {name: scale.text(gain) for name, gain in gains.items()}
        doubt = ", provisional" if is_unproved(result) else ", not exact" if split.caveat else ""
        qualifier = f"{result.time_basis} under {split.title}{doubt}".strip()
        yield Shading(
            Overlay("Gain from cooperating", "players", "", gains, texts=texts), "", False, qualifier
        )


def _cost_changes(document: StudyDocument, result: Result) -> Iterator[Shading]:
    scenario = document.tree.scenarios.get(document.active_scenario)
    if scenario is None or (parent := document.status(scenario.parent)).result is None:
        return
    costs = CostChanges([result], parent.result)
    if overlay := costs.overlay(result.scenario):
        doubt = " (see the caveats under Compare)" if change_caveats(costs) else ""
        qualifier = f"{result.time_basis} from {scenario.parent}, under {costs.rule_title}{doubt}".strip()
        yield Shading(overlay, "", not parent.is_current, qualifier)
