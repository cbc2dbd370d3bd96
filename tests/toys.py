"""Toy kinds of study, a toy rule and a toy file format. Each is one entry, and nothing else knows of it."""

from dataclasses import dataclass

import numpy as np

from gridgame_gui.formats.bare_network import with_chosen_areas, with_gaps_filled
from gridgame_gui.formats.registry import FileFormat, NetworkOptions
from gridgame_gui.games.analysis import analyse
from gridgame_gui.games.game import Game, members_of
from gridgame_gui.games.outcome import CoalitionValue
from gridgame_gui.games.rules import Needs, Rule, Split
from gridgame_gui.games.savings import member_matrix
from gridgame_gui.markets.kinds import NetworkImport, StudyKind
from gridgame_gui.periods.game import solve_horizon
from gridgame_gui.periods.market import Incident, PeriodMarket, PeriodValues
from gridgame_gui.periods.presentation import MarketReport, horizon_result
from gridgame_gui.periods.tables import money_table
from gridgame_gui.results.detail import Column, DetailTable, Overlay, PeriodDetail, Section
from gridgame_gui.results.result import Result
from gridgame_gui.results.settlement import Settlement, Source
from gridgame_gui.study.generate.defaults import Generated
from gridgame_gui.study.problems import error
from gridgame_gui.study.schema import TABLES
from gridgame_gui.study.schema.series import HORIZON_SETTINGS
from gridgame_gui.study.schema.spec import TableSpec, id_column, number
from gridgame_gui.study.series.horizon import find_horizon
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study

TENANTS = [{"id": "Mill", "peak_mw": 10}, {"id": "Mine", "peak_mw": 20}, {"id": "Port", "peak_mw": 40}]
# Littlechild and Owen: each slice of the rating is shared equally among those who need it.
SHAPLEY_COSTS = {"Mill": 10, "Mine": 25, "Port": 85}


def _solve(study, runner, rules):
    """The airport game: a coalition pays for a transformer that covers its largest peak."""
    peaks = {tenant["id"]: tenant["peak_mw"] for tenant in study.table("tenants").records()}
    players, price = list(peaks), study.setting("transformer_price")

    def evaluate(coalitions):
        groups = (members_of(coalition, players) for coalition in coalitions)
        return [CoalitionValue(group, price * max(map(peaks.get, group))) for group in groups]

    analysis = analyse(Game(players, "cost", evaluate, most_enumerated_players=8), runner, rules)
    table = DetailTable("peaks", "Peaks", (Column("Tenant"), Column("Peak", "MW")), tuple(peaks.items()))
    return Result(
        players=tuple(players),
        allocations=analysis.allocations,
        game=analysis.facts,
        summary=f"One transformer of {max(peaks.values()):g} MW serves all.",
        amounts_title="Share of the cost",
        solver_status="Exact.",
        sections=(Section("Transformer", (table,)),),
    )


def _find_problems(study):
    if not study.table("tenants").rows:
        yield error(study.table("tenants"), None, None, "Add a tenant.")


def _tenants_from_loads(study, defaults, reserve_units):
    loaded = [bus for bus in study.table("buses").records() if bus["load_mw"] > 0]
    return study.with_records(tenants=[{"id": bus["id"], "peak_mw": bus["load_mw"]} for bus in loaded])


_TENANTS_TABLE = TableSpec(
    "tenants",
    "Tenants",
    "Those who share the transformer.",
    (id_column("The tenant's name."), number("peak_mw", "MW", "Its peak load.", required=True, minimum=0)),
)

TOY_KIND = StudyKind(
    name="transformer",
    title="Shared transformer",
    summary="Tenants whose peaks never coincide share one transformer.",
    help="The largest peak sets the rating.",
    tables=(_TENANTS_TABLE,),
    settings=(number("transformer_price", "¤/MW", "The price of the rating.", default=3),),
    recognised_by=_TENANTS_TABLE,
    network_import=NetworkImport(_tenants_from_loads, Generated.NOTHING),
    find_problems=_find_problems,
    solve=_solve,
)


NETTING_PRICE, MOST_IMBALANCE_MW, MOST_NETTED_MW = 10, 1000, 500


@dataclass(frozen=True)
class Netting:
    """Areas pay for the size of their imbalance. A coalition nets them, for a fee for each further member."""

    players: tuple[str, ...]
    imbalances: np.ndarray
    fee: float

    def __call__(self, periods, coalitions):
        own, members = self.imbalances[periods], member_matrix(coalitions, len(self.players))
        netted, further = abs(own @ members.T), members.sum(axis=1) - 1
        values = NETTING_PRICE * (abs(own) @ members.T - netted) - self.fee * further
        falls_back = (netted > MOST_NETTED_MW) & (further > 0)
        values[falls_back] = 0
        incidents = [
            Incident(int(periods[row]), "Too much to net.", members_of(coalitions[column], self.players))
            for row, column in np.argwhere(falls_back)
        ]
        is_infeasible = (abs(own) > MOST_IMBALANCE_MW).any(axis=1)
        incidents += (Incident(period, "Too much to balance.") for period in periods[is_infeasible].tolist())
        values[is_infeasible] = np.nan
        today, figures = NETTING_PRICE * abs(own).sum(axis=1), {}
        if (grand := (1 << len(self.players)) - 1) in coalitions:
            together = today - values[:, coalitions.index(grand)]
            figures = {"baseline_cost": today, "cooperative_cost": together, "volumes": abs(own)}
            figures |= {
                "alone": NETTING_PRICE * abs(own),
                "market": np.outer(together, np.ones(own.shape[1])) / own.shape[1],
            }
        costs = today[:, None] - values
        return PeriodValues(values, costs, 0.9 * costs, figures=figures, incidents=tuple(incidents))


def _by_volume(game, figures):
    return Split(game.values([game.grand]) * figures["volumes"] / figures["volumes"].sum())


_BY_VOLUME = Rule("by_volume", "By volume", "In proportion to imbalance.", _by_volume, Needs.MARKET)


def netting_market(study):
    """The market and the horizon of a netting study, whose `area_load` holds the imbalances."""
    horizon, series = find_horizon(study, ["area_load"]), study.table("area_load")
    netting = Netting(tuple(series.series_columns), horizon.means(series), study.setting("netting_fee"))
    return PeriodMarket(netting.players, "benefit", netting, 5, 60, (_BY_VOLUME,)), horizon


def _solve_netting(study, runner, rules):
    currency = study.setting("currency")
    solved = solve_horizon(*netting_market(study), runner, rules, currency)
    fees = study.setting("netting_fee") * (len(solved.market.players) - 1) * solved.hours
    amounts = {"Netting": solved.savings.sum() + fees, "Fees": -fees}
    sources = money_table(solved, "sources", "Where the saving comes from", amounts, "")
    market = dict(zip(solved.market.players, solved.figures["market"].sum(axis=0).tolist(), strict=True))
    settlement = Settlement(market_costs=market, sources=tuple(Source(*each) for each in amounts.items()))
    report = MarketReport(
        "Netting", "Exact.", sources=(sources,), settlement=settlement, cost_figures=("alone", "market")
    )
    return horizon_result(solved, report, runner, currency)


def _solve_netting_period(study, runner, start):
    market, horizon = netting_market(study)
    own = runner.call(np.ndarray.tolist, market.value_periods.imbalances[horizon.period_at(start)])
    by_area = dict(zip(market.players, own, strict=True))
    table = DetailTable("own", "Imbalances", (Column("Area"), Column("Size", "MW")), tuple(by_area.items()))
    overlay = Overlay("Imbalance", "buses", "MW", by_area)
    return PeriodDetail(f"The net imbalance is {sum(own):g} MW.", (Section("Areas", (table,)),), (overlay,))


NETTING_KIND = StudyKind(
    name="netting",
    title="Imbalance netting",
    summary="Areas net their imbalances in every period.",
    tables=tuple(TABLES[name] for name in ("areas", "buses", "lines", "area_load")),
    settings=(*HORIZON_SETTINGS, number("netting_fee", "¤/h", "For each further member.", default=0.0)),
    find_problems=lambda study: (),
    solve=_solve_netting,
    solve_period=_solve_netting_period,
)


def netting_study(imbalances, start="2025-01-01", minutes=60, times=None, **settings):
    """A study with an area for each column of the imbalances. `NETTING_KIND` must be registered."""
    names, columns = "ABCDEFGHIJKL"[: len(imbalances[0])], np.array(imbalances, dtype=float).T
    if times is None:
        times = np.datetime64(start, "m") + minutes * np.arange(len(imbalances))
    study = Study.from_records(
        areas=[{"id": name} for name in names],
        buses=[{"id": name, "area": name, "load_mw": 1} for name in names],
        lines=[{"id": f"L{name}", "from_bus": "A", "to_bus": name, "x_pu": 0.1} for name in names[1:]],
    ).with_tables(TimeSeriesTable.of("area_load", times, dict(zip(names, columns, strict=True))))
    return study.with_settings(study="netting", period_hours=minutes / 60, **settings)


def random_imbalances(periods, areas=3, seed=0):
    return np.random.default_rng(seed).normal(0, 40, (periods, areas)).round(1)


def _first_takes_all(savings):
    return Split(savings.amounts(savings.total * np.eye(savings.size)[0]))


TOY_RULE = Rule(
    "first", "First takes all", "The first operator keeps it all.", _first_takes_all, Needs.MARGINALS
)


def _read_chain(path, options):
    """A line of the file is one bus of a chain: its load, and its unit's capacity and price."""
    rows = [list(map(float, line.split())) for line in path.read_text().splitlines()]
    buses = range(len(rows))
    study = Study.from_records(
        areas=[{"id": f"Z{bus}"} for bus in buses],
        buses=[{"id": f"B{bus}", "area": f"Z{bus}", "load_mw": rows[bus][0]} for bus in buses],
        lines=[
            {"id": f"L{bus}", "from_bus": f"B{bus - 1}", "to_bus": f"B{bus}", "x_pu": 0.1}
            for bus in buses[1:]
        ],
        units=[
            {"id": f"G{bus}", "bus": f"B{bus}", "capacity_mw": rows[bus][1], "price": rows[bus][2]}
            for bus in buses
        ],
    )
    return with_gaps_filled(with_chosen_areas(lambda by_zone: study, options), options)


TOY_FORMAT = FileFormat(
    "a chain of buses", ".chain files", _read_chain, (".chain",), network=NetworkOptions("regions")
)


def write_chain(folder):
    (folder / "valley.chain").write_text("100 400 20\n150 400 50\n")
    return folder / "valley.chain"
