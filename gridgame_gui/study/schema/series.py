"""The tables of time series, and the settings of a horizon of periods."""

from typing import Any

from gridgame_gui.study.schema.spec import CellType, ColumnSpec, TableSpec, flag, number, text, time_column

TIME = time_column("time", "The start of the interval.", required=True)

MOST_CELLS = 20_000_000
"""The most series cells in one study: five years of quarter-hours for over 100 columns."""
MOST_PERIODS = 400_000
"""The most rows in one series and periods in one horizon: eleven years of quarter-hours."""

COLUMN_OWNERS = {"line_limit": ("lines", "dc_lines")}
"""The series whose columns name the rows of more tables than the one that their spec refers to."""


def _series(name: str, title: str, of_table: str, unit: str, help: str, **checks: Any) -> TableSpec:
    cell = ColumnSpec("", CellType.NUMBER, "The mean over the interval.", unit, refers_to=of_table, **checks)
    return TableSpec(name, title, help, (TIME,), key=(TIME.name,), series=cell)


def column_owners(spec: TableSpec) -> tuple[str, ...]:
    """The tables whose rows can have a column in this one."""
    refers_to = spec.series.refers_to if spec.series else None
    return COLUMN_OWNERS.get(spec.name, (refers_to,) if refers_to else ())


# fmt: off
AREA_LOAD = _series("area_load", "Area load", "areas", "MW",
                    "Each area's load over time, shared among its buses in proportion to their load_mw.")
BUS_LOAD = _series("bus_load", "Bus load", "buses", "MW",
                   "A bus's load over time, in place of its load_mw and of its part of the area's load.")
BUS_GENERATION = _series("bus_generation", "Bus generation", "buses", "MW",
                         "A bus's scheduled generation over time, in place of its generation_mw.")
UNIT_CAPACITY = _series("unit_capacity", "Unit capacity", "units", "MW",
                        "A unit's capacity over time. Its reserve offers scale with it.", minimum=0)
UNIT_PRICE = _series("unit_price", "Unit price", "units", "¤/MWh", "A unit's energy offer over time.")
LINE_LIMIT = _series("line_limit", "Line limit", "lines", "MW",
                     "The limit of a line or a DC line over time, in place of its limit_mw.", minimum=0)
WIND_FORECAST = _series("wind_forecast", "Wind forecast", "wind_farms", "MW",
                        "Each farm's output as forecast the day before. Solar can be entered as a farm.",
                        minimum=0)
WIND_ACTUAL = _series("wind_actual", "Actual wind", "wind_farms", "MW",
                      "What each farm could really deliver. Balancing is settled on it.", minimum=0)
RESERVE_UP_NEED = _series("reserve_up_need", "Upward reserve need", "areas", "MW",
                          "An area's upward reserve requirement over time.", minimum=0)
RESERVE_DOWN_NEED = _series("reserve_down_need", "Downward reserve need", "areas", "MW",
                            "An area's downward reserve requirement over time.", minimum=0)

PERIOD_HOURS = number("period_hours", "h", "The length of a period. Blank: 1, or the length of the shortest "
                      "timed bid if that is less or there are no series.", default=1, above=0)
HORIZON_SETTINGS = (
    PERIOD_HOURS,
    time_column("first_period", "The first period or day to evaluate. Blank: the first that the data cover."),
    time_column("last_period", "The last period or day to evaluate. Blank: the last that the data cover."),
    text("time_zone", "The clock that times without an offset are on, such as Europe/Berlin. Blank: times "
         "are as written, with no clock change."),
    flag("leave_out_gaps", "Yes: periods in which a series has a gap or a repeated time are left out, and "
         "listed. No: they are an error.", default=False),
)
SCENARIO_DAYS = ColumnSpec(
    "scenario_days", CellType.INTEGER, "The days whose forecast errors are a period's wind scenarios. So "
    "many days at the start of wind_actual are history, and are not evaluated.",
    default=10.0, minimum=1, maximum=100,
)
SIZING_DAYS = ColumnSpec(
    "sizing_days", CellType.INTEGER, "The days whose forecast errors size the next day's reserve.",
    default=90.0, minimum=1, maximum=3660,
)
# fmt: on

TABLES = (
    *(AREA_LOAD, BUS_LOAD, BUS_GENERATION, UNIT_CAPACITY, UNIT_PRICE, LINE_LIMIT),
    *(WIND_FORECAST, WIND_ACTUAL, RESERVE_UP_NEED, RESERVE_DOWN_NEED),
)
