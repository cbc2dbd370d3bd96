"""The transmission grid as a DC power flow: its PTDFs, its flows and its line limits.

Flow = susceptance × (angle difference − phase shift). Every market takes its network from here.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array
from scipy.sparse.linalg import SuperLU, splu

from gridgame_gui.errors import InputError
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.network.topology import find_islands, island_labels, transmission_line_ends
from gridgame_gui.study.study import Study

_ROUNDING_NOISE = 1e-11
OVERLOAD_MW = 1e-6  # above the LP solver's feasibility tolerance
_MOST_KEPT_PTDFS = 50_000  # up to here, one dense product is faster than a sparse solve


@dataclass(frozen=True, eq=False)
class DcLines:
    """The DC lines in service. Each takes its flow out at one bus and puts it in at the other."""

    names: tuple[str, ...]
    rows: Indices
    """The row of each in the dc_lines table."""
    from_bus: Indices
    to_bus: Indices
    limit_mw: Floats
    reverse_limit_mw: Floats
    scheduled_mw: Floats

    @classmethod
    def from_study(cls, study: Study, bus_position: Indices) -> DcLines:
        table = study.table("dc_lines")
        ends = transmission_line_ends(study, "dc_lines")
        rows, starts, stops = np.array(ends, dtype=np.int64).reshape(-1, 3).T
        limit, reverse, scheduled = (
            np.array(table.values(column), dtype=float)[rows]
            for column in ("limit_mw", "reverse_limit_mw", "scheduled_mw")
        )
        ids = table.values("id")
        reverse = np.where(np.isnan(reverse), limit, reverse)
        return cls(
            tuple(ids[row] for row in rows),
            rows,
            bus_position[starts],
            bus_position[stops],
            limit,
            reverse,
            scheduled,
        )


@dataclass(frozen=True, eq=False)
class DcGrid:
    """The buses outside feeders and the lines in service between them, referred to by position."""

    buses: tuple[str, ...]
    bus_rows: Indices
    """The row of each bus in the buses table."""
    load_mw: Floats
    """The load at each bus, shunts included. A negative load is a fixed injection."""
    island: Indices
    references: Indices
    """The reference bus of each island."""
    lines: tuple[str, ...]
    line_rows: Indices
    from_bus: Indices
    to_bus: Indices
    susceptance: Floats
    """The MW that each line carries for a radian of angle difference: base_mva/(x × tap)."""
    shift_rad: Floats
    limit_mw: Floats
    """The limit of each line, which is infinite where it has none."""
    dc_lines: DcLines
    """They join no islands and have no PTDFs: a market adds their flows to the injections."""

    @classmethod
    def from_study(cls, study: Study) -> DcGrid:
        """Builds the grid of a study that has no errors, those of `reactance_problems` included."""
        buses, lines = study.table("buses"), study.table("lines")
        islands = find_islands(study, transmission_only=True)
        bus_rows = np.array(sorted(row for island in islands for row in island), dtype=np.int64)
        position = np.full(len(buses), -1)
        position[bus_rows] = np.arange(len(bus_rows))
        island_of = np.zeros(len(bus_rows), dtype=np.int64)
        for number, rows in enumerate(islands):
            island_of[position[rows]] = number
        is_reference = buses.values("reference")
        references = [next((row for row in rows if is_reference[row]), rows[0]) for rows in islands]
        line_rows, starts, ends = np.array(transmission_line_ends(study), dtype=np.int64).reshape(-1, 3).T

        def of_lines(column: str) -> Floats:
            return np.array(lines.values(column), dtype=float)[line_rows]

        bus_ids, line_ids = buses.values("id"), lines.values("id")
        return cls(
            buses=tuple(bus_ids[row] for row in bus_rows),
            bus_rows=bus_rows,
            load_mw=bus_loads_mw(study)[bus_rows],
            island=island_of,
            references=position[references],
            lines=tuple(line_ids[row] for row in line_rows),
            line_rows=line_rows,
            from_bus=position[starts],
            to_bus=position[ends],
            susceptance=study.setting("base_mva") / (of_lines("x_pu") * of_lines("tap")),
            shift_rad=np.radians(of_lines("shift_deg")),
            limit_mw=np.nan_to_num(of_lines("limit_mw"), nan=np.inf),
            dc_lines=DcLines.from_study(study, position),
        )

    def without_line(self, line: int) -> DcGrid:
        """The grid after an outage of that line, which keeps its position and carries nothing."""
        is_kept = np.arange(len(self.lines)) != line
        island = island_labels(len(self.buses), self.from_bus[is_kept], self.to_bus[is_kept])
        references = np.unique(island, return_index=True)[1]
        return replace(self, susceptance=self.susceptance * is_kept, island=island, references=references)

    def with_limits(self, limit_mw: Floats, dc_lines: DcLines) -> DcGrid:
        """The grid with other limits, which keeps its factorisation."""
        grid = replace(self, limit_mw=limit_mw, dc_lines=dc_lines)
        vars(grid).update({name: kept for name, kept in vars(self).items() if name not in vars(grid)})
        vars(grid).pop("limited_lines", None)
        return grid

    @property
    def all_lines(self) -> tuple[str, ...]:
        """The names of the AC lines, and then of the DC lines."""
        return (*self.lines, *self.dc_lines.names)

    @cached_property
    def bus_position(self) -> dict[str, int]:
        return {bus: position for position, bus in enumerate(self.buses)}

    @cached_property
    def incidence(self) -> csr_array:
        """The incidence matrix, lines by buses: +1 at the from bus and −1 at the to bus."""
        count = len(self.lines)
        places = (np.tile(np.arange(count), 2), np.concatenate([self.from_bus, self.to_bus]))
        return csr_array((np.repeat([1.0, -1.0], count), places), shape=(count, len(self.buses)))

    @cached_property
    def loop_flows_mw(self) -> Floats:
        """The flows that phase shifters drive when no bus injects anything."""
        shifted = self.susceptance * self.shift_rad
        return self._flow_matrix @ self._angles(self.incidence.T @ shifted) - shifted

    @cached_property
    def scheduled_dc_exports_mw(self) -> Floats:
        """What the DC lines take from each bus at their scheduled flows."""
        lines, count = self.dc_lines, len(self.buses)
        sent, received = (
            np.bincount(end, lines.scheduled_mw, count) for end in (lines.from_bus, lines.to_bus)
        )
        return (sent - received).astype(float)

    @cached_property
    def limited_lines(self) -> Indices:
        return np.flatnonzero(np.isfinite(self.limit_mw))

    def flow_changes_mw(self, injection_mw: Floats) -> Floats:
        """PTDF × injection, with each island's reference bus as its slack. Each column is one case."""
        if len(self.lines) * len(self.buses) <= _MOST_KEPT_PTDFS:
            return self._dense_ptdf @ injection_mw
        return self._flow_matrix @ self._angles(injection_mw)

    def flows_mw(self, injection_mw: Floats) -> Floats:
        """The DC power flow: PTDF × injection + loop flow. Each column is one case."""
        return (self.flow_changes_mw(injection_mw).T + self.loop_flows_mw).T

    def is_overloaded(self, injection_mw: Floats) -> Flags:
        """Whether each line's |flow| is above its limit. Each column is one case."""
        loading = np.abs(self.flows_mw(injection_mw)).T
        return (loading > self.limit_mw + OVERLOAD_MW).T

    def limit_rows(self, lines: Indices, load_mw: Floats) -> tuple[csr_array, Floats, Floats]:
        """Those lines' limits as lower ≤ PTDF × generation ≤ upper, returned as (PTDF, lower, upper)."""
        distinct, position = np.unique(lines, return_inverse=True)
        ptdf = csr_array(self.ptdf(distinct))[position]
        fixed_flow = self.loop_flows_mw[lines] - ptdf @ load_mw
        return ptdf, -self.limit_mw[lines] - fixed_flow, self.limit_mw[lines] - fixed_flow

    def limit_slacks(self, injection_mw: Floats, moves_mw: Floats) -> tuple[Floats, Floats]:
        """The MW left to each limit, forwards and then backwards, and its slope along each move."""
        flow, change = (
            self.flows_mw(injection_mw)[self.limited_lines],
            self.flow_changes_mw(moves_mw)[self.limited_lines],
        )
        limit = self.limit_mw[self.limited_lines]
        return np.concatenate([limit - flow, limit + flow]), np.vstack([-change, change])

    def ptdf(self, lines: Indices) -> Floats:
        """The PTDFs of those lines by all buses: the flow for 1 MW sent from the bus to its reference."""
        factors = self._angles(self._flow_matrix[lines].toarray().T).T
        return np.where(np.abs(factors) < _ROUNDING_NOISE, 0, factors)

    def __getstate__(self) -> dict[str, object]:
        """Leaves out the factorisation, which cannot be pickled."""
        return {name: value for name, value in vars(self).items() if name != "_factorised"}

    @cached_property
    def _dense_ptdf(self) -> Floats:
        return self.ptdf(np.arange(len(self.lines)))

    @cached_property
    def _flow_matrix(self) -> csr_array:
        return csr_array(diags_array(self.susceptance) @ self.incidence)

    @cached_property
    def _factorised(self) -> tuple[Indices, SuperLU]:
        free = np.setdiff1d(np.arange(len(self.buses)), self.references)
        try:
            return free, splu((self.incidence[:, free].T @ self._flow_matrix[:, free]).tocsc())
        except RuntimeError:
            raise InputError(
                "The grid has no DC power flow: positive and negative reactances of lines cancel."
            ) from None

    def _angles(self, injections: Floats) -> Floats:
        angles = np.zeros(injections.shape)
        if len(self.references) < len(self.buses):
            free, factors = self._factorised
            angles[free] = factors.solve(injections[free])
        return angles


def bus_loads_mw(study: Study) -> Floats:
    """Load plus shunt for every row of the buses table, or 0 for a bus that is out of service."""
    buses = study.table("buses")
    return np.add(buses.values("load_mw"), buses.values("shunt_mw")) * buses.values("in_service")
