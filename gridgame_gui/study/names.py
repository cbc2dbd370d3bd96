"""Names made of other names: the link `A1:A2`, the coalition `A1+A2` and the copy `L14 (2)`."""

from __future__ import annotations

import csv
from collections.abc import Collection, Iterable

from gridgame_gui.study.cells import id_text


def link_name(area_a: str, area_b: str) -> str:
    return _join((area_a, area_b), ":")


def link_areas(name: str) -> tuple[str, ...]:
    """The areas in a link's name: two, if the name is well formed."""
    return _split(name, ":")


def members_text(members: Iterable[str]) -> str:
    return _join(members, "+")


def parse_members(text: str) -> tuple[str, ...]:
    return _split(text, "+")


def _join(names: Iterable[str], separator: str) -> str:
    def quoted(name: str) -> str:
        return '"' + name.replace('"', '""') + '"' if separator in name or name.startswith('"') else name

    return separator.join(map(quoted, names))


def _split(text: str, separator: str) -> tuple[str, ...]:
    try:
        parts = next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:  # a line break outside quotes
        parts = text.split(separator)
    return tuple(id_text(part) for part in parts)


def unused_name(wanted: str, taken: Collection[str]) -> str:
    used = {name.casefold() for name in taken}
    name, copies = wanted, 1
    while name.casefold() in used:
        copies += 1
        name = f"{wanted} ({copies})"
    return name
