"""Compiles the Pyomo model of the three markets to their matrix, and names its columns."""

from __future__ import annotations

from typing import Any

import numpy as np
from pyomo.core import Constraint, Var

from gridgame_gui.markets.reserve_exchange.market.matrices import (
    EXTRA_LOAD,
    NO_LINE,
    RESERVE,
    SHARES,
    MarketColumns,
    MarketMatrices,
    MarketRows,
)
from gridgame_gui.markets.reserve_exchange.market.model import build_model
from gridgame_gui.markets.reserve_exchange.market.system import ReserveSystem
from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.matrix import Indices


def compiled_matrices(system: ReserveSystem, sums_units: bool) -> MarketMatrices:
    model = build_model(system, sums_units)
    compiled = CompiledModel(model)
    row_count, column_count = compiled.linear.rows.shape
    column_market, row_market = np.full(column_count, EXTRA_LOAD), np.zeros(row_count, dtype=np.int64)
    column_market[compiled.columns(model.share)] = SHARES
    blocks = [model.reserve, model.day_ahead, *model.balancing.values()]
    for market, block in enumerate(blocks, start=RESERVE):
        column_market[compiled.columns(block.component_data_objects(Var))] = market
        row_market[compiled.rows(block.component_data_objects(Constraint))] = market
    row_line, row_flow_sign = np.full(row_count, NO_LINE), np.zeros(row_count)
    rows, grid = _name_rows(model, compiled), system.grid
    row_line[rows.tie_limit] = np.concatenate(system.links.tie_lines)[:, None]
    row_line[rows.dc_limit] = np.arange(len(grid.lines), len(grid.all_lines))[:, None]
    row_flow_sign[rows.tie_limit] = row_flow_sign[rows.dc_limit] = (1, -1)
    injection, _ = compiled.expression_rows(term for block in blocks[1:] for term in block.injection)
    columns = _name_columns(system, model, compiled)
    return MarketMatrices(
        system,
        columns,
        rows,
        compiled.linear,
        column_market,
        row_market,
        row_line,
        row_flow_sign,
        injection,
    )


def _name_rows(model: Any, compiled: CompiledModel) -> MarketRows:
    blocks = (model.day_ahead, *model.balancing.values())
    return MarketRows(
        requirement=compiled.rows(model.reserve.requirement).reshape(2, -1),
        exchange_limit=compiled.rows(model.reserve.exchange_limit).reshape(2, -1, 2),
        room=compiled.rows(model.day_ahead.room),
        tie_physics=compiled.rows(model.day_ahead.tie_physics),
        tie_limit=compiled.rows(model.day_ahead.tie_limit).reshape(-1, 2),
        dc_limit=np.array([compiled.rows(block.dc_limit).reshape(-1, 2) for block in blocks]),
    )


def _name_columns(system: ReserveSystem, model: Any, compiled: CompiledModel) -> MarketColumns:
    def by_scenario(variable: str) -> Indices:
        return np.array([compiled.columns(block.component(variable)) for block in model.balancing.values()])

    def leading(*variables: Any) -> slice:
        columns = np.concatenate([compiled.columns(variable) for variable in variables])
        assert (columns == np.arange(len(columns))).all(), "the model must declare these variables first"
        return slice(len(columns))

    reserve = (model.share, model.reserve.sold, model.reserve.exchange)
    first_stage = leading(*reserve, model.day_ahead.component_data_objects(Var))
    trades = [len(lines) if system.holds_tie_lines else 1 for lines in system.links.tie_lines]
    dc_ties = system.links.link_of(system.links.dc_lines)
    return MarketColumns(
        shares=leading(model.share),
        shares_and_sold=leading(model.share, model.reserve.sold),
        through_reserve=leading(*reserve),
        first_stage=first_stage,
        second_stage=slice(first_stage.stop, None),
        offers=np.array(list(model.reserve.sold), dtype=np.int64).reshape(-1, 2),
        sold=compiled.columns(model.reserve.sold),
        exchange=compiled.columns(model.reserve.exchange).reshape(2, -1),
        output=compiled.columns(model.day_ahead.output),
        scheduled_wind=compiled.columns(model.day_ahead.wind),
        used_wind=by_scenario("wind"),
        change=by_scenario("change"),
        shed=by_scenario("shed"),
        trade=np.hstack([by_scenario("trade"), by_scenario("dc_change")[:, list(dc_ties)]]),
        trade_link=np.array([*np.repeat(np.arange(len(trades)), trades), *dc_ties.values()], dtype=np.int64),
        tie_flow=compiled.columns(model.day_ahead.tie_flow),
        dc_flow=compiled.columns(model.day_ahead.dc_flow),
        dc_change=by_scenario("dc_change"),
        extra_day_ahead_load=compiled.columns(model.extra_load.day_ahead),
        extra_balancing_load=compiled.columns(model.extra_load.balancing),
    )
