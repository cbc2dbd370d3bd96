"""`.mat` files, written by scipy and by Octave."""

import io

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import savemat

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower import read_case, read_raw_case
from tests.formats.small_files import case_file
from tests.support import shared_path

TABLES = ("bus", "gen", "branch", "gencost")


def fields_of(source):
    case = read_raw_case(source)
    return {"baseMVA": int(case.base_mva), **{name: getattr(case, name) for name in TABLES}}


def assert_same_tables(one, other):
    for name, value in fields_of(one).items():
        np.testing.assert_allclose(value, fields_of(other)[name], rtol=1e-12, strict=True)


def test_parsed_text_matches_what_octave_executed():
    paths = sorted(shared_path("data/matpower/executed").glob("*.mat"))
    assert paths
    for path in paths:
        assert_same_tables(path, f"matpower:{path.stem}")


@pytest.mark.parametrize("compressed", [False, True])
@pytest.mark.parametrize("version", [1, 2])
def test_one_generator_keeps_its_row(tmp_path, compressed, version):
    source = case_file(tmp_path, gen="1 90 0 0 0 1 100 1 100 0", gencost="2 0 0 2 20 0")
    fields = {**fields_of(source), "version": "2", "bus_name": np.array(["a", "b;", "c"], dtype=object)}
    fields |= {"order": {"state": "e"}, "dcline": np.empty((0, 0))}
    savemat(tmp_path / "ring.mat", {"grid": fields} if version == 2 else fields, do_compression=compressed)
    assert_same_tables(tmp_path / "ring.mat", source)
    assert read_case(tmp_path / "ring.mat").table("units").values("capacity_mw") == [100]


def test_the_content_picks_the_reader_not_the_suffix(tmp_path):
    source = case_file(tmp_path)
    (tmp_path / "text.mat").write_bytes(source.read_bytes())
    savemat(tmp_path / "binary.m", {"mpc": fields_of(source)}, appendmat=False)
    assert_same_tables(tmp_path / "text.mat", tmp_path / "binary.m")


def test_other_contents_are_explained(tmp_path):
    path = tmp_path / "other.mat"
    savemat(path, {"results": np.ones(3)})
    with pytest.raises(InputError, match="not a Matpower case"):
        read_case(path)
    savemat(path, dict.fromkeys(("a", "b"), fields_of("matpower:case9")))
    with pytest.raises(InputError, match=r"several cases \(a, b\)"):
        read_case(path)
    path.write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    with pytest.raises(InputError, match=r"v7\.3"):
        read_case(path)


@settings(max_examples=120)
@given(data=st.data(), compressed=st.booleans())
def test_a_damaged_file_gives_a_case_or_a_message(tmp_path_factory, data, compressed):
    content = io.BytesIO()
    savemat(content, {"mpc": fields_of("matpower:case4gs")}, do_compression=compressed)
    damaged = bytearray(content.getvalue())
    for position in data.draw(st.lists(st.integers(120, len(damaged) - 1), max_size=3)):
        damaged[position] = data.draw(st.integers(0, 255))
    path = tmp_path_factory.getbasetemp() / "damaged.mat"
    path.write_bytes(damaged[: len(damaged) - data.draw(st.sampled_from([0, 0, 0, 1, 9, 200]))])
    try:
        assert read_raw_case(path).bus.shape == (4, 13)
    except InputError as fault:
        assert "damaged.mat" in str(fault)
