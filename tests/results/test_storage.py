import base64
import json
import random
import zlib
from dataclasses import replace

import pytest

from gridgame_gui.runs.fingerprint import Fingerprinter
from gridgame_gui.runs.run import run_study
from gridgame_gui.runs.saved_results import SavedResult, read_saved_results, with_saved_results
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.study import Study
from tests.support import example
from tests.toys import netting_study, random_imbalances


def stored(result):
    return with_saved_results(Study(), {"Base": SavedResult("print", result)})


@pytest.fixture(scope="module")
def result():
    return run_study(example("shared_cable"))


@pytest.mark.parametrize(
    "name",
    ["nine_bus", "three_identical_feeders", "auction_three_areas", "three_bus_no_outages", "shared_cable"],
)
def test_a_result_of_every_kind_comes_back_as_it_was(name):
    result = run_study(example(name))
    assert read_saved_results(stored(result)) == {"Base": SavedResult("print", result)}


def test_a_long_result_is_cut_to_fit_spreadsheet_cells_and_needs_every_part(result):
    long = replace(result, summary=random.Random(1).randbytes(60_000).hex())
    table = stored(long).table("saved_results")
    assert len(table) > 1
    assert max(map(len, table.values("packed"))) <= 32_767
    assert read_saved_results(stored(long))["Base"].result == long
    for row in range(len(table)):
        assert read_saved_results(Study().with_tables(table.without_rows([row]))) == {}


def packed(value):
    return "z1:" + base64.b64encode(zlib.compress(json.dumps(value).encode())).decode()


def test_a_result_that_cannot_be_read_counts_as_not_run(result):
    text = stored(result).table("saved_results").cell(0, "packed")
    fields = json.loads(zlib.decompress(base64.b64decode(text[3:])))
    wrong = (packed({**fields, "news": 1}), packed({**fields, "allocations": 3}), packed([]), packed(None))
    for cell in (*wrong, "z2:" + text[3:], text[:-20], "z1:é", None):
        assert read_saved_results(set_cells(stored(result), "saved_results", {(0, "packed"): cell})) == {}
    assert read_saved_results(set_cells(stored(result), "saved_results", {(0, "packed"): packed(fields)}))


def test_every_input_cell_but_a_position_changes_the_fingerprint():
    study, fingerprint = example("nine_bus"), Fingerprinter()
    same = fingerprint(study, "reserve_exchange")
    ignored = [
        (name, column)
        for name, table in study.tables.items()
        for column in table.columns
        if fingerprint(
            study.with_tables(table.with_cells({(len(table) - 1, column): 0.123})), "reserve_exchange"
        )
        == same
    ]
    assert {column for name, column in ignored if name != "notes"} == {"x", "y"}
    assert fingerprint(study, "flexibility") != same


def test_a_horizon_comes_back_as_it_was(netting):
    result = run_study(
        netting_study([[2000, 0, 0], [400, 300, 0], *random_imbalances(70)]), rules=["shapley"]
    )
    assert read_saved_results(stored(result))["Base"].result == result
