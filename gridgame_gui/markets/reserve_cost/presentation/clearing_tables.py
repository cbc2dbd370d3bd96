"""The clearing behind the bill: schedule, reliability, the runs, and the lines on the diagram."""

from collections.abc import Iterator

import numpy as np

from gridgame_gui.markets.reserve_cost.billing.charges import NEGLIGIBLE, Cause
from gridgame_gui.markets.reserve_cost.billing.settlement import CostSettlement
from gridgame_gui.markets.reserve_cost.presentation import (
    dc_flows_mw,
    finite,
    labelled_statements,
    provisional_note,
    reliability_standings,
)
from gridgame_gui.results.detail import Chart, Column, DetailTable, Group, Overlay, Section, Value, rows_of

_FULLY_LOADED = 1 - 1e-6  # allows for solver noise at the limit
_MOST_UNITS_IN_A_CHART = 12  # more could not be told apart by colour


def sections(settlement: CostSettlement) -> Iterator[Section]:
    dc_lines = (_dc_flows(settlement),) if settlement.case.network.dc_lines else ()
    yield Section(
        "Schedule and receipts",
        (_totals(settlement), _receipts(settlement), _schedule(settlement), *dc_lines),
    )
    outages = (_outages(settlement),) if len(settlement.case.outage_states) > 1 else ()
    yield Section("Reliability", (_demand_factors(settlement), *outages))
    losses = (_losses(settlement),) if settlement.case.network.has_losses else ()
    yield Section("Comparison runs", (_runs(settlement), _cost_by_run(settlement), *losses), Group.CHECKS)


def overlays(settlement: CostSettlement) -> tuple[Overlay, ...]:
    network = settlement.case.network
    peaks = zip(
        network.grid.lines, settlement.base.dispatch.peak_loading_mw, network.grid.limit_mw, strict=True
    )
    loading = {line: float(peak / limit) for line, peak, limit in peaks if 0 < limit < np.inf}
    loading |= _dc_loading(settlement)
    full = tuple(line for line, share in loading.items() if share >= _FULLY_LOADED)
    found = [Overlay("Highest loading in any scenario", "lines", "%", loading, full)]
    for label, statement in labelled_statements(settlement, Cause.CONGESTION):
        names = zip(network.grid.all_lines, network.line_names, strict=True)
        charges = {line: statement.bill.charged(name, Cause.CONGESTION) for line, name in names}
        found.append(
            Overlay(f"Congestion charge{label}", "lines", "¤", charges, tuple(filter(charges.get, charges)))
        )
    return tuple(overlay for overlay in found if any(overlay.values.values()))


def _dc_loading(settlement: CostSettlement) -> dict[str, float]:
    """Each DC line's highest flow, as a share of its limit in that direction."""
    lines, flows = settlement.case.network.grid.dc_lines, settlement.base.dispatch.dc_flow_mw
    peaks = np.array([flows.max(axis=(1, 2), initial=0), -flows.min(axis=(1, 2), initial=0)])
    limits = np.array([lines.limit_mw, lines.reverse_limit_mw])
    shares = np.divide(peaks, limits, out=np.zeros(peaks.shape), where=limits > 0).max(axis=0) + 0.0
    return dict(zip(lines.names, shares.tolist(), strict=True))


def _dc_flows(settlement: CostSettlement) -> DetailTable:
    case, flows = settlement.case, dc_flows_mw(settlement)
    lines, buses = case.network.grid.dc_lines, np.array(case.network.grid.buses)
    fixed = (list(flows), buses[lines.from_bus], buses[lines.to_bus], lines.limit_mw, lines.reverse_limit_mw)
    chart = Chart(
        "lines" if len(case.periods) > 1 else "bars", "Expected DC flow", 0, (6,), "Flow", split_by=1
    )
    megawatts = ("Limit", "Reverse limit", "Expected flow", "Lowest", "Highest")
    return DetailTable(
        "dc_flows",
        "Flows on DC lines",
        (*map(Column, ("Period", "DC line", "From", "To")), *(Column(title, "MW") for title in megawatts)),
        tuple(
            (period, *row)
            for t, period in enumerate(case.periods)
            for row in rows_of(*fixed, *np.array([*flows.values()])[:, :, t].T)
        ),
        note="Each scenario has its own flows. Of those that serve its dispatch, the least in all are shown.",
        charts=(chart,) if len(flows) <= _MOST_UNITS_IN_A_CHART else (),
        player_column=1,
    )


def _totals(settlement: CostSettlement) -> DetailTable:
    case, schedule = settlement.case, settlement.base.schedule
    series = {
        "Forecast load": case.forecast,
        "Units": schedule.energy,
        "Wind": schedule.wind,
        "Spinning up": schedule.up,
        "Spinning down": schedule.down,
        "Non-spinning": schedule.nonspin,
        "Customers up": schedule.customer_up,
        "Customers down": schedule.customer_down,
    }
    totals = np.array([values.sum(axis=0) for values in series.values()]).T.tolist()
    return DetailTable(
        "schedule_totals",
        "Energy and reserve in each period",
        (Column("Period"), *(Column(title, "MW") for title in series)),
        tuple((period, *row) for period, row in zip(case.periods, totals, strict=True)),
        note="Of schedules that cost exactly the same, the bill follows one with the least reserve cost.",
        charts=(
            Chart("stacked_bars", "Scheduled output", 0, (2, 3), "Output"),
            Chart("stacked_bars", "Reserve held", 0, (4, 5, 6, 7, 8), "Reserve"),
        ),
    )


def _schedule(settlement: CostSettlement) -> DetailTable:
    case, schedule = settlement.case, settlement.base.schedule
    rows: list[tuple[Value, ...]] = []
    for t, period in enumerate(case.periods):
        for i, unit in enumerate(case.units):
            held = [float(mw[i, t]) for mw in (schedule.energy, schedule.up, schedule.down, schedule.nonspin)]
            if schedule.on[i, t] or any(held):
                rows.append((period, unit.name, bool(schedule.on[i, t]), *held))
        for k, farm in enumerate(case.farms):
            rows.append((period, farm.name, None, float(schedule.wind[k, t]), None, None, None))
        for j, customer in enumerate(case.customers):
            up, down = float(schedule.customer_up[j, t]), float(schedule.customer_down[j, t])
            if up or down:
                rows.append((period, customer.name, None, None, up, down, None))
    chart = Chart("stacked_bars", "Scheduled output by unit", 0, (3,), "Output", split_by=1)
    megawatts = (Column(title, "MW") for title in ("Output", "Reserve up", "Reserve down", "Non-spinning"))
    return DetailTable(
        "schedule",
        "The day-ahead schedule",
        (Column("Period"), Column("Provider"), Column("Committed"), *megawatts),
        tuple(rows),
        note="Units that are off and hold no reserve are left out.",
        charts=(chart,) if len(case.units) + len(case.farms) <= _MOST_UNITS_IN_A_CHART else (),
        player_column=1,
    )


def _receipts(settlement: CostSettlement) -> DetailTable:
    rows = tuple(
        (period, agent, float(receipts[t]))
        for t, period in enumerate(settlement.case.periods)
        for agent, receipts in settlement.receipts.items()
        if receipts[t]
    )
    chart = Chart("stacked_bars", "Who receives in each period", 0, (2,), "Receipt", split_by=1)
    run, base = settlement.runs[0]
    return DetailTable(
        "receipts",
        "Payments for reserve",
        (Column("Period"), Column("Provider"), Column("Receipt", "¤")),
        rows,
        note=f"{provisional_note([] if base.is_proved else [run.title])} Reserve is paid as offered.".strip(),
        charts=(chart,) if rows else (),
        player_column=1,
    )


def _demand_factors(settlement: CostSettlement) -> DetailTable:
    standings, customers = reliability_standings(settlement), settlement.case.customers
    terms = [(each.name, each.is_premium, each.value_of_lost_load) for each in customers]
    return DetailTable(
        "demand_factors",
        "Demand factors against their limits",
        (
            Column("Customer"),
            Column("Demand factor", decimals=6),
            Column("Limit", decimals=6),
            Column("Excess", decimals=6),
            Column("Expected unserved", "MWh"),
            Column("Premium", help="It asks for a lower demand factor than the standard."),
            Column("Value of lost load", "¤/MWh"),
        ),
        tuple(
            (name, each.demand_factor, each.limit, each.excess, each.unserved_mwh, *rest)
            for each, (name, *rest) in zip(standings, [*terms, ("Whole system", None, None)], strict=True)
        ),
        note="A demand factor is the share of load expected to go unserved, summed over periods.",
        charts=(Chart("bars", "Demand factor and limit", 0, (1, 2), "Demand factor"),),
        flagged_rows=tuple(row for row, each in enumerate(standings) if each.excess),
        player_column=0,
    )


def _outages(settlement: CostSettlement) -> DetailTable:
    case, unserved = settlement.case, settlement.base.dispatch.unserved_mw.sum(axis=1)
    return DetailTable(
        "outages",
        "Load shed in each outage state",
        (
            Column("Out of order"),
            Column("Probability", "%", decimals=3),
            Column("Expected unserved", "MWh", help="Load shed in this state, times its probability."),
            Column("Worst period"),
        ),
        tuple(
            (
                state.name or "Nothing",
                state.probability,
                case.period_hours * float(shed.sum()),
                case.periods[int(shed.argmax())] if shed.max() > NEGLIGIBLE else None,
            )
            for state, shed in zip(case.outage_states, unserved, strict=True)
        ),
        player_column=0,
    )


def _runs(settlement: CostSettlement) -> DetailTable:
    return DetailTable(
        "runs",
        "The runs behind the bill",
        (
            Column("Run"),
            Column("Reserve cost", "¤"),
            Column(
                "Objective", "¤", help="The expected cost of energy, reserve and shedding, plus the penalty."
            ),
            Column("Penalty", "¤", help="For exceeding demand factor limits."),
            Column("Status"),
            Column("Gap", "¤", decimals=2, help="The most by which the objective could still fall."),
        ),
        tuple(
            (
                run.title,
                float(each.reserve_cost.sum()),
                each.objective,
                each.penalty,
                "Optimal" if each.is_proved else "Stopped by the time limit",
                finite(each.gap),
            )
            for run, each in settlement.runs
        ),
        note="Each run changes one thing in the base case. Runs are compared period by period, and a fall is "
        "not paid out, so a charge need not be the difference of these totals. The bill shows each step.",
        flagged_rows=tuple(row for row, (_, each) in enumerate(settlement.runs) if not each.is_proved),
    )


def _cost_by_run(settlement: CostSettlement) -> DetailTable:
    costs = np.array([clearing.reserve_cost for _, clearing in settlement.runs]).T.tolist()
    title, positions = "Reserve cost of each run", tuple(range(1, len(settlement.runs) + 1))
    return DetailTable(
        "reserve_cost_by_run",
        title,
        (Column("Period"), *(Column(run.title, "¤") for run, _ in settlement.runs)),
        tuple((period, *row) for period, row in zip(settlement.case.periods, costs, strict=True)),
        charts=(Chart("lines" if len(costs) > 1 else "bars", title, 0, positions, "Reserve cost"),),
    )


def _losses(settlement: CostSettlement) -> DetailTable:
    burnt_help = "Surplus power that the model passes off as losses: the part above the loss curves."
    return DetailTable(
        "losses",
        "Expected losses",
        (Column("Run"), Column("Losses", "MWh"), Column("Of which burnt", "MWh", help=burnt_help)),
        tuple(
            (run.title, each.dispatch.losses_mwh, each.dispatch.burnt_mwh) for run, each in settlement.runs
        ),
    )
