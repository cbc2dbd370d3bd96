import doctest
import importlib
import re

import pytest

import gridgame_gui
from tests.table_reference import PAGE, table_reference

DOCS = PAGE.parents[1]
ROOT = DOCS.parent
API_PAGE = DOCS / "using" / "python-api.md"
PAGES = [*sorted(ROOT.glob("*.md")), ROOT / "tests" / "data" / "README.md", *sorted(DOCS.rglob("*.md"))]
MODULES_WITH_EXAMPLES = [
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted((ROOT / "gridgame_gui").rglob("*.py"))
    if ">>> " in path.read_text(encoding="utf-8")
]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    """The page without its code blocks, in which `#` starts no heading."""
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.S | re.M)


def links(page):
    """The file and the anchor of each link that stays in the repository."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page))
    return [((page.parent / path).resolve() if path else page, anchor) for path, anchor in found]


def anchors(page):
    """The anchors that GitHub gives to the page's headings."""
    headings = re.findall(r"^#+ (.+)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def python_examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def test_the_table_reference_follows_the_schema():
    assert PAGE.read_text(encoding="utf-8") == table_reference(), "run python -m tests.table_reference"


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_a_file_and_a_heading(page):
    assert [target for target, _ in links(page) if not target.exists()] == []
    assert [anchor for target, anchor in links(page) if anchor and anchor not in anchors(target)] == []


def test_the_architecture_names_only_paths_that_exist():
    paths = re.findall(r"`(\w+/[\w/.]+)`", (DOCS / "architecture.md").read_text(encoding="utf-8"))
    assert len(paths) > 10
    assert [
        path for path in paths if not (ROOT / "gridgame_gui" / path).exists() and not (ROOT / path).exists()
    ] == []


def test_the_readme_leads_to_every_page():
    assert set(DOCS.rglob("*.md")) - {target for target, _ in links(ROOT / "README.md")} == set()


@pytest.mark.parametrize(
    "code",
    [
        pytest.param(code, id=f"{name_of(page)}-{number}")
        for page in PAGES
        for number, code in enumerate(python_examples(page), 1)
    ],
)
def test_python_examples_run(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {})


@pytest.mark.parametrize("module", MODULES_WITH_EXAMPLES)
def test_the_examples_in_docstrings_give_what_they_show(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = doctest.testmod(importlib.import_module(module))
    assert attempted and not failed


def test_the_first_api_example_prints_a_split_and_writes_a_report(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec(python_examples(API_PAGE)[0], {})
    assert "'A3':" in capsys.readouterr().out
    assert (tmp_path / "report.xlsx").exists()


def test_the_api_page_promises_the_scenario_functions():
    promised = "from gridgame_gui.study.scenarios import ScaledParameter, Scaling, add_scenario, add_sweep"
    assert any(promised in code for code in python_examples(API_PAGE))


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
