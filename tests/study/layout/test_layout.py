from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtCore import QLineF
from scipy.spatial.distance import pdist

from gridgame_gui.errors import RunCancelled
from gridgame_gui.study.layout.arranging import arrange
from gridgame_gui.study.layout.completing import complete_positions, separate_coincident
from gridgame_gui.study.layout.graph import NO_GROUP, SPACING, Graph
from gridgame_gui.study.layout.regions import area_outlines

TRIANGLES = [(a + 3 * k, b + 3 * k) for k in range(3) for a, b in combinations(range(3), 2)]
CHAIN = Graph.of([0, 0, 0, 1, 1, 1, 2, 2, 2], [*TRIANGLES, (1, 3), (2, 5), (4, 6), (5, 8)])


@st.composite
def graphs(draw):
    groups = draw(st.lists(st.integers(NO_GROUP, 2), min_size=1, max_size=9))
    node = st.integers(0, len(groups) - 1)
    return Graph.of(groups, draw(st.lists(st.tuples(node, node), max_size=12)))


def crossings(graph, points):
    apart = (pair for pair in combinations(graph.edges.tolist(), 2) if len({*pair[0], *pair[1]}) == 4)
    lines = ([QLineF(*points[edge].ravel()) for edge in pair] for pair in apart)
    return sum(
        one.intersects(other)[0] == QLineF.IntersectionType.BoundedIntersection for one, other in lines
    )


def areas_at(outlines, point):
    def holds(loop):
        turns = np.diff(np.unwrap(np.arctan2(*(np.vstack((loop, loop[:1])) - point).T)))
        return abs(turns.sum()) > np.pi

    return [group for group, loops in outlines.items() if sum(map(holds, loops)) % 2]


def test_a_chain_of_areas_is_drawn_from_left_to_right_without_crossings():
    points = arrange(CHAIN)
    assert crossings(CHAIN, points) == 0
    assert points[:3, 0].max() < points[3:6, 0].min() < points[3:6, 0].max() < points[6:, 0].min()
    assert np.array_equal(points, arrange(CHAIN))


@settings(max_examples=12)
@given(graphs())
def test_nodes_of_any_network_stay_apart(graph):
    points = arrange(graph)
    assert points.shape == (len(graph), 2)
    assert pdist(points).min(initial=SPACING) > 0.5 * SPACING


@pytest.mark.parametrize("is_joined", [True, False])
def test_a_large_network_is_spread_out(is_joined):
    edges = [(n, n + step) for n in range(280) for step in (1, 20) if step == 20 or n % 20 != 19]
    points = arrange(Graph.of([0] * 300, edges if is_joined else []))
    assert pdist(points).min() > 0.4 * SPACING


@given(st.lists(st.integers(0, 1000), max_size=40))
def test_a_feeder_starts_at_the_left_and_its_laterals_never_cross(choices):
    edges, children = [], {0: 0}
    for node, choice in enumerate(choices, 1):
        parent = (open_ := [n for n, count in children.items() if count < 2])[choice % len(open_)]
        edges.append((parent, node))
        children.update({parent: children[parent] + 1, node: 0})
    graph = Graph.of([NO_GROUP] * len(children), edges, root=0)
    points = arrange(graph)
    assert crossings(graph, points) == 0
    assert points[0, 0] == 0
    assert pdist(points).min(initial=SPACING) >= 0.9 * SPACING


def test_a_layout_can_be_cancelled():
    def cancel():
        raise RunCancelled

    with pytest.raises(RunCancelled):
        arrange(CHAIN, cancel)


@pytest.mark.parametrize("unit", [1e-4, 1, 1e4])
def test_unplaced_nodes_go_near_their_neighbours_in_any_units(unit):
    known = arrange(CHAIN) * unit
    known[[0, 7]] = np.nan
    points = complete_positions(CHAIN, known)
    assert np.array_equal(np.delete(points, [0, 7], 0), np.delete(known, [0, 7], 0))
    assert pdist(points).min() > 0.6 * SPACING * unit
    assert np.linalg.norm(points[0] - points[1]) < 2.5 * SPACING * unit


def test_only_nodes_on_top_of_each_other_are_parted():
    points = arrange(CHAIN)
    assert np.array_equal(separate_coincident(CHAIN, points), points)
    points[[1, 2]] = points[0]
    assert pdist(separate_coincident(CHAIN, points)).min() > 0.25 * SPACING


@settings(max_examples=15)
@given(graphs(), st.randoms())
def test_areas_never_overlap_and_each_bus_lies_in_its_own(graph, random):
    places = random.sample([(x, y) for x in range(4) for y in range(3)], len(graph))
    points = np.array(places) * SPACING
    outlines = area_outlines(graph, points, 0.55 * SPACING)
    for point, group in zip(points, graph.groups, strict=True):
        assert areas_at(outlines, point) == ([] if group == NO_GROUP else [group])
    for group, loops in outlines.items():
        assert all(set(areas_at(outlines, corner)) <= {group} for loop in loops for corner in loop[::25])
