"""Cuts the text of a `.m` file into statements without their comments, and a statement into tokens."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import DEEPEST_NESTING, MOST_CELLS, MOST_ROWS, MOST_TERMS, LimitError
from gridgame_gui.formats.matpower.matlab.arithmetic import NotEvaluated

_CONTINUED = "\v"
"""The character that replaces `...` and its line end: blank space that still counts as a line."""

_OUTSIDE_BRACKETS = re.compile(r"""[\[\](){}'"%#;,\n]|\.\.\.""")
_INSIDE_BRACKETS = re.compile(r"""[\[\](){}'"%#]|\.\.\.""")
_QUOTED = re.compile(r"""'(?:[^'\n]++|'')*+'|"(?:[^"\n]++|"")*+\"""")
_BLOCK_COMMENT_EDGE = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
_CLOSERS = {"[": "]", "(": ")", "{": "}"}
_MOST_MARKS = 4 * MOST_TERMS  # brackets, quotes, comments and statement ends in one file

_TOKEN = re.compile(
    r"""(?P<space>[ \t\v\f]*+)(?:
        (?P<number>(?:[0-9]++(?:\.(?![*/^])[0-9]*+)?|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?(?![\w]|\.[0-9]))
      | (?P<name>[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+)
      | (?P<symbol>\.[*/^']|[<>=~!]=|&&|\|\||[0-9][\w.]*+|.|\Z))""",
    re.VERBOSE | re.DOTALL,
)
_MOST_CELLS_CALCULATED = 5 * MOST_CELLS

_HEADS_WITH_EXPRESSION = {"if", "elseif", "for", "parfor", "while", "switch", "case"}
_BARE_HEADS = {"else", "try", "otherwise"}


@dataclass(frozen=True)
class MatlabStatement:
    """The text of one statement, with the file and line where it starts."""

    file: str
    line: int
    text: str

    def line_at(self, position: int) -> int:
        return self.line + self.text.count("\n", 0, position) + self.text.count(_CONTINUED, 0, position)

    def place(self, position: int = 0) -> str:
        return f"{self.file}, line {self.line_at(position)}"


@dataclass
class WorkCounter:
    """The tokens read and matrix cells calculated so far, which are limited for each file."""

    terms: int = 0
    cells: int = 0


def split_statements(text: str, file: str) -> Iterator[MatlabStatement]:
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace(_CONTINUED, " ").replace("\xa0", " ")
    line = 1
    for piece, ends_line in _Splitter(_without_block_comments(text) + "\n", file).pieces():
        if piece.count("\n") > MOST_ROWS:
            raise LimitError(f"{file}, line {line}", f"a table has over {MOST_ROWS:,} rows")
        if body := piece.strip():
            yield MatlabStatement(file, line + piece.count(_CONTINUED, 0, piece.index(body[0])), body)
        line += piece.count("\n") + piece.count(_CONTINUED) + ends_line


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
        """Yields each statement's text, and whether a line end closed it."""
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
                kept, position = self._consume(mark[0], mark.start())
                parts.append(kept)
        raise LimitError(self._file, f"it has more than {_MOST_MARKS:,} statements, brackets and comments")

    def _consume(self, mark: str, at: int) -> tuple[str, int]:
        """Returns what the statement keeps of a bracket, quote or comment, and where the text goes on."""
        if mark in "%#":
            return "", self._text.index("\n", at)
        if mark == "...":
            return _CONTINUED, min(self._text.index("\n", at) + 1, len(self._text) - 1)
        if mark in "'\"":
            return self._consume_quote(mark, at)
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

    def _consume_quote(self, mark: str, at: int) -> tuple[str, int]:
        before = self._text[at - 1]
        if mark == "'" and (before.isalnum() or before in "_)]}.'"):  # a transpose
            return mark, at + 1
        quoted = _QUOTED.match(self._text, at)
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
        return MatlabStatement(self._file, 1, self._text).place(position)


class TokenStream:
    """A cursor over a statement. `text` and `kind` describe the next token; `text` is empty at the end."""

    def __init__(self, statement: MatlabStatement, work: WorkCounter, position: int = 0) -> None:
        self.statement, self._work = statement, work
        self.move_to(position)

    def move_to(self, position: int) -> None:
        token = _TOKEN.match(self.statement.text, position)
        assert token and token.lastgroup
        self.kind, self.text = token.lastgroup, token[token.lastgroup]
        self.start, self.end = token.span(token.lastgroup)
        self.follows_space = bool(token["space"])

    @property
    def precedes_space(self) -> bool:
        return self.statement.text[self.end : self.end + 1].isspace()

    def place(self) -> str:
        return self.statement.place(self.start)

    def take(self) -> str:
        self._work.terms += 1
        if self._work.terms > MOST_TERMS:
            raise LimitError(self.place(), f"the file's expressions have more than {MOST_TERMS:,} terms")
        text = self.text
        self.move_to(self.end)
        return text

    def accept(self, text: str) -> bool:
        """Takes the next token if it is this text, and says whether it was."""
        found = self.text == text
        if found:
            self.take()
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            raise self.unexpected()

    def unexpected(self) -> NotEvaluated:
        if self.text.strip():
            return NotEvaluated(f"'{self.text[:40]}' is not understood here")
        return NotEvaluated("the expression ends too soon")

    def count_cells(self, cells: int) -> None:
        self._work.cells += cells
        if self._work.cells > _MOST_CELLS_CALCULATED:
            raise LimitError(self.place(), f"the file calculates more than {_MOST_CELLS_CALCULATED:,} cells")


def split_block_heads(statement: MatlabStatement, work: WorkCounter) -> Iterator[MatlabStatement]:
    """Splits a block's head from a statement that follows it with no comma, as in `if (a) b = 1`."""
    while (end := _end_of_head(TokenStream(statement, work))) is not None:
        yield MatlabStatement(statement.file, statement.line, statement.text[:end].rstrip())
        statement = MatlabStatement(statement.file, statement.line_at(end), statement.text[end:])
    yield statement


def _end_of_head(tokens: TokenStream) -> int | None:
    """Where a statement starts after a block's head: outside brackets, only it can follow a value."""
    if tokens.text not in _HEADS_WITH_EXPRESSION | _BARE_HEADS:
        return None
    follows_value, depth = tokens.take() in _BARE_HEADS, 0
    while tokens.text:
        if follows_value and not depth and (tokens.kind == "name" or tokens.text == "["):
            return tokens.start
        is_transpose = follows_value and not tokens.follows_space
        quoted = None if is_transpose else _QUOTED.match(tokens.statement.text, tokens.start)
        depth += (tokens.text in "([{") - (tokens.text in ")]}")
        follows_value = tokens.kind != "symbol" or tokens.text in (")", "]", "}", "'", ".'", '"')
        tokens.take()
        if quoted:
            tokens.move_to(quoted.end())
    return None
