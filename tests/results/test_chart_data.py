import math
from itertools import combinations

from gridgame_gui.results.charts.chart_data import chart_data, step_points
from gridgame_gui.results.charts.graph import graph_of
from gridgame_gui.results.charts.palette import series_colour
from gridgame_gui.results.detail import Chart, Column, DetailTable

CHARGES = DetailTable(
    "charges",
    "Charges",
    (Column("Party"), Column("Cause"), Column("Charge", "¤")),
    (("C1", "load", 1.0), ("C2", "wind", 5.0), ("C1", "load", 2.0), ("C2", "load", math.nan)),
)


def test_a_long_table_is_summed_into_bars():
    data = chart_data(CHARGES, Chart("stacked_bars", "Charges", 0, (2,), "Charge", split_by=1), "$")
    assert data.x.categories == ("C1", "C2")
    assert data.y.title == "Charge ($)"
    assert {series.name: series.points for series in data.series} == {
        "load": ((0, 3.0), (1, None)),
        "wind": ((0, None), (1, 5.0)),
    }


def test_an_operator_keeps_its_colour_whatever_its_place_in_the_chart():
    data = chart_data(
        CHARGES, Chart("bars", "Charges", 1, (2,), "Charge", split_by=0), "$", ("C0", "C2", "C1")
    )
    assert [series.colour for series in data.series] == [series_colour(2), series_colour(1)]


def test_a_step_holds_until_the_next_x():
    assert step_points([(0, 5), (2, None), (3, 7)]) == [(0, 5), (2, 5), (2, None), (3, None), (3, 7)]


def test_a_graph_gives_every_node_its_own_place():
    rows = (("A", "B", 0.4), ("B", "C", 0.0), ("D", "E", 0.2))
    table = DetailTable("shares", "Shares", (Column("From"), Column("To"), Column("Share", "%")), rows)
    graph = graph_of(table, Chart("graph", "Shares", 0, (1, 2), "Share"), "€")
    assert len(set(graph.places.values())) == 5
    assert [(edge.label, edge.weight) for edge in graph.edges] == [("40.0%", 1), ("0.0%", 0), ("20.0%", 0.5)]


def test_a_heat_map_puts_numbers_in_order_and_leaves_holes():
    rows = ((0.2, 0.4, 1.0), (0.1, 0.3, 2.0), (0.2, 0.3, 3.0))
    table = DetailTable("bid", "Bid", (Column("One", "%"), Column("Other", "%"), Column("Bid", "¤")), rows)
    data = chart_data(table, Chart("heat_map", "Bid", 0, (1, 2), "Bid"), "€")
    assert data.x.categories == ("10.0%", "20.0%")
    assert [(series.name, series.points) for series in data.series] == [
        ("30.0%", ((0, 2.0), (1, 3.0))),
        ("40.0%", ((0, None), (1, 1.0))),
    ]


def test_a_tso_and_thirty_dsos_each_have_a_colour_of_their_own():
    colours = [bytes.fromhex(series_colour(position)[1:]) for position in range(31)]
    assert min(math.dist(one, other) for one, other in combinations(colours, 2)) > 40
