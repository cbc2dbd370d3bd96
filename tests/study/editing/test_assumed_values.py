import random

import pytest

from gridgame_gui.formats.native.csv_folder import read_csv_folder, write_csv_folder
from gridgame_gui.formats.native.study_file import read_study_file, write_study_file
from gridgame_gui.formats.native.workbook import read_workbook, write_workbook
from gridgame_gui.runs.checks import note_texts
from gridgame_gui.study.assumed import assumed_texts, is_assumed, marks_of
from gridgame_gui.study.bids import bids_by_area, with_bids
from gridgame_gui.study.editing.adding import add_row
from gridgame_gui.study.editing.deleting import plan_deletion
from gridgame_gui.study.editing.following import with_edit_followed
from gridgame_gui.study.editing.references import type_into_cells
from gridgame_gui.study.editing.starting import with_assumptions_updated, with_starting_values
from gridgame_gui.study.network.feeders import Feeder, attach_feeder
from gridgame_gui.study.scenarios import add_scenario, apply_scenario
from gridgame_gui.study.scenarios.scalings import Scaling
from gridgame_gui.study.study import Study
from tests.support import example


def started(study, table, **cells):
    return with_starting_values(add_row(study, table, cells), table)


def edited(before, after):
    return with_edit_followed(
        before, with_assumptions_updated(before, after, ("areas", "units")), is_base=True
    )


@pytest.mark.parametrize(
    ("name", "write", "read"),
    [
        ("s.gridgame", write_study_file, read_study_file),
        ("s.xlsx", write_workbook, read_workbook),
        ("s", write_csv_folder, read_csv_folder),
    ],
)
def test_what_is_assumed_stays_so_in_every_form_of_a_study(tmp_path, name, write, read):
    study = started(
        started(Study.from_records(buses=[{"id": 1}]), "units", bus=1), "wind_farms", bus=1, id="007"
    )
    write(study, tmp_path / name)
    assert len(note_texts(study)) == 3
    assert note_texts(read(tmp_path / name)) == note_texts(study)


def test_a_multiple_of_an_assumed_value_is_still_labelled():
    study = add_scenario(started(example("nine_bus"), "wind_farms", bus=1), "Windy", Scaling("wind", 1.5))
    notes = note_texts(apply_scenario(study, "Windy"))
    assert "Assumed: Wind farms, scaled from values that GridGame filled in: capacity of W10." in notes


def test_an_assumed_forecast_follows_the_farms_capacity_and_name():
    study = started(example("nine_bus_month"), "wind_farms", bus=1)
    row = len(study.table("wind_farms")) - 1
    for column, value in (("capacity_mw", 30), ("id", "Hill")):
        study = edited(study, type_into_cells(study, "wind_farms", {(row, column): value}))
    assert set(study.table("wind_forecast").values("Hill")) == {15}
    (text,) = assumed_texts(study)
    assert text.endswith("the values of wind farm Hill.")


@pytest.mark.parametrize("seed", range(5))
def test_exactly_the_figures_that_were_never_typed_are_assumed(seed):
    dice, study, typed = random.Random(seed), Study.from_records(buses=[{"id": 1}]), []
    figures = ("capacity_mw", "price", "reserve_up_mw", "reserve_down_price")
    for step in range(40):
        row, act = dice.randrange(len(typed) or 1), dice.random()
        if not typed or act < 0.25:
            after = started(study, "units", bus=1)
            typed.append({})
        elif act < 0.35:
            after = plan_deletion(study, [("units", row)]).study
            del typed[row]
        elif act < 0.5:
            after = type_into_cells(study, "units", {(row, "id"): f"Unit {100 * step}"})
        else:
            column, value = dice.choice(figures), dice.choice([4, 20, 50, 200])
            after, typed[row][column] = type_into_cells(study, "units", {(row, column): value}), value
        study = edited(study, after)
        assert all(mark.holds_in(study) for mark in marks_of(study))
        for row, own in enumerate(typed):
            assert {name for name in figures if not is_assumed(study, "units", row, name)} == own.keys()
            assert {name: study.table("units").cell(row, name) for name in own} == own


def test_the_source_of_bids_is_forgotten_only_when_every_area_bids_anew():
    study = example("auction_three_areas")
    doubled = {
        area: {at: 2 * value for at, value in bid.items()} for area, bid in bids_by_area(study).items()
    }
    assert note_texts(with_bids(study, dict([next(iter(doubled.items()))]))) == note_texts(study) != ()
    assert note_texts(with_bids(study, doubled)) == ()


def test_a_feeders_notes_go_with_its_dso():
    feeder = Feeder(Study.from_records(buses=[{"id": 1}]).with_note("source", "A survey."), "1")
    study = Study.from_records(buses=[{"id": "T"}])
    for dso in ("East", "West"):
        study = attach_feeder(study, dso, "T", feeder)
    assert note_texts(plan_deletion(study, [("dsos", 0)]).study) == ("Source: West: A survey.",)
