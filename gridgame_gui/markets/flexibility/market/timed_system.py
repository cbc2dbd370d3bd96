"""A system over the periods of a horizon: the same grids, with each period's loads, limits and bids."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from gridgame_gui.markets.flexibility.market.system import Bids, FeederGrid, System
from gridgame_gui.solving.matrix import Flags, Floats, Indices
from gridgame_gui.study.series.horizon import Horizon
from gridgame_gui.study.series.varying import Varying, bus_loads, dc_line_limits
from gridgame_gui.study.study import Study


@dataclass(frozen=True, eq=False)
class TimedSystem:
    """Gives the `System` of any period. Its arrays are by row of the study's tables."""

    fixed: System
    """The grids with their fixed values, and with every bid whatever its time."""
    load_mw: Varying
    generation_mw: Varying
    shunt_mw: Floats
    is_live: Flags
    line_limit: Varying
    dc_limits_mw: tuple[Varying, Varying]
    first_period: Indices
    end_period: Indices
    """For each bid, the period after the last one that it covers."""

    @classmethod
    def from_study(cls, study: Study, horizon: Horizon) -> TimedSystem:
        buses = study.table("buses")
        return cls(
            System.from_study(study),
            bus_loads(study, horizon),
            Varying.of(study, horizon, "bus_generation", "buses", "generation_mw"),
            np.array(buses.values("shunt_mw"), dtype=float),
            np.array(buses.values("in_service"), dtype=bool),
            Varying.of(study, horizon, "line_limit", "lines", "limit_mw"),
            dc_line_limits(study, horizon),
            *horizon.periods_of_rows(study.table("flex_bids")),
        )

    def at(self, period: int) -> System:
        return next(self.systems(np.array([period])))

    def systems(self, periods: Indices) -> Iterator[System]:
        """The systems of periods that are in order of time and near one another, such as a day's."""
        net_loads = (self.load_mw.at(periods) + self.shunt_mw - self.generation_mw.at(periods)) * self.is_live
        limits = np.nan_to_num(self.line_limit.at(periods), nan=np.inf)
        fixed = self.fixed.transmission
        forward, backward = (limit.at(periods)[:, fixed.dc.dc_lines.rows] for limit in self.dc_limits_mw)
        for at, (own_bids, *feeders_bids) in enumerate(self.bids(periods)):
            feeders = tuple(
                _feeder_with(feeder, net_loads[at], limits[at], bids)
                for feeder, bids in zip(self.fixed.feeders, feeders_bids, strict=True)
            )
            net_load, ac_limits = net_loads[at, fixed.bus_rows], limits[at, fixed.line_rows]
            np.add.at(net_load, fixed.interface_buses, [feeder.interface.scheduled_mw for feeder in feeders])
            transmission = replace(
                fixed,
                net_load_mw=net_load,
                limit=np.append(ac_limits, forward[at]),
                reverse_limit=np.append(ac_limits, backward[at]),
                bids=own_bids,
            )
            yield System(transmission, feeders)

    def bids(self, periods: Indices) -> Iterator[list[Bids]]:
        """For each of such periods, the bids that take part, by operator."""
        near = [self._within(grid.bids, periods[0], periods[-1]) for grid in self.fixed.grids]
        return ([self._within(bids, period, period) for bids in near] for period in periods)

    @property
    def most_bids(self) -> int:
        """The most bids that take part in any one period."""
        count = len(self.load_mw.series) + 1
        starting, ending = (np.bincount(at, minlength=count) for at in (self.first_period, self.end_period))
        return int(np.cumsum(starting - ending).max())

    def _within(self, bids: Bids, first: int, last: int) -> Bids:
        return bids.only((self.first_period[bids.rows] <= last) & (self.end_period[bids.rows] > first))


def _feeder_with(feeder: FeederGrid, net_loads_mw: Floats, limits: Floats, bids: Bids) -> FeederGrid:
    net_load = net_loads_mw[feeder.bus_rows]
    interface = replace(feeder.interface, scheduled_mw=float(net_load.sum()))
    return replace(
        feeder, net_load_mw=net_load, limit=limits[feeder.line_rows], bids=bids, interface=interface
    )
