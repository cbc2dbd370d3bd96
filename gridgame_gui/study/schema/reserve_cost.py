"""Tables and settings that only reserve cost studies use."""

from gridgame_gui.study.schema.spec import (
    CellType,
    ColumnSpec,
    TableSpec,
    bus_column,
    choice,
    id_column,
    number,
    reference,
)
from gridgame_gui.study.schema.wind import ERROR_WEIGHT, series_table

# fmt: off
SETTINGS = (
    number("period_hours", "h", "The length of a period.", default=1, above=0),
    number("standard_demand_factor", "", "The share of load that may go unserved, summed over periods.",
           default=0.0015, above=0),
    ColumnSpec("demand_factor_penalty", CellType.NUMBER,
               "The price of exceeding a demand factor limit; none makes the limits hard.", "¤/MWh",
               default=100000.0, minimum=0, choices=("none",)),
    ColumnSpec("loss_segments", CellType.INTEGER, "Straight pieces in each line's loss curve; 0 is lossless.",
               default=0.0, minimum=0),
    choice("netting", "Whether wind's savings offset its charges within a period or over the horizon.",
           "period", "horizon"),
    ColumnSpec("most_outages", CellType.INTEGER,
               "Keeps only this many of the likeliest unit and line outages. Blank: all of them.", minimum=0),
    number("time_limit_s", "s", "The longest that one clearing may take. A bill that rests on a clearing "
           "stopped by this limit is marked provisional.", default=300, above=0),
    ColumnSpec("wind_error_steps", CellType.INTEGER,
               "Sweeps the wind forecast error from none to the largest in this many steps; 0 is no sweep.",
               default=0.0, minimum=0, maximum=20),
    number("wind_error_largest", "", "Where the sweep ends, as a multiple of the study's forecast error.",
           default=2, above=0, maximum=10),
)

OFFER_BLOCKS = TableSpec(
    "offer_blocks", "Offer blocks",
    "Stepped energy offers. A unit without rows offers its capacity at its price.",
    (
        reference("unit", "units", "The unit that offers.", "generator"),
        number("quantity_mw", "MW", "The size of the block.", "volume", required=True, minimum=0),
        number("price", "¤/MWh", "Its price; not below the block before.", required=True),
    ),
    key=(),
)

CUSTOMERS = TableSpec(
    "customers", "Customers", "Loads that choose their reliability and may offer reserve.",
    (
        id_column("The customer's name.", "customer"),
        bus_column("Where it draws."),
        number("desired_demand_factor", "", "The share of its load it accepts to lose. Blank: the standard.",
               above=0),
        number("utility", "¤/MWh", "What it loses by reducing load voluntarily.", default=0),
        number("flexible_share", "", "The share of its load offered as reserve each way.",
               default=0, minimum=0, maximum=1),
        number("reserve_up_price", "¤/MW", "Price of upward reserve.", default=0, minimum=0),
        number("reserve_down_price", "¤/MW", "Price of downward reserve.", default=0, minimum=0),
        ERROR_WEIGHT,
    ),
)
# fmt: on

LOAD_SCENARIOS = series_table(
    "load_scenarios",
    "Load scenarios",
    "The loads that the customers may have, with their probabilities. The first is the forecast.",
    "customers",
    "The customer's load.",
)

TABLES = (OFFER_BLOCKS, CUSTOMERS, LOAD_SCENARIOS)
