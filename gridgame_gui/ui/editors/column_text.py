"""How a column and its cells are put into words, in the tables, the forms and the tooltips."""

from gridgame_gui.results.formatting import with_unit
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.editing.references import names_in
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import field_title, sentence_case, value_text
from gridgame_gui.ui.model.document import Override


def field_help(column: ColumnSpec) -> str:
    """A column's help, followed by its bounds, its default and its name in files."""
    bounds = (column.minimum, column.above, column.maximum, column.below)
    worded = zip(("at least", "above", "at most", "below"), bounds, strict=True)
    limits = " and ".join(f"{words} {bound:g}" for words, bound in worded if bound is not None)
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
    """The values that a column offers in a list; empty if it offers none."""
    if column.type is CellType.FLAG:
        return ["yes", "no"]
    if column.refers_to and not column.is_numeric:
        return names_in(study, column.refers_to)
    return list(column.choices)


def field_label(column: ColumnSpec, currency: str) -> str:
    return with_unit(field_title(column), column.unit.replace("/", "/\N{WORD JOINER}"), currency)
