"""The markets of one period of a horizon, all cleared in one condensed LP.

Cost curves would take hundreds of solves to trace anew in each period, and a coalition here takes one.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from gridgame_gui.markets.flexibility.decomposition.condensed import Columns, CondensedLp, Optimum, PowerFlow
from gridgame_gui.markets.flexibility.decomposition.outcome import CommonClearing, Markets
from gridgame_gui.markets.flexibility.decomposition.shortage import find_shortage, shortage_text
from gridgame_gui.markets.flexibility.market.grid_state import (
    GridClearing,
    GridState,
    providers_surplus,
    without_noise,
)
from gridgame_gui.markets.flexibility.market.model import grid_lp
from gridgame_gui.markets.flexibility.market.system import DSO_PLAYERS, TSO_PLAYER, System
from gridgame_gui.solving.matrix import Flags, Floats, Indices


class Shortage(Exception):
    """Some operators cannot cure their grids alone in the period. It has a sentence for each."""

    def __init__(self, causes: list[str]) -> None:
        super().__init__(" ".join(causes))
        self.causes = causes


class PeriodMarkets(Markets):
    """Clears the operators alone and then together, always in that order, so that ties fall the same way."""

    def __init__(self, flow: PowerFlow, system: System) -> None:
        super().__init__(system)
        self._flow, grids = flow, system.grids
        self._row_bounds = np.hstack([lp.row_bounds(g) for lp, g in zip(flow.grids.lps, grids, strict=True)])
        self._first_buses = np.cumsum([0, *(len(grid.buses) for grid in grids)])
        self._first_bids = np.cumsum([0, *(len(grid.bids.rows) for grid in grids)])
        self._deviations = self._first_bids[-1] + np.arange(len(system.feeders))
        self._columns = self._market_columns(system.transmission.unserved_price)
        self._lp = CondensedLp(flow, self._row_bounds, self._columns)
        if not (alone := self._lp.solve_if_feasible()):
            raise Shortage(self._shortages())
        self.alone = tuple(self._clearings(alone))
        self._dsos_alone = self.standalone_costs(nodal=False)[DSO_PLAYERS].sum()
        together = self._solve_within(self._lp, self._rooms_mw(1.0))
        self._common, self._common_cost = self._common_clearing(together), together.solution.objective
        self._common_rows = tuple(self._lp.rows)

    def clear_together(self) -> CommonClearing:
        return self._common

    def _costs_as_bid(self, joined: Flags, headroom: float) -> Floats:
        rooms = self._rooms_mw(headroom)
        totals = [
            self._common_cost
            if headroom == 1 and members.all()
            else self._solve_within(self._lp, rooms * members).solution.objective
            for members in joined
        ]
        return np.array(totals) - self._dsos_alone

    def _nodal_costs(self, joined: Flags, headroom: float) -> Floats:
        rooms, totals = self._rooms_mw(headroom), []
        for members in joined:
            if headroom == 1 and members.all():
                cost, prices = self._common_cost, [clearing.prices for clearing in self._common.grids]
            else:  # cold, since prices that are not unique must not depend on the coalitions solved before
                lp = CondensedLp(self._flow, self._row_bounds, self._columns, list(self._common_rows))
                solution = self._solve_within(lp, rooms * members).solution
                cost, prices = solution.objective, _parts(lp.prices(solution), self._first_buses)
            inside = np.flatnonzero(np.append(True, members))
            totals.append(
                cost + sum(providers_surplus(self.system.grids[at].bids, prices[at]) for at in inside)
            )
        return np.array(totals) - self._dsos_alone

    def _solve_within(self, lp: CondensedLp, rooms_mw: Floats) -> Optimum:
        lp.solver.set_bounds(self._deviations, *rooms_mw)
        return lp.solve()

    def _market_columns(self, unserved_price: float | None, *, are_bids_free: bool = False) -> Columns:
        """The bids, the deviations, the controls, and last any unserved flexibility, up and then down."""
        flow, books = self._flow, [grid.bids for grid in self.system.grids]
        buses = np.concatenate([bids.bus + self._first_buses[at] for at, bids in enumerate(books)])
        sign, price, quantity = np.hstack([(bids.sign, bids.price, bids.quantity_mw) for bids in books])
        parts = [
            Columns.of(flow.injections[buses], sign, 0.0 if are_bids_free else sign * price, 0.0, quantity),
            Columns.of(flow.deviations, 1.0, 0.0, 0.0, 0.0),
            flow.controls,
            Columns.of(flow.injections[:1], 1.0, 0.0, 0.0, 0.0),  # HiGHS calls any LP with no column solved
        ]
        if unserved_price is not None:
            parts += (Columns.of(flow.injections, way, unserved_price, 0.0, np.inf) for way in (1.0, -1.0))
        return Columns.joined(parts)

    def _unserved_mw(self, values: Floats) -> Iterator[tuple[Floats, Floats]]:
        """For each operator, what goes unserved at its buses, up and down."""
        up, down = values[-2 * self._first_buses[-1] :].reshape(2, -1)
        return zip(_parts(up, self._first_buses), _parts(down, self._first_buses), strict=True)

    def _clearings(self, optimum: Optimum) -> Iterator[GridClearing]:
        joined, values = self._flow.grids, without_noise(optimum.solution.values)
        is_priced = self.system.transmission.unserved_price is not None
        for grid, lp, state, accepted, (up, down), prices in zip(
            self.system.grids,
            joined.lps,
            _parts(without_noise(optimum.grid_values), joined.first_columns),
            _parts(np.clip(values, 0, self._columns.upper), self._first_bids),
            self._unserved_mw(values if is_priced else np.zeros(2 * self._first_buses[-1])),
            _parts(self._lp.prices(optimum.solution), self._first_buses),
            strict=True,
        ):
            yield GridClearing(GridState.read(grid, lp, state), accepted, up, down, prices)

    def _common_clearing(self, optimum: Optimum) -> CommonClearing:
        grids = tuple(self._clearings(optimum))
        prices = grids[TSO_PLAYER].prices[self.system.transmission.interface_buses]
        return CommonClearing(grids, without_noise(optimum.solution.values[self._deviations]), prices)

    def _shortages(self) -> list[str]:
        """Finds the fewest MW beyond the order book that would do, in every grid at once if some would."""
        grids, joined = self.system.grids, self._flow.grids
        lp = CondensedLp(self._flow, self._row_bounds, self._market_columns(1.0, are_bids_free=True))
        if optimum := lp.solve_if_feasible():
            unserved = self._unserved_mw(optimum.solution.values)
            duals = _parts(lp.duals(optimum.solution), joined.first_rows)
            causes = [
                shortage_text(grid, *missing, own_duals[own.limit_rows])
                for grid, missing, own_duals, own in zip(grids, unserved, duals, joined.lps, strict=True)
            ]
        else:
            causes = [find_shortage(grid, grid_lp(grid)) for grid in grids]
        return list(filter(None, causes)) or ["Some limit is missed by too little for the solver to name it."]


def _parts(values: Floats, firsts: Indices) -> list[Floats]:
    return [values[start:end] for start, end in pairwise(firsts.tolist())]
