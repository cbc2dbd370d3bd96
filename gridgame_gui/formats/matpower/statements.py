"""Cuts the text of a `.m` file into statements, without their comments."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import DEEPEST_NESTING, MOST_ROWS, MOST_TERMS, LimitError

CONTINUED = "\v"
"""Stands for `...` and its line end: blank space that still counts as a line."""

_OUTSIDE_BRACKETS = re.compile(r"""[\[\](){}'"%#;,\n]|\.\.\.""")
_INSIDE_BRACKETS = re.compile(r"""[\[\](){}'"%#]|\.\.\.""")
QUOTED = re.compile(r"""'(?:[^'\n]++|'')*+'|"(?:[^"\n]++|"")*+\"""")
_BLOCK_COMMENT_EDGE = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
_CLOSERS = {"[": "]", "(": ")", "{": "}"}
_MOST_MARKS = 4 * MOST_TERMS


@dataclass(frozen=True)
class Statement:
    file: str
    line: int
    text: str

    def line_at(self, position: int) -> int:
        return self.line + self.text.count("\n", 0, position) + self.text.count(CONTINUED, 0, position)

    def place(self, position: int = 0) -> str:
        return f"{self.file}, line {self.line_at(position)}"


def split_statements(text: str, file: str) -> Iterator[Statement]:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace(CONTINUED, " ").replace("\xa0", " ")
    line = 1
    for piece, ends_line in _Splitter(_without_block_comments(text) + "\n", file).pieces():
        if piece.count("\n") > MOST_ROWS:
            raise LimitError(f"{file}, line {line}", f"a table has over {MOST_ROWS:,} rows")
        if body := piece.strip():
            yield Statement(file, line + piece.count(CONTINUED, 0, piece.index(body[0])), body)
        line += piece.count("\n") + piece.count(CONTINUED) + ends_line


def _without_block_comments(text: str) -> str:
    kept, position, depth = [], 0, 0
    for edge in _BLOCK_COMMENT_EDGE.finditer(text):
        between = text[position : edge.start()]
        kept.append("\n" * between.count("\n") if depth else between)
        position = edge.end()
        depth = depth + 1 if edge[1] == "{" else max(depth - 1, 0)
    return "".join(kept) + ("" if depth else text[position:])


class _Splitter:
    def __init__(self, text: str, file: str) -> None:
        self._text, self._file = text, file
        self._opened_at: list[int] = []

    def pieces(self) -> Iterator[tuple[str, bool]]:
        """Each statement's text, and whether a line end closed it."""
        parts: list[str] = []
        position = 0
        for _ in range(_MOST_MARKS):
            mark = (_INSIDE_BRACKETS if self._opened_at else _OUTSIDE_BRACKETS).search(self._text, position)
            if mark is None:
                return self._check_closed()
            parts.append(self._text[position : mark.start()])
            if mark[0] in ";,\n":
                yield "".join(parts), mark[0] == "\n"
                parts, position = [], mark.end()
            else:
                kept, position = self._pass(mark[0], mark.start())
                parts.append(kept)
        raise LimitError(self._file, f"it has more than {_MOST_MARKS:,} statements, brackets and comments")

    def _pass(self, mark: str, at: int) -> tuple[str, int]:
        """What the statement keeps of the mark, and where the text goes on."""
        if mark in "%#":
            return "", self._text.index("\n", at)
        if mark == "...":
            return CONTINUED, min(self._text.index("\n", at) + 1, len(self._text) - 1)
        if mark in "'\"":
            return self._pass_quote(mark, at)
        if mark in _CLOSERS:
            self._opened_at.append(at)
            if len(self._opened_at) > DEEPEST_NESTING:
                raise LimitError(self._place(at), f"brackets are nested more than {DEEPEST_NESTING} deep")
        elif not self._opened_at:
            raise InputError(f"{self._place(at)}: this {mark} closes no bracket.")
        elif _CLOSERS[self._text[self._opened_at[-1]]] != mark:
            self._check_closed()
        else:
            self._opened_at.pop()
        return mark, at + 1

    def _pass_quote(self, mark: str, at: int) -> tuple[str, int]:
        before = self._text[at - 1]
        if mark == "'" and (before.isalnum() or before in "_)]}.'"):  # a transpose
            return mark, at + 1
        quoted = QUOTED.match(self._text, at)
        if quoted is None:
            raise InputError(f"{self._place(at)}: a quoted text is never closed.")
        return quoted[0], quoted.end()

    def _check_closed(self) -> None:
        if self._opened_at:
            at = self._opened_at[-1]
            raise InputError(
                f"{self._place(at)}: the {self._text[at]} here is never closed. Is the file cut short?"
            )

    def _place(self, position: int) -> str:
        return Statement(self._file, 1, self._text).place(position)
