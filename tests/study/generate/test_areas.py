import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower import read_case
from gridgame_gui.study.generate.areas import split_into_areas
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import validate
from tests.support import example


def study_of(graph):
    lines = [{"id": f"{a}-{b}", "from_bus": a, "to_bus": b, "x_pu": 1} for a, b in graph.edges]
    return Study.from_records(buses=[{"id": bus} for bus in graph], lines=lines)


def members(study):
    areas = study.table("buses").values("area")
    return [
        [row for row, its in enumerate(areas) if its == area] for area in study.table("areas").values("id")
    ]


@given(size=st.integers(1, 25), seed=st.integers(0, 999), chords=st.integers(0, 9), data=st.data())
def test_any_connected_network_splits_into_exactly_that_many_connected_areas(size, seed, chords, data):
    graph = nx.random_labeled_tree(size, seed=seed)
    graph.add_edges_from(nx.gnm_random_graph(size, chords, seed=seed).edges)
    count = data.draw(st.integers(1, size))
    areas = members(split_into_areas(study_of(graph), count))
    assert len(areas) == count
    assert all(nx.is_connected(graph.subgraph(area)) for area in areas)


def test_the_three_copies_in_the_reliability_test_system_are_found_again():
    study = read_case("matpower:case_RTS_GMLC")
    for found, real in zip(members(split_into_areas(study, 3)), members(study), strict=True):
        assert len(set(found) ^ set(real)) <= 2


def test_a_feeder_goes_with_its_transmission_bus():
    study = split_into_areas(example("tso_dso"), 3)
    area_of = {bus["id"]: bus["area"] for bus in study.table("buses").records()}
    for dso in study.table("dsos").records():
        assert area_of[dso["root_bus"]] == area_of[dso["transmission_bus"]]
    assert not validate(study)


def test_more_areas_than_buses_are_refused():
    with pytest.raises(InputError, match="3 buses cannot be split into 4"):
        split_into_areas(study_of(nx.path_graph(3)), 4)
