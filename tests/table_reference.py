"""Writes docs/using/tables.md from the schema: python -m tests.table_reference"""

from pathlib import Path

from gridgame_gui.study.cells import cell_text
from gridgame_gui.study.schema import SETTINGS, TABLES

PAGE = Path(__file__).resolve().parents[1] / "docs" / "using" / "tables.md"
INTRODUCTION = """# Table reference

This page is generated from the schema.

A study is a set of tables. Those it does not need may be absent, as may any column that is not
required; a blank cell takes the default. Ids are text: `7`, `7.0` and `"7"` are one id, and `007`
stays as typed. ¤ is the study's currency, and impedances are in per unit on `base_mva`. A link is
named `A1:A2`; an area whose name holds `:` goes in double quotes.
"""


def allowed(column):
    bounds = zip(
        ("≥", ">", "≤", "<"), (column.minimum, column.above, column.maximum, column.below), strict=True
    )
    parts = [f"id in `{column.refers_to}`"] if column.refers_to and column.name else [column.type.value]
    parts += [f"{sign} {bound:g}" for sign, bound in bounds if bound is not None]
    choices = [f"`{choice}`" for choice in column.choices]
    return ", ".join(choices if choices and not column.is_numeric else parts + choices)


def column_rows(heading, columns):
    rows = [f"| {heading} | holds | unit | default | meaning |", "|---|---|---|---|---|"]
    for column in columns:
        name = f"`{column.name}`" if column.name else f"one for each of the `{column.refers_to}`"
        default = "required" if column.required else cell_text(column.default)
        rows.append(f"| {name} | {allowed(column)} | {column.unit} | {default} | {column.help} |")
    return "\n".join(rows)


def table_reference():
    sections = [INTRODUCTION.strip()]
    for table in TABLES.values():
        if table.name == "settings":
            body = "Its columns are `key` and `value`.\n\n" + column_rows("key", SETTINGS.values())
        else:
            body = column_rows("column", [*table.columns, *filter(None, [table.series])])
        sections.append(f"## `{table.name}`\n\n{table.help}\n\n{body}")
    return "\n\n".join(sections) + "\n"


if __name__ == "__main__":
    PAGE.write_text(table_reference(), encoding="utf-8")
