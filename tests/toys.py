"""A toy kind of study, a toy rule and a toy file format. Each is one entry, and nothing else knows of it."""

import numpy as np

from gridgame_gui.formats.bare_network import with_chosen_areas, with_gaps_filled
from gridgame_gui.formats.registry import FileFormat, NetworkOptions
from gridgame_gui.games.analysis import analyse
from gridgame_gui.games.game import Game, members_of
from gridgame_gui.games.outcome import CoalitionValue
from gridgame_gui.games.rules import Needs, Rule, Split
from gridgame_gui.markets.kinds import NetworkImport, StudyKind
from gridgame_gui.results.detail import Column, DetailTable, Section
from gridgame_gui.results.result import Result
from gridgame_gui.study.generate.defaults import Generated
from gridgame_gui.study.problems import error
from gridgame_gui.study.schema.spec import TableSpec, id_column, number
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
