"""Which column of a table a header names, and in what unit."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from gridgame_gui.formats.tabular.sheet import AS_TYPED
from gridgame_gui.formats.tabular.vocabulary import LONGEST_NAME, column_keys, name_key, read_unit
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.study import Study

_BRACKETED = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]][\s*:]*", re.DOTALL)
_BEFORE_UNIT = re.compile(r"[\s_,]+in[\s_]+|[\s_,]+|\s*/\s*|(?=[%€$£])")
_SERIES_RANK = 1  # a series' name, loosely spelt, ranks just behind a column's own name


@dataclass(frozen=True)
class HeaderMatch:
    """The column that a header names, with the unit that it states."""

    column: str
    unit: str = ""
    rank: int = 0
    """How loose the spelling is. Of two headers for one column, the lower rank wins."""


class HeaderMatcher:
    """Matches headers to the columns of one table, by any of their spellings."""

    def __init__(self, table: str, study: Study) -> None:
        self.spec = TABLES[table]
        self.currency: str = study.setting("currency")
        self.owners = series_owners(table, study)
        self._by_key: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for column in self.spec.columns:
            for rank, key in enumerate(column_keys(column)):
                self._by_key[key].append((rank, column.name))
        owner_keys = Counter(map(name_key, self.owners))
        for owner in self.owners:
            if (key := name_key(owner)) and owner_keys[key] == 1:
                self._by_key[key].append((_SERIES_RANK, owner))

    def match(self, header: str) -> HeaderMatch | None:
        if header in self.spec.column_names or header in self.owners:
            return HeaderMatch(header)
        if self.spec.series and header.startswith(AS_TYPED):
            return HeaderMatch(header[1:])
        for name, unit in self.readings(header):
            if id_text(name) in self.owners:
                return HeaderMatch(id_text(name), unit)
            if candidates := self._by_key.get(name_key(name)):
                matches = (HeaderMatch(column, unit, rank) for rank, column in candidates)
                return min(matches, key=self._preference)
        return None

    def _preference(self, match: HeaderMatch) -> tuple[bool, int]:
        """Sorts matches whose unit suits first, since only that tells Load (MVAr) from Load (MW)."""
        unit = read_unit(match.unit, self.currency)
        return unit is not None and not unit.suits(self.spec.column(match.column)), match.rank

    def readings(self, header: str) -> Iterator[tuple[str, str]]:
        """The ways to cut the header into a name and a unit, the likeliest first."""
        if len(header) > LONGEST_NAME:
            return
        bracketed = _BRACKETED.fullmatch(header)
        unit = re.sub(r"^in\s+", "", bracketed[2].strip()) if bracketed else ""
        if bracketed and read_unit(unit, self.currency):
            yield bracketed[1], unit
        for cut in _BEFORE_UNIT.finditer(header):
            tail = header[cut.end() :]
            if cut.start() and len(tail) > tail.isalnum() and read_unit(tail, self.currency):  # not "Price 1"
                yield header[: cut.start()], tail
        yield header, ""
        if bracketed:
            yield bracketed[1], unit


def series_owners(table: str, study: Study) -> dict[str, None]:
    """The names that a table's series columns may have, such as the wind farms' ids, in order."""
    series = TABLES[table].series
    if series is None or series.refers_to is None:
        return {}
    if series.refers_to != "links":
        return dict.fromkeys(study.table(series.refers_to).row_of_id)
    return dict.fromkeys(link.name for link in find_links(study))
