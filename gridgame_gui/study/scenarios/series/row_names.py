"""Names the rows of a time series, one by one or as a range such as 2025-03-01 00:00 to 2025-03-31 23:00."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.study.scenarios.changes import UNNAMED, Change
from gridgame_gui.study.series.table import TimeColumn
from gridgame_gui.study.times import is_whole_day, parse_time

_TO = " to "


class TimeNames:
    """The names of the rows of a table with these times."""

    def __init__(self, table: str, times: TimeColumn) -> None:
        self.table, self.times = table, times

    def change(self, action: str, rows: range, column: str | None = None, value: str | None = None) -> Change:
        """A change to rows that `nameable` has given."""
        keys, ends = self.times.keys, (rows[0], rows[-1])[: len(rows)]
        occurrence = int(np.count_nonzero(keys[: rows[0] + 1] == keys[rows[0]]))
        return Change(action, self.table, _TO.join(map(self.name, ends)), column, value or None, occurrence)

    def nameable(self, rows: range) -> Iterator[range]:
        """The rows as ranges that read back the same: a range ends at the next row with its end's name."""
        keys = self.times.keys
        while rows:
            is_lone = len(rows) == 1 or _TO in self.name(rows[0]) + self.name(rows[-1])
            count = 1 if is_lone else 2 + int(np.argmax(keys[rows[1] : rows.stop] == keys[rows[-1]]))
            yield rows[:count]
            rows = rows[count:]

    def name(self, row: int) -> str:
        return str(self.times.cell(row) or UNNAMED)

    def rows_of(self, change: Change) -> range:
        """The rows that a change names. A date alone at the end of a range includes that day."""
        text = change.row or UNNAMED
        first, _, last = (text, "", "") if text in self.times.unread.values() else text.partition(_TO)
        start = self._find(first, 0, change.occurrence)
        if not last:
            return range(start, start + 1)
        if is_whole_day(last) and (day := parse_time(last)):
            on_that_day = np.flatnonzero(self.times.clock_times[start:].astype("datetime64[D]") == day[0])
            if len(on_that_day):
                return range(start, start + int(on_that_day[-1]) + 1)
        return range(start, self._find(last, start + 1, 1) + 1)

    def _find(self, name: str, start: int, occurrence: int) -> int:
        found = np.flatnonzero(self.times.keys[start:] == _key_of(name))
        if len(found) < occurrence:
            which = f" (number {occurrence})" if occurrence > 1 else ""
            after = f" after '{self.name(start - 1)}'" if start else ""
            raise InputError(f"The {self.table} table has no row '{name}'{which}{after}.")
        return start + int(found[occurrence - 1])


@lru_cache(maxsize=1024)
def _key_of(name: str) -> int:
    return int(TimeColumn.of([None if name == UNNAMED else name]).keys[0])
