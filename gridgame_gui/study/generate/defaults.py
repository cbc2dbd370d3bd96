"""The figures from which a bare network's missing data is generated."""

from dataclasses import dataclass
from enum import Flag, auto

from gridgame_gui.errors import InputError
from gridgame_gui.study.generate.wind_and_load import WindOptions

MOST_AREAS = 99  # that the window offers to split a network into
AREA_COUNT = 3


class Generated(Flag):
    """The sorts of data that can be generated for a bare network."""

    NOTHING = 0
    RESERVE_OFFERS = auto()
    WIND = auto()
    TIE_LINE_LIMITS = auto()
    ORDER_BOOK = auto()


@dataclass(frozen=True)
class Defaults:
    """The figures behind generated data. None leaves a figure to the file format and the kind of study."""

    reserve_share: float | None = None
    """The share of a unit's capacity that is offered as reserve each way."""
    reserve_price_share: float = 0.2
    """The price of reserve, as a share of the unit's energy price."""
    wind_share: float = 0.25
    """The wind forecast, as a share of the load."""
    wind_scenarios: int | None = None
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
        self.wind_options()  # checks its own figures

    def wind_options(self) -> WindOptions:
        count = WindOptions.count if self.wind_scenarios is None else self.wind_scenarios
        return WindOptions(count, self.wind_spread, self.wind_correlation, self.seed)
