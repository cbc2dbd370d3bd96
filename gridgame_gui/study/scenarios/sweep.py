"""Sweeps: a series of scenarios that differ in one parameter."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from gridgame_gui.errors import InputError
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.scenarios.changes import Change
from gridgame_gui.study.scenarios.descriptions import cell_title
from gridgame_gui.study.scenarios.managing import free_name, with_new
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.scenarios.scenario import BASE_SCENARIO, Scenario, SweepPoint
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.schema import SETTINGS, TABLES
from gridgame_gui.study.schema.spec import ColumnSpec
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import value_fault

FACTOR_UNIT = "×"


@dataclass(frozen=True)
class Sweep:
    """The scenarios that vary one parameter under one parent."""

    title: str
    unit: str
    """The parameter's unit: ¤ stands for the study's currency, and × marks a factor."""
    values: dict[str, float]
    """The parameter's value in each scenario, in rising order."""


@dataclass(frozen=True)
class ScaledParameter:
    """A quantity whose factor `add_sweep` varies.

    Parameters
    ----------
    quantity : str
        One of the quantities that `Scaling` takes.
    area, dso : str, optional
        The only area, or the only DSO, at which the quantity is scaled.

    Examples
    --------
    >>> print(ScaledParameter("load", area="A2").scaling(0.9))
    Load in A2 × 0.9
    """

    quantity: str
    area: str | None = None
    dso: str | None = None

    def scaling(self, factor: float) -> Scaling:
        return Scaling(self.quantity, factor, self.area, self.dso)

    def check_has_effect(self, study: Study) -> None:
        halving = self.scaling(0.5)
        if halving.apply(study) == study:
            raise InputError(f"{halving.subject}: the study has none, so there is nothing to scale.")

    def scenario(self, factor: float) -> Scenario:
        scaling = self.scaling(factor)
        point = SweepPoint(scaling.subject, FACTOR_UNIT, factor)
        return Scenario(str(scaling), scalings=(scaling,), sweep=point)


@dataclass(frozen=True)
class CellParameter:
    """A swept cell, its row named as in `what_if_changes`. For a setting, give its key and "value"."""

    table: str
    row: str
    column: str
    occurrence: int = 1

    @property
    def spec(self) -> ColumnSpec:
        try:
            return SETTINGS[self.row] if self.table == "settings" else TABLES[self.table].column(self.column)
        except KeyError:
            raise InputError(f"There is no {self.column} of {self.row} in {self.table}.") from None

    def scenario(self, value: float) -> Scenario:
        change = Change("set", self.table, self.row, self.column, cell_text(value), self.occurrence)
        spec, title = self.spec, cell_title(change)
        if fault := value_fault(spec, value) if spec.is_numeric else "It is not a number.":
            raise InputError(f"{title}: {fault}")
        return Scenario(
            f"{title} = {value:.12g}", changes=(change,), sweep=SweepPoint(title, spec.unit, value)
        )


Parameter = ScaledParameter | CellParameter


def with_sweep(
    tree: ScenarioTree, parameter: Parameter, values: Iterable[float], parent: str
) -> ScenarioTree:
    """Adds a scenario for each value, unless the same sweep already has that value."""
    parent = tree.find(parent)
    for value in values:
        scenario = replace(parameter.scenario(float(value)), parent=parent)
        if all(tree.scenarios[sibling].sweep != scenario.sweep for sibling in tree.children(parent)):
            name = free_name(tree, scenario.name)
            tree = with_new(tree, replace(scenario, name=name))
            tree.checked_study(name)
    return tree


def sweeps_of(tree: ScenarioTree) -> list[Sweep]:
    found: dict[tuple[str, str], dict[str, float]] = {}
    for scenario in tree.scenarios.values():
        if point := scenario.sweep:
            title = (
                point.title if scenario.parent == BASE_SCENARIO else f"{point.title}, under {scenario.parent}"
            )
            found.setdefault((title, point.unit), {})[scenario.name] = point.value
    return [
        Sweep(title, unit, dict(sorted(values.items(), key=lambda item: item[1])))
        for (title, unit), values in found.items()
    ]
