"""The figures from which a bare network's missing data is generated."""

from dataclasses import dataclass

from gridgame_gui.errors import InputError
from gridgame_gui.study.generate.wind import WindOptions

AREA_COUNT = 3


def usual_reserve_share(kind: str | None, *, only_turbines: bool) -> float:
    """Where every unit offers, half of capacity is so much that no area needs its neighbours."""
    return 0.5 if only_turbines or kind == "reserve_cost" else 0.15


@dataclass(frozen=True)
class Defaults:
    reserve_share: float | None = None
    """Of a unit's capacity, offered as reserve each way; None leaves it to `usual_reserve_share`."""
    reserve_price_share: float = 0.2
    """The price of reserve, as a share of the unit's energy price."""
    wind_share: float = 0.25
    """The wind forecast, as a share of the load."""
    wind_scenarios: int | None = None
    """How many; None leaves it to the kind of study."""
    wind_spread: float = WindOptions.spread
    wind_correlation: float = WindOptions.correlation
    seed: int = WindOptions.seed
    tie_line_factor: float = 1.5
    """An unrated tie-line's limit, as a multiple of its unconstrained flow."""

    def __post_init__(self) -> None:
        for value, most, what in (
            (self.reserve_share, 1, "share of capacity offered as reserve"),
            (self.reserve_price_share, 10, "price of reserve as a share of the energy price"),
            (self.wind_share, 1, "wind forecast as a share of the load"),
            (self.tie_line_factor, 100, "factor for the limits of unrated tie-lines"),
        ):
            if value is not None and not 0 <= value <= most:
                raise InputError(f"The {what} must be from 0 to {most}, not {value:g}.")
        self.wind_options(1 if self.wind_scenarios is None else self.wind_scenarios)  # checks its own figures

    def wind_options(self, count: int) -> WindOptions:
        return WindOptions(count, self.wind_spread, self.wind_correlation, self.seed)
