"""The operators, functions and subscripts of the small part of MATLAB that case files use.

Every number is a matrix. Comparisons give matrices of booleans, which select rows when used as subscripts.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gridgame_gui.formats.common.files import MOST_CELLS

Matrix = NDArray[np.float64 | np.bool_]
Subscript = Matrix | None
"""The rows or columns that a subscript picks; None stands for the colon, which picks all."""


@dataclass(frozen=True)
class Unknown:
    """The stand-in for a value that could not be evaluated, with where and why."""

    place: str
    reason: str


class NotEvaluated(Exception):
    """An expression cannot be evaluated. That matters only if its value reaches one of the case's tables."""


CONSTANTS = {"Inf": np.inf, "inf": np.inf, "NaN": np.nan, "nan": np.nan, "pi": np.pi, "true": 1, "false": 0}

# fmt: off
_OPERATORS: dict[str, np.ufunc] = {
    "+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power,
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal,
    "==": np.equal, "~=": np.not_equal, "!=": np.not_equal,
    "&": np.logical_and, "&&": np.logical_and, "|": np.logical_or, "||": np.logical_or,
}
_ELEMENTWISE: dict[str, Callable[[Matrix], Matrix]] = {
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "log10": np.log10, "abs": np.abs, "sign": np.sign,
    "sin": np.sin, "cos": np.cos, "tan": np.tan, "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan,
    "deg2rad": np.deg2rad, "rad2deg": np.rad2deg, "floor": np.floor, "ceil": np.ceil, "fix": np.trunc,
    "round": lambda x: np.trunc(x + np.copysign(0.5, x)), "isinf": np.isinf, "isnan": np.isnan,
}
# fmt: on


def scalar(value: float) -> Matrix:
    return np.full((1, 1), value, dtype=float)


def apply_operator(sign: str, left: Matrix, right: Matrix) -> Matrix:
    is_matrix_algebra = {
        "*": left.size != 1 and right.size != 1,
        "/": right.size != 1,
        "^": left.size != 1 or right.size != 1,
    }
    if is_matrix_algebra.get(sign):
        raise NotEvaluated(f"{sign} between matrices is not supported; .{sign} works cell by cell")
    try:
        check_matrix_size(*np.broadcast_shapes(left.shape, right.shape))
    except ValueError:
        raise NotEvaluated(f"the two sides of {sign} differ in size") from None
    with np.errstate(all="ignore"):
        result: Matrix = _OPERATORS[sign.lstrip(".")](left.astype(float), right.astype(float))
    return result


def call(name: str, arguments: Sequence[Matrix]) -> Matrix:
    """The result of one of the supported MATLAB functions."""
    match name, arguments:
        case _, [value] if name in _ELEMENTWISE:
            with np.errstate(all="ignore"):
                return _ELEMENTWISE[name](value.astype(float))
        case "size", [value, axis] if axis.size == 1 and axis.item() in (1, 2):
            return scalar(value.shape[int(axis.item()) - 1])
        case "find", [value] if 1 in value.shape:
            found = (np.flatnonzero(value) + 1).astype(float)
            return found.reshape(-1, 1) if value.shape[1] == 1 else found.reshape(1, -1)
        case "zeros" | "ones", [rows, columns]:
            shape = (_count(rows), _count(columns))
            check_matrix_size(*shape)
            return np.full(shape, float(name == "ones"))
    raise NotEvaluated(f"'{name}' is neither set above nor a supported function")


def colon_range(first: Matrix, step: Matrix, last: Matrix) -> Matrix:
    """The row vector `first:step:last`."""
    start, stride = _count(first), _count(np.abs(step)) * (-1 if (step < 0).all() else 1)
    count = max((_count(last) - start) // stride + 1, 0) if stride else 0
    check_matrix_size(1, count)
    return start + stride * np.arange(count, dtype=float).reshape(1, -1)


def check_matrix_size(rows: int, columns: int) -> None:
    if max(rows, 1) * max(columns, 1) > MOST_CELLS:
        raise NotEvaluated(f"the result would pass the limit of {MOST_CELLS:,} cells")


def select_cells(matrix: Matrix, subscripts: Sequence[Subscript]) -> Matrix:
    return matrix[np.ix_(*_positions(matrix, subscripts))]


def replace_cells(matrix: Matrix, subscripts: Sequence[Subscript], value: Matrix) -> Matrix:
    rows, columns = _positions(matrix, subscripts)
    shape = (len(rows), len(columns))
    if value.size != 1 and value.shape != shape and not (1 in shape and value.shape == shape[::-1]):
        raise NotEvaluated("the two sides of = differ in size")
    changed = matrix.astype(float)
    changed[np.ix_(rows, columns)] = value if value.size == 1 else value.reshape(shape)
    return changed


def _positions(matrix: Matrix, subscripts: Sequence[Subscript]) -> list[NDArray[np.intp]]:
    if len(subscripts) != 2:
        raise NotEvaluated("only subscripts of the form (rows, columns) are supported")
    positions = [_indices(size, subscript) for size, subscript in zip(matrix.shape, subscripts, strict=True)]
    check_matrix_size(*map(len, positions))
    return positions


def _indices(size: int, subscript: Subscript) -> NDArray[np.intp]:
    if subscript is None:
        return np.arange(size)
    flat = subscript.ravel(order="F")
    numbers = np.flatnonzero(flat) + 1 if subscript.dtype == bool else flat
    if not np.all((numbers >= 1) & (numbers <= size) & (numbers == np.floor(numbers))):
        raise NotEvaluated("a subscript lies outside the table")
    return numbers.astype(np.intp) - 1


def _count(value: Matrix) -> int:
    if value.size != 1 or value.item() < 0 or not float(value.item()).is_integer():
        raise NotEvaluated("a whole number is needed")
    return int(value.item())
