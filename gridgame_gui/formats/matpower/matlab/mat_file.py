"""The tables of a case saved as a `.mat` file (MATLAB's -v6 and -v7 formats).

scipy's `loadmat` is not used: it sets memory aside for whatever sizes a file claims, and a damaged file can
crash the process. Only numeric matrices and one level of structure are needed, and the rest is passed over.
"""

import struct
import zlib
from collections.abc import Iterator
from itertools import islice
from math import prod

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.files import MEGABYTE, MOST_CELLS, MOST_ROWS, LimitError, check_unpacked_size
from gridgame_gui.formats.matpower.matlab.arithmetic import Matrix, Unknown

Fields = dict[str, Matrix | Unknown]

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_STRUCTURE, _NUMERIC_CLASSES, _COMPLEX_FLAG = 2, range(6, 16), 0x800
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MOST_PARTS = 10_000


def is_mat_file(content: bytes) -> bool:
    return content[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI")


def read_mat_fields(content: bytes, file: str) -> Fields:
    """The fields of the structure that holds a case, or else the file's plain variables (version 1)."""
    if 2 in content[124:126]:
        raise InputError(f"{file} is in MATLAB's v7.3 format. Save it again with: save(name, 'mpc', '-v7').")
    reader = _MatReader("<" if content[126:128] == b"IM" else ">", file)
    try:
        variables = dict(reader.variables(memoryview(content)[_HEADER_BYTES:]))
    except (ValueError, OverflowError, KeyError, IndexError, struct.error, zlib.error):
        raise InputError(f"{file} is damaged or cut short, and cannot be read as a .mat file.") from None
    cases = {name: value for name, value in variables.items() if isinstance(value, dict) and "bus" in value}
    if len(cases) > 1 and "mpc" not in cases:
        raise InputError(f"{file} holds several cases ({', '.join(cases)}). Save the one you want as mpc.")
    if cases:
        return cases.get("mpc") or next(iter(cases.values()))
    return {name: value for name, value in variables.items() if not isinstance(value, dict)}


class _MatReader:
    def __init__(self, byte_order: str, file: str) -> None:
        self._order, self._file = byte_order, file
        self._unpacked = self._cells = self._elements_read = 0

    def variables(self, content: memoryview) -> Iterator[tuple[str, Matrix | Unknown | Fields]]:
        packed = list(self._elements(content))
        for kind, body in packed:  # measured first, so that a refusal costs no memory
            if kind == _COMPRESSED:
                self._count_unpacked_size(body)
        for kind, body in packed:
            is_packed = kind == _COMPRESSED
            inner = self._elements(memoryview(zlib.decompress(body))) if is_packed else [(kind, body)]
            yield from (self._variable(matrix) for inner_kind, matrix in inner if inner_kind == _MATRIX)

    def _count_unpacked_size(self, packed: memoryview) -> None:
        unpacker, step = zlib.decompressobj(), MEGABYTE // 100  # a step unpacks to 11 MB at most
        for start in range(0, len(packed), step):
            self._unpacked += len(unpacker.decompress(packed[start : start + step]))
            check_unpacked_size(self._file, self._unpacked)

    def _elements(self, content: memoryview) -> Iterator[tuple[int, memoryview]]:
        position = 0
        while position < len(content):
            self._elements_read += 1
            if self._elements_read > _MOST_PARTS:
                raise LimitError(self._file, f"it has more than {_MOST_PARTS:,} parts")
            kind, size = struct.unpack_from(f"{self._order}II", content, position)
            if kind >> 16:  # a small element shares its eight bytes with its tag
                kind, size, start, position = kind & 0xFFFF, kind >> 16, position + 4, position + 8
            else:
                start = position + 8
                position = start + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > len(content):
                raise ValueError("cut short")
            yield kind, content[start : start + size]

    def _variable(self, body: memoryview) -> tuple[str, Matrix | Unknown | Fields]:
        flags, shape, name, *_ = self._head(body)
        if int(self._numbers(flags)[0]) & 0xFF != _STRUCTURE or prod(self._numbers(shape).tolist()) != 1:
            return _text(name[1]), self._matrix(body)
        _, _, _, width, (_, names), *values = self._elements(body)
        step = int(self._numbers(width)[0])
        fields = (_text(names[start : start + step]) for start in range(0, len(names), step))
        return _text(name[1]), {
            field: self._matrix(value) for field, (_, value) in zip(fields, values, strict=True)
        }

    def _matrix(self, body: memoryview) -> Matrix | Unknown:
        if not body:
            return np.empty((0, 0))
        flags, dimensions, _, *rest = self._head(body)
        marks, shape = int(self._numbers(flags)[0]), self._numbers(dimensions).tolist()
        if marks & 0xFF not in _NUMERIC_CLASSES or marks & _COMPLEX_FLAG or len(shape) != 2:
            return Unknown(self._file, "a field is not a plain matrix of real numbers")
        self._cells += abs(prod(shape))
        if shape[0] > MOST_ROWS or self._cells > MOST_CELLS:
            raise LimitError(self._file, f"its tables have over {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
        return self._numbers(rest[0]).reshape(shape, order="F").astype(float)

    def _head(self, body: memoryview) -> list[tuple[int, memoryview]]:
        """A matrix's flags, dimensions and name, and its first part."""
        return list(islice(self._elements(body), 4))

    def _numbers(self, element: tuple[int, memoryview]) -> np.ndarray:
        return np.frombuffer(element[1], self._order + _NUMBER_TYPES[element[0]])


def _text(name: memoryview) -> str:
    return bytes(name[:64]).split(b"\0")[0].decode("ascii", "replace")
