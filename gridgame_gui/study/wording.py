"""Counts and lists as sentences word them."""

from collections.abc import Iterable


def count_text(count: int, singular: str, plural: str | None = None) -> str:
    return f"{count:,} {singular if count == 1 else plural or singular + 's'}"


def list_text(names: Iterable[object], most: int = 8) -> str:
    """ "A", "A and B", "A, B and C", or the first few "and 4 more". Semicolons if a name has a comma."""
    shown = [str(name) for name in names]
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1} more"]
    if any("," in name for name in shown):
        return "; ".join(shown)
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))
