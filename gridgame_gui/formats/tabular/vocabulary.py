"""The words by which people name tables, columns and choices."""

import re
import unicodedata
from functools import cache

from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.schema.spec import ColumnSpec, TableSpec

_UNIT_SUFFIX = re.compile(r"_(mw|mvar|pu|deg)$")
# fmt: off
_WORDS_FOR = {
    "up": "upward upwards upregulation upwardregulation increase raise",
    "down": "downward downwards downregulation downwardregulation decrease lower",
    "generation": "gen generator production supply",
    "demand": "load consumption",
    "true": "t ja oui si wahr vrai verdadero vero waar inservice",
    "false": "f nein non nee falsch faux falso onwaar outofservice",
}
# fmt: on
_MEANINGS = {word: meaning for meaning, words in _WORDS_FOR.items() for word in words.split()}


def name_key(text: str) -> str:
    """What is left of a name without letter case, spacing and punctuation."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text[:200]).casefold()))


def meaning_of(word: str) -> str | None:
    """The choice, or true or false, that a word such as Upward stands for."""
    return _MEANINGS.get(name_key(word))


def column_keys(column: ColumnSpec) -> list[str]:
    """From the surest to the loosest: its name, its name without the unit, then its other spellings."""
    return list(map(name_key, (column.name, _UNIT_SUFFIX.sub("", column.name), *column.spellings)))


def header_keys() -> frozenset[str]:
    """Every spelling of every column of the schema, as `name_key` reduces it."""
    return _header_keys(tuple(TABLES))


@cache
def _header_keys(tables: tuple[str, ...]) -> frozenset[str]:
    return frozenset(key for name in tables for column in TABLES[name].columns for key in column_keys(column))


def table_named(title: str) -> TableSpec | None:
    """The table that has this name, or else this title or spelling."""
    loose = {name_key(name): table for table in TABLES.values() for name in (table.title, *table.spellings)}
    return (loose | {name_key(name): table for name, table in TABLES.items()}).get(name_key(title))
