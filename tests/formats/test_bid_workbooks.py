import zipfile

import pytest
from openpyxl import load_workbook

from gridgame_gui.formats.single_table.bid_workbooks import read_bid_workbooks, write_bid_workbooks
from gridgame_gui.study.bids import USUAL_GRID, bids_by_area
from gridgame_gui.study.problems import InvalidStudyError
from gridgame_gui.study.table import Table
from tests.markets.capacity_auction.auctions import areas_and_links
from tests.support import example

CHAIN = areas_and_links(("North", "Middle"), ("Middle", "South"))


def edit(path, **cells):
    workbook = load_workbook(path)
    for cell, value in cells.items():
        workbook["capacity_bids"][cell] = value
    workbook.save(path)
    return path


@pytest.fixture
def sent(tmp_path):
    return write_bid_workbooks(CHAIN, tmp_path / "out", (0, 0.1, 0.2))


def test_a_workbook_lists_its_own_combinations_and_nothing_of_other_areas(sent):
    rows = list(load_workbook(sent["North"])["capacity_bids"].values)
    assert rows == [
        ("area", "value", "North:Middle"),
        ("North", 0, 0),
        ("North", None, 0.1),
        ("North", None, 0.2),
    ]
    with zipfile.ZipFile(sent["North"]) as package:
        assert not any(b"South" in package.read(part) for part in package.namelist())


def test_filled_in_workbooks_give_back_the_example(tmp_path):
    study = example("auction_three_areas")
    bids, paths = bids_by_area(study), write_bid_workbooks(study, tmp_path, USUAL_GRID)
    for area, path in paths.items():
        rows = list(load_workbook(path)["capacity_bids"].values)[1:]
        assert {row[1] for row in rows} == {0, None}
        edit(path, **{f"B{number}": bids[area][row[2:]] for number, row in enumerate(rows, 2)})
    blank = study.with_tables(Table.empty("capacity_bids"))
    returned = read_bid_workbooks(blank, list(paths.values()))
    assert bids_by_area(returned.applied_to(blank)) == bids
    assert returned.notes == ()


def test_a_blank_refuses_and_other_areas_keep_their_bids(sent):
    first = read_bid_workbooks(CHAIN, [edit(sent["North"], B4="-1,5 €")]).applied_to(CHAIN)
    second = read_bid_workbooks(first, [edit(sent["South"], B3=7)]).applied_to(first)
    assert bids_by_area(second)["North"] == {(0.0,): 0, (0.2,): -1.5}
    assert bids_by_area(second)["South"] == {(0.0,): 0, (0.1,): 7}


def test_a_csv_file_in_another_style_gives_the_same_bid(tmp_path):
    path = tmp_path / "north.csv"
    path.write_text("Bidder;Bid (€);MIDDLE:north\nNorth;2,5;10%\n", encoding="utf-16")
    assert read_bid_workbooks(CHAIN, [path]).by_area == {"North": {(0.0,): 0, (0.1,): 2.5}}


def test_every_fault_of_every_file_is_reported_by_sheet_and_cell(sent, tmp_path):
    edit(sent["North"], B2=3, B4=1, D1="Middle:South", D4=0.1)
    edit(sent["Middle"], B5=1, C5=1.5, B6=1, B7=2, D7=0.1, B9="=1+1")
    broken = tmp_path / "broken.xlsx"
    broken.write_text("not a workbook")
    with pytest.raises(InvalidStudyError) as raised:
        read_bid_workbooks(CHAIN, [*sent.values(), sent["South"], broken])
    lines = str(raised.value).splitlines()
    for file, cell, words in (
        ("North", "B2", "must be worth 0"),
        ("North", "D4", "does not touch"),
        ("Middle", "C5", "at most 1"),
        ("Middle", "B7", "in row 6"),
        ("Middle", "B9", "formula"),
        ("South", "A2", "has a bid in Bid of South.xlsx too"),
    ):
        parts = (f"Bid of {file}.xlsx", "capacity_bids", f"cell {cell} ", words)
        assert any(all(part in line for part in parts) for line in lines), parts
    assert "broken.xlsx" in lines[-1]
    assert len(lines) == 7


def test_awkward_names_stay_text_and_get_files_of_their_own(tmp_path):
    study = areas_and_links(("=1+1", "a/b"), ("a/b", "A:B"), ("A:B", "007"))
    paths = write_bid_workbooks(study, tmp_path, (0, 0.1))
    assert len({path.name.casefold() for path in tmp_path.iterdir()}) == 4
    assert load_workbook(paths["=1+1"])["capacity_bids"]["A2"].data_type == "s"
    returned = read_bid_workbooks(study, [edit(path, B3=1) for path in paths.values()])
    assert {area: max(bid.values()) for area, bid in returned.by_area.items()} == dict.fromkeys(paths, 1)
