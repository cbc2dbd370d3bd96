"""What each release offered and saved keeps working. `tests/data/released` has a folder for each."""

import json
import shutil
import subprocess
import sys

import pytest

import gridgame_gui as gridgame
from gridgame_gui.runs.saved_results import read_saved_results
from tests.formats.small_rts import write_small_rts
from tests.support import DATA, SHARED

RELEASES = sorted((DATA / "released").iterdir())
# A study that holds a Matpower network may not be redistributed, so it is tried only where it is at hand.
STUDIES = sorted(
    {
        (release.name, path.name): path
        for release in [*sorted(SHARED.glob("released/*/")), *RELEASES]
        for path in release.glob("*")
        if path.suffix not in (".py", ".json") and path.name != "__pycache__"
    }.items()
)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)
def test_a_program_written_against_a_release_still_works(release, tmp_path):
    folder = shutil.copytree(release, tmp_path / "released" / release.name)
    (tmp_path / "data/rts-gmlc").mkdir(parents=True)
    write_small_rts(tmp_path / "data/rts-gmlc")  # stands in for the download, where the program looks for it
    run = subprocess.run([sys.executable, folder / "program.py"], capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout) == (0, "the released program and files work\n"), run.stderr


@pytest.mark.parametrize("path", [pytest.param(path, id="/".join(name)) for name, path in STUDIES])
def test_results_saved_by_a_release_open_as_they_were_and_can_be_reported(path, tmp_path):
    given = json.loads(path.with_name(f"{path.stem}.result.json").read_text(encoding="utf-8"))
    study = gridgame.load(path)
    results = [saved.result for saved in read_saved_results(study).values()]
    assert [result.scenario for result in results] == [result["scenario"] for result in given]
    for result, old in zip(results, given, strict=True):
        shown = json.loads(json.dumps(gridgame.to_json(result)))
        assert {key: shown[key] for key in old if key != "seconds"} == {
            key: old[key] for key in old if key != "seconds"
        }
    gridgame.write_report(tmp_path / "report.xlsx", study, results)
    gridgame.save(study, tmp_path / "again.gridgame")
    assert read_saved_results(gridgame.load(tmp_path / "again.gridgame")) == read_saved_results(study)
