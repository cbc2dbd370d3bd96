"""A player's copy is unpacked, and every part of it is searched for what was planted in the others' data."""

import re
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from openpyxl import load_workbook

import gridgame_gui as gridgame
from gridgame_gui.formats.report import write_report
from gridgame_gui.markets.kinds import KINDS
from gridgame_gui.results.agreement.accounts import agreement_of
from gridgame_gui.results.result import Headline
from gridgame_gui.results.settlement import Source, Term
from gridgame_gui.study.editing.references import set_cells
from gridgame_gui.study.scenarios import add_scenario
from tests.formats.report.reports import said, solved
from tests.results.typed_games import many_players, three_player_study, with_unproved_value
from tests.support import changed, example, with_column, with_rows

SECRET = "Zq"


class Planted:
    """A study whose rows have telling names and numbers: the player's own, and the others'."""

    def __init__(self, name, player):
        self.study, self.player, self.theirs, self.own = example(name), player, [], []

    def rows(self, table, is_own, number, *names):
        cells = {}
        for row, record in enumerate(self.study.table(table).records()):
            kept = self.own if is_own(record) else self.theirs
            step = 1 + len(self.own) + len(self.theirs)
            cells[row, number] = round(record[number] + 0.0007313 + step * 1e-5, 9)
            kept.append(cells[row, number])
            cells |= {(row, name): f"{'Own' if is_own(record) else SECRET}{name}{step}" for name in names}
        self.study = set_cells(self.study, table, cells)
        self.last_of_theirs = next((table, *at) for at, value in cells.items() if value in self.theirs[-1:])

    def series(self, table, is_own):
        for column in self.study.table(table).series_columns:
            value = round(
                self.study.table(table).cell(0, column) + 0.0004177 + len(self.theirs + self.own) * 1e-5, 9
            )
            (self.own if is_own(column) else self.theirs).append(value)
            self.study = set_cells(self.study, table, {(0, column): value})


def exchange(name="nine_bus", series="wind_scenarios"):
    planted = Planted(name, "A1")
    buses = {bus for bus, area in planted.study.table("buses").lookup("id", "area").items() if area == "A1"}
    planted.rows("wind_farms", lambda farm: farm["bus"] in buses, "capacity_mw", "id")
    planted.series(series, lambda farm: farm.startswith("Own"))
    planted.rows("lines", lambda line: {line["from_bus"], line["to_bus"]} & buses, "x_pu", "id")
    planted.rows("units", lambda unit: unit["bus"] in buses, "price", "id")
    dead = {"id": f"{SECRET}bus", "area": "A3", "in_service": False}  # a unit there gives a warning
    unit = {"id": f"{SECRET}lost", "bus": dead["id"], "capacity_mw": 1, "price": 9}
    planted.study = with_rows(with_rows(planted.study, "buses", dead), "units", unit)
    planted.study = planted.study.with_settings(share_policy="agreed")
    return planted


def exchange_over_periods():
    planted = exchange("nine_bus_month", "wind_forecast")
    planted.series("area_load", lambda area: area == "A1")
    planted.study = planted.study.with_settings(last_period="2025-01-16 05:00")
    return planted


def flexibility(player="Hill", *, is_one_period=False):
    planted = Planted("tso_dso_evening", player)
    if is_one_period:
        untimed = with_column(
            with_column(planted.study, "flex_bids", "start", None), "flex_bids", "end", None
        )
        planted.study = untimed.with_records(bus_load=[]).with_settings(period_hours=None)

    def is_own(bus):
        return (planted.study.table("buses").lookup("id", "dso")[bus] or "TSO") == player

    planted.rows("lines", lambda line: is_own(line["from_bus"]), "x_pu", "id")
    planted.rows("flex_bids", lambda bid: is_own(bid["bus"]), "price", "id", "provider")
    if planted.study.table("bus_load").rows:
        planted.series("bus_load", is_own)
    feeder = planted.study.table("dsos").values("id")[-1]
    dead = {"id": f"{SECRET}bus", "dso": feeder, "in_service": False}  # a bid there gives a warning
    bid = {"id": f"{SECRET}lost", "bus": dead["id"], "direction": "up", "price": 9, "quantity_mw": 1}
    planted.study = with_rows(with_rows(planted.study, "buses", dead), "flex_bids", bid)
    return planted


def auction():
    planted = Planted("auction_three_areas", "A2")
    bids = planted.study.table("capacity_bids")  # those for the existing shares must stay at nothing
    cells = {
        (row, "value"): value + 7.313e-5 * row for row, value in enumerate(bids.values("value")) if value
    }
    for (row, _), value in cells.items():
        (planted.own if bids.cell(row, "area") == "A2" else planted.theirs).append(value)
    planted.study = set_cells(planted.study, "capacity_bids", cells)
    planted.last_of_theirs = ("capacity_bids", *max(cells))
    return planted


def bill():
    planted = Planted("three_bus_no_outages", "Own")
    planted.rows("customers", lambda _: False, "utility")
    planted.rows("units", lambda unit: unit["id"] == "G3", "reserve_down_price", "owner")
    planted.study = changed(planted.study, "units", "G3", id="Own")
    return planted


def typed_game():
    planted = Planted("shared_cable", "East")
    planted.rows("coalitions", lambda row: row["members"] in ("East", "North+East+South+Island"), "value")
    return planted


def quoting_others(result):
    """The result with the secret in every sentence and label that could quote another player."""
    told = f" {SECRET} bid 4,177.31 €."
    splits = tuple(replace(split, caveat=told) for split in result.allocations)
    sections = (
        replace(section, tables=tuple(replace(table, note=told) for table in section.tables))
        for section in result.sections
    )
    settlement = result.settlement and replace(
        result.settlement,
        terms=(*result.settlement.terms, Term(told, private_to=(result.players[-1],))),
        sources=(Source(told, 4177.31),),
        price_caveat=told,
    )
    return replace(
        result,
        **dict.fromkeys(("summary", "agreed_reason", "solver_status"), told),
        allocations=splits,
        sections=tuple(sections),
        settlement=settlement,
        headlines=(Headline(told, 4177.31),),
        warnings=(*result.warnings, told),
        settings={**result.settings, "reference": told},
    )


def unpacked(path):
    """The text of every part of the file with its name, and the size of each number in any of them."""
    with zipfile.ZipFile(path) as file:
        parts = {name: file.read(name).decode() for name in file.namelist()}
    text = "\n".join(f"{name}\n{content}" for name, content in parts.items())
    contents = " ".join(re.findall(r">([^<>]+)<", text))
    numbers = re.findall(r"\d[\d,]*\.\d+(?:e-?\d+)?", contents)
    return text, np.array([float(number.replace(",", "")) for number in numbers])


def found(figures, numbers, within):
    return [figure for figure in figures if np.any(np.abs(numbers - abs(figure)) <= within)]


def others_figures(result, player):
    """Their accounts and the groups' values, less any that the player's own or a total happens to equal."""
    agreement = agreement_of(result)
    accounts = {
        name: [one for one in vars(each).values() if one] for name, each in agreement.accounts.items()
    }
    totals = [
        sum(filter(None, each))
        for each in zip(*map(dict.values, map(vars, agreement.accounts.values())), strict=True)
    ]
    paid = [each.amount for each in agreement.payments if player in (each.payer, each.payee)]
    own = accounts.pop(player)
    theirs = [figure for figures in accounts.values() for figure in figures]
    if result.game:
        groups = [each for each in result.game.coalitions[:-1] if each.members != (player,)]
        theirs += [figure for each in groups for figure in (each.value, each.cost) if figure]
        theirs.append(agreement.allocation.stability.max_excess)
    known = np.abs([0, *own, *totals, *paid])
    return [one for one in theirs if round(one, 2) != round(one) and not found([one], known, 0.011)], own


@pytest.mark.parametrize(
    "plant",
    [
        exchange,
        exchange_over_periods,
        flexibility,
        pytest.param(lambda: flexibility("TSO", is_one_period=True), id="flexibility_in_one_period"),
        auction,
        bill,
        typed_game,
    ],
)
def test_no_part_of_the_file_has_anothers_data_though_the_full_report_has_it_all(tmp_path, plant):
    planted = plant()
    (table, row, column), name = planted.last_of_theirs, f"{SECRET} bids more"
    raised = planted.study.table(table).cell(row, column) + 0.0041773

    def edit(tables):
        return set_cells(tables, table, {(row, column): raised}).with_settings(name=f"{SECRET} renamed")

    study = planted.study.with_note("generated", f"The offers of {SECRET} are made up.", table)
    study = add_scenario(study, name, edit=edit)
    result = gridgame.run(study, scenario=name)
    assert set(result.players) <= set(KINDS[result.study].players_of(study))
    theirs, own = others_figures(result, planted.player)
    inputs, failures = [*planted.theirs, raised], {f"{SECRET} fails": f"{SECRET} is short."}

    write_report(tmp_path / "full.xlsx", study, [quoting_others(result)], failures=failures)
    text, numbers = unpacked(tmp_path / "full.xlsx")
    assert SECRET in text and found(inputs, numbers, 1e-9) == inputs
    assert theirs and found(theirs, numbers, 1e-6) == theirs

    write_report(
        tmp_path / "own.xlsx", study, [quoting_others(result)], player=planted.player, failures=failures
    )
    text, numbers = unpacked(tmp_path / "own.xlsx")
    assert SECRET.lower() not in text.lower() and "z1:" not in text and 'state="hidden"' not in text
    assert found([*inputs, 4177.31], numbers, 1e-9) == [] and found(theirs, numbers, 1e-6) == []
    in_words = re.findall(r"\d[\d,]*\.\d+", said(load_workbook(tmp_path / "own.xlsx", data_only=True)))
    assert {f"{abs(figure):,.2f}" for figure in theirs}.isdisjoint(in_words)
    assert found([*own, *planted.own], numbers, 1e-6) == [*own, *planted.own]
    assert all(word in text for word in ("data is generated", "warning", "not proved exact"))


def copy_of(path, study, result, player, **choice):
    gridgame.write_report(path, study, result, player=player, **choice)
    return load_workbook(path, data_only=True)


@pytest.mark.parametrize(("pairs", "verdict"), [((90, 20, 0), "Stable:"), ((90, 90, 90), "Not stable:")])
def test_it_says_whether_the_split_is_stable_and_provisional_but_not_who_would_leave(
    tmp_path, pairs, verdict
):
    study = three_player_study(pairs, 100, players=("Own", "Zq1", "Zq2"))
    text = said(copy_of(tmp_path / "own.xlsx", study, with_unproved_value(gridgame.run(study)), "own"))
    assert verdict in text and "Provisional" in text and "Zq" not in text


def test_a_sampled_amount_comes_with_its_interval(tmp_path):
    result = many_players(5, ("shapley_sampled",))
    low, high = result.allocations[0].intervals["D2"]
    text = said(copy_of(tmp_path / "own.xlsx", three_player_study((1, 1, 1), 3), result, "D2"))
    assert f"is {low:.2f} € to {high:.2f} €" in text and "Out of date" in text


def test_it_has_the_players_own_months_and_as_a_summary_no_inputs(tmp_path):
    book = copy_of(tmp_path / "own.xlsx", *solved("tso_dso_evening"), "Hill", detail="summary")
    assert book.sheetnames == ["Summary", "Statement"]
    text = said(book)
    assert "Transfer, Hill" in text and "Port" not in text and text.count("\nOK") == 6 and "FAILS" not in text


def test_a_link_named_from_its_other_end_is_headed_as_typed(tmp_path):
    bids = [{"area": area, "value": 5, "B:A": 0.5} for area in "AB"]
    study = gridgame.Study.from_records(
        areas=[{"id": "A"}, {"id": "B"}], links=[{"area_a": "A", "area_b": "B"}], capacity_bids=bids
    )
    text = said(copy_of(tmp_path / "own.xlsx", study, gridgame.run(study), "A"))
    assert "B:A" in text and "'B:A" not in text


def test_an_agent_that_the_bill_leaves_out_is_told_apart_from_a_mistyped_one(tmp_path):
    study, result = solved("three_bus_no_outages")
    with pytest.raises(gridgame.InputError, match="G2, who neither pays nor receives"):
        copy_of(tmp_path / "own.xlsx", study, result, "g2")
