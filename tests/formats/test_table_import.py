"""One table into an open study, and the template that it may have been typed into."""

import pytest
from openpyxl import load_workbook

from gridgame_gui.formats.single_table.table_import import plan_import
from gridgame_gui.formats.single_table.templates import write_template
from gridgame_gui.formats.tabular import read_sheets, read_table
from gridgame_gui.formats.tabular.headers import series_column_names
from gridgame_gui.formats.tabular.tables import likeliest_layout
from gridgame_gui.study.schema import TABLES, input_tables
from tests.formats.small_files import notes_of, text_file
from tests.strategies import rich_study
from tests.support import example


def plan_of(tmp_path, text, study, *, adding=False):
    layout = likeliest_layout(read_sheets(text_file(tmp_path / "new.csv", text)), input_tables(), study)
    return plan_import(study, layout, adding=adding)


def test_replacing_drops_the_notes_on_the_old_rows_and_names_nameless_bids(tmp_path):
    study = example("nine_bus").with_note("generated", "Made up.", "flex_bids")
    plan = plan_of(tmp_path, "Node,Side,Price,Volume\n3,up,50,2\n4,down,9,1", study)
    assert plan.study.table("flex_bids").values("id") == ["bid1", "bid2"]
    assert "Made up" not in notes_of(plan.study)
    assert not plan.problems


def test_adding_keeps_the_old_rows_and_reports_clashes_by_the_files_cells(tmp_path):
    study = example("nine_bus")
    plan = plan_of(tmp_path, 'Unit,Bus,Pmax,Price\nnew,1,"1,234",5\nG1,1,5,5', study, adding=True)
    assert plan.study.table("units").rows[:-2] == study.table("units").rows
    assert [(problem.row, problem.place) for problem in plan.problems] == [
        (0, "new.csv, cell C2 (new, capacity_mw)"),
        (1, "new.csv, cell A3 (G1, id)"),
    ]


def test_what_an_import_breaks_elsewhere_is_shown(tmp_path):
    plan = plan_of(tmp_path, "Unit,Bus,Pmax,Price\nG1,1,5,5", rich_study())
    assert {problem.table for problem in plan.problems} == {"offer_blocks"}


def test_adding_settings_changes_those_given(tmp_path):
    study = plan_of(tmp_path, "Setting,Value\nname,Mine", example("nine_bus"), adding=True).study
    assert (study.name, study.setting("hold")) == ("Mine", "tie_lines")
    assert study.table("settings").values("key").count("name") == 1


@pytest.mark.parametrize("name", input_tables())
def test_a_filled_template_reads_back_with_nothing_to_note(tmp_path, name):
    study, path = rich_study().with_settings(currency="kr."), tmp_path / "template.xlsx"
    if TABLES[name].is_time_series:
        study = study.with_records(
            **{name: [{"time": "2025-02-03 17:00", **dict.fromkeys(series_column_names(name, study), 1.5)}]}
        )
    write_template(study, name, path)
    workbook = load_workbook(path)
    for row in study.table(name).rows:
        workbook[name].append(row)
    workbook.save(path)
    imported = read_table(path, name, study)
    assert (imported.table, imported.notes) == (study.table(name), ())


def test_a_series_template_is_explained_in_two_lines_and_may_be_filled_in_part(tmp_path):
    write_template(example("nine_bus"), "bus_load", path := tmp_path / "template.xlsx")
    workbook = load_workbook(path)
    assert [cell.value for cell in workbook["Help"]["A"][4:]] == ["time", "every other column"]
    workbook["bus_load"].append(["03.02.2025 17:00", None, 40])
    workbook.save(path)
    imported = read_table(path, "bus_load", example("nine_bus"))
    assert list(imported.table.records()) == [{"time": "2025-02-03 17:00", "2": 40}]
    assert imported.notes[0][0] == "left_out"


def test_a_template_has_units_help_and_lists(tmp_path):
    write_template(example("nine_bus"), "flex_bids", tmp_path / "book.xlsx")
    workbook = load_workbook(tmp_path / "book.xlsx")
    assert [cell.value for cell in workbook["flex_bids"][1]][3:5] == ["price (€/MWh)", "quantity_mw (MW)"]
    rules = {rule.promptTitle: rule for rule in workbook["flex_bids"].data_validations.dataValidation}

    def listed(column):
        sheet, cells = rules[column].formula1.split("!")
        return [row[0].value for row in workbook[sheet][cells.replace("$", "")]]

    assert listed("direction") == ["up", "down"]
    assert listed("bus") == example("nine_bus").table("buses").values("id")
    assert rules["price"].prompt
