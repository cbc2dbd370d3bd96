"""What a reserve cost study needs beyond the general checks."""

import math
from collections.abc import Iterator
from itertools import pairwise

from gridgame_gui.markets.reserve_cost.certain_failures import certain_failures
from gridgame_gui.markets.reserve_cost.market.size import (
    MOST_DISPATCHES,
    MOST_SCENARIOS,
    StudySize,
    feeder_buses,
    grid_lines,
    loaded_buses,
)
from gridgame_gui.study.network.topology import buses_out_of_service
from gridgame_gui.study.problems import Problem, error, errors_in, warning
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table
from gridgame_gui.study.validation import reactance_problems
from gridgame_gui.study.wording import count_text, list_text

_BLOCK_TOLERANCE = 1e-4
"""The share of its capacity by which a unit's blocks may miss it: enough for thirds typed as decimals."""
_MOST_LOSS_SEGMENTS = 20  # each adds two rows for every lossy line, scenario and period
_SLOW_DISPATCHES = 30_000  # a tenth of the limit: from here on, the operator is warned of the time


def find_problems(study: Study) -> Iterator[Problem]:
    yield from (problems := list(_data_problems(study)))
    if not errors_in(problems):
        yield from certain_failures(study)


def _data_problems(study: Study) -> Iterator[Problem]:
    yield from reactance_problems(study)
    yield from _missing_data(study)
    yield from _left_out_load(study)
    yield from _off_the_grid(study)
    yield from _block_problems(study.table("offer_blocks"), study.table("units"))
    yield from _useless_nonspin(study.table("units"))
    yield from _period_problems(study.table("wind_scenarios"), study.table("load_scenarios"))
    yield from _loss_problems(study)
    yield from _size_problems(study)


def _missing_data(study: Study) -> Iterator[Problem]:
    units, customers = study.table("units"), study.table("customers")
    if not any(units.values("in_service")):
        yield error(units, None, None, "A reserve cost study needs at least one unit in service.")
    if not customers.rows and not loaded_buses(study):
        yield error(customers, None, None, "There is no load: add customers, or give a bus a load.")
    for owners, series, what in (
        ("customers", "load_scenarios", "The customers have no load"),
        ("wind_farms", "wind_scenarios", "The wind farms have no output"),
    ):
        if study.table(owners).rows and not study.table(series).rows:
            yield error(
                study.table(series), None, None, f"{what}: add a scenario, with a row for each period."
            )
    if study.table("load_scenarios").rows and not customers.rows:
        message = "Load scenarios need customers: add some, or delete these rows to use the buses' load."
        yield error(customers, None, None, message)


def _left_out_load(study: Study) -> Iterator[Problem]:
    buses, served = study.table("buses"), set(study.table("customers").values("bus"))
    if served and (unserved := [bus for bus in loaded_buses(study) if bus not in served]):
        message = f"No customer stands at bus {list_text(unserved)}, so the load given there is left out."
        yield warning(buses, buses.row_of_id[unserved[0]], "load_mw", message)
    if feeder_buses(study):
        yield warning(buses, None, "dso", "A reserve cost study leaves out the feeders and their load.")


def _off_the_grid(study: Study) -> Iterator[Problem]:
    in_feeder, dead = feeder_buses(study), buses_out_of_service(study)
    for table in map(study.table, ("units", "wind_farms", "customers")):
        for row, record in enumerate(table.records()):
            if record["bus"] in in_feeder and record.get("in_service", True):
                message = f"Bus {record['bus']} is in a feeder. Choose the transmission bus that supplies it."
                yield error(table, row, "bus", message)
            elif record["bus"] in dead and record.get("in_service", True):
                yield error(table, row, "bus", f"Bus {record['bus']} is out of service.")


def _block_problems(blocks: Table, units: Table) -> Iterator[Problem]:
    rows_of: dict[str, list[int]] = {}
    for row, unit in enumerate(blocks.values("unit")):
        rows_of.setdefault(unit, []).append(row)
    quantities, prices = blocks.values("quantity_mw"), blocks.values("price")
    capacities = units.values("capacity_mw")
    for unit, rows in rows_of.items():
        offered, capacity = sum(quantities[row] for row in rows), capacities[units.row_of_id[unit]]
        if not math.isclose(offered, capacity, rel_tol=_BLOCK_TOLERANCE):
            message = f"The blocks of {unit} sum to {offered:g} MW, but its capacity is {capacity:g} MW."
            yield error(blocks, rows[-1], "quantity_mw", message)
        for before, row in pairwise(rows):
            if prices[row] < prices[before]:
                message = f"The block before it costs {prices[before]:g}: a unit's prices may not fall."
                yield error(blocks, row, "price", message)


def _useless_nonspin(units: Table) -> Iterator[Problem]:
    for row, unit in enumerate(units.records()):
        if unit["in_service"] and unit["nonspin_mw"] > 0 and not unit["can_recommit"]:
            message = "This unit cannot be started in real time, so its non-spinning reserve is never bought."
            yield warning(units, row, "can_recommit", message)


def _period_problems(wind: Table, load: Table) -> Iterator[Problem]:
    wind_periods, load_periods = set(wind.values("period")), set(load.values("period"))
    if wind_periods and load_periods and wind_periods != load_periods:
        period = min(wind_periods ^ load_periods)
        message = (
            f"The wind scenarios have {count_text(len(wind_periods), 'period')} and the load scenarios "
            f"{len(load_periods)}, and period {period:g} is missing here: the series must be of equal length."
        )
        yield error(load if period in wind_periods else wind, None, "period", message)
        return
    for before, period in pairwise(sorted(load_periods or wind_periods)):
        if period != before + 1:
            message = f"Period {before + 1:g} is missing: periods must follow each other."
            yield error(load if load_periods else wind, None, "period", message)
            return


def _loss_problems(study: Study) -> Iterator[Problem]:
    segments, lines = study.setting("loss_segments"), study.table("lines")
    if segments > _MOST_LOSS_SEGMENTS:
        message = f"A loss curve has at most {_MOST_LOSS_SEGMENTS} pieces."
        yield error(study.table("settings"), _setting_row(study, "loss_segments"), "value", message)
    for row, line in grid_lines(study).items() if segments else ():
        if line["r_pu"] > 0 and line["limit_mw"] is None:
            message = "The loss curve runs up to the line's limit: give one, or set loss_segments to 0."
            yield error(lines, row, "limit_mw", message)


def _size_problems(study: Study) -> Iterator[Problem]:
    size, settings = StudySize.of(study), study.table("settings")
    row = _setting_row(study, "most_outages")
    column = None if row is None else "value"
    if size.outages > size.most_outages_allowed:
        limit = f"The limit is {MOST_SCENARIOS:,} scenarios."
        if size.scenarios <= MOST_SCENARIOS:
            dc_lines = f" and {count_text(size.dc_lines, 'DC line')}" if size.dc_lines else ""
            limit = (
                f"With {size.units_and_customers:,} units and customers{dc_lines} that makes "
                f"{size.dispatches:,} real-time decisions; the limit is {MOST_DISPATCHES:,}."
            )
        remedy = "Use fewer wind or load scenarios, or fewer periods."
        if size.most_outages_allowed >= 0:
            remedy = (
                f"Set most_outages to {size.most_outages_allowed} or less to keep only the likeliest outages."
            )
        yield error(settings, row, column, f"The study has {size}. {limit} {remedy}")
    elif size.dispatches > _SLOW_DISPATCHES:
        message = f"With {size}, a clearing may reach the time limit and leave the bill provisional."
        yield warning(settings, row, column, message)


def _setting_row(study: Study, key: str) -> int | None:
    keys = study.table("settings").values("key")
    return keys.index(key) if key in keys else None
