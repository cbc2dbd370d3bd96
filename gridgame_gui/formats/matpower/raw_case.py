"""A Matpower case as its own matrices, after any statements that convert them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum
from pathlib import Path

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.common.encodings import unicode_text
from gridgame_gui.formats.common.files import read_bytes
from gridgame_gui.formats.matpower.catalogue import case_path
from gridgame_gui.formats.matpower.columns import Branch, Bus, BusType, Cost, DcLine, Gen
from gridgame_gui.formats.matpower.matlab.arithmetic import Matrix, Unknown
from gridgame_gui.formats.matpower.matlab.interpreter import read_fields
from gridgame_gui.formats.matpower.matlab.mat_file import is_mat_file, read_mat_fields
from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.table import Origin, Table

# Columns that must hold a finite number. Limits may be Inf, and columns that are never read anything.
_FINITE: dict[str, Sequence[IntEnum]] = {
    "bus": (Bus.BUS_I, Bus.BUS_TYPE, Bus.PD, Bus.QD, Bus.GS, Bus.BS, Bus.BUS_AREA, Bus.ZONE),
    "gen": (Gen.GEN_BUS, Gen.PG, Gen.GEN_STATUS),
    "branch": (Branch.F_BUS, Branch.T_BUS, Branch.BR_R, Branch.BR_X, Branch.TAP, Branch.SHIFT,
               Branch.BR_STATUS),
    "gencost": (Cost.MODEL, Cost.STARTUP, Cost.NCOST),
    "dcline": (DcLine.F_BUS, DcLine.T_BUS, DcLine.BR_STATUS, DcLine.PF, DcLine.PT),
}  # fmt: skip
_LIMITS: dict[str, Sequence[IntEnum]] = {
    "gen": (Gen.PMAX, Gen.PMIN),
    "branch": (Branch.RATE_A,),
    "dcline": (DcLine.PMIN, DcLine.PMAX),
}
_COLUMNS = {"bus": Bus, "gen": Gen, "branch": Branch, "gencost": Cost, "dcline": DcLine}
_REQUIRED = ("baseMVA", "bus", "gen", "branch")


@dataclass(frozen=True, eq=False)
class RawCase:
    """A case's matrices, indexed by the enumerations of `columns`. One that the file lacks has no rows."""

    file: str
    base_mva: float
    bus: Floats
    gen: Floats
    branch: Floats
    gencost: Floats
    dcline: Floats
    other_fields: tuple[str, ...]

    @property
    def name(self) -> str:
        return Path(self.file).stem

    @property
    def whole_load_mw(self) -> float:
        """The sum of all loads' sizes, which stands in for an infinite limit."""
        return float(round(np.abs(self.bus[:, [Bus.PD, Bus.GS]]).sum(), 6))

    def bus_rows(self, numbers: Floats) -> Indices:
        order = np.argsort(self.bus[:, Bus.BUS_I])
        return order[np.searchsorted(self.bus[:, Bus.BUS_I], numbers, sorter=order)]

    def sum_by_bus(self, numbers: Floats, amounts: Floats) -> Floats:
        return np.bincount(self.bus_rows(numbers), amounts, len(self.bus)).astype(float).round(10)

    def as_source_of(self, table: Table, matrix: str) -> Table:
        """The table, with its problems pointing to the rows of one of the file's matrices."""
        origin = Origin(f"{self.file}, {matrix} table", tuple(range(1, len(table) + 1)), {})
        return replace(table, origin=origin)


def read_raw_case(source: str | Path) -> RawCase:
    """Reads a path or a name such as matpower:case30. The content, not the suffix, picks the reader."""
    path = case_path(source)
    content = read_bytes(path)
    if is_mat_file(content):
        return _checked(read_mat_fields(content, path.name), path.name)
    text = unicode_text(content, path.name) or content.decode("latin-1")  # only comments and names differ
    if "\0" in text:
        raise InputError(
            f"{path.name} is neither a Matpower text file nor a .mat file saved with -v6 or -v7."
        )
    return _checked(read_fields(text, path.name), path.name)


def _checked(fields: Mapping[str, Matrix | Unknown], file: str) -> RawCase:
    if "chgtab" in fields and "bus" not in fields:
        raise InputError(
            f"{file} is a table of changes to a case (contingencies or scenarios), not a case. "
            "Open the case that it belongs to."
        )
    if missing := [name for name in _REQUIRED if name not in fields]:
        raise InputError(f"{file} is not a Matpower case: it does not set {', '.join(missing)}.")
    base = _known(fields["baseMVA"], "baseMVA")
    if base.size != 1 or not 0 < base.item() < np.inf:
        raise InputError(f"{file}: baseMVA must be one number above 0.")
    tables = {name: _table(fields.get(name, np.empty((0, 0))), name, file) for name in _COLUMNS}
    others = dict.fromkeys(name.partition(".")[0] for name in fields if name not in (*_COLUMNS, "baseMVA"))
    case = RawCase(file, base.item(), **tables, other_fields=tuple(others))
    _check_buses(case)
    return case


def _known(value: Matrix | Unknown, name: str) -> Floats:
    if isinstance(value, Unknown):
        raise InputError(f"{value.place}: {value.reason}, so the case's {name} cannot be read.")
    return value.astype(float, copy=False)


def _table(value: Matrix | Unknown, name: str, file: str) -> Floats:
    table, width = _known(value, f"{name} table"), len(_COLUMNS[name])
    if table.size == 0:
        return np.empty((0, width))
    if name == "dcline" and DcLine.PT < table.shape[1] < width:  # a power flow needs no limits or losses
        table = np.pad(table, [(0, 0), (0, width - table.shape[1])])
    if table.shape[1] < width:
        raise InputError(f"{file}: the {name} table has {table.shape[1]} columns; it needs {width}.")
    for column in (*_FINITE[name], *_LIMITS.get(name, ())):
        cells = table[:, column]
        is_bad = ~np.isfinite(cells) if column in _FINITE[name] else np.isnan(cells)
        _refuse_first(is_bad, cells, f"{file}, {name} table", f"is no value for {column.name}")
    return table


def _check_buses(case: RawCase) -> None:
    numbers, kinds = case.bus[:, Bus.BUS_I], case.bus[:, Bus.BUS_TYPE]
    place = f"{case.file}, bus table"
    if not len(numbers):
        raise InputError(f"{place}: there are no buses.")
    is_repeated = np.ones(len(numbers), dtype=bool)
    is_repeated[np.unique(numbers, return_index=True)[1]] = False
    _refuse_first(is_repeated, numbers, place, "is the number of an earlier bus")
    _refuse_first(~np.isin(kinds, list(BusType)), kinds, place, "is not a bus type (1 to 4)")
    for name, table, columns in (
        ("gen", case.gen, (Gen.GEN_BUS,)),
        ("branch", case.branch, (Branch.F_BUS, Branch.T_BUS)),
        ("dcline", case.dcline, (DcLine.F_BUS, DcLine.T_BUS)),
    ):
        for column in columns:
            buses = table[:, column]
            _refuse_first(~np.isin(buses, numbers), buses, f"{case.file}, {name} table", "is not a known bus")


def _refuse_first(is_bad: Matrix, cells: Floats, place: str, fault: str) -> None:
    if len(rows := np.flatnonzero(is_bad)):
        more = f" The same goes for {len(rows) - 1:,} more." if len(rows) > 1 else ""
        raise InputError(f"{place}, row {rows[0] + 1}: {cells[rows[0]]:.12g} {fault}.{more}")
