"""How a column and its cells are put into words, in the tables, the forms and the tooltips."""

from gridgame_gui.results.formatting import unit_text, with_unit
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.editing.references import names_in
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import field_title, sentence_case, value_text
from gridgame_gui.ui.model.document import Override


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
