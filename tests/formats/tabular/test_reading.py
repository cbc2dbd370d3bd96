"""Untidy files give the clean file's table, or a message that names the cell."""

import csv
import io
import zipfile
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from gridgame_gui.errors import InputError
from gridgame_gui.formats.tabular import read_table
from gridgame_gui.formats.tabular.pasting import parse_pasted_block
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.validation import validate
from tests.formats.small_files import text_file, workbook_file
from tests.support import example

HEADER = ["id", "bus", "direction", "price", "quantity_mw"]
BIDS = [["NA", "007", "up", 1234.5, 0.0591], ["Müller; 2", "7", "down", -12.25, 2]]
GRID = Study.from_records(buses=[{"id": "007"}, {"id": "7"}])
CLEAN = {
    "flex_bids": [HEADER, *BIDS],
    "units": [
        ["id", "bus", "capacity_mw", "price", "in_service"],
        ["Ø1", "7", 1500.5, 20, "no"],
        ["NA", "007", 8, 0.25, None],
    ],
    "capacity_bids": [["area", "value", "A1:A2", "A2:A3"], ["A1", 1200.75, 0.1, None], ["A2", -3, 0.25, 1]],
}


def table_of_rows(name, rows):
    return Table.from_records(name, (dict(zip(rows[0], row, strict=True)) for row in rows[1:]))


def csv_text(rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    return text.getvalue()


def bids_from(tmp_path, text):
    return read_table(text_file(tmp_path / "book.csv", text), "flex_bids", GRID)


def problems_of(imported):
    return [str(problem) for problem in validate(imported.put_into(GRID))]


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as package:
        parts = {name: package.read(name) for name in package.namelist()}
    assert any(old in content for content in parts.values())
    with zipfile.ZipFile(path, "w") as package:
        for name, content in parts.items():
            package.writestr(name, content.replace(old, new))


@st.composite
def untidy(draw, rows):
    """The same table, as somebody else might have laid it out and typed it."""
    marks = str.maketrans(
        draw(st.sampled_from([{}, {",": ".", ".": ","}, {",": "\xa0", ".": ","}, {",": "'"}]))
    )
    style = draw(st.sampled_from([None, "{}", "{:,}", " {:,.4f} "]))
    spell = draw(st.sampled_from([str, str.upper, lambda name: f" {name.replace('_', ' ').title()} "]))

    def typed(cell):
        return style.format(cell).translate(marks) if style and isinstance(cell, int | float) else cell

    grid = [[*map(spell, rows[0]), "Remarks"], *([*map(typed, row), "checked"] for row in rows[1:])]
    own = len(rows[0]) - sum(":" in name for name in rows[0])
    order = [*draw(st.permutations([*range(own), len(rows[0])])), *range(own, len(rows[0]))]
    margin = [None] * draw(st.integers(0, 2))
    grid = [[*margin, *(row[position] for position in order)] for row in grid]
    grid.insert(draw(st.integers(1, len(grid))), [None] * len(grid[0]))
    return [*draw(st.sampled_from([[], [["Bids for 1 May, 2030"], []], [["Price", "as agreed"]]])), *grid]


@settings(max_examples=80)
@given(
    data=st.data(),
    name=st.sampled_from(list(CLEAN)),
    form=st.sampled_from([",", ";", "\t", "xlsx"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_any_ordinary_way_of_saving_gives_the_clean_table(tmp_path_factory, data, name, form, encoding):
    rows, folder = data.draw(untidy(CLEAN[name])), tmp_path_factory.getbasetemp()
    if form == "xlsx":
        path = workbook_file(folder / "untidy.xlsx", Cover=[["Prepared by"]], Sheet2=rows)
    else:
        path = text_file(folder / "untidy.csv", csv_text(rows, form), encoding)
    imported = read_table(path, name, example("nine_bus"))
    assert imported.table == table_of_rows(name, CLEAN[name])
    assert any("Remarks" in text for kind, text in imported.notes if kind == "left_out")


@pytest.mark.parametrize(
    "text",
    [
        "Order,Node,Side,Price [EUR/MWh],Volume (kW)\nNA,007,Upward,1234.5,59.1\n"
        'Müller; 2,7.0,DOWN,-12.25,"2,000"',
        "id,bus,direction,Price in ct/kWh,quantity_kw\nNA,007,up,123.45,59.1\n"
        '"Müller; 2" , 7,down,-1.225,2000',
        "sep=;\nid;bus;direction;price;quantity\n;;;€/MWh;kW\nNA;007;up;1.234,50 €;59,1\n"
        '"Müller; 2";7;down;(12,25);2.000',
        'id,bus,direction,price,quantity\rNA,="007",up,"€1,234.50",59.1 kW\r'
        "id,bus,direction,price,quantity\rMüller; 2,7,down,−€12.25,'2",
    ],
)
def test_synonyms_units_and_signs(tmp_path, text):
    assert bids_from(tmp_path, text).table == table_of_rows("flex_bids", CLEAN["flex_bids"])


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("Łódź Północ", "cp1250"),
        ("Подстанция Северная", "cp1251"),
        ("Électricité à Orléans", "cp1252"),
        ("表示ソース", "cp932"),
        ("Łódź Kraków Gdańsk", "cp1250"),
    ],
)
def test_a_code_page_is_detected_and_noted(tmp_path, name, code_page):
    imported = read_table(text_file(tmp_path / "areas.csv", f"id\n{name}\n", code_page), "areas")
    assert imported.table.values("id") == [name]
    assert code_page in imported.notes[0][1]


def test_utf_8_with_a_stray_byte_is_not_taken_for_a_code_page(tmp_path):
    (tmp_path / "areas.csv").write_bytes("id\nZürich\nGenève\n".encode() + b"Li\xe8ge\n")
    with pytest.raises(InputError, match="line 4: the file is UTF-8"):
        read_table(tmp_path / "areas.csv", "areas")


def test_every_problem_is_reported_at_once_by_sheet_and_cell(tmp_path):
    rows = [
        ["Book"],
        HEADER,
        ["a", 9, "up", 5, -1],
        ["a", 7, "left", "=B3*2", "1,234"],
        ["b", 7, "up", "#N/A", datetime(2030, 5, 1)],
    ]
    found = problems_of(read_table(workbook_file(tmp_path / "book.xlsx", Bids=rows), "flex_bids", GRID))
    expected = {
        "B3": "not in the buses table",
        "E3": "negative",
        "A4": "duplicate",
        "C4": "not one of up, down",
        "D4": "never calculated",
        "E4": "could mean 1.234 or 1234",
        "D5": "error #N/A",
        "E5": "'2030-05-01' is not a number",
    }
    assert len(found) == len(expected)
    for cell, cause in expected.items():
        assert any(f"book.xlsx, sheet Bids, cell {cell}" in line and cause in line for line in found), cell


@pytest.mark.parametrize(
    ("separator", "price", "quantity", "expected"),
    [
        (";", "2,5", "1,234", 1.234),
        (";", "2,5", "1.234", 1234),
        (";", "2.5", "1,234", 1234),
        (";", "2", "0,234", 0.234),
        (",", "2", "1.234", 1.234),
        (";", "2", "1.234", "1.234"),
        (";", "2", "1,234", "1,234"),
        (";", "2", "1,23,4", "1,23,4"),
        (";", "2", "5%", "5%"),
        (";", "2", "5 €", "5 €"),
        (";", "2", "5k", "5k"),
        (";", "2", "1 2", "1 2"),
    ],
)
def test_a_doubtful_number_follows_the_file_or_stays_as_typed(tmp_path, separator, price, quantity, expected):
    imported = bids_from(tmp_path, csv_text([HEADER, ["a", 7, "up", price, quantity]], separator))
    assert imported.table.values("quantity_mw") == [expected]
    assert len(problems_of(imported)) == isinstance(expected, str)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,bus,direction,price,quantity\na,7,up,50,5,2", "row 2: there are more cells than the header"),
        ("id,price,quantity,provider\na,50,5,2,\nb,50,2,", "row 2: there are more cells than the header"),
        ("id,bus,Price,PRICE\na,7,1,2", "columns C and D both stand for price"),
        ("id,bus,Quantity (hp)\na,7,1", r"column C: 'Quantity \(hp\)' has a unit that does not fit"),
        ("id,bus,Price (MW)\na,7,1", "must be in €/MWh"),
        ("id,price\na,$5\nb,£6", "mixes currencies"),
        ('id,bus\na,7\n"b,7\nc,7', "row 3: a cell's opening quote"),
        ("a,7,up,50,2", "no header row was found"),
        ("\n\n", "is empty"),
    ],
)
def test_a_sheet_whose_shape_is_in_doubt_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        bids_from(tmp_path, text)


def test_blank_cells_in_columns_of_unequal_length_are_not_zeros(tmp_path):
    path = text_file(tmp_path / "wind.csv", "Scenario,Prob,w3 (kW),W6\ns1,50%,1500,2\ns2,50%,2500\n")
    study = example("nine_bus")
    study = study.with_tables(study.table("wind_farms").without_rows([2]))
    imported = read_table(path, "wind_scenarios", study)
    assert imported.table.rows == (("s1", 0.5, None, 1.5, 2), ("s2", 0.5, None, 2.5, None))
    assert [str(problem) for problem in validate(imported.put_into(study))] == [
        "wind.csv, cell D3 (s2, W6): A value is needed here."
    ]


def test_a_workbook_is_read_as_it_is_shown(tmp_path):
    rows = [["Area", "Value", "A1-A2 (%)"], [7, 1, 0.25], [None, 2, 50]]
    workbook = load_workbook(workbook_file(tmp_path / "bids.xlsx", Bids=rows))
    workbook["Bids"]["A2"].number_format, workbook["Bids"]["C2"].number_format = "000", "0%"
    workbook["Bids"].merge_cells("A2:A3")
    workbook.save(tmp_path / "bids.xlsx")
    rewrite(tmp_path / "bids.xlsx", b'ref="A1:C3"', b'ref="A1:A1"')
    table = read_table(tmp_path / "bids.xlsx", "capacity_bids", example("nine_bus")).table
    assert (table.series_columns, table.rows) == (("A1:A2",), (("007", 1, 0.25), ("007", 2, 0.5)))


def test_a_formula_gives_its_cached_value_but_not_a_placeholder(tmp_path):
    def with_cached(value):
        path = workbook_file(tmp_path / "book.xlsx", Bids=[HEADER, ["a", 7, "up", "=2*3", 1]])
        rewrite(path, b"<f>2*3</f><v />", b"<f>2*3</f><v>" + value + b"</v>")
        return read_table(path, "flex_bids", GRID)

    assert with_cached(b"6").table.values("price") == [6]
    assert "never calculated" in problems_of(with_cached(b"0"))[0]


def test_another_currency_is_noted_and_not_converted(tmp_path):
    imported = bids_from(tmp_path, "id,Price (USD/MWh)\na,5")
    assert imported.table.values("price") == [5]
    assert "amounts in $ were taken as they stand" in imported.notes[0][1]


@pytest.mark.parametrize(
    ("currency", "header", "cell", "expected"),
    [
        ("M€", "value (k€)", "2500", 2.5),
        ("M€", "value (MEUR)", "2.5", 2.5),
        ("M€", "value (M€)", "2.5", 2.5),
        ("M€", "value", "2500000 €", 2.5),
        ("kEUR", "value (M€)", "2.5", 2500),
        ("€", "value (k€)", "2.5", 2500),
        ("KES", "value (kKES)", "2.5", 2500),
    ],
)
def test_money_is_converted_to_the_multiple_that_the_study_counts_in(
    tmp_path, currency, header, cell, expected
):
    path = tmp_path / "coalitions.csv"
    path.write_text(f"members,{header}\nA,{cell}", encoding="utf-8")
    imported = read_table(path, "coalitions", Study().with_settings(currency=currency))
    assert imported.table.values("value") == [expected]
    assert not any("as they stand" in text for _, text in imported.notes)


@settings(max_examples=150)
@given(data=st.data(), form=st.sampled_from(["csv", "csv", "csv", "xlsx", "xml"]))
def test_a_damaged_file_gives_a_table_or_a_message(tmp_path_factory, data, form):
    def damaged(content):
        for _ in range(data.draw(st.integers(1, 3))):
            at = data.draw(st.integers(0, 10_000)) * 7919 % len(content)
            insert = data.draw(
                st.sampled_from([*(bytes([byte]) for byte in b"\",;\t\n\r\0\xff(%'=<e9"), b"", b"e999"])
            )
            content = content[:at] + insert + content[at + data.draw(st.integers(0, 3)) :]
        return content

    path = tmp_path_factory.getbasetemp() / f"damaged.{'csv' if form == 'csv' else 'xlsx'}"
    if form == "csv":
        path.write_bytes(damaged(csv_text(CLEAN["flex_bids"]).encode()))
    elif form == "xlsx":
        path.write_bytes(damaged(workbook_file(path, Bids=CLEAN["flex_bids"]).read_bytes()))
    else:
        with zipfile.ZipFile(workbook_file(path, Bids=CLEAN["flex_bids"])) as package:
            sheet = package.read("xl/worksheets/sheet1.xml")
        rewrite(path, sheet, damaged(sheet))
    try:
        imported = read_table(path, "flex_bids", GRID)
    except InputError as fault:
        assert path.name in str(fault)
    else:
        assert all(path.name in problem for problem in problems_of(imported))


@pytest.mark.parametrize(
    "text",
    [
        "player,percent\nA,87.5%\nB,12.5 %\n",
        "player;percent\nA;87,5%\nB;12,5\n",
        "Operator,Share (%)\nA,87.5\nB,12.5%\n",
        "player,percent (fraction)\nA,0.875\nB,0.125\n",
    ],
)
def test_a_column_out_of_100_keeps_percentages_as_written(tmp_path, text):
    table = read_table(text_file(tmp_path / "split.csv", text), "proposed_split", GRID).table
    assert table.values("percent") == [87.5, 12.5]
    pasted = parse_pasted_block(text, GRID, "proposed_split")
    specs = [table.spec.column(name) for name in ("player", "percent")]
    assert pasted.values(lambda row, column: specs[column]) == [["A", 87.5], ["B", 12.5]]


def test_a_column_out_of_100_reads_a_cell_formatted_as_a_percentage_as_it_shows(tmp_path):
    workbook = Workbook()
    for row in (["player", "percent"], ["A", 0.07], ["B", 93]):
        workbook.active.append(row)
    workbook.active["B2"].number_format = "0%"
    workbook.save(tmp_path / "split.xlsx")
    assert read_table(tmp_path / "split.xlsx", "proposed_split", GRID).table.values("percent") == [7, 93]
