"""The look of the report's cells."""

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, NamedStyle, PatternFill, Side
from openpyxl.utils.indexed_list import IndexedList

from gridgame_gui.formats.report.outline import TextStyle
from gridgame_gui.results.formatting import PERCENT

FONT_NAME = "Arial"
NAVY = "1F3A5F"
GREY = "5F666E"
FONT_SIZES: dict[TextStyle, int] = {
    "title": 16,
    "heading": 12,
    "verdict": 12,
    "body": 10,
    "note": 9,
    "warning": 10,
}
TABLE_FONT_SIZE = 10
FLAGGED = PatternFill("solid", start_color="FCE8DC", end_color="FCE8DC")


def style_name(role: str) -> str:
    return f"Report {role}"


def add_styles(workbook: Workbook) -> None:
    # The default font sets the unit of column widths, and openpyxl has no public way to change it.
    # Arial has a stand-in of the same size on every system, so the pages break alike everywhere.
    default = Font(name=FONT_NAME, size=TABLE_FONT_SIZE)
    workbook._fonts = IndexedList([default])  # type: ignore[attr-defined]
    workbook._named_styles["Normal"].font = default  # type: ignore[attr-defined]
    for style in _named_styles():
        workbook.add_named_style(style)


def _named_styles() -> list[NamedStyle]:
    """The report's cell styles, made anew each time since a style belongs to one workbook."""

    def style(role: str, font: Font, side: str = "left", fill: str | None = None) -> NamedStyle:
        alignment = Alignment(
            horizontal=side, vertical="top" if "header" in role else "center", wrap_text="number" not in role
        )
        named = NamedStyle(style_name(role), font=font, alignment=alignment, border=Border())
        if fill:
            named.fill = PatternFill("solid", start_color=fill)
        if role in ("number", "text"):
            named.border = Border(bottom=Side("thin", color="DDE1E6"))
        if role.startswith("total"):
            named.border = Border(top=Side("thin", color=NAVY))
        if role in ("text", "total text", "left header", "right header"):
            alignment.indent = 1
        return named

    def font(size: int, colour: str = "000000", *, bold: bool = False) -> Font:
        return Font(name=FONT_NAME, size=size, color=colour, bold=bold)

    header = font(TABLE_FONT_SIZE, "FFFFFF", bold=True)
    return [
        style("title", font(FONT_SIZES["title"], NAVY, bold=True)),
        style("heading", font(FONT_SIZES["heading"], NAVY, bold=True)),
        style("verdict", font(FONT_SIZES["verdict"], bold=True), fill="E8F0F8"),
        style("body", font(FONT_SIZES["body"])),
        style("note", font(FONT_SIZES["note"], GREY)),
        style("warning", font(FONT_SIZES["warning"], "6B4500"), fill="FFF4D6"),
        style("link", font(FONT_SIZES["body"], "0062A0")),
        style("left header", header, fill=NAVY),
        style("right header", header, "right", NAVY),
        style("text", font(TABLE_FONT_SIZE)),
        style("number", font(TABLE_FONT_SIZE), "right"),
        style("total text", font(TABLE_FONT_SIZE, bold=True)),
        style("total number", font(TABLE_FONT_SIZE, bold=True), "right"),
    ]


def number_format(unit: str, decimals: int) -> str:
    fraction = "." + "0" * decimals if decimals else ""
    return f"#,##0{fraction}{PERCENT if unit == PERCENT else ''}"
