"""What the schema can say about a table and a column."""

from dataclasses import dataclass
from enum import Enum
from functools import cached_property

Cell = str | float | bool | None
"""None is blank. A number or flag column holds text only where it could not be read."""


class CellType(Enum):
    ID = "id"
    TEXT = "text"
    NUMBER = "number"
    INTEGER = "whole number"
    FLAG = "yes or no"
    CHOICE = "choice"


@dataclass(frozen=True)
class ColumnSpec:
    """One column, or one key of the settings table. In `unit`, ¤ stands for the study's currency."""

    name: str
    type: CellType
    help: str
    unit: str = ""
    default: Cell = None
    required: bool = False
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    choices: tuple[str, ...] = ()
    """The values of a choice column, or words that a number column also takes."""
    refers_to: str | None = None
    spellings: tuple[str, ...] = ()
    """Other headers that an import accepts."""

    @property
    def is_numeric(self) -> bool:
        return self.type in (CellType.NUMBER, CellType.INTEGER)


@dataclass(frozen=True)
class TableSpec:
    name: str
    title: str
    help: str
    columns: tuple[ColumnSpec, ...]
    key: tuple[str, ...] = ("id",)
    """Columns that tell rows apart; empty when only their order does."""
    series: ColumnSpec | None = None
    """The pattern of further columns, one for each row of the table it refers to."""
    spellings: tuple[str, ...] = ()
    is_input: bool = True
    """False for what only travels with the study, such as notes and what-if scenarios."""

    @cached_property
    def column_names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    def column(self, name: str) -> ColumnSpec:
        if name in self.column_names:
            return self.columns[self.column_names.index(name)]
        if self.series is None:
            raise KeyError(f"The {self.name} table has no column {name!r}")
        return self.series


def id_column(help: str, *spellings: str) -> ColumnSpec:
    return ColumnSpec("id", CellType.ID, help, required=True, spellings=("name", *spellings))


def reference(name: str, table: str, help: str, *spellings: str, required: bool = True) -> ColumnSpec:
    return ColumnSpec(name, CellType.ID, help, required=required, refers_to=table, spellings=spellings)


def bus_column(help: str) -> ColumnSpec:
    return reference("bus", "buses", help, "node", "bus id", "node id", "bus number", "location")


def number(
    name: str,
    unit: str,
    help: str,
    *spellings: str,
    default: float | None = None,
    required: bool = False,
    minimum: float | None = None,
    maximum: float | None = None,
    above: float | None = None,
    below: float | None = None,
) -> ColumnSpec:
    default = None if default is None else float(default)
    return ColumnSpec(
        name,
        CellType.NUMBER,
        help,
        unit,
        default,
        required,
        minimum,
        maximum,
        above,
        below,
        spellings=spellings,
    )


def flag(name: str, help: str, *spellings: str, default: bool) -> ColumnSpec:
    return ColumnSpec(name, CellType.FLAG, help, default=default, spellings=spellings)


def choice(name: str, help: str, *choices: str) -> ColumnSpec:
    """The first choice is the default."""
    return ColumnSpec(name, CellType.CHOICE, help, default=choices[0], choices=choices)


def text(name: str, help: str, *spellings: str, default: str | None = None) -> ColumnSpec:
    return ColumnSpec(name, CellType.TEXT, help, default=default, spellings=spellings)
