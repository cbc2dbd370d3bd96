"""A study as the market sees it: one grid for each operator, with its schedule and its bids."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.network.dc_grid import DcGrid
from gridgame_gui.study.network.feeders import TSO, scheduled_exchanges_mw
from gridgame_gui.study.network.topology import line_ends
from gridgame_gui.study.study import Study

TSO_PLAYER, DSO_PLAYERS = 0, slice(1, None)
"""Where the TSO and the DSOs stand in anything that is in the order of the players."""
POLYGON_ANGLES = (2 * np.arange(8) + 1) * np.pi / 16
"""A feeder line's limit is a 16-gon. Half its sides face these directions, and the rest the opposite."""
POLYGON_APOTHEM = float(np.cos(np.pi / 16))
"""The distance from the 16-gon's centre to its sides, for a limit of 1."""
AT_LIMIT = 1e-6
"""A loading or a voltage this near its limit counts as being at the limit."""
NEGLIGIBLE_MW = 1e-9  # a smaller quantity is solver noise


@dataclass(frozen=True, eq=False)
class Bids:
    """The flexibility bids in one operator's grid, as parallel arrays."""

    rows: Indices
    """The row of each in the order book."""
    ids: NDArray[np.object_]
    bus: Indices
    sign: Floats
    """The sign is +1 for an up bid and −1 for a down bid."""
    price: Floats
    quantity_mw: Floats

    def only(self, chosen: Flags | slice) -> Bids:
        return Bids(*(column[chosen] for column in vars(self).values()))


@dataclass(frozen=True, eq=False)
class Grid:
    """One operator's grid. Its buses and lines in service are referred to by position."""

    operator: str
    buses: tuple[str, ...]
    bus_rows: Indices
    """The row of each bus in the buses table."""
    net_load_mw: Floats
    """Scheduled load less generation. In transmission it includes what the DSOs are scheduled to draw."""
    lines: tuple[str, ...]
    line_rows: Indices
    """The row in the lines table of each line that is not a DC line."""
    from_bus: Indices
    to_bus: Indices
    limit: Floats
    """Each line's limit, in MW in transmission and MVA in a feeder; infinite where there is none."""
    bids: Bids
    unserved_price: float | None
    """The price of unserved flexibility, or None where none may go unserved."""

    def without_bids(self) -> Self:
        return replace(self, bids=self.bids.only(slice(0)), unserved_price=None)


@dataclass(frozen=True, eq=False)
class TransmissionGrid(Grid):
    """The TSO's grid. Its AC lines follow a DC power flow, and after them come its DC lines."""

    dc: DcGrid
    """The network alone: its loads and limits are not those of a period."""
    reverse_limit: Floats
    interface_buses: Indices
    """The bus at which each DSO draws."""

    @property
    def dc_lines(self) -> slice:
        """Where the DC lines stand among the lines."""
        return slice(len(self.line_rows), None)

    @property
    def scheduled_injection_mw(self) -> Floats:
        """What each bus puts into the AC lines, with the DC lines at their schedule."""
        return -self.net_load_mw - self.dc.scheduled_dc_exports_mw


@dataclass(frozen=True)
class Interface:
    """Where a feeder meets the transmission grid, with the schedule and limits of their exchange."""

    transmission_bus: str
    scheduled_mw: float
    limits_mw: tuple[float, float]
    headroom: float
    reactive_mvar: tuple[float, float]

    @property
    def room_mw(self) -> tuple[float, float]:
        """How far the exchange may fall (≤ 0) and rise (≥ 0) from the schedule; infinite where unlimited."""
        if not self.headroom:  # which closes even an unlimited interface
            return 0.0, 0.0
        fall, rise = (self.headroom * (limit - self.scheduled_mw) for limit in self.limits_mw)
        return min(fall, 0.0), max(rise, 0.0)

    def finite_room_mw(self, most_mw: float, headroom: float = 1.0) -> tuple[float, float]:
        """The exchange's largest fall and rise, scaled by the headroom and capped at `most_mw`."""
        fall, rise = self.room_mw
        return max(headroom * fall, -most_mw), min(headroom * rise, most_mw)


@dataclass(frozen=True, eq=False)
class FeederGrid(Grid):
    """A DSO's radial grid, with what LinDistFlow needs for reactive power and voltage."""

    interface: Interface
    root: int
    root_voltage_pu: float
    base_mva: float
    load_mvar: Floats
    shunt_mvar: Floats
    q_min_mvar: Floats
    q_max_mvar: Floats
    v_min_pu: Floats
    v_max_pu: Floats
    r_pu: Floats
    x_pu: Floats
    tap: Floats


@dataclass(frozen=True, eq=False)
class System:
    """The transmission grid and every feeder of a study."""

    transmission: TransmissionGrid
    feeders: tuple[FeederGrid, ...]

    @classmethod
    def from_study(cls, study: Study) -> System:
        """Reads a study that has no errors."""
        reader = _StudyReader(study)
        feeders = tuple(reader.feeder(dso) for dso in study.table("dsos").records())
        return cls(reader.transmission(feeders), feeders)

    @property
    def grids(self) -> tuple[Grid, ...]:
        """Every operator's grid, in the order of the players."""
        return (self.transmission, *self.feeders)

    @property
    def players(self) -> tuple[str, ...]:
        return tuple(grid.operator for grid in self.grids)

    @property
    def size_mw(self) -> float:
        """The sum of all that is scheduled or offered: more than any exchange could sensibly change by."""
        return sum(float(np.abs(grid.net_load_mw).sum() + grid.bids.quantity_mw.sum()) for grid in self.grids)


class _StudyReader:
    """Turns each column into an array once, and hands every operator its rows of it."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._columns: dict[tuple[str, str], Any] = {}
        buses = study.table("buses")
        self._is_live = np.array(buses.values("in_service"), dtype=bool)
        owners = np.array([dso or TSO for dso in buses.values("dso")], dtype=object)
        self._owner = np.where(self._is_live, owners, "")
        self._bid_buses = np.array([buses.row_of_id[bus] for bus in self._all("flex_bids", "bus")], dtype=int)
        self._line_ends = np.array(line_ends(study), dtype=np.int64).reshape(-1, 3).T
        self._scheduled = scheduled_exchanges_mw(study)
        is_priced = study.setting("price_unserved_flexibility")
        self._unserved_price = study.setting("value_of_lost_load") if is_priced else None

    def transmission(self, feeders: tuple[FeederGrid, ...]) -> TransmissionGrid:
        dc = DcGrid.from_study(self._study)
        places = np.array([dc.bus_position[f.interface.transmission_bus] for f in feeders], dtype=np.int64)
        net_load = dc.load_mw - (self._all("buses", "generation_mw") * self._is_live)[dc.bus_rows]
        np.add.at(net_load, places, [feeder.interface.scheduled_mw for feeder in feeders])
        return TransmissionGrid(
            operator=TSO,
            buses=dc.buses,
            bus_rows=dc.bus_rows,
            net_load_mw=net_load,
            lines=dc.lines + dc.dc_lines.names,
            line_rows=dc.line_rows,
            from_bus=np.append(dc.from_bus, dc.dc_lines.from_bus),
            to_bus=np.append(dc.to_bus, dc.dc_lines.to_bus),
            limit=np.append(dc.limit_mw, dc.dc_lines.limit_mw),
            reverse_limit=np.append(dc.limit_mw, dc.dc_lines.reverse_limit_mw),
            bids=self._bids(TSO, dc.bus_rows),
            unserved_price=self._unserved_price,
            dc=dc,
            interface_buses=places,
        )

    def feeder(self, dso: dict[str, Any]) -> FeederGrid:
        bus_rows = np.flatnonzero(self._owner == dso["id"])
        _, every_start, _ = self._line_ends
        line_rows, starts, ends = self._line_ends[:, self._owner[every_start] == dso["id"]]

        def of_buses(column: str) -> Any:
            return self._all("buses", column)[bus_rows]

        def of_lines(column: str) -> Any:
            return self._all("lines", column)[line_rows]

        buses = tuple(of_buses("id"))
        return FeederGrid(
            operator=dso["id"],
            buses=buses,
            bus_rows=bus_rows,
            net_load_mw=of_buses("load_mw") + of_buses("shunt_mw") - of_buses("generation_mw"),
            lines=tuple(of_lines("id")),
            line_rows=line_rows,
            from_bus=np.searchsorted(bus_rows, starts),
            to_bus=np.searchsorted(bus_rows, ends),
            limit=np.nan_to_num(of_lines("limit_mw"), nan=np.inf),
            bids=self._bids(dso["id"], bus_rows),
            unserved_price=self._unserved_price,
            interface=self._interface(dso),
            root=buses.index(dso["root_bus"]),
            root_voltage_pu=dso["root_voltage_pu"],
            base_mva=self._study.setting("base_mva"),
            load_mvar=of_buses("load_mvar"),
            shunt_mvar=of_buses("shunt_mvar"),
            q_min_mvar=of_buses("q_min_mvar"),
            q_max_mvar=of_buses("q_max_mvar"),
            v_min_pu=of_buses("v_min_pu"),
            v_max_pu=of_buses("v_max_pu"),
            r_pu=of_lines("r_pu"),
            x_pu=of_lines("x_pu"),
            tap=of_lines("tap"),
        )

    def _interface(self, dso: dict[str, Any]) -> Interface:
        def limits(low: str, high: str) -> tuple[float, float]:
            return (-np.inf if dso[low] is None else dso[low], np.inf if dso[high] is None else dso[high])

        active, reactive = limits("p_min_mw", "p_max_mw"), limits("q_min_mvar", "q_max_mvar")
        return Interface(
            dso["transmission_bus"], self._scheduled[dso["id"]], active, dso["headroom"], reactive
        )

    def _bids(self, operator: str, bus_rows: Indices) -> Bids:
        rows = np.flatnonzero(self._owner[self._bid_buses] == operator)
        return Bids(
            rows=rows,
            ids=self._all("flex_bids", "id")[rows],
            bus=np.searchsorted(bus_rows, self._bid_buses[rows]),
            sign=np.where(self._all("flex_bids", "direction")[rows] == "up", 1.0, -1.0),
            price=self._all("flex_bids", "price")[rows],
            quantity_mw=self._all("flex_bids", "quantity_mw")[rows],
        )

    def _all(self, table_name: str, column: str) -> Any:
        if (table_name, column) not in self._columns:
            table = self._study.table(table_name)
            dtype = float if table.spec.column(column).is_numeric else object
            self._columns[table_name, column] = np.array(table.values(column), dtype=dtype)
        return self._columns[table_name, column]
