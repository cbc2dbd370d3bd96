"""The fingerprint of a study's inputs, which is the same on any machine, in any release and in any format.

Signed reports quote it, so what goes into it must never change. Defaults are left out, since a later release
may have more columns and settings.
"""

import hashlib
import json

from gridgame_gui.study.scenarios.recording import POSITION_COLUMNS
from gridgame_gui.study.schema import SETTINGS
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_LABELS = ("name", "study", "agreed_rule")


class InputFingerprinter:
    """Makes fingerprints, remembering the last tables that it read, since an edit leaves most unchanged."""

    _MOST_REMEMBERED = 200

    def __init__(self) -> None:
        self._digests: dict[int, tuple[Table, str]] = {}

    def __call__(self, study: Study) -> str:
        """Name, kind, notes, agreement, scenario tables and diagram positions do not count."""
        inputs = (
            table for table in study.tables.values() if table.spec.is_input and table.name != "settings"
        )
        written = [key for key in study.table("settings").values("key") if key not in _LABELS]
        values = {key: study.setting(key) for key in written if key in SETTINGS}
        settings = {key: value for key, value in values.items() if value != SETTINGS[key].default}
        if (hours := study.table("settings").lookup("key", "value").get("period_hours")) is not None:
            settings["period_hours"] = hours  # its default is not a blank, which follows the timed bids
        faulty = [key for key in written if key not in SETTINGS or written.count(key) > 1]
        return digest_of([settings, faulty, {table.name: self._digest(table) for table in inputs}])

    def _digest(self, table: Table) -> str:
        if isinstance(table, TimeSeriesTable):
            return digest_of([table.columns, table.rows.digest.hex()])
        known = self._digests.pop(id(table), None) or (table, _table_digest(table))
        self._digests[id(table)] = known
        if len(self._digests) > self._MOST_REMEMBERED:
            del self._digests[next(iter(self._digests))]
        return known[1]


def digest_of(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def _table_digest(table: Table) -> str:
    columns = {}
    for name, cells in zip(table.spec.column_names, zip(*table.rows, strict=True), strict=False):
        default = table.spec.column(name).default
        typed = cells if default is None else [None if cell == default else cell for cell in cells]
        if name not in POSITION_COLUMNS and typed.count(None) < len(typed):
            columns[name] = typed
    return digest_of([len(table), columns, [(name, table.values(name)) for name in table.series_columns]])
