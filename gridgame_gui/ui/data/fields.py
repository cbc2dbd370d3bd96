"""How a column and its cells are put into words, in the tables, the forms and the tooltips."""

from dataclasses import replace

from gridgame_gui.results.cells import with_unit
from gridgame_gui.results.numbers import unit_text
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.editing.references import names_in
from gridgame_gui.study.editing.wording import sentence_case
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec, TableSpec
from gridgame_gui.study.study import Study
from gridgame_gui.ui.document import Override

_UNIT_ENDINGS = ("_mw", "_mvar", "_pu", "_deg")
_TITLES = {
    "id": "Name",
    "dso": "DSO",
    "area_a": "Area A",
    "area_b": "Area B",
    "r_pu": "Resistance",
    "x_pu": "Reactance",
    "load_mvar": "Reactive load",
    "shunt_mvar": "Reactive shunt",
    "shift_deg": "Phase shift",
    "min_mw": "Least output",
    "nonspin_mw": "Non-spinning",
    "nonspin_price": "Non-spinning price",
    "base_mva": "Power base",
    "study": "Kind of study",
    "hold": "Hold in balancing",
}


def named_spec(table: TableSpec, column: str) -> ColumnSpec:
    """A series column's spec has no name of its own."""
    return (
        table.column(column) if column in table.column_names else replace(table.column(column), name=column)
    )


def field_title(column: ColumnSpec) -> str:
    """ "Reserve up" for reserve_up_mw. A series column is named by the operator, and stays as it is."""
    if column.is_numeric and column.refers_to:
        return column.name
    words = column.name
    for ending in _UNIT_ENDINGS:
        words = words.removesuffix(ending)
    return _TITLES.get(column.name) or sentence_case(words.replace("_", " "))


def field_unit(column: ColumnSpec, currency: str) -> str:
    return unit_text(column.unit, currency)


def field_help(column: ColumnSpec) -> str:
    """With the column's name in files, its default and what it accepts."""
    bounds = (
        ("at least", column.minimum),
        ("above", column.above),
        ("at most", column.maximum),
        ("below", column.below),
    )
    limits = " and ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
    facts = (
        f"{sentence_case(limits)}." if limits else "",
        "Required." if column.required else "",
        f"Default: {value_text(column.default)}." if column.default is not None else "",
        f"In files: {column.name}" if column.name else "",
    )
    return f"{column.help}\n{' '.join(filter(None, facts))}".strip()


def value_text(value: Cell) -> str:
    """For reading: a long fraction is shortened. Editing and copying keep every digit."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g}" if isinstance(value, float) else cell_text(value)


def editable_text(value: Cell) -> str:
    return value_text(value) if isinstance(value, bool) else cell_text(value)


def override_text(override: Override) -> str:
    if override.is_added:
        return f"Added in this scenario; not in {override.source}."
    return f"Changed in this scenario. In {override.source}: {value_text(override.inherited) or 'blank'}"


def choices_for(study: Study, column: ColumnSpec) -> list[str]:
    """What can be picked from a list."""
    if column.type is CellType.FLAG:
        return ["yes", "no"]
    return (
        names_in(study, column.refers_to)
        if column.refers_to and not column.is_numeric
        else list(column.choices)
    )


def field_label(column: ColumnSpec, currency: str) -> str:
    return with_unit(field_title(column), column.unit.replace("/", "/\N{WORD JOINER}"), currency)
