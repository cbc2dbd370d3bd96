"""Agreed shares over hourly series, written a second time: a plain loop over three warm LPs.

It is the tests' independent answer and the benchmark's baseline. It shares no modelling with the product:
it uses voltage angles and every line limit, merges no units, reads the series with pandas, and talks to
highspy directly. It leaves ties between equal offers to the solver.
"""

import highspy
import numpy as np
import pandas as pd
from scipy import sparse

from gridgame_gui.study.network.topology import find_links

INF = np.inf


class WarmLp:
    def __init__(self, blocks):
        rows = sparse.csr_array(sparse.bmat(blocks))
        self._rows, self._columns = (np.arange(count, dtype=np.int32) for count in rows.shape)
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._highs.addVars(rows.shape[1], *np.zeros((2, rows.shape[1])))
        self._highs.addRows(
            rows.shape[0], *np.zeros((2, rows.shape[0])), rows.nnz, rows.indptr[:-1], rows.indices, rows.data
        )

    def solve(self, costs, lower, upper, row_lower, row_upper):
        """The optimum, or None if there is none. Each argument is a list of the vector's parts."""
        highs, join = self._highs, np.concatenate
        highs.changeColsCost(len(self._columns), self._columns, join(costs))
        highs.changeColsBounds(len(self._columns), self._columns, join(lower), join(upper))
        highs.changeRowsBounds(len(self._rows), self._rows, join(row_lower), join(row_upper))
        for _ in range(2):
            highs.run()
            if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
                self.duals = np.array(highs.getSolution().row_dual)
                return np.array(highs.getSolution().col_value)
            highs.clearSolver()
        return None


class PlainLoop:
    def __init__(self, study):
        self._study = study
        self.areas = study.table("areas").values("id")
        self.links = [link for link in find_links(study) if link.has_lines]
        self._buses, self._lines, self._dc, self._units, self._farms = (
            study.table(name).frame().set_index("id")
            for name in ("buses", "lines", "dc_lines", "units", "wind_farms")
        )
        self._read_series()
        self._size_requirements()
        self._build()

    def _series(self, name, fixed):
        table = self._study.table(name)
        given = table.frame().set_index("time").set_axis(self.times) if len(table) else {}
        return (
            np.array(
                [
                    given[row] if row in given else np.full(len(self.times), value)
                    for row, value in fixed.items()
                ]
            )
            .reshape(len(fixed), len(self.times))
            .T
        )

    def _read_series(self):
        buses, units, dc = self._buses, self._units, self._dc
        self.times = pd.DatetimeIndex(self._study.table("wind_actual").values("time"))
        totals = buses.groupby("area").load_mw.sum()[self.areas]
        self._bus_area = np.array([[area == name for area in buses.area] for name in self.areas], float)
        scaled = (
            (self._series("area_load", totals) / totals.to_numpy())
            @ self._bus_area
            * buses.load_mw.to_numpy()
        )
        own = self._series("bus_load", buses.load_mw * np.nan)
        self._load = np.where(np.isnan(own), scaled, own) + buses.shunt_mw.to_numpy()
        self._capacity, self._price = (
            self._series("unit_capacity", units.capacity_mw),
            self._series("unit_price", units.price),
        )
        scale = self._capacity / units.capacity_mw.to_numpy()
        self._offers = [scale * units[f"reserve_{way}_mw"].to_numpy() for way in ("up", "down")]
        self._reserve_prices = [units[f"reserve_{way}_price"].to_numpy() for way in ("up", "down")]
        self._limit, self._forwards = (
            self._series("line_limit", self._lines.limit_mw.fillna(INF)),
            self._series("line_limit", dc.limit_mw),
        )
        self._backwards = np.where(dc.reverse_limit_mw.isna(), self._forwards, dc.reverse_limit_mw)
        self._forecast, self._actual = (
            self._series(name, self._farms.capacity_mw) for name in ("wind_forecast", "wind_actual")
        )

    def _at(self, buses):
        return np.array([[bus == name for bus in buses] for name in self._buses.index], float).reshape(
            len(self._buses), -1
        )

    def _size_requirements(self):
        setting, farm_area = self._study.setting, (self._bus_area @ self._at(self._farms.bus)).T
        self._unit_area = self._bus_area @ self._at(self._units.bus)
        errors, day = (
            (self._actual - self._forecast) @ farm_area,
            (self.times - self.times[0]).days.to_numpy(),
        )
        self.hours = np.flatnonzero(day >= setting("scenario_days"))
        room = [self._forecast @ farm_area, (self._farms.capacity_mw.to_numpy() - self._forecast) @ farm_area]
        self.need = np.zeros((2, *errors.shape))
        for way, (name, sign) in enumerate((("up", -1), ("down", 1))):
            for today in np.unique(day[self.hours]):
                past = errors[(day < today) & (day >= today - setting("sizing_days"))]
                self.need[way, day == today] = np.quantile(sign * past, setting("reserve_quantile"), axis=0)
            sized = np.minimum.reduce(
                [self.need[way], room[way], self._offers[way] @ self._unit_area.T]
            ).clip(0)
            given = self._series(
                f"reserve_{name}_need",
                self._study.table("areas").frame().set_index("id")[f"reserve_{name}_mw"],
            )
            self.need[way] = np.where(np.isnan(given), sized, given)

    def _build(self):
        lines, count = self._lines, len(self._buses)
        ends = (self._at(lines.from_bus) - self._at(lines.to_bus)).T
        gain = self._study.setting("base_mva") / (lines.x_pu * lines.tap).to_numpy()
        self._shift = gain * np.radians(lines.shift_deg.to_numpy())
        self._flows, self._ends = gain[:, None] * ends, ends
        self._ties = np.array([row for link in self.links for row in link.tie_lines], int)
        self._link_lines, self._link_dc = (
            np.array(
                [[row in getattr(link, name) for row in range(len(table))] for link in self.links], float
            )
            for name, table in (("tie_lines", lines), ("dc_lines", self._dc))
        )
        self._free_angle = np.full(count, INF)
        self._free_angle[
            np.unique(sparse.csgraph.connected_components(np.abs(ends.T @ ends))[1], return_index=True)[1]
        ] = 0
        imports = np.array(
            [[(link.area_b == area) - (link.area_a == area) for link in self.links] for area in self.areas],
            float,
        )
        self._reserve = WarmLp(
            [[sparse.csr_array(np.kron(np.eye(2), np.hstack([self._unit_area, imports])))]]
        )
        into_dc = self._at(self._dc.to_bus) - self._at(self._dc.from_bus)
        supply = np.hstack([self._at(self._units.bus), self._at(self._farms.bus), into_dc])
        tie_flows, ties, block = self._flows[self._ties], np.eye(len(self._ties)), sparse.csr_array
        self._day_ahead = WarmLp(
            [
                [block(supply), block(-ends.T @ self._flows), None],
                [None, block(self._flows), None],
                [None, block(tie_flows), block(np.hstack([-ties, ties]))],
            ]
        )
        if self._study.setting("hold") == "tie_lines":
            self._held = np.hstack([np.zeros((len(ties), supply.shape[1] + count)), tie_flows])
            trades = -ties
            self._trade_links = self._link_lines[:, self._ties]
        else:  # an area's own generation and shedding, without the DC lines
            own = np.hstack(
                [
                    supply[:, : supply.shape[1] - len(self._dc)],
                    0 * into_dc,
                    np.eye(count),
                    np.zeros((count, count)),
                ]
            )
            self._held, trades, self._trade_links = self._bus_area @ own, imports, np.eye(len(self.links))
        network = np.block(
            [
                [supply, np.eye(count), -ends.T @ self._flows],
                [np.zeros((len(lines), supply.shape[1] + count)), self._flows],
            ]
        )
        self._balancing = WarmLp([[block(network), None], [block(self._held), block(trades)]])

    def costs(self, members, *, at_existing_shares=False):
        """Hours by markets: the cost of reserve, day-ahead and balancing; NaN where one is infeasible."""
        inside = np.array([{link.area_a, link.area_b} <= set(members) for link in self.links])
        existing, agreed = np.array([(link.existing_share, link.agreed_share) for link in self.links]).T
        shares = np.where(inside & (not at_existing_shares), agreed, existing)
        return np.array(
            [self._hour(hour, shares, inside | (existing > 0)) or [np.nan] * 3 for hour in self.hours]
        )

    def area_costs(self, members):
        """Hours by areas: what consumers pay, less producers' surplus and half of each line's rent."""
        inside = np.array([{link.area_a, link.area_b} <= set(members) for link in self.links])
        existing, agreed = np.array([(link.existing_share, link.agreed_share) for link in self.links]).T
        found = np.full((len(self.hours), len(self.areas)), np.nan)
        for at, hour in enumerate(self.hours):
            if any(
                self._hour(hour, each, inside | (existing > 0))
                for each in (np.where(inside, agreed, existing), existing)
            ):
                found[at] = self._surplus_costs()
        return found

    def _surplus_costs(self):
        hour, bought, plan, real = self._last
        units, farms, dc, buses = (len(each) for each in (self._units, self._farms, self._dc, self._buses))
        lines, offer, load = len(self._lines), self._price[hour], self._load[hour]
        costs = np.zeros(len(self.areas))
        ends = np.array(
            [[self.areas.index(link.area_a), self.areas.index(link.area_b)] for link in self.links]
        )
        for way, (price, sold) in enumerate(
            zip(self._reserve.duals.reshape(2, -1), bought.reshape(2, -1), strict=True)
        ):
            margin = (price @ self._unit_area - self._reserve_prices[way]) * sold[:units]
            costs += price * self.need[way, hour] - self._unit_area @ margin
            np.subtract.at(costs, ends, ((price[ends[:, 1]] - price[ends[:, 0]]) * sold[units:] / 2)[:, None])
        at_unit, at_farm = self._at(self._units.bus), self._at(self._farms.bus)
        at_from, at_to = self._at(self._dc.from_bus), self._at(self._dc.to_bus)
        first = units + farms + dc

        def energy(price, line_duals, traded, flow, demand):
            output, wind, dc_flow = np.split(traded, [units, units + farms])
            surplus = at_unit @ ((price @ at_unit - offer) * output) + price * (at_farm @ wind)
            rent = np.abs(self._ends.T) @ (-line_duals * flow) + (at_from + at_to) @ (
                price @ (at_to - at_from) * dc_flow
            )
            return self._bus_area @ (price * demand - surplus - rent / 2)

        angles, duals = plan[first : first + buses], self._day_ahead.duals
        line_duals = duals[buses : buses + lines].copy()
        line_duals[self._ties] += duals[buses + lines :]  # the small cost of a flow on a tie-line
        loop = self._flows @ np.linalg.pinv(self._ends.T @ self._flows) @ self._ends.T @ self._shift
        costs += energy(duals[:buses], line_duals, plan[:first], self._flows @ angles - loop, load)
        shed, duals = real[first : first + buses], self._balancing.duals
        price, held = duals[:buses], duals[buses + lines :]
        if self._study.setting("hold") != "tie_lines":
            price = price + held @ self._bus_area
        change = self._flows @ (real[first + buses : first + 2 * buses] - angles)
        costs += energy(price, duals[buses : buses + lines], real[:first] - plan[:first], change, -shed)
        return costs + self._bus_area @ shed * self._study.setting("value_of_lost_load")

    def _hour(self, hour, shares, is_open):
        limit, forwards, backwards, price = (
            self._limit[hour],
            self._forwards[hour],
            self._backwards[hour],
            self._price[hour],
        )
        units, farms, buses, ties = len(price), len(self._farms), len(self._buses), len(self._ties)
        smaller, zeros = np.minimum(forwards, backwards), np.zeros
        room = shares * (self._link_lines[:, self._ties] @ limit[self._ties] + self._link_dc @ smaller)
        (up_price, down_price), no_cost = self._reserve_prices, zeros(len(room))
        bought = self._reserve.solve(
            [up_price, no_cost, down_price, no_cost],
            [zeros(units), -room] * 2,
            [self._offers[0][hour], room, self._offers[1][hour], room],
            self.need[:, hour],
            [np.full(2 * len(self.areas), INF)],
        )
        if bought is None:
            return None
        up, down = bought.reshape(2, -1)[:, :units]
        load, kept_free, angles = self._load[hour], shares @ self._link_dc * smaller, self._free_angle
        demand, tie_shift = load - self._ends.T @ self._shift, self._shift[self._ties]
        narrowed = limit * (1 - shares @ self._link_lines)
        plan = self._day_ahead.solve(
            [price, zeros(farms + len(smaller) + buses), np.full(2 * ties, 0.001)],
            [down, zeros(farms), kept_free - backwards, -angles, zeros(2 * ties)],
            [
                self._capacity[hour] - up,
                self._forecast[hour],
                forwards - kept_free,
                angles,
                np.full(2 * ties, INF),
            ],
            [demand, self._shift - narrowed, tie_shift],
            [demand, self._shift + narrowed, tie_shift],
        )
        if plan is None:
            return None
        first_angle = units + farms + len(smaller)
        output, dc_flow = plan[:units], plan[units + farms : first_angle]
        held = self._held @ np.concatenate(
            [plan[:first_angle], zeros(buses), plan[first_angle : first_angle + buses]]
        )
        is_pinned, reach = ~is_open @ self._link_dc > 0, np.where(is_open @ self._trade_links > 0, INF, 0)
        cost = [
            price,
            zeros(farms + len(smaller)),
            np.full(buses, self._study.setting("value_of_lost_load")),
            zeros(buses + len(reach)),
        ]
        real = self._balancing.solve(
            cost,
            [
                output - down,
                zeros(farms),
                np.where(is_pinned, dc_flow, -backwards),
                zeros(buses),
                -angles,
                -reach,
            ],
            [
                output + up,
                self._actual[hour],
                np.where(is_pinned, dc_flow, forwards),
                load.clip(0),
                angles,
                reach,
            ],
            [demand, self._shift - limit, held],
            [demand, self._shift + limit, held],
        )
        if real is None:
            return None
        self._last = hour, bought, plan, real
        return [
            up_price @ up + down_price @ down,
            price @ output,
            np.concatenate(cost) @ real - price @ output,
        ]
