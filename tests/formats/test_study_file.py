import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgame_gui.errors import InputError
from gridgame_gui.formats.native.study_file import VERSION, read_study_file, write_study_file
from gridgame_gui.formats.registry import load_study, save_study
from gridgame_gui.runs.saved_results import ResultStore, read_saved_results
from gridgame_gui.study.scenarios import Scaling, add_scenario, apply_scenario, scenario_names, sweeps
from gridgame_gui.study.scenarios.recording import record_edit
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.schema.scenarios import ACTIONS
from tests.strategies import edits_of, rich_study
from tests.support import DATA, example

SAMPLES = DATA / "study_files"
FORMS = ("study.gridgame", "study.xlsx", "folder")


def through_every_form(study, folder):
    for form in FORMS:
        save_study(study, folder / form)
        study = load_study(folder / form)
        yield form, study


@settings(max_examples=15)
@given(st.data())
def test_a_study_passes_through_all_three_forms_unchanged(tmp_path_factory, data):
    tree = ScenarioTree.read(add_scenario(rich_study(), "=Windy", Scaling("wind", 1 / 3, "A1")))
    for _ in range(data.draw(st.integers(1, 8))):
        name = data.draw(st.sampled_from(tree.names))
        tree = record_edit(tree, name, data.draw(edits_of(tree.study(name))))
    for form, study in through_every_form(tree.stored, tmp_path_factory.mktemp("forms")):
        assert study == tree.stored, form


def test_scenarios_positions_and_results_pass_through_all_three_forms(tmp_path):
    sample = read_study_file(SAMPLES / "version_1.gridgame")
    assert dict(through_every_form(sample, tmp_path)) == dict.fromkeys(FORMS, sample)


def test_there_is_a_sample_of_every_version():
    versions = [json.loads(path.read_bytes())["version"] for path in SAMPLES.glob("*.gridgame")]
    assert sorted(versions) == list(range(1, VERSION + 1))


def test_the_sample_of_version_1_means_what_it_did():
    """Never write this sample again: it stands for the files that operators have."""
    stored = read_study_file(SAMPLES / "version_1.gridgame")
    assert scenario_names(stored) == ["Base", "Windy", "Rebuilt", "Load × 0.9", "Load × 1.05", "Renamed"]
    assert stored.table("buses").values("x")[:2] == [0, 100]
    assert [list(sweep.values.values()) for sweep in sweeps(stored)] == [[0.9, 1.05]]
    assert apply_scenario(stored, "Load × 0.9").table("buses").cell(2, "load_mw") == 198

    rebuilt = apply_scenario(stored, "Rebuilt")
    assert rebuilt.table("units").values("id")[:3] == ["G1", "Battery", "G2"]
    assert rebuilt.table("offer_blocks").values("price") == [20, 26]
    assert "L13" not in rebuilt.table("lines").row_of_id
    assert rebuilt.table("wind_scenarios").series_columns == ("W3", "W6", "Sjø")
    assert rebuilt.table("wind_scenarios").values("W3") == [75, 45]
    assert rebuilt.table("wind_scenarios").values("Sjø") == [10, 4]
    assert rebuilt.setting("hold") == "net_position"

    renamed = apply_scenario(stored, "Renamed").table("wind_scenarios")
    assert renamed.values("Coast") == stored.table("wind_scenarios").values("W3")


def test_the_newest_sample_has_every_kind_of_change():
    changes = read_study_file(SAMPLES / f"version_{VERSION}.gridgame").table("what_if_changes")
    assert set(changes.values("action")) == set(ACTIONS)


def test_the_result_of_an_older_solver_can_be_read_but_is_not_reused():
    stored = read_study_file(SAMPLES / "version_1.gridgame")
    assert read_saved_results(stored)["Base"].result.game.coalitions[-1].value == pytest.approx(
        4633.1, abs=0.05
    )
    store = ResultStore(stored)
    assert store.find(store.fingerprint(apply_scenario(stored, "Base"))) is None


@pytest.fixture
def path(tmp_path):
    write_study_file(example("nine_bus"), tmp_path / "study.gridgame")
    return tmp_path / "study.gridgame"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (b'"version": 1', b'"version": 2', "newer GridGame: its format is version 2"),
        (b'"links"', b'"batteries"', "newer GridGame: it has a table 'batteries'"),
        (b'"x_pu"', b'"b_pu"', "newer GridGame: .* a column 'b_pu'"),
        (b'"probability"', b'"weight"', "newer GridGame: .* a column 'weight'"),
        (b'"version": 1', b'"version": "x"', "damaged.*no version"),
        (b'"gridgame study"', b'"other"', "not a GridGame study"),
        (b'"links"', b'"lines"', "damaged.*twice"),
        (b'["L2", ', b"[", "damaged.*row 2 of the lines table"),
        (b'"L2"', b"[2]", "damaged.*row 2 of the lines table"),
        (b'"series": 3', b'"series": 9', "damaged.*series"),
        (b'"L2"', b'"\xff"', "damaged.*not text"),
    ],
)
def test_a_damaged_or_newer_file_is_refused_and_left_untouched(path, old, new, words):
    content = path.read_bytes().replace(old, new, 1)
    path.write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_study_file(path)
    assert path.read_bytes() == content


def test_a_file_cut_off_anywhere_is_refused(path):
    content = path.read_bytes()
    for length in range(0, len(content) - 1, 37):
        path.write_bytes(content[:length])
        with pytest.raises(InputError, match="damaged"):
            read_study_file(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_a_windows_editor_still_opens(path, encoding):
    path.write_text(path.read_text(encoding="utf-8"), encoding=encoding, newline="\r\n")
    assert read_study_file(path) == example("nine_bus")


def test_another_suffix_is_refused_rather_than_taken_for_a_folder(tmp_path):
    with pytest.raises(InputError, match=r"cannot be written as a \.m file"):
        save_study(example("nine_bus"), tmp_path / "case.m")
