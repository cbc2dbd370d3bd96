"""Takes a bare transmission network to a flexibility study that every operator can clear alone."""

from collections.abc import Collection, Iterable

import numpy as np

from gridgame_gui.markets.flexibility.order_book import OrderBookOptions, with_order_book
from gridgame_gui.solving.matrix import Floats
from gridgame_gui.study.generate.defaults import Defaults
from gridgame_gui.study.network.dc_grid import DcGrid
from gridgame_gui.study.network.feeders import Feeder, attach_feeder
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import table_of, with_columns
from gridgame_gui.study.validation import reactance_problems
from gridgame_gui.study.wording import count_text, list_text

_DSO_COUNT = 3  # enough for partial markets, and few enough to read
_SHORTFALL = 0.01  # share of the load that scheduled generation leaves for the TSO to buy
_LOAD_MOVED = 0.5  # share of a bus's load that moves into its feeder
_HEADROOM = 0.2  # share of a feeder's load by which its exchange may move
_BRANCH_LENGTH = 4  # buses in each of a feeder's two branches
_REACTIVE_SHARE = 0.3  # Mvar for each MW of load
_VOLTAGE_DROP = 0.05  # p.u. along the more loaded branch, which sets the impedance
_BOTTLENECK = 0.95  # rating over scheduled flow on one line, so that each DSO has something to buy
_SPARE_SHARE = 0.05  # offered beyond the curtailment that removes every overload


def generate(study: Study, defaults: Defaults, _: Collection[str] | None) -> Study:
    """Adds a shortfall, DSOs and an order book to a study that has no DSOs and no faulty cells."""
    if any(reactance_problems(study)):
        return study  # validation names them
    grid = DcGrid.from_study(study)
    load = grid.load_mw + grid.scheduled_dc_exports_mw
    generation = _balanced_generation_mw(study, grid, load)
    share = max(OrderBookOptions.share, _curtailment_share(grid, generation - load) + _SPARE_SHARE)
    study = _with_schedule(study, grid, generation * (1 - _SHORTFALL))
    study = _with_feeders(study, np.random.default_rng(defaults.seed))
    return with_order_book(study, OrderBookOptions(share=round(share, 2), seed=defaults.seed))


def _balanced_generation_mw(study: Study, grid: DcGrid, load_mw: Floats) -> Floats:
    """The file's own generation scaled to each island's load, since a DC flow has no losses to cover."""
    buses = study.table("buses")
    generation = np.multiply(buses.values("generation_mw"), buses.values("in_service"))[grid.bus_rows]
    for island, reference in enumerate(grid.references):
        is_here = grid.island == island
        supply, load = generation[is_here].sum(), load_mw[is_here].sum()
        if supply > 0 and load > 0:
            generation[is_here] *= load / supply
        else:
            generation[reference] += load - supply
    return generation


def _curtailment_share(grid: DcGrid, injection_mw: Floats) -> float:
    """By what share all load and generation would have to fall for no line to stay overloaded."""
    flows = grid.flows_mw(injection_mw)
    excess, driven = np.abs(flows) - grid.limit_mw, np.abs(grid.flow_changes_mw(injection_mw))
    over = excess > 0
    return float((excess[over] / np.maximum(driven[over], excess[over])).max(initial=0.0))


def _with_schedule(study: Study, grid: DcGrid, generation_mw: Floats) -> Study:
    buses = study.table("buses")
    column = np.array(buses.values("generation_mw"))
    column[grid.bus_rows] = generation_mw.round(6)
    text = f"The schedule: the file's generation, scaled to fall {_SHORTFALL:.0%} short of the load."
    return study.with_tables(with_columns(buses, {"generation_mw": column})).with_note(
        "generated", text, "buses"
    )


def _with_feeders(study: Study, random: np.random.Generator) -> Study:
    buses = study.table("buses")
    loads = np.multiply(buses.values("load_mw"), buses.values("in_service"))
    hosts = [row for row in np.argsort(-loads, kind="stable")[:_DSO_COUNT].tolist() if loads[row] > 0]
    if not hosts:
        return study
    names = [str(buses.cell(row, "id")) for row in hosts]
    study = study.with_tables(
        buses.with_cells({(row, "load_mw"): loads[row] * (1 - _LOAD_MOVED) for row in hosts})
    )
    for number, (bus, load_mw) in enumerate(zip(names, loads[hosts] * _LOAD_MOVED, strict=True), start=1):
        feeder = _invented_feeder(load_mw, study.setting("base_mva"), random)
        study = attach_feeder(study, f"DSO{number}", bus, feeder, _HEADROOM * load_mw)
    text = (
        f"{count_text(len(hosts), 'DSO')} with invented feeders, each taking {_LOAD_MOVED:.0%} of the load "
        f"of one bus ({list_text(names)}). Each has a line rated at {_BOTTLENECK:.0%} of its scheduled flow, "
        f"and may move its exchange by {_HEADROOM:.0%}."
    )
    return study.with_note("generated", text, "dsos")


def _invented_feeder(load_mw: float, base_mva: float, random: np.random.Generator) -> Feeder:
    """A feeder with two branches from bus 0. The first is overloaded, and the second can rebalance it."""
    weights = random.uniform(0.5, 1.5, (2, _BRANCH_LENGTH))
    loads = load_mw * weights / weights.sum()
    flows = loads[:, ::-1].cumsum(axis=1)[:, ::-1]
    impedance = _VOLTAGE_DROP * base_mva / ((1 + _REACTIVE_SHARE) * flows.sum(axis=1).max())
    ends = np.arange(1, loads.size + 1)
    bottleneck = _BOTTLENECK * flows[0, 0] * np.hypot(1, _REACTIVE_SHARE)
    bus_loads = np.concatenate([[0], loads.ravel()]).round(9)
    buses = {
        "id": range(len(bus_loads)),
        "load_mw": bus_loads,
        "load_mvar": (_REACTIVE_SHARE * bus_loads).round(9),
    }
    lines: dict[str, Iterable[object]] = {
        "id": [f"L{end}" for end in ends],
        "from_bus": np.where((ends - 1) % _BRANCH_LENGTH, ends - 1, 0),
        "to_bus": ends,
        **dict.fromkeys(("r_pu", "x_pu"), [float(f"{impedance:.4g}")] * len(ends)),
        "limit_mw": [float(f"{bottleneck:.4g}"), *[None] * (len(ends) - 1)],
    }
    return Feeder(Study().with_tables(table_of("buses", buses), table_of("lines", lines)), root_bus="0")
