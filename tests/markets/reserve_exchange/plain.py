"""The three markets and the plain region search, written a second time for comparison.

It shares no modelling with the product: it uses voltage angles and every line limit, merges no units,
and talks to highspy directly.
"""

import math
from itertools import combinations

import highspy
import numpy as np

from gridgame_gui.study.network.topology import find_links

INF = math.inf
STEPS = (1e-4, 0.02, 0.05, 0.1, 0.2, 0.4, 0.8)


class PlainMarkets:
    def __init__(self, study):
        self.areas = study.table("areas").values("id")
        self.links = [link for link in find_links(study) if link.tie_lines]
        self._study = study
        self._buses = {bus["id"]: bus for bus in study.table("buses").records()}
        self._units = [unit for unit in study.table("units").records() if unit["in_service"]]
        self._lines = dict(enumerate(study.table("lines").records()))
        self._farms = {farm["id"]: farm["bus"] for farm in study.table("wind_farms").records()}
        self._scenarios = list(study.table("wind_scenarios").records())
        self._columns, self._rows, self._stage, self._trades = [], [], 0, []
        self._build()
        self._lower, self._upper, self._cost, self._column_stage = map(
            np.array, zip(*self._columns, strict=True)
        )
        self._row_lower, self._row_upper, self._row_stage = map(
            np.array, zip(*(row[1:] for row in self._rows), strict=True)
        )
        self._reserve, self._day_ahead, self._joint = self._lp(1, 1), self._lp(2, 2), self._lp(1, 3)

    def _column(self, lower, upper, cost=0.0):
        self._columns.append((float(lower), float(upper), cost, self._stage))
        return len(self._columns) - 1

    def _row(self, terms, lower, upper):
        merged = {}
        for column, weight in terms:
            merged[column] = merged.get(column, 0) + weight
        self._rows.append((merged, float(lower), float(upper), self._stage))

    def _build(self):
        shares = [self._column(0, 1) for _ in self.links]
        forecast = {farm: sum(s["probability"] * s[farm] for s in self._scenarios) for farm in self._farms}
        self._stage = 1
        up, down = (
            self._reserve_market(name, sign, shares, forecast) for name, sign in (("up", -1), ("down", 1))
        )
        self._stage = 2
        output = [self._column(-INF, INF, unit["price"]) for unit in self._units]
        for unit, column, more, less in zip(self._units, output, up, down, strict=True):
            self._row([(column, 1), (more, 1)], -INF, unit["capacity_mw"])
            self._row([(column, 1), (less, -1)], 0, INF)
        supply = [(unit["bus"], column) for unit, column in zip(self._units, output, strict=True)]
        flows = self._network(
            supply + [(bus, self._column(0, forecast[farm])) for farm, bus in self._farms.items()]
        )
        for link, share in zip(self.links, shares, strict=True):
            for line in link.tie_lines:
                for sign in (1, -1):
                    limit = self._lines[line]["limit_mw"]
                    self._row([(flows[line], sign), (share, limit)], -INF, limit)
        self._stage = 3
        for scenario in self._scenarios:
            self._balancing(scenario, supply, up, down, flows)

    def _reserve_market(self, name, sign, shares, forecast):
        sold = [
            self._column(0, unit[f"reserve_{name}_mw"], unit[f"reserve_{name}_price"]) for unit in self._units
        ]
        exchange = [self._column(-INF, INF) for _ in self.links]
        for link, share, sent in zip(self.links, shares, exchange, strict=True):
            capacity = sum(self._lines[line]["limit_mw"] for line in link.tie_lines)
            self._row([(sent, 1), (share, -capacity)], -INF, 0)
            self._row([(sent, 1), (share, capacity)], 0, INF)
        for area in self._study.table("areas").records():
            own = [
                at for at, unit in enumerate(self._units) if self._buses[unit["bus"]]["area"] == area["id"]
            ]
            farms = [farm for farm, bus in self._farms.items() if self._buses[bus]["area"] == area["id"]]
            swing = max(sign * sum(s[farm] - forecast[farm] for farm in farms) for s in self._scenarios)
            required = area[f"reserve_{name}_mw"]
            if required is None:
                required = min(swing, sum(self._units[at][f"reserve_{name}_mw"] for at in own))
            imports = [
                (sent, -self._side(link, area["id"])) for link, sent in zip(self.links, exchange, strict=True)
            ]
            self._row([(sold[at], 1) for at in own] + imports, required, INF)
        return sold

    @staticmethod
    def _side(link, area):
        return (link.area_a == area) - (link.area_b == area)

    def _network(self, supply):
        angles = {bus: self._column(*((-INF, INF) if at else (0, 0))) for at, bus in enumerate(self._buses)}
        balance, flows = {bus: [] for bus in self._buses}, {}
        for bus, column in supply:
            balance[bus].append((column, 1))
        for row, line in self._lines.items():
            if line["in_service"]:
                limit = INF if line["limit_mw"] is None else line["limit_mw"]
                flows[row] = self._column(-limit, limit)
                gain = self._study.setting("base_mva") / (line["x_pu"] * line["tap"])
                shift = -gain * math.radians(line["shift_deg"])
                self._row(
                    [(flows[row], 1), (angles[line["from_bus"]], -gain), (angles[line["to_bus"]], gain)],
                    shift,
                    shift,
                )
                balance[line["from_bus"]].append((flows[row], -1))
                balance[line["to_bus"]].append((flows[row], 1))
        for name, bus in self._buses.items():
            self._row(balance[name], bus["load_mw"] + bus["shunt_mw"], bus["load_mw"] + bus["shunt_mw"])
        return flows

    def _balancing(self, scenario, scheduled, up, down, scheduled_flows):
        weight, supply = scenario["probability"], list(scheduled)
        for unit, more, less in zip(self._units, up, down, strict=True):
            change = self._column(-INF, INF, weight * unit["price"])
            self._row([(change, 1), (more, -1)], -INF, 0)
            self._row([(change, 1), (less, 1)], 0, INF)
            supply.append((unit["bus"], change))
        supply += [(bus, self._column(0, scenario[farm])) for farm, bus in self._farms.items()]
        for name, bus in self._buses.items():
            if (load := bus["load_mw"] + bus["shunt_mw"]) > 0:
                supply.append(
                    (name, self._column(0, load, weight * self._study.setting("value_of_lost_load")))
                )
        flows = self._network(supply)
        exports = {area: [] for area in self.areas}
        for at, link in enumerate(self.links):
            if self._study.setting("hold") == "tie_lines":
                for line in link.tie_lines:
                    self._row([(flows[line], 1), (scheduled_flows[line], -1), (self._trade(at), -1)], 0, 0)
                continue
            trade = self._trade(at)
            for area in (link.area_a, link.area_b):
                exports[area].append((trade, -self._side(link, area)))
                for line in link.tie_lines:
                    out = 1 if self._buses[self._lines[line]["from_bus"]]["area"] == area else -1
                    exports[area] += [(flows[line], out), (scheduled_flows[line], -out)]
        for terms in filter(None, exports.values()):
            self._row(terms, 0, 0)

    def _trade(self, link):
        self._trades.append((self._column(0, 0), link))
        return self._trades[-1][0]

    def _lp(self, first, last):
        """Has the columns of earlier stages too; they are fixed before each solve."""
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("threads", 1)
        count = int((self._column_stage <= last).sum())
        highs.addVars(count, self._lower[:count], self._upper[:count])
        costs = self._cost[:count] * (self._column_stage[:count] >= first)
        highs.changeColsCost(count, np.arange(count, dtype=np.int32), costs)
        for terms, lower, upper, stage in self._rows:
            if first <= stage <= last:
                highs.addRow(
                    lower,
                    upper,
                    len(terms),
                    np.array(list(terms), np.int32),
                    np.array(list(terms.values()), float),
                )
        return highs

    def inside(self, members):
        return frozenset(
            at for at, link in enumerate(self.links) if {link.area_a, link.area_b} <= set(members)
        )

    def _pattern(self, shares):
        given, column_sides, row_sides = np.array(shares, float), [np.zeros(len(shares))], []
        for highs in (self._reserve, self._day_ahead):
            highs.changeColsBounds(len(given), np.arange(len(given), dtype=np.int32), given, given)
            highs.run()
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            solution = highs.getSolution()
            column_sides.append(solution.col_dual[len(given) :])
            row_sides.append(solution.row_dual)
            given = np.array(solution.col_value)
        return tuple(
            np.sign(duals) * (np.abs(duals) > 1e-7)
            for duals in map(np.concatenate, (column_sides, row_sides))
        )

    def _best_in(self, pattern, free, least_shares, most_shares):
        lower, upper = self._lower.copy(), self._upper.copy()
        row_lower, row_upper = self._row_lower.copy(), self._row_upper.copy()
        for sides, low, high in ((pattern[0], lower, upper), (pattern[1], row_lower, row_upper)):
            at_low, at_high = np.flatnonzero(sides > 0), np.flatnonzero(sides < 0)
            high[at_low], low[at_high] = low[at_low], high[at_high]
        lower[: len(self.links)], upper[: len(self.links)] = least_shares, most_shares
        opened = [
            column for column, link in self._trades if link in free or self.links[link].existing_share > 0
        ]
        lower[opened], upper[opened] = -INF, INF
        self._joint.changeColsBounds(len(lower), np.arange(len(lower), dtype=np.int32), lower, upper)
        self._joint.changeRowsBounds(
            len(row_lower), np.arange(len(row_lower), dtype=np.int32), row_lower, row_upper
        )
        self._joint.run()
        if self._joint.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return INF, None
        return self._joint.getObjectiveValue(), np.array(
            self._joint.getSolution().col_value[: len(self.links)]
        )

    def cost_at(self, shares, members):
        """The three markets cleared at these shares, given by link name; infinite if one is infeasible."""
        shares = [shares.get(link.name, link.existing_share) for link in self.links]
        pattern = self._pattern(shares)
        return self._best_in(pattern, self.inside(members), shares, shares)[0] if pattern else INF

    def search(self, free, starts=()):
        """The cost and the shares that the plain search reaches."""
        existing = np.array([link.existing_share for link in self.links])
        is_free = np.isin(np.arange(len(existing)), list(free))
        least, most = (
            np.where(is_free, 0, existing),
            np.where(is_free, [link.max_share for link in self.links], existing),
        )
        regions = {}

        def probe(shares):
            pattern = self._pattern(np.clip(shares, least, most))
            if pattern is None:
                return INF, None
            key = b"".join(sides.astype(np.int8).tobytes() for sides in pattern)
            if key not in regions:
                regions[key] = self._best_in(pattern, free, least, most)
            return regions[key]

        def descend(cost, shares):
            has_gained = shares is not None
            while has_gained:
                has_gained = False
                for link in sorted(free):
                    for step in (sign * size for size in STEPS for sign in (1, -1)):
                        found = probe(shares + step * (np.arange(len(shares)) == link))
                        if found[0] < cost - 1e-4:
                            (cost, shares), has_gained = found, True
            return cost, shares

        return min((descend(*probe(start)) for start in (existing, *starts)), key=lambda found: found[0])

    def whole_game(self):
        """Costs and shares by set of links, each started from its three best subsets."""
        groups = (group for size in range(len(self.areas) + 1) for group in combinations(self.areas, size))
        solved = {}
        for free in sorted(set(map(self.inside, groups)), key=lambda links: (len(links), sorted(links))):
            smaller = sorted(
                (found for links, found in solved.items() if links < free), key=lambda found: found[0]
            )
            solved[free] = self.search(free, [shares for _, shares in smaller[:3]])
        return solved
