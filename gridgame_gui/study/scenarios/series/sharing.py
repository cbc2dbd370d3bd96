"""Keeps what is worked out from a series for as long as anything uses it.

Every edit applies the scenarios anew. Without this, each would copy and hash all their columns again.
"""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakValueDictionary

_Made = TypeVar("_Made")
_IN_USE: WeakValueDictionary[Hashable, Any] = WeakValueDictionary()


def shared(key: Hashable, make: Callable[..., _Made], *arguments: object) -> _Made:
    """What `make` gives for the arguments. The key must tell apart all that the outcome depends on."""
    made: _Made | None = _IN_USE.get((make, key))
    if made is None:
        made = _IN_USE[make, key] = make(*arguments)
    return made
