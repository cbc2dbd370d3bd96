"""The commitment written out literally, to check the real one and to time it against.

Every unit has its own binaries, every line its angles and limit, and HiGHS gets it in one piece.
"""

from itertools import product

from pyomo.core import Binary, ConcreteModel, ConstraintList, Objective, VarList

from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.highs import Solver


def plain_optimum(case, **options):
    """The objective with its tie-break, or None if the case cannot clear."""
    solution = Solver(
        CompiledModel(_PlainModel(case).model).linear, mip_allow_restart=False, **options
    ).solve()
    return solution.objective if solution.has_point else None


class _PlainModel:
    def __init__(self, case):
        self.case, self.model = case, ConcreteModel()
        self.model.variables, self.model.rows = VarList(), ConstraintList()
        self.require, self.costs = self.model.rows.add, []
        self.periods = range(len(case.periods))
        self.units, self.customers, self.unserved = {}, {}, {}
        for t in self.periods:
            self.day_ahead(t)
        for scenario in case.scenarios:
            running = [float(unit.initially_on) for unit in case.units]
            for t in self.periods:
                self.real_time(scenario, t, running)
        self.demand_factors()
        self.model.cost = Objective(expr=sum(self.costs))

    def new(self, most=None, price=0.0, least=0):
        variable = self.model.variables.add()
        variable.bounds = (least, most)
        self.costs.append(self.case.period_hours * price * variable)
        return variable

    def binary(self):
        variable = self.new(1)
        variable.domain = Binary
        return variable

    def day_ahead(self, t):
        case = self.case
        scheduled = sum(self.new(case.wind[:, k, t].max(), farm.price) for k, farm in enumerate(case.farms))
        for i, unit in enumerate(case.units):
            on, energy = self.binary(), self.new()
            up, down, nonspin = (
                self.new(None, 1.0001 * offer.price) for offer in (unit.up, unit.down, unit.nonspin)
            )
            self.require(energy >= unit.min_mw * on)
            self.require(energy <= unit.capacity_mw * on)
            self.require(up <= unit.up.quantity_mw * on)
            self.require(down <= unit.down.quantity_mw * on)
            self.require(nonspin <= unit.nonspin.quantity_mw * (1 - on))
            self.units[i, t] = on, energy - down, energy + up + nonspin
            scheduled += energy
        for j, customer in enumerate(case.customers):
            most = customer.flexible_share * case.forecast[j, t]
            self.customers[j, t] = [
                self.new(most, 1.0001 * p) for p in (customer.up_price, customer.down_price)
            ]
        self.require(scheduled == case.forecast[:, t].sum() - sum(case.network.fixed_injection_mw))

    def real_time(self, scenario, t, running):
        case, chance, outage = self.case, scenario.probability, self.case.outage_states[scenario.state]
        at_bus = [self.new(fixed, least=fixed) for fixed in case.network.fixed_injection_mw]
        for i, unit in enumerate(case.units):
            if i == outage.unit:
                continue
            on, least, most = self.units[i, t]
            runs = self.binary() if unit.can_recommit else on
            output = sum(self.new(block.quantity_mw, chance * block.price) for block in unit.blocks)
            for low, high in ((unit.min_mw * runs, unit.capacity_mw * runs), (least, most)):
                self.require(output >= low)
                self.require(output <= high)
            self.require(self.new(None, chance * unit.startup_cost / case.period_hours) >= runs - running[i])
            running[i] = runs
            at_bus[unit.bus] += output
        for farm, wind in zip(case.farms, scenario.wind_mw, strict=True):
            at_bus[farm.bus] += wind[t] - self.new(wind[t], chance * farm.spill_cost)
        for j, customer in enumerate(case.customers):
            shed = self.new(None, chance * customer.value_of_lost_load)
            reduced, (up, down) = self.new(None, chance * customer.utility, None), self.customers[j, t]
            self.require(reduced <= up)
            self.require(reduced >= -down)
            self.require(shed + reduced <= scenario.load_mw[j][t])
            self.unserved[j, t] = self.unserved.get((j, t), 0) + chance * shed
            at_bus[customer.bus] += shed + reduced - scenario.load_mw[j][t]
        self.balance(at_bus, outage.line)

    def balance(self, at_bus, failed_line):
        network, grid = self.case.network, self.case.network.grid
        angles = [self.new(0)] + [self.new(least=None) for _ in grid.buses[1:]]
        for n, (start, end) in enumerate(zip(grid.from_bus, grid.to_bus, strict=True)):
            if n == failed_line:
                continue
            flow = grid.susceptance[n] * (angles[start] - angles[end] - grid.shift_rad[n])
            g, limit, is_limited = network.loss_per_mw2[n], grid.limit_mw[n], n in self.case.limited_lines
            loss = self.new(0 if not g else g * limit**2 if is_limited else None)
            for piece, sign in product(range(network.loss_segments if g else 0), (1, -1)):
                a, b = (limit * point / network.loss_segments for point in (piece, piece + 1))
                self.require(loss >= g * ((a + b) * sign * flow - a * b))
            for sign in (1, -1) if is_limited else ():
                self.require(sign * flow + loss / 2 <= limit)
            at_bus[start] = at_bus[start] - flow - loss / 2
            at_bus[end] = at_bus[end] + flow - loss / 2
        dc = grid.dc_lines
        for d, (start, end) in enumerate(zip(dc.from_bus, dc.to_bus, strict=True)):
            is_limited = len(grid.lines) + d in self.case.limited_lines
            flow = (
                self.new(dc.limit_mw[d], least=-dc.reverse_limit_mw[d])
                if is_limited
                else self.new(least=None)
            )
            at_bus[start] = at_bus[start] - flow
            at_bus[end] = at_bus[end] + flow
        for balance in at_bus:
            self.require(balance == 0)

    def demand_factors(self):
        case = self.case
        limits = [([j], customer.accepted_demand_factor) for j, customer in enumerate(case.customers)]
        for members, limit in [*limits, (list(range(len(case.customers))), case.standard_demand_factor)]:
            load, penalty = case.forecast[members].sum(axis=0), case.demand_factor_penalty
            excess = self.new(0) if penalty is None else self.new(None, penalty * load.mean())
            reached = sum(self.unserved[j, t] / load[t] for j in members for t in self.periods if load[t])
            self.require(1000 * (reached - excess) <= 1000 * limit)
