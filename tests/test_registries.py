"""A kind of study, a rule and a file format are each registered by one call, and then work in the command."""

import json
import pickle
import subprocess
import sys
from dataclasses import replace

import openpyxl
import pytest

import gridgame_gui as gridgame
from gridgame_gui.cli import main
from gridgame_gui.formats.registry import register_format
from gridgame_gui.games.rules import Needs, Rule, RuleText
from gridgame_gui.games.rules.catalogue import CATALOGUE, register_rule
from gridgame_gui.markets.kinds import KINDS, register_kind
from gridgame_gui.study.schema.spec import number
from tests.toys import (
    SHAPLEY_COSTS,
    TENANTS,
    TOY_FORMAT,
    TOY_KIND,
    TOY_RULE,
    write_chain,
)

pytestmark = pytest.mark.usefixtures("registries_restored")


@pytest.fixture
def run(capsys, tmp_path):
    """Runs the command, and returns its JSON and the cells of each sheet of its report."""

    def call(*arguments):
        report = tmp_path / "report.xlsx"
        status = main(["run", *map(str, arguments), "--workers", "1", "--json", "--report", str(report)])
        output = capsys.readouterr()
        assert status == 0, output.err
        sheets = openpyxl.load_workbook(report)
        return json.loads(output.out), {
            one.title: {cell for row in one.values for cell in row} for one in sheets
        }

    return call


@pytest.mark.parametrize("form", ["study.gridgame", "study.xlsx", "study"])
def test_a_new_kind_brings_its_own_table_and_setting_to_every_saved_form(run, tmp_path, form):
    register_kind(TOY_KIND)
    study = gridgame.Study.from_records(tenants=TENANTS).with_settings(transformer_price=6)
    gridgame.save(study, tmp_path / form)
    result, sheets = run(tmp_path / form)
    assert result["study"] == "transformer"
    assert result["allocations"]["shapley"]["amounts"] == pytest.approx(
        {name: 2 * cost for name, cost in SHAPLEY_COSTS.items()}
    )
    assert {"Peaks", "Port", 40} <= sheets["Transformer"]
    assert any("One transformer of 40 MW" in str(cell) for cell in sheets["Summary"])


def test_a_new_kind_is_checked_and_imported_in_its_own_way(run, capsys):
    assert main(["check", "matpower:case9", "--study", "transformer"]) == 2
    register_kind(TOY_KIND)
    (problem,) = gridgame.check(gridgame.Study().with_settings(study="Transformer"))
    assert problem.message == "Add a tenant."
    result, _ = run("matpower:case9", "--study", "transformer")
    assert result["players"] == ["5", "7", "9"]
    assert result["coalitions"][-1]["value"] == 3 * 125
    assert not gridgame.load("matpower:case9", kind="transformer").table("wind_farms").rows
    main(["run", "--help"])
    assert "transformer" in capsys.readouterr().out


def test_a_new_rule_runs_by_default_and_by_name_and_its_stability_is_measured(run):
    register_rule(TOY_RULE)
    assert {"first", "nucleolus"} <= run("shared_cable")[0]["allocations"].keys()
    result, sheets = run("nine_bus", "--rules", "first")
    (split,) = result["allocations"].values()
    assert split["amounts"] == pytest.approx({"A1": 4633.1, "A2": 0, "A3": 0}, abs=0.05)
    assert (split["in_core"], split["objector"]) == (False, ["A2", "A3"])
    assert "First takes all" in sheets["Allocations"]


def test_a_new_format_is_opened_and_completed_for_the_kind_of_study(run, tmp_path, capsys):
    path = write_chain(tmp_path)
    with pytest.raises(gridgame.InputError, match="not a kind of file"):
        gridgame.load(path)
    register_format(TOY_FORMAT)
    result, sheets = run(path, "--wind-scenarios", 4)
    assert result["players"] == ["Z0", "Z1"]
    assert any("4 wind scenarios" in note for note in result["notes"])
    assert any({"G1", 400, 50} <= cells for cells in sheets.values())
    assert main(["run", str(path), "--hours", "3"]) == 2
    assert "only for RTS-GMLC, and valley.chain is a chain of buses" in capsys.readouterr().err
    main(["--help"])
    assert ".chain" in capsys.readouterr().out


@pytest.mark.parametrize(
    "entry",
    [
        lambda: Rule("idle", "Idle", "Has no function."),
        lambda: Rule("idle", "Idle", "Has no function.", None, Needs.MARGINALS),
        lambda: RuleText("idle", "Idle", "Is only a text."),
        lambda: Rule("idle", "Idle", "Does not say what it needs.", TOY_RULE.split, None),
    ],
)
def test_a_rule_with_no_function_cannot_be_registered(entry):
    with pytest.raises(TypeError):
        register_rule(entry())
    with pytest.raises(gridgame.InputError, match="'idle' is not a rule"):
        gridgame.run(gridgame.load("shared_cable"), rules=["idle"])


def test_an_entry_cannot_take_the_place_of_another():
    shapley = CATALOGUE["shapley"]
    for register, entry in (
        (register_rule, replace(TOY_RULE, name="shapley")),
        (register_kind, replace(TOY_KIND, name="flexibility")),
        (register_kind, replace(TOY_KIND, settings=(number("base_mva", "", "Another meaning."),))),
        (register_format, replace(TOY_FORMAT, suffixes=(".m",))),
    ):
        with pytest.raises(ValueError, match=r"already|differently"):
            register(entry)
    assert CATALOGUE["shapley"] is shapley
    assert "transformer" not in KINDS


def test_a_study_sent_to_a_fresh_process_knows_every_kinds_tables_and_settings():
    script = """
import pickle, sys
study = pickle.load(sys.stdin.buffer)
print(study.setting("hold"), *study.table("coalitions").values("members"))
"""
    study = gridgame.Study.from_records(coalitions=[{"members": "a", "value": 1}])
    run = subprocess.run(
        [sys.executable, "-c", script], input=pickle.dumps(study), capture_output=True, check=False
    )
    assert run.stdout.split() == [b"net_position", b"a"], run.stderr
