"""Helpers that tests of every package use."""

from pathlib import Path

import pytest

from gridgame_gui.examples import examples
from gridgame_gui.study.fingerprint import InputFingerprinter

DATA = Path(__file__).parent / "data"
SHARED = Path(__file__).resolve().parents[2] / "shared"


def example(name):
    return examples()[name].load()


def inputs_fingerprint(study):
    return InputFingerprinter()(study)


def changed(study, table, row_id, **cells):
    rows = study.table(table)
    row = rows.row_of_id[row_id]
    return study.with_tables(rows.with_cells({(row, column): value for column, value in cells.items()}))


def with_column(study, table, column, value):
    rows = study.table(table)
    return study.with_tables(rows.with_cells({(row, column): value for row in range(len(rows))}))


def with_rows(study, table, *records):
    return study.with_tables(study.table(table).with_rows_added(records))


def shared_path(relative):
    """A file of the reference material that may lie beside the checkout; skips the test without it."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs {relative}, which may not be redistributed")
    return path


def assert_matches_expected(actual, expected):
    """Compares `run --json` output with an expected file, which holds a subset of it."""
    tolerance = expected["tolerance"]
    by_members = {frozenset(coalition["members"]): coalition for coalition in actual.get("coalitions", [])}
    for coalition in expected.get("coalitions", []):
        figures = {key: value for key, value in coalition.items() if key != "members"}
        _assert_subset(
            by_members[frozenset(coalition["members"])], figures, tolerance, str(coalition["members"])
        )
    rest = {
        key: value for key, value in expected.items() if key not in ("tolerance", "best_known", "coalitions")
    }
    _assert_subset(actual, rest, tolerance, "result")


def _assert_subset(actual, expected, tolerance, place):
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert key in actual, f"{place} has no {key}"
            _assert_subset(actual[key], value, tolerance, f"{place}.{key}")
    elif isinstance(expected, list):
        assert len(actual) == len(expected), place
        for position, (found, wanted) in enumerate(zip(actual, expected, strict=True)):
            _assert_subset(found, wanted, tolerance, f"{place}[{position}]")
    elif isinstance(expected, int | float) and not isinstance(expected, bool):
        assert actual == pytest.approx(expected, abs=tolerance), f"{place}: {actual} is not {expected}"
    else:
        assert actual == expected, f"{place}: {actual} is not {expected}"
