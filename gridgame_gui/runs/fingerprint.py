"""A short text that is the same for two runs only if they must give the same result."""

import hashlib
import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from gridgame_gui.installation import installed_version
from gridgame_gui.study.scenarios.recording import POSITION_COLUMNS
from gridgame_gui.study.scenarios.row_matching import cells_of
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_SOLVING_PACKAGES = ("games", "markets", "periods", "solving", "study")
_LABELS = ("name", "study", "agreed_rule")


class Fingerprinter:
    """Makes fingerprints, remembering the last tables that it read, since an edit leaves most unchanged."""

    _MOST_REMEMBERED = 200

    def __init__(self) -> None:
        self._digests: dict[int, tuple[Table, str]] = {}

    def __call__(self, study: Study, kind: str, rules: Sequence[str] | None = None) -> str:
        """The fingerprint of a run's inputs. Name, notes, agreement and diagram positions do not count."""
        inputs = (
            table for table in study.tables.values() if table.spec.is_input and table.name != "settings"
        )
        written = [key for key in study.table("settings").values("key") if key not in _LABELS]
        settings = {key: study.setting(key) for key in SETTINGS if key not in _LABELS}
        faulty = [key for key in written if key not in SETTINGS or written.count(key) > 1]
        tables = {table.name: self._digest(table) for table in inputs}
        return _digest_of([solver_version(), kind, rules, settings, faulty, tables])

    def _digest(self, table: Table) -> str:
        if isinstance(table, TimeSeriesTable):
            return _digest_of([table.columns, table.rows.digest.hex()])
        known = self._digests.pop(id(table), None)
        if known is None:
            places = set(POSITION_COLUMNS).intersection(table.spec.column_names)
            columns = [column for column in table.columns if column not in places]
            known = table, _digest_of([columns, cells_of(table, columns)])
        self._digests[id(table)] = known
        if len(self._digests) > self._MOST_REMEMBERED:
            del self._digests[next(iter(self._digests))]
        return known[1]


@cache
def solver_version() -> str:
    """A digest of the release, HiGHS and, where the sources are at hand, every line that solves."""
    package = Path(__file__).resolve().parents[1]
    sources = sorted(path for name in _SOLVING_PACKAGES for path in (package / name).rglob("*.py"))
    texts = [path.read_text(encoding="utf-8") for path in sources]
    return _digest_of([installed_version("gridgame"), installed_version("highspy"), texts])


def _digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()
