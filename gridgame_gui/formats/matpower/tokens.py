"""Reads one statement a token at a time, and counts the work that a file asks for."""

import re
from dataclasses import dataclass

from gridgame_gui.formats.common.files import MOST_CELLS, MOST_TERMS, LimitError
from gridgame_gui.formats.matpower.arithmetic import NotEvaluated
from gridgame_gui.formats.matpower.statements import Statement

_TOKEN = re.compile(
    r"""(?P<space>[ \t\v\f]*+)(?:
        (?P<number>(?:[0-9]++(?:\.(?![*/^])[0-9]*+)?|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?(?![\w]|\.[0-9]))
      | (?P<name>[A-Za-z]\w*+(?:\.[A-Za-z]\w*+)*+)
      | (?P<sign>\.[*/^']|[<>=~!]=|&&|\|\||[0-9][\w.]*+|.|\Z))""",
    re.VERBOSE | re.DOTALL,
)
_MOST_CELLS_CALCULATED = 5 * MOST_CELLS


@dataclass
class Effort:
    terms: int = 0
    cells: int = 0


class Tokens:
    """`text` and `kind` are those of the next token; its text is empty at the end of the statement."""

    def __init__(self, statement: Statement, effort: Effort, position: int = 0) -> None:
        self.statement, self._effort = statement, effort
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
        self._effort.terms += 1
        if self._effort.terms > MOST_TERMS:
            raise LimitError(self.place(), f"the file's expressions have more than {MOST_TERMS:,} terms")
        text = self.text
        self.move_to(self.end)
        return text

    def accept(self, text: str) -> bool:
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
        self._effort.cells += cells
        if self._effort.cells > _MOST_CELLS_CALCULATED:
            raise LimitError(self.place(), f"the file calculates more than {_MOST_CELLS_CALCULATED:,} cells")
