"""What real `.m` files contain, and what is refused."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower import read_raw_case
from gridgame_gui.formats.matpower.columns import Branch, Bus, Gen
from gridgame_gui.formats.matpower.matlab.interpreter import read_fields
from gridgame_gui.formats.registry import load_study
from gridgame_gui.study.network.summary import summarise
from tests.formats.small_files import BRANCH, BUS, GEN, GENCOST, case_file, case_text, text_file

CONVERSIONS = """
[PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
    VA, BASE_KV] = idx_bus;
[F_BUS, T_BUS, BR_R, BR_X] = idx_brch;
volts = mpc.bus(1, BASE_KV) * 1e3;  % in V
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / (volts^2 / (mpc.baseMVA * 1e5));
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
"""


def loads(path):
    return read_raw_case(path).bus[:, Bus.PD].tolist()


def test_unit_conversions_after_the_tables_are_applied(tmp_path):
    case = read_raw_case(case_file(tmp_path, CONVERSIONS))
    assert case.bus[:, Bus.PD].tolist() == [0, 0.03, 0.06]
    assert case.branch[:, Branch.BR_R] == pytest.approx([0.001, 0.002, 0.003])


def test_a_line_of_index_names_binds_by_position(tmp_path):
    after = "[~, ~, ~, ~, a, b, load] = idx_bus; mpc.bus(2, load) = 7;"
    assert loads(case_file(tmp_path, after)) == [0, 7, 60]


def test_a_power_factor_splits_the_load(tmp_path):
    after = "define_constants\npf = 0.8; mpc.bus(:, QD) = mpc.bus(:, PD) * sin(acos(pf));"
    assert read_raw_case(case_file(tmp_path, after)).bus[:, Bus.QD] == pytest.approx([0, 18, 36])


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("[1 -2]", [[1, -2]]),
        ("[1 - 2]", [[-1]]),
        ("[1-2, 3 +4]", [[-1, 3, 4]]),
        ("[135/sqrt(9) (2) -Inf]", [[45, 2, -np.inf]]),
        ("-2^2", [[-4]]),
        ("2^-1", [[0.5]]),
        ("2^3^2", [[64]]),
        ("1 + 2 * 3 - 8 / 4 / 2", [[6]]),
        ("[1 2]' .* [3; 4]", [[3], [8]]),
        ("1./[2 4]", [[0.5, 0.25]]),
        ("[1:3; 4 5 6]", [[1, 2, 3], [4, 5, 6]]),
        ("2:2:7", [[2, 4, 6]]),
        ("[3:-1:1 1+1:4:6]", [[3, 2, 1, 2, 6]]),
        ("[1.5d1 .5 5.]", [[15, 0.5, 5]]),
        ("round([0.5 -2.5])", [[1, -3]]),
        ("[1, 2,\n 3, 4,]", [[1, 2], [3, 4]]),
        ("[1 ... and on\n 2]", [[1, 2]]),
    ],
)
def test_expressions_mean_what_they_do_in_matlab(expression, expected):
    assert read_fields(f"mpc.x = {expression};", "x.m")["x"].tolist() == expected


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ("fixed = 0;\nif fixed\n k = mystery(1);\n mpc.bus(k, 3) = 1;\nend", [0, 30, 60]),
        (
            "if 1 > 2, mpc.bus(1, 3) = 1; elseif true, mpc.bus(1, 3) = 2; else\n mpc.bus(1, 3) = 3; end",
            [2, 30, 60],
        ),
        ("if 0\n if 1\n mpc.bus(1, 3) = 1;\n end\nelse\n mpc.bus(end, 3) = 5;\nend", [0, 30, 5]),
        ("mpc.bus(mpc.bus(:, 3) > 40, 3) = 40;", [0, 30, 40]),
        ("mpc.bus(3:3:end, 3) = 1; mpc.bus(2:2:end, 3) = 2;", [0, 2, 1]),
        ("if (1) mpc.bus(1, 3) = 4; end", [4, 30, 60]),
        ("if 0 mpc.bus(1, 3) = 4; else if [1]' mpc.bus(1, 3) = 5; end, end", [5, 30, 60]),
        ("if (1) return; end\nmpc.bus(1, 3) = 9;", [0, 30, 60]),
        ("switch mode, case 'a b', label = 1; end", [0, 30, 60]),
        ("k = 2; mpc.bus(k, 3) = 1; clear k; close all", [0, 1, 60]),
        ("%{\nmpc.bus(1, 3) = 9;\n%}", [0, 30, 60]),
        ("return\nmpc.bus(1, 3) = 9;", [0, 30, 60]),
        ("end\nfunction mpc = other\nmpc.bus(1, 3) = 9;", [0, 30, 60]),
        ("mpc.labels = cellfun(@num2str, num2cell(mpc.bus)); disp('read')", [0, 30, 60]),
        ("mpc.bus_name = {'a; b'; '5% [x'; 'it''s'; \"q;\"};\nmpc.bus(1, 3) = 1;", [1, 30, 60]),
    ],
)
def test_only_the_statements_that_would_run_count(tmp_path, after, expected):
    assert loads(case_file(tmp_path, after)) == expected


@pytest.mark.parametrize(
    "statement",
    [
        "mpc.bus(:, 3) = rand(3, 1);",
        "mpc = scale_load(2, mpc);",
        "mpc.bus(2, :) = [];",
        "mpc.bus(9, 3) = 1;",
        "mpc.bus(:, 3) *= 2;",
        "mpc.gencost = other_costs;",
        "for k = 1:3, mpc.bus(k, 3) = 0; end",
        "if exist('x'), mpc.bus(1, 3) = 0; end",
        "if exist('x'), return; end",
        "for k = 1:3 mpc.bus(k, 3) = 0; end",
        "if exist('x)') mpc.bus(1, 3) = 0; end",
        "switch mode, case 'a' mpc.bus(1, 3) = 0; end",
        "k = 2; clear k; mpc.bus(k, 3) = 0;",
        "x = evalc('mpc.bus = 0');",
        "load other.mat",
        "system('echo hello')",
        "mpc.('bus') = 1;",
        "scale = fetch(); mpc.branch = mpc.branch * scale;",
    ],
)
def test_anything_else_that_changes_the_data_is_refused_with_its_line(tmp_path, statement):
    line = case_text().count("\n")
    with pytest.raises(InputError, match=f"ring.m, line {line}:"):
        read_raw_case(case_file(tmp_path, statement))


def test_untidy_tables_read_like_tidy_ones(tmp_path):
    untidy = (
        "% Ærø 100%\r\nfunction s = ring\r\ns.baseMVA = 200/2\r\n"
        f"s.gencost = [{GENCOST}]; s.branch = [ % a comment\r\n{BRANCH.replace(';', '')}]\r\n"
        "s.gen = [1,70,0,Inf,-Inf,1.02,100,1,100,10,99; % Zürich\r\n% 3 5 0 0 0 1 100 1 9 0 99;\r\n\r\n"
        f"2, 20, 0, 50, -50, ...\r\n 1, 100, 1, 160/2, 0, 99];\r\ns.bus = [{BUS}];"
    )
    tidy = load_study(case_file(tmp_path))
    for encoding in ("utf-8-sig", "cp1252", "utf-16"):
        assert load_study(text_file(tmp_path / "ring.m", untidy, encoding)) == tidy


def test_a_script_may_start_by_clearing_everything(tmp_path):
    script = case_text().replace("function mpc = ring", "mpc.dcline = [1 2 1 5 5]; clear all; clc")
    case = read_raw_case(text_file(tmp_path / "script.m", script))
    assert (len(case.bus), len(case.dcline)) == (3, 0)


@pytest.mark.parametrize("last", ["areas, costs", "gencost"])
def test_version_1_returns_plain_variables(tmp_path, last):
    text = (
        f"function [base, b, g, br, {last}] = old\n"
        f"base = 50; b = [{BUS}]; g = [{GEN}]; br = [{BRANCH}]; areas = [1 1]; costs = [{GENCOST}];"
        "gencost = costs;"
    )
    case = read_raw_case(text_file(tmp_path / "old.m", text))
    assert (case.base_mva, case.gen[:, Gen.PMAX].tolist(), len(case.gencost)) == (50, [100, 80], 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            case_text(bus=BUS.replace("30 10", "30")),
            "line 6: this row has 12 values, where the rows above have 13",
        ),
        (case_text(bus=BUS.replace("30 10", "30,,10")), "line 6"),
        (case_text(bus=BUS.replace("30", "3O")), "line 6: '3O' is not understood"),
        (case_text()[:200], r"line 9: the \[ here is never closed"),
        (case_text(branch=None), "not a Matpower case: it does not set branch"),
        (case_text(gen="1 2 3"), "the gen table has 3 columns"),
        (
            case_text(bus=BUS.replace("3 1 60", "2 1 60")),
            "bus table, row 3: 2 is the number of an earlier bus",
        ),
        (case_text(branch=BRANCH.replace("2 3", "2 8")), "branch table, row 2: 8 is not a known bus"),
        (case_text(bus=BUS.replace("60", "NaN")), "bus table, row 3: nan is no value for PD"),
        ("function chgtab = contab\ndefine_constants;\nchgtab = [1 0 CT_TBRCH 1];", "a table of changes"),
        ("", "not a Matpower case"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_raw_case(text_file(tmp_path / "ring.m", text))


SOUND = case_text(CONVERSIONS + "if 0\n x = {'a'};\nend")
damage = st.tuples(
    st.integers(0, len(SOUND)),
    st.integers(0, 4),
    st.sampled_from(
        [*"[](){}'\";,:%=~.-+*/^\n 019e", "", "...", "end", "Inf", "NaN", "1e308", "\0", "é", "mpc"]
    ),
)


@settings(max_examples=200)
@given(damages=st.lists(damage, min_size=1, max_size=3))
def test_a_damaged_file_gives_a_study_or_a_message(tmp_path_factory, damages):
    text = SOUND
    for position, length, insert in damages:
        text = text[:position] + insert + text[position + length :]
    try:
        study = load_study(text_file(tmp_path_factory.getbasetemp() / "damaged.m", text))
    except InputError as fault:
        assert "damaged.m" in str(fault)
    else:
        assert summarise(study).buses == len(study.table("buses").row_of_id) > 0
