"""Evaluates an expression of a `.m` file while parsing it, by precedence climbing."""

import re
from array import array
from collections.abc import Mapping

import numpy as np

from gridgame_gui.formats.common.files import DEEPEST_NESTING, MOST_CELLS, MOST_ROWS, LimitError
from gridgame_gui.formats.matpower.matlab import arithmetic
from gridgame_gui.formats.matpower.matlab.arithmetic import Matrix, NotEvaluated, Subscript, Unknown, scalar
from gridgame_gui.formats.matpower.matlab.lexer import TokenStream

# From the loosest binding to the tightest; unary operators and powers bind tighter still.
_BINARY_OPERATORS = ("||", "&&", "|", "&", "< <= > >= == ~= !=", ":", "+ -", "* / .* ./")
_PRECEDENCE = {name: level for level, names in enumerate(_BINARY_OPERATORS) for name in names.split()}
_UNARY_OPERATORS = ("-", "+", "~", "!")
_BETWEEN_ROWS = re.compile(r"[\s;]*+")
_PLAIN_ROW = re.compile(r"[-+0-9.eEInfNa,\t\v ]{1,100000}+(?=[;\n\]])")

Variables = Mapping[str, Matrix | Unknown]
"""A script's variables by name. A structure's field goes by its whole name, such as `mpc.bus`."""


class UsesUnknown(NotEvaluated):
    """An expression uses a variable whose value is unknown."""

    def __init__(self, cause: Unknown) -> None:
        self.cause = cause


class Evaluator:
    """Takes expressions from a token stream and returns their values."""

    def __init__(self, tokens: TokenStream, variables: Variables) -> None:
        self._tokens, self._variables = tokens, variables
        self._spaces_separate = False
        self._end: int | None = None

    def expression(self, min_precedence: int = 0) -> Matrix:
        """Evaluates the next expression, up to any operator that binds less tightly than the given level."""
        tokens = self._tokens
        value = self._unary(with_powers=True)
        while _PRECEDENCE.get(tokens.text, -1) >= min_precedence and not self._starts_next_cell():
            operator = tokens.take()
            right = self.expression(_PRECEDENCE[operator] + 1)
            if operator != ":":
                value = arithmetic.apply_operator(operator, value, right)
            elif tokens.accept(":"):
                value = arithmetic.colon_range(value, right, self.expression(_PRECEDENCE[operator] + 1))
            else:
                value = arithmetic.colon_range(value, scalar(1), right)
            tokens.count_cells(value.size)
        return value

    def variable(self, name: str) -> Matrix:
        value = self._variables.get(name)
        if value is None:
            raise NotEvaluated(f"'{name}' is neither set above nor a supported function")
        if isinstance(value, Unknown):
            raise UsesUnknown(value)
        return value

    def subscripts(self, shape: tuple[int, ...] = ()) -> list[Subscript]:
        """Reads the list between round brackets. `shape` gives `end` its meaning."""
        tokens, outer = self._tokens, (self._spaces_separate, self._end)
        tokens.expect("(")
        found: list[Subscript] = []
        while not found or tokens.accept(","):
            self._spaces_separate = False
            self._end = shape[len(found)] if len(found) < len(shape) else self._end
            found.append(None if tokens.accept(":") else self.expression())
        tokens.expect(")")
        self._spaces_separate, self._end = outer
        return found

    def _starts_next_cell(self) -> bool:
        """Whether a + or - starts a new cell: [1 -2] is two cells, while [1 - 2] and [1-2] are one."""
        tokens = self._tokens
        is_spaced_sign = tokens.text in ("+", "-") and tokens.follows_space and not tokens.precedes_space
        return self._spaces_separate and is_spaced_sign

    def _unary(self, *, with_powers: bool) -> Matrix:
        operators = []
        while self._tokens.text in _UNARY_OPERATORS:
            operators.append(self._tokens.take())
            if len(operators) > DEEPEST_NESTING:
                raise LimitError(self._tokens.place(), f"signs are nested more than {DEEPEST_NESTING} deep")
        value = self._powers() if with_powers else self._operand()
        self._tokens.count_cells(value.size * (1 + len(operators)))
        for operator in reversed(operators):
            value = arithmetic.apply_operator("==" if operator in "~!" else operator, scalar(0), value)
        return value

    def _powers(self) -> Matrix:
        tokens = self._tokens
        value = self._operand()
        while tokens.text in ("^", ".^") or (tokens.text in ("'", ".'") and not tokens.follows_space):
            operator = tokens.take()
            if "'" in operator:
                value = value.T
            else:
                value = arithmetic.apply_operator(operator, value, self._unary(with_powers=False))
            tokens.count_cells(value.size)
        return value

    def _operand(self) -> Matrix:
        tokens = self._tokens
        if tokens.kind == "number":
            return scalar(float(tokens.take().lower().replace("d", "e")))
        if tokens.kind == "name":
            return self._named(tokens.take())
        if tokens.text == "[":
            return self._matrix_literal()
        match self.subscripts():
            case [value] if value is not None:
                return value
        raise NotEvaluated("round brackets must hold one value")

    def _named(self, name: str) -> Matrix:
        tokens = self._tokens
        has_brackets = tokens.text == "(" and not (self._spaces_separate and tokens.follows_space)
        if name == "end" and self._end is not None:
            return scalar(self._end)
        if name in arithmetic.CONSTANTS and name not in self._variables:
            return scalar(arithmetic.CONSTANTS[name])
        if not has_brackets:
            return self.variable(name)
        if name in self._variables:
            matrix = self.variable(name)
            return arithmetic.select_cells(matrix, self.subscripts(matrix.shape))
        arguments = self.subscripts()
        values = [value for value in arguments if value is not None]
        return arithmetic.call(name, values if len(values) == len(arguments) else [])

    def _matrix_literal(self) -> Matrix:
        tokens, text = self._tokens, self._tokens.statement.text
        outer, self._spaces_separate = self._spaces_separate, True
        cells, rows, width = array("d"), 0, 0
        position = tokens.end
        while text[(position := _end_of(_BETWEEN_ROWS, text, position))] != "]":
            before = len(cells)
            added, end = self._row(position, cells)
            found = (len(cells) - before) // max(added, 1)
            if rows and added and found != width:
                tokens.move_to(position)
                raise NotEvaluated(f"this row has {found} values, where the rows above have {width}")
            rows, width, position = rows + added, width or found, end
            if rows > MOST_ROWS or len(cells) > MOST_CELLS:
                raise LimitError(
                    tokens.place(), f"a table has over {MOST_ROWS:,} rows or {MOST_CELLS:,} cells"
                )
        tokens.move_to(position + 1)
        self._spaces_separate = outer
        return np.array(cells, dtype=float).reshape(rows, width)

    def _row(self, position: int, cells: "array[float]") -> tuple[int, int]:
        """Adds the row, or a block of rows, to the cells. Returns how many rows, and where they end."""
        tokens = self._tokens
        plain = _PLAIN_ROW.match(tokens.statement.text, position)
        if plain and (numbers := _plain_numbers(plain[0])):  # nearly every row, and many times faster
            cells.fromlist(numbers)
            return 1, plain.end()
        tokens.move_to(position)
        parts, size = [], 0
        while tokens.text not in (";", "\n", "]"):
            parts.append(self.expression())
            size += parts[-1].size
            arithmetic.check_matrix_size(1, size)
            if not (tokens.accept(",") or tokens.follows_space or tokens.text in (";", "\n", "]")):
                raise tokens.unexpected()
        parts = [part for part in parts if part.size]
        if len({len(part) for part in parts}) > 1:
            raise NotEvaluated("the parts of this row differ in height")
        block = np.hstack(parts, dtype=float) if parts else np.empty((0, 0))
        cells.frombytes(block.tobytes())
        return len(block), tokens.start


def _end_of(pattern: re.Pattern[str], text: str, position: int) -> int:
    match = pattern.match(text, position)
    return match.end() if match else position


def _plain_numbers(row: str) -> list[float] | None:
    if "," in row and re.search(r",\s*,", row):  # a cell is missing
        return None
    try:
        return list(map(float, row.replace(",", " ").split()))
    except ValueError:
        return None
