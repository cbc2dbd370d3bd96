"""Checks of the wind and load scenarios: their columns, probabilities and periods."""

from collections.abc import Iterator

from gridgame_gui.study.problems import Problem, error, warning
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

PROBABILITY_TOLERANCE = 1e-5  # wide enough for thirds typed with six decimals


def series_problems(study: Study) -> Iterator[Problem]:
    for name, owners in (("wind_scenarios", "wind_farms"), ("load_scenarios", "customers")):
        scenarios = study.table(name)
        if scenarios.rows:
            yield from _series_column_problems(scenarios, study.table(owners))
            yield from _probability_problems(scenarios)
            yield from _period_problems(scenarios)
    yield from _outputs_above_capacity(study.table("wind_scenarios"), study.table("wind_farms"))


def unused_customers(study: Study) -> Iterator[Problem]:
    """A warning that the customers are ignored, for kinds of study that take their load from the buses."""
    if study.table("customers").rows:
        message = (
            "This kind of study leaves out the customers and their load: only the buses' load_mw counts."
        )
        yield warning(study.table("customers"), None, None, message)


def _series_column_problems(scenarios: Table, owners: Table) -> Iterator[Problem]:
    for column in scenarios.series_columns:
        if column not in owners.row_of_id:
            yield error(scenarios, None, column, f"'{column}' is not in the {owners.name} table.")
    for name, row in owners.row_of_id.items():
        if name in scenarios.spec.column_names:
            yield error(
                owners, row, "id", f"'{name}' names a column of {scenarios.name}; choose another name."
            )
        elif name not in scenarios.series_columns:
            yield error(owners, row, "id", f"'{name}' has no column in the {scenarios.name} table.")


def _probability_problems(scenarios: Table) -> Iterator[Problem]:
    ids, probabilities = scenarios.values("id"), scenarios.values("probability")
    if not all(isinstance(probability, float) for probability in probabilities):
        return
    by_id: dict[str, float] = {}
    for row, (name, probability) in enumerate(zip(ids, probabilities, strict=True)):
        if by_id.setdefault(name, probability) != probability:
            message = (
                f"Scenario {name} has probability {by_id[name]:g} in an earlier row and {probability:g} here."
            )
            yield error(scenarios, row, "probability", message)
    total = sum(by_id.values())
    if abs(total - 1) > PROBABILITY_TOLERANCE:
        yield error(
            scenarios, None, "probability", f"The probabilities sum to {total:.6g}; they must sum to 1."
        )


def _period_problems(scenarios: Table) -> Iterator[Problem]:
    periods: dict[str, set[float]] = {}
    for name, period in zip(scenarios.values("id"), scenarios.values("period"), strict=True):
        if name is None or not isinstance(period, float):
            return
        periods.setdefault(name, set()).add(period)
    every_period = set().union(*periods.values())
    for name, own in periods.items():
        if own != every_period:
            message = (
                f"Scenario {name} has no row for period {min(every_period - own):g}, which others have: "
                "the series must be of equal length."
            )
            yield error(scenarios, scenarios.row_of_id[name], "period", message)


def _outputs_above_capacity(scenarios: Table, farms: Table) -> Iterator[Problem]:
    for farm, capacity in zip(farms.values("id"), farms.values("capacity_mw"), strict=True):
        if isinstance(capacity, float) and farm in scenarios.series_columns:
            for row, output in enumerate(scenarios.values(farm)):
                if isinstance(output, float) and output > capacity * (1 + 1e-9):
                    message = (
                        f"{output:g} MW is above the farm's capacity of {capacity:g} MW; it is used as given."
                    )
                    yield warning(scenarios, row, farm, message)
                    break
