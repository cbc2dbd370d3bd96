"""How a column and its cells are put into words, in the tables, the forms and the tooltips."""

from functools import cache
from zoneinfo import available_timezones

from gridgame_gui.results.formatting import with_unit
from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.editing.references import names_in
from gridgame_gui.study.schema.series import TIME
from gridgame_gui.study.schema.spec import Cell, CellType, ColumnSpec
from gridgame_gui.study.series.horizon import series_in, timed_tables
from gridgame_gui.study.study import Study
from gridgame_gui.study.times import parse_time
from gridgame_gui.study.wording import field_title, sentence_case, value_text
from gridgame_gui.ui.model.document import Override

TIME_ZONE = "time_zone"
_REGIONS = ("Africa", "America", "Asia", "Atlantic", "Australia", "Europe", "Indian", "Pacific")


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
    if column.name == TIME_ZONE:
        return _zone_names()
    if column.type is CellType.TIME and column != TIME:
        return _times_in_use(study)
    return list(column.choices)


@cache
def _zone_names() -> list[str]:
    regional = (name for name in available_timezones() if name.partition("/")[0] in _REGIONS)
    return ["UTC", *sorted(regional)]


def _times_in_use(study: Study) -> list[str]:
    """The times at which bids start and end, and the first and last of each series."""
    ends = [
        table.cell(row, TIME.name) for table in series_in(study, study.tables).values() for row in (0, -1)
    ]
    for table in timed_tables(study, study.tables):
        ends += (*table.values("start"), *table.values("end"))
    return sorted(str(cell) for cell in set(ends) if parse_time(cell))


def field_label(column: ColumnSpec, currency: str) -> str:
    return with_unit(field_title(column), column.unit.replace("/", "/\N{WORD JOINER}"), currency)
