import re

import pytest

import gridgame_gui
from tests.table_reference import PAGE, table_reference

DOCS = PAGE.parents[1]
API_PAGE = DOCS / "using" / "python-api.md"


def test_the_table_reference_follows_the_schema():
    assert PAGE.read_text(encoding="utf-8") == table_reference(), "run python -m tests.table_reference"


@pytest.mark.parametrize(
    "page", [DOCS.parent / "README.md", *sorted(DOCS.rglob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_api_example_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", API_PAGE.read_text(encoding="utf-8"), re.S)[1], {})
    assert "'A3':" in capsys.readouterr().out
    assert (tmp_path / "report.xlsx").exists()


def test_every_public_name_is_documented():
    page = API_PAGE.read_text(encoding="utf-8")
    assert [
        name for name in gridgame_gui.__all__ if not getattr(gridgame_gui, name) or f"`{name}" not in page
    ] == []


def test_a_table_goes_out_to_pandas_and_back():
    study = gridgame_gui.load("nine_bus")
    units = study.table("units").frame().assign(price=lambda frame: frame.price * 2)
    doubled = study.with_records(units=units.to_dict("records"))
    assert doubled.table("units").values("price")[:2] == [40, 60]
    assert gridgame_gui.check(doubled) == []
    with pytest.raises(gridgame_gui.InputError, match="no column 'prize'"):
        study.with_records(units=[{"prize": 1}])
