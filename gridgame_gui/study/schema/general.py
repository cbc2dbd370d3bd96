"""Settings, notes, and a game typed in directly."""

from gridgame_gui.study.schema.spec import CellType, ColumnSpec, TableSpec, choice, number, text

STUDY_KINDS = ("reserve_exchange", "flexibility", "capacity_auction", "reserve_cost", "game")

SETTINGS = (
    text("name", "The study's name, shown in the window and the report.", default="Untitled study"),
    ColumnSpec(
        "study",
        CellType.CHOICE,
        "The kind of study that Run solves. Blank: chosen from the tables that are filled in.",
        choices=STUDY_KINDS,
    ),
    text("currency", "The sign or code shown beside money.", default="€"),
    number("base_mva", "MVA", "The power base of per-unit impedances.", default=100, above=0),
    number("value_of_lost_load", "¤/MWh", "The cost of shedding load.", default=1000, above=0),
    choice(
        "hold",
        "What an area holds in balancing towards neighbours it does not cooperate with. net_position: its "
        "total export, as load-frequency control does. tie_lines: the flow on each tie-line, which is much "
        "stricter in a meshed grid and can make the saving far larger or the market infeasible.",
        "net_position",
        "tie_lines",
    ),
    number(
        "search_effort",
        "",
        "Multiplies the work spent on finding and proving the best shares in reserve exchange.",
        default=1,
        minimum=0.1,
        maximum=10000,
    ),
    choice("game", "Whether the values of a typed game are savings (benefit) or costs.", "benefit", "cost"),
)

SETTINGS_TABLE = TableSpec(
    "settings",
    "Settings",
    "Choices that hold for the whole study.",
    (
        ColumnSpec("key", CellType.CHOICE, "The setting.", required=True, spellings=("setting", "parameter")),
        text("value", "Its value; blank for the default."),
    ),
    key=("key",),
)

COALITIONS = TableSpec(
    "coalitions",
    "Coalitions",
    "A game typed in directly: what each group of players saves or pays.",
    (
        ColumnSpec(
            "members",
            CellType.ID,
            "Players joined by +. A name that holds a + goes in double quotes.",
            required=True,
            spellings=("coalition", "players"),
        ),
        number("value", "¤", "What the group saves or pays on its own.", "worth", required=True),
    ),
    key=("members",),
)

NOTES = TableSpec(
    "notes",
    "Notes",
    "Where the data came from, and what was assumed, generated or left out. Shown with every result.",
    (
        choice("kind", "What the note says about the data.", "assumed", "generated", "left_out", "source"),
        text("table", "The table it concerns, if only one."),
        ColumnSpec("text", CellType.TEXT, "The note.", required=True),
    ),
    key=(),
    is_input=False,
)
