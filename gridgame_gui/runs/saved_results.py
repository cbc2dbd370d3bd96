"""Results kept with the study, each with the fingerprint of the inputs that gave it."""

from __future__ import annotations

import base64
import dataclasses
import json
import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from gridgame_gui.markets.kinds import kind_of
from gridgame_gui.results.result import Result
from gridgame_gui.runs.fingerprint import Fingerprinter
from gridgame_gui.study.schema.scenarios import SAVED_RESULTS
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_PACKING = "z1:"
"""This prefix marks a cell as JSON, zlib and base64, and keeps a spreadsheet from seeing a formula."""
_LONGEST_PART = 30_000  # an Excel cell holds 32,767 characters
_LARGEST_UNPACKED_BYTES = 1 << 29

_MOST_SUPERSEDED_RESULTS = 20


@dataclass(frozen=True)
class SavedResult:
    """A result with the fingerprint of the inputs that gave it."""

    fingerprint: str
    result: Result

    @cached_property
    def parts(self) -> list[str]:
        text = json.dumps(self.result, default=_plain, separators=(",", ":"))
        packed = base64.b64encode(zlib.compress(text.encode())).decode()
        return [_PACKING + packed[at : at + _LONGEST_PART] for at in range(0, len(packed), _LONGEST_PART)]


def with_saved_results(study: Study, saved: Mapping[str, SavedResult]) -> Study:
    """The study with these results, by scenario, in place of any that it holds."""
    records = (
        {"scenario": scenario, "fingerprint": one.fingerprint, "packed": part}
        for scenario, one in saved.items()
        for part in one.parts
    )
    return study.with_tables(Table.from_records(SAVED_RESULTS.name, records))


def read_saved_results(study: Study) -> dict[str, SavedResult]:
    """The study's results by scenario. One that cannot be read counts as never run."""
    parts = defaultdict(list)
    for record in study.table(SAVED_RESULTS.name).records():
        parts[record["scenario"], record["fingerprint"]].append(record["packed"] or "")
    unpacked = {key: _unpack(texts) for key, texts in parts.items() if all(key)}
    return {name: SavedResult(fingerprint, one) for (name, fingerprint), one in unpacked.items() if one}


def _unpack(parts: list[str]) -> Result | None:
    if not all(part.startswith(_PACKING) for part in parts):
        return None
    try:
        packed = base64.b64decode("".join(part.removeprefix(_PACKING) for part in parts), validate=True)
        inflater = zlib.decompressobj()
        text = inflater.decompress(packed, _LARGEST_UNPACKED_BYTES)
        return _converter().structure(json.loads(text), Result) if inflater.eof else None
    except Exception:  # whatever is wrong with it, the study must still open
        return None


@cache
def _converter() -> Any:
    from cattrs.preconf.json import make_converter  # late, so that the window opens without it

    # A field that this release does not know may be a caveat, so such a result is not shown at all.
    return make_converter(forbid_extra_keys=True)


def _plain(value: Any) -> object:
    if dataclasses.is_dataclass(value):
        saved = (field.name for field in dataclasses.fields(value) if field.metadata.get("is_saved", True))
        return {name: getattr(value, name) for name in saved}
    return value.item()  # a numpy scalar


class ResultStore:
    """The latest result of each scenario, and a few earlier ones, which an undo may make current again."""

    def __init__(self, stored: Study) -> None:
        self._latest = read_saved_results(stored)
        self._superseded: list[SavedResult] = []
        self._fingerprinter = Fingerprinter()

    @property
    def is_empty(self) -> bool:
        return not self._latest and not self._superseded

    @property
    def by_scenario(self) -> Mapping[str, SavedResult]:
        return self._latest

    def fingerprint(self, study: Study, kind: str | None = None, rules: Sequence[str] | None = None) -> str:
        return self._fingerprinter(study, kind_of(study, kind).name, rules)

    def add(self, scenario: str, saved: SavedResult) -> None:
        """Keeps a scenario's new result, also for the others with the same inputs, so that they agree."""
        if scenario in self._latest:
            self._superseded = [self._latest[scenario], *self._superseded][:_MOST_SUPERSEDED_RESULTS]
        alike = [name for name, one in self._latest.items() if one.fingerprint == saved.fingerprint]
        self._latest.update(dict.fromkeys([scenario, *alike], saved))

    def find(self, fingerprint: str) -> SavedResult | None:
        """The kept result with this fingerprint, whichever scenario it was solved for."""
        known = (*self._latest.values(), *self._superseded)
        return next((saved for saved in known if saved.fingerprint == fingerprint), None)

    def latest(self, scenario: str) -> SavedResult | None:
        return self._latest.get(scenario)

    def hand_down(self, source: str | None, scenario: str) -> None:
        """Gives a renamed or copied scenario its source's result, and a new scenario none."""
        if saved := self._latest.pop(scenario, None):
            self._superseded.insert(0, saved)
        if source in self._latest:
            self._latest[scenario] = self._latest[source]
