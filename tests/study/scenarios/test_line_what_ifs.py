import pytest

from gridgame_gui.errors import InputError
from gridgame_gui.runs.checks import find_problems
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.scenarios import (
    CellParameter,
    ScaledParameter,
    Scaling,
    add_scenario,
    add_sweep,
    sweeps,
)
from gridgame_gui.study.scenarios.line_what_ifs import (
    LineGroup,
    interface_what_ifs,
    share_what_ifs,
    with_what_if,
)
from gridgame_gui.study.scenarios.touched_rows import removed_elements, touched_rows
from gridgame_gui.study.scenarios.tree import ScenarioTree
from tests.support import changed, example

NINE_BUS = example("nine_bus")


def line(study, name, table="lines"):
    return LineGroup.of_lines(study, [(table, study.table(table).row_of_id[name])])


def test_a_line_is_doubled_halved_or_taken_out_and_can_be_put_back():
    what_ifs = line(NINE_BUS, "L13").what_ifs()
    assert {each.name: each.study for each in what_ifs} == {
        "L13 at 40 MW": changed(NINE_BUS, "lines", "L13", limit_mw=40),
        "L13 at 10 MW": changed(NINE_BUS, "lines", "L13", limit_mw=10),
        "L13 out of service": changed(NINE_BUS, "lines", "L13", in_service=False),
    }
    (back,) = line(what_ifs[2].study, "L13").what_ifs()
    assert back.study == changed(NINE_BUS, "lines", "L13", in_service=True)


def test_a_link_changes_all_its_lines_and_its_outage_says_what_it_cuts_off():
    link = LineGroup.of_link(NINE_BUS, find_links(NINE_BUS)[1])
    upgrade, _, outage = link.what_ifs()
    assert (upgrade.name, upgrade.study.table("lines").values("limit_mw")[9:]) == (
        "A2:A3 at 80 MW",
        [20, 20, 40, 40],
    )
    assert link.typed_limit("60 MW").study == link.typed_limit("+50%").study
    assert outage.label == "Outage, which cuts off 3 buses" and "7, 8 and 9" in outage.note
    (nothing,) = LineGroup.of_link(outage.study, find_links(outage.study)[1]).what_ifs()
    assert nothing.study is None


def test_a_dc_line_is_scaled_both_ways_and_a_series_of_limits_with_it():
    study = changed(example("nine_bus_dc"), "dc_lines", "DC12", reverse_limit_mw=10)
    doubled = line(study, "DC12", "dc_lines").what_ifs()[0].study.table("dc_lines")
    assert (doubled.cell(0, "limit_mw"), doubled.cell(0, "reverse_limit_mw")) == (50, 20)
    month = example("nine_bus_month")
    name = month.table("line_limit").series_columns[0]
    varying = line(month, name, "lines" if name in month.table("lines").row_of_id else "dc_lines")
    tree, scenario = with_what_if(ScenarioTree(month), "Base", varying.what_ifs()[1])
    limits = ScenarioTree.read(tree.stored).study(scenario).table("line_limit").values(name)
    assert limits == [limit / 2 for limit in month.table("line_limit").values(name)]
    assert scenario == f"{name} limit × 0.5"
    with pytest.raises(InputError, match="follows a time series"):
        varying.typed_limit("30")


def test_an_unlimited_line_is_derated_from_its_flow_or_to_a_typed_limit():
    unlimited = line(changed(NINE_BUS, "lines", "L1", limit_mw=None), "L1")
    assert [each.study is None for each in unlimited.what_ifs()] == [True, True, False]
    assert unlimited.what_ifs({"L1": -72.04})[1].study == changed(NINE_BUS, "lines", "L1", limit_mw=36)
    assert unlimited.typed_limit("12,5").name == "L1 at 12.5 MW"
    for text in ("+20%", "+20", "-5", "much"):
        with pytest.raises(InputError):
            unlimited.typed_limit(text)


def test_a_feeder_s_line_is_rated_in_mva_and_has_no_outage():
    upgrade, _, outage = line(example("tso_dso"), "DN18.L5").what_ifs()
    assert upgrade.name == "DN18.L5 at 3.88 MVA"
    assert (outage.study, "3 buses of the feeder" in outage.label) == (None, True)


def test_a_link_with_no_network_has_its_share_capped():
    study = example("auction_three_areas")
    upgrade, half, closed = share_what_ifs(study, find_links(study)[0])
    assert upgrade.study is None
    assert [find_links(each.study)[0].max_share for each in (half, closed)] == [0.2, 0]  # bids reach 40%
    assert share_what_ifs(study, find_links(study)[0], chosen_share=0.1)[1].name == "A1:A2 up to 5%"
    assert not [problem for problem in find_problems(closed.study) if problem.severity == "error"]
    reopened = share_what_ifs(closed.study, find_links(closed.study)[0])[0]
    assert find_links(reopened.study)[0].max_share == 1


def test_a_repeated_what_if_is_reused_and_one_under_a_scenario_names_its_parent():
    upgrade = line(NINE_BUS, "L13").what_ifs()[0]
    tree, name = with_what_if(ScenarioTree(NINE_BUS), "Base", upgrade)
    assert with_what_if(tree, "Base", upgrade) == (tree, name)
    tree, child = with_what_if(tree, name, line(tree.study(name), "L10").what_ifs()[2])
    assert (child, tree.scenarios[child].parent) == ("L13 at 40 MW, L10 out of service", name)
    with pytest.raises(InputError, match="changes nothing"):
        with_what_if(tree, "Base", line(NINE_BUS, "L13").typed_limit("20"))


@pytest.mark.parametrize(
    ("parameter", "value"),
    [
        (ScaledParameter("load"), 1),
        (CellParameter("lines", "L13", "limit_mw"), 20),
        (CellParameter("lines", None, "limit_mw"), None),
        (CellParameter("links", None, "agreed_share"), 0.1),
        (CellParameter("settings", "base_mva", "value"), 100),
    ],
)
def test_a_sweep_knows_the_value_of_its_parent(parameter, value):
    (sweep,) = sweeps(add_sweep(NINE_BUS, parameter, [0.5]))
    assert sweep.points.get("Base") == value


def test_a_change_is_traced_to_the_elements_that_own_it():
    def applied(study, *scalings, edit=None):
        return ScenarioTree.read(add_scenario(study, "S", *scalings, edit=edit)).applied("S")

    assert touched_rows(applied(NINE_BUS, Scaling("wind_forecast_error", 0.5, "A3"))) == {("wind_farms", 2)}
    month = applied(example("nine_bus_month"), Scaling("load", 2, "A1"))
    assert touched_rows(month) == {("areas", 0), ("buses", 1), ("buses", 2)}
    flexibility = example("tso_dso")
    dearer = applied(flexibility, Scaling("flexibility_prices", 2, dso="DN18"))
    assert {flexibility.table(table).cell(row, "dso") for table, row in touched_rows(dearer)} == {"DN18"}
    fewer = applied(NINE_BUS, edit=lambda study: study.with_tables(study.table("lines").without_rows([0])))
    assert (touched_rows(fewer), removed_elements(fewer)) == (set(), ["line L1"])


def test_an_interface_s_room_is_scaled_about_its_schedule():
    def band(study):
        dsos = study.table("dsos")
        return [dsos.cell(dsos.row_of_id["DN69"], end) for end in ("p_min_mw", "p_max_mw")]

    study = example("tso_dso")  # DN69 is scheduled to draw 3.8021 MW, give or take 1
    upgrade, derating, closed = (each.study for each in interface_what_ifs(study, "DN69"))
    assert [*band(upgrade), *band(derating)] == pytest.approx([1.8021, 5.8021, 3.3021, 4.3021])
    assert band(closed) == pytest.approx([3.8021, 3.8021])
    assert not any(each.study for each in interface_what_ifs(closed, "DN69"))
    unlimited = changed(study, "dsos", "DN69", p_min_mw=None, p_max_mw=None)
    assert [each.study is None for each in interface_what_ifs(unlimited, "DN69")] == [True, True, False]
