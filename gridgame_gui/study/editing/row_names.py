"""Rows as the operator would speak of them."""

from collections.abc import Collection

from gridgame_gui.study.names import link_name
from gridgame_gui.study.table import Table
from gridgame_gui.study.wording import count_text

_NOUNS = {
    "areas": "area",
    "buses": "bus",
    "lines": "line",
    "links": "link",
    "units": "unit",
    "wind_farms": "wind farm",
    "wind_scenarios": "wind scenario row",
    "load_scenarios": "load scenario row",
    "customers": "customer",
    "offer_blocks": "offer block",
    "dsos": "DSO",
    "flex_bids": "bid",
    "capacity_bids": "capacity bid",
    "coalitions": "coalition",
    "notes": "note",
}
_MOST_NAMES = 6


def noun(table: str, count: int = 1) -> str:
    word = _NOUNS.get(table, "row")
    return word if count == 1 else word + ("es" if word.endswith("s") else "s")


def count_rows(table: str, count: int) -> str:
    return count_text(count, noun(table), noun(table, 2))


def row_name(table: Table, row: int) -> str:
    """A row's name, or an empty text if it has none."""
    if table.name == "links":
        return link_name(str(table.cell(row, "area_a") or "?"), str(table.cell(row, "area_b") or "?"))
    return table.row_label(row)


def rows_text(table: Table, rows: Collection[int]) -> str:
    """Rows in words: "bus 7", "3 lines (L1, L2, L9)" or "12 offer blocks"."""
    names = [name for row in sorted(rows)[:_MOST_NAMES] if (name := row_name(table, row))]
    if not names:
        return count_rows(table.name, len(rows))
    if len(rows) == 1:
        return f"{noun(table.name)} {names[0]}"
    more = ", …" if len(rows) > len(names) else ""
    return f"{count_rows(table.name, len(rows))} ({', '.join(names)}{more})"
