"""How many scenarios a study has, known without solving or building anything."""

from dataclasses import dataclass
from typing import Any

from gridgame_gui.study.network.topology import transmission_line_ends
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import count_text

MOST_SCENARIOS = 1000  # the run time grows steeply with their number
MOST_DISPATCHES = 300_000
"""The most real-time decisions in a study. A model of this size takes gigabytes in each worker."""


@dataclass(frozen=True)
class Failure:
    """A unit or line that may be out of order."""

    table: str
    id: str
    rate: float

    @property
    def odds(self) -> float:
        """The odds of this being the only outage, against there being none."""
        return self.rate / (1 - self.rate)


@dataclass(frozen=True)
class StudySize:
    """The counts that decide how large a study's model is."""

    wind_levels: int
    load_levels: int
    outages: int
    outages_left_out: int
    periods: int
    units_and_customers: int
    dc_lines: int

    @classmethod
    def of(cls, study: Study) -> "StudySize":
        kept = len(kept_failures(study))
        customers = len(study.table("customers")) or len(loaded_buses(study))
        return cls(
            wind_levels=_level_count(study.table("wind_scenarios")),
            load_levels=_level_count(study.table("load_scenarios")),
            outages=kept,
            outages_left_out=len(possible_failures(study)) - kept,
            periods=len(periods_of(study)),
            units_and_customers=sum(study.table("units").values("in_service")) + customers,
            dc_lines=len(transmission_line_ends(study, "dc_lines")),
        )

    @property
    def scenarios(self) -> int:
        return self.wind_levels * self.load_levels * (self.outages + 1)

    @property
    def dispatches(self) -> int:
        """The number of real-time decisions: one for each unit, customer or DC line, scenario and period."""
        return self.scenarios * self.periods * (self.units_and_customers + self.dc_lines)

    @property
    def most_outages_allowed(self) -> int:
        """The most outages that the size limits allow; negative if the study is too large even with none."""
        levels = self.wind_levels * self.load_levels
        dispatches_per_state = max(self.dispatches // (self.outages + 1), 1)
        return min(MOST_SCENARIOS // levels, MOST_DISPATCHES // dispatches_per_state) - 1

    def __str__(self) -> str:
        return (
            f"{count_text(self.scenarios, 'scenario')} ({self.wind_levels:,} wind × "
            f"{self.load_levels:,} load × {count_text(self.outages + 1, 'outage state')}) "
            f"over {count_text(self.periods, 'period')}"
        )


def describe_size(study: Study) -> str:
    return str(StudySize.of(study))


def possible_failures(study: Study) -> list[Failure]:
    """The possible outages, likeliest first. Ties put larger units first, then lines in their order."""
    units = sorted(study.table("units").records(), key=lambda unit: -unit["capacity_mw"])
    lines = list(grid_lines(study).values())
    failures = [
        Failure(table, record["id"], record["outage_rate"])
        for table, records in (("units", units), ("lines", lines))
        for record in records
        if record["in_service"] and record["outage_rate"] > 0
    ]
    return sorted(failures, key=lambda failure: -failure.rate)


def kept_failures(study: Study) -> list[Failure]:
    most = study.setting("most_outages")
    return possible_failures(study)[: None if most is None else int(most)]


def periods_of(study: Study) -> list[int]:
    """The periods as the series number them. A study with no series has one period."""
    periods = study.table("load_scenarios").values("period") or study.table("wind_scenarios").values("period")
    return sorted({int(period) for period in periods}) or [1]


def error_factors(study: Study) -> list[float]:
    """The points of the sweep of the wind forecast error, if the study asks for one and has wind."""
    steps, largest = int(study.setting("wind_error_steps")), study.setting("wind_error_largest")
    if not (steps and study.table("wind_farms").rows):
        return []
    return [round(largest * step / steps, 9) for step in range(steps + 1)]


def grid_lines(study: Study) -> dict[int, dict[str, Any]]:
    """The transmission lines in service, by row."""
    lines = list(study.table("lines").records())
    return {row: lines[row] for row, _, _ in transmission_line_ends(study)}


def feeder_buses(study: Study) -> set[str]:
    return {bus["id"] for bus in study.table("buses").records() if bus["dso"]}


def loaded_buses(study: Study) -> dict[str, float]:
    """Transmission buses that draw power, with their load."""
    buses = study.table("buses").records()
    loads = {
        bus["id"]: bus["load_mw"] + bus["shunt_mw"] for bus in buses if bus["in_service"] and not bus["dso"]
    }
    return {bus: load for bus, load in loads.items() if load > 0}


def _level_count(scenarios: Table) -> int:
    levels = zip(scenarios.values("id"), scenarios.values("probability"), strict=True)
    return len({name for name, probability in levels if probability > 0}) or 1
