"""Checks across the cells of lines, links and buses."""

from collections.abc import Iterator

from gridgame_gui.study.network.topology import transmission_line_ends
from gridgame_gui.study.problems import Problem, error
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_ORDERED_PAIRS = (
    ("links", "existing_share", "max_share"),
    ("buses", "v_min_pu", "v_max_pu"),
    ("buses", "q_min_mvar", "q_max_mvar"),
    ("units", "min_mw", "capacity_mw"),
    ("dsos", "p_min_mw", "p_max_mw"),
    ("dsos", "q_min_mvar", "q_max_mvar"),
)


def network_problems(study: Study) -> Iterator[Problem]:
    yield from _same_ends(study.table("lines"), "from_bus", "to_bus", "The line starts and ends at bus")
    yield from _same_ends(study.table("links"), "area_a", "area_b", "The link starts and ends in area")
    yield from _reversed_links(study.table("links"))
    for name, low, high in _ORDERED_PAIRS:
        yield from _out_of_order(study.table(name), low, high)


def reactance_problems(study: Study) -> Iterator[Problem]:
    """Errors for transmission lines without reactance. Only what needs a DC flow checks for them."""
    lines = study.table("lines")
    reactances = lines.values("x_pu")
    for row, _, _ in transmission_line_ends(study):
        if reactances[row] == 0:
            yield error(lines, row, "x_pu", "A transmission line needs a reactance other than 0.")


def _same_ends(table: Table, first: str, second: str, words: str) -> Iterator[Problem]:
    for row, (start, end) in enumerate(zip(table.values(first), table.values(second), strict=True)):
        if start is not None and start == end:
            yield error(table, row, second, f"{words} {start}.")


def _reversed_links(links: Table) -> Iterator[Problem]:
    seen = set()
    for row, (a, b) in enumerate(zip(links.values("area_a"), links.values("area_b"), strict=True)):
        if a != b and (b, a) in seen:
            yield error(links, row, "area_a", f"The link between {a} and {b} already has a row.")
        seen.add((a, b))


def _out_of_order(table: Table, low: str, high: str) -> Iterator[Problem]:
    for row, (least, most) in enumerate(zip(table.values(low), table.values(high), strict=True)):
        if isinstance(least, float) and isinstance(most, float) and least > most:
            yield error(table, row, low, f"{low} ({least:g}) is above {high} ({most:g}).")
