"""The list with which an import ends: what is wrong, and what was assumed, generated or left out."""

import html
from collections.abc import Iterable, Sequence

from PySide6.QtGui import QColor
from PySide6.QtWidgets import QTextBrowser

from gridgame_gui.study.problems import Problem
from gridgame_gui.study.study import Study
from gridgame_gui.ui.widgets.theme import error_colour, warning_colour

_MOST_LISTED = 100
_HEADINGS = {"generated": "Generated", "assumed": "Assumed", "left_out": "Left out", "source": "Source"}


def notes_of(study: Study) -> list[tuple[str, str]]:
    return [(note["kind"], note["text"] or "") for note in study.table("notes").records()]


def abridged(texts: Iterable[str]) -> list[str]:
    """The first texts of a long list, and a last line that counts the rest."""
    lines = list(texts)
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"… and {len(lines) - _MOST_LISTED:,} more."]
    return lines


class RemarksView(QTextBrowser):
    """Lists an import's problems and notes under headings."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("Problems, and what was assumed or left out")
        self.setTabChangesFocus(True)
        self.document().setIndentWidth(18)

    def show_remarks(self, problems: Sequence[Problem], notes: Sequence[tuple[str, str]]) -> None:
        groups = [
            _group(heading, (str(problem) for problem in problems if problem.severity == severity), colour)
            for heading, severity, colour in (
                ("Problems", "error", error_colour()),
                ("Warnings", "warning", warning_colour()),
            )
        ]
        for kind, heading in _HEADINGS.items():
            groups.append(_group(heading, (text for its_kind, text in notes if its_kind == kind)))
        self.setHtml("".join(groups) or "No problems. Nothing was assumed or left out.")

    def show_failure(self, message: str) -> None:
        self.setHtml(_group("It cannot be imported like this", message.splitlines(), error_colour()))


def _group(heading: str, texts: Iterable[str], colour: QColor | None = None) -> str:
    lines = abridged(texts)
    style = f"margin: 0; color: {colour.name()}" if colour else "margin: 0"
    items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
    title = f'<p style="{style}"><b>{heading}</b></p>'
    return f'{title}<ul style="margin: 2px 0 8px 0">{items}</ul>' if lines else ""
