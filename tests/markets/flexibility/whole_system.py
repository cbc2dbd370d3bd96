"""An independent answer: a coalition's market as one plain LP, straight from the study's tables."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from gridgame_gui.study.study import Study


class Answer(NamedTuple):
    cost: float
    nodal_cost: float
    prices: dict


class NamedLp:
    """Variables and equations by name; a term is a pair of a variable and its coefficient."""

    def __init__(self):
        self.variables, self.inequalities = {}, []
        self.terms, self.right = defaultdict(list), defaultdict(float)

    def variable(self, name, low=None, high=None, cost=0.0):
        self.variables[name] = (low, high, cost)
        return name

    def solve(self):
        position = {name: column for column, name in enumerate(self.variables)}

        def matrix(rows):
            entries = [
                (row, position[name], value) for row, terms in enumerate(rows) for name, value in terms
            ]
            *places, values = np.array(entries).reshape(-1, 3).T
            return coo_array((values, np.array(places, dtype=int)), shape=(len(rows), len(position)))

        found = linprog(
            [cost for _, _, cost in self.variables.values()],
            A_ub=matrix([terms for terms, _ in self.inequalities]),
            b_ub=[most for _, most in self.inequalities],
            A_eq=matrix(list(self.terms.values())),
            b_eq=[self.right[name] for name in self.terms],
            bounds=[(low, high) for low, high, _ in self.variables.values()],
        )
        if found.status != 0:
            return None
        values = dict(zip(self.variables, found.x, strict=True))
        return found.fun, values, dict(zip(self.terms, found.eqlin.marginals, strict=True))


def clear(study, members):
    """None where the members cannot cure their grids."""
    lp = NamedLp()
    every_bus = list(study.table("buses").records())
    buses = {bus["id"]: bus for bus in every_bus if (bus["dso"] or "TSO") in members}
    for bus in buses.values():
        _add_bus(lp, study, bus)
    for line in study.table("lines").records():
        if line["in_service"] and line["from_bus"] in buses:
            add = _add_feeder_line if buses[line["from_bus"]]["dso"] else _add_transmission_line
            add(lp, line, study.setting("base_mva"))
    for line in study.table("dc_lines").records():
        if line["in_service"] and "TSO" in members:
            reverse = line["limit_mw"] if line["reverse_limit_mw"] is None else line["reverse_limit_mw"]
            lp.variable(_add_flow(lp, line, "P"), -reverse, line["limit_mw"])
    for dso in study.table("dsos").records():
        _add_interface(lp, dso, [bus for bus in every_bus if bus["dso"] == dso["id"]], members)
    bids = [bid for bid in study.table("flex_bids").records() if bid["bus"] in buses]
    signs = {bid["id"]: 1 if bid["direction"] == "up" else -1 for bid in bids}
    for bid in bids:
        accepted = lp.variable(("bid", bid["id"]), 0, bid["quantity_mw"], signs[bid["id"]] * bid["price"])
        lp.terms["P", bid["bus"]].append((accepted, signs[bid["id"]]))
    if (solution := lp.solve()) is None:
        return None
    cost, values, duals = solution
    prices = {bus: duals["P", bus] for bus in buses}
    above_bids = sum(
        signs[bid["id"]] * values["bid", bid["id"]] * (prices[bid["bus"]] - bid["price"]) for bid in bids
    )
    return Answer(cost, cost + above_bids, prices)


def in_period(study, start, end):
    """The study of one period, for series with a row for each period and times that compare as text."""
    series = {
        name: row
        for name in ("bus_load", "bus_generation", "line_limit")
        for row in study.table(name).records()
        if row["time"] == start
    }

    def following(table, **columns):
        return [
            row
            | {column: series.get(name, {}).get(row["id"], row[column]) for column, name in columns.items()}
            for row in study.table(table).records()
        ]

    bids = [
        bid | {"start": None, "end": None}
        for bid in study.table("flex_bids").records()
        if (bid["start"] or start) <= start and (bid["end"] or end) >= end
    ]
    return Study.from_records(
        buses=following("buses", load_mw="bus_load", generation_mw="bus_generation"),
        lines=following("lines", limit_mw="line_limit"),
        dc_lines=following("dc_lines", limit_mw="line_limit"),
        flex_bids=bids,
    ).with_tables(study.table("dsos"), study.table("settings"))


def _add_bus(lp, study, bus):
    name = bus["id"]
    lp.right["P", name] += bus["load_mw"] + bus["shunt_mw"] - bus["generation_mw"]
    most = None if study.setting("price_unserved_flexibility") else 0
    for sign in (1, -1):
        unserved = lp.variable(("unserved", name, sign), 0, most, study.setting("value_of_lost_load"))
        lp.terms["P", name].append((unserved, sign))
    if not bus["dso"]:
        lp.variable(("angle", name))
        return
    squared = lp.variable(("u", name), bus["v_min_pu"] ** 2, bus["v_max_pu"] ** 2)
    control = lp.variable(("control", name), bus["q_min_mvar"], bus["q_max_mvar"])
    lp.terms["Q", name] += [(squared, bus["shunt_mvar"]), (control, 1)]
    lp.right["Q", name] = bus["load_mvar"]


def _add_flow(lp, line, kind, limit=None):
    flow = lp.variable((kind, line["id"]), None if limit is None else -limit, limit)
    lp.terms[kind, line["from_bus"]].append((flow, -1))
    lp.terms[kind, line["to_bus"]].append((flow, 1))
    return flow


def _add_transmission_line(lp, line, base_mva):
    flow, b = _add_flow(lp, line, "P", line["limit_mw"]), base_mva / (line["x_pu"] * line["tap"])
    lp.terms["dc", line["id"]] = [
        (flow, 1),
        (("angle", line["from_bus"]), -b),
        (("angle", line["to_bus"]), b),
    ]
    lp.right["dc", line["id"]] = -b * math.radians(line["shift_deg"])


def _add_feeder_line(lp, line, base_mva):
    p, q = _add_flow(lp, line, "P"), _add_flow(lp, line, "Q")
    lp.terms["drop", line["id"]] = [
        (("u", line["to_bus"]), 1),
        (("u", line["from_bus"]), -1 / line["tap"] ** 2),
        (p, 2 * line["r_pu"] / base_mva),
        (q, 2 * line["x_pu"] / base_mva),
    ]
    if line["limit_mw"] is not None:
        for k in range(16):
            angle = (2 * k + 1) * math.pi / 16
            side = [(p, math.cos(angle)), (q, math.sin(angle))]
            lp.inequalities.append((side, line["limit_mw"] * math.cos(math.pi / 16)))


def _add_interface(lp, dso, own, members):
    low = high = scheduled = sum(bus["load_mw"] + bus["shunt_mw"] - bus["generation_mw"] for bus in own)
    if {"TSO", dso["id"]} <= set(members):
        low = None if dso["p_min_mw"] is None else min(dso["p_min_mw"], scheduled)
        high = None if dso["p_max_mw"] is None else max(dso["p_max_mw"], scheduled)
    exchange = lp.variable(("exchange", dso["id"]), low, high)
    if "TSO" in members:
        lp.terms["P", dso["transmission_bus"]].append((exchange, -1))
    if dso["id"] in members:
        root = dso["root_bus"]
        lp.terms["P", root].append((exchange, 1))
        lp.terms["Q", root].append((lp.variable(("import", root), dso["q_min_mvar"], dso["q_max_mvar"]), 1))
        lp.variable(("u", root), dso["root_voltage_pu"] ** 2, dso["root_voltage_pu"] ** 2)
