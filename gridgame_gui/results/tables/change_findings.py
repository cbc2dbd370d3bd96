"""Sentences on who gains and who loses from a change."""

from collections.abc import Sequence

from gridgame_gui.results.tables.cost_changes import CostChanges
from gridgame_gui.study.wording import count_text, list_text

_MOST_TOLD = 3  # more scenarios, or more players on one side, are summed up and not told one by one


def change_findings(costs: CostChanges) -> list[str]:
    """Says who gains and who loses, for a few scenarios one by one and for many in sum."""
    changes = costs.changes
    if len(changes) <= _MOST_TOLD:
        return [f"{name}: {_outcome(costs, name)}" for name in changes]
    size = {name: sum(each.values()) for name, each in changes.items()}
    if any(map(costs.counts, size.values())):
        best, worst = min(size, key=size.__getitem__), max(size, key=size.__getitem__)
        told = {best: "Best for all together", worst: "Worst for all together"}
        told = {best: "For instance"} if size[worst] - size[best] <= costs.noise else told
    else:
        told = {max(changes, key=lambda name: sum(map(abs, changes[name].values()))): "Largest change"}
    harmless = [name for name, each in changes.items() if not costs.side(each, 1)]
    count = count_text(len(changes), "scenario")
    if harmless and len(harmless) < len(changes):
        losing = f"Nobody loses in {len(harmless)} of the {count}: {list_text(harmless, most=4)}."
    else:
        losing = f"Nobody loses in any of the {count}." if harmless else f"In all {count}, someone loses."
    return [*(f"{why}, {name}: {_outcome(costs, name)}" for name, why in told.items()), losing]


def _outcome(costs: CostChanges, scenario: str) -> str:
    changes, base = costs.changes[scenario], costs.reference.scenario
    before, after = (
        sum(one.transfer or 0 for one in costs.agreements[name].accounts.values())
        for name in (base, scenario)
    )
    if party := costs.agreements[scenario].party:  # it bears what the payments leave over
        changes = {**changes, f"the {party}": before - after}
    sides = {"gain": costs.side(changes, -1), "lose": costs.side(changes, 1)}
    told = "; ".join(_side_text(costs, verb, side) for verb, side in sides.items() if side)
    if not told:
        return "no final cost changes." if changes else f"no player is also in {base}."
    total, basis = sum(changes.values()), costs.reference.time_basis
    if len(sides["gain"]) + len(sides["lose"]) == 1:
        return f"{told} {basis}".strip() + "."
    if abs(total) <= costs.noise * len(changes):
        return f"{told}, all {basis}." if basis else f"{told}."
    together = f"Together they {'gain' if total < 0 else 'lose'} {costs.scale.text(abs(total))} {basis}"
    return f"{told}. {together.strip()}."


def _side_text(costs: CostChanges, verb: str, side: Sequence[tuple[str, float]]) -> str:
    named = side if len(side) <= _MOST_TOLD else side[: _MOST_TOLD - 1]
    parts = [f"{name} {verb}s {costs.scale.text(size)}" for name, size in named]
    if rest := side[len(named) :]:
        parts.append(
            f"{len(rest)} others {verb} {costs.scale.text(sum(size for _, size in rest))} between them"
        )
    return " and ".join(filter(None, (", ".join(parts[:-1]), parts[-1])))
