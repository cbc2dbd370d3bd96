"""Recipes of the flexibility examples: the IEEE 14-bus grid with Matpower's feeders attached."""

from collections.abc import Mapping
from dataclasses import replace

from gridgame_gui.formats.matpower import read_case, read_feeder
from gridgame_gui.markets.flexibility.order_book import OrderBookOptions, generate_order_book
from gridgame_gui.study.network.feeders import Feeder, attach_feeder
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, table_of, with_columns

_TSO_DSO_FEEDERS = (("DN18", "T2", "case18"), ("DN69", "T6", "case69"), ("DN141", "T14", "case141"))
_TSO_DSO_LIMITS_MW = {
    "L10": 48.4, "L17": 16.1,
    "DN18.L5": 1.94, "DN18.L9": 4.183,
    "DN69.L58": 1.899, "DN69.L59": 1.785,
    "DN141.L11": 2.448, "DN141.L52": 3.341,
}  # fmt: skip

# L17 brings power from T9 to T14: injection relieves it at T14, hardly matters at T2, and harms at T9.
_IDENTICAL_FEEDER_BUSES = {"D14": "T14", "D2": "T2", "D9": "T9"}
_HEADROOM_MW = 0.5
_BASE_MVA = 100


def tso_dso(additions: Study) -> Study:
    """The grid with three different feeders; the example's folder holds the order book."""
    network = with_ieee14(Study(), {"T1": 245.747, "T2": 40})
    for dso, bus, case in _TSO_DSO_FEEDERS:
        network = attach_feeder(network, dso, bus, packaged_feeder(case))
    study = additions.with_tables(network.table("buses"), network.table("lines"))
    return with_limits(study, _TSO_DSO_LIMITS_MW)


def three_identical_feeders(additions: Study) -> Study:
    """The grid with the same feeder and order book at three buses."""
    study = with_ieee14(additions, {"T1": 226.145, "T2": 40})
    bids = list(generate_order_book(study, OrderBookOptions(0.1, up_prices=(55, 120), seed=1)).records())
    feeder = packaged_feeder("case33bw")
    feeder_bids = generate_order_book(feeder.network, OrderBookOptions(seed=2))
    for dso, bus in _IDENTICAL_FEEDER_BUSES.items():
        study = attach_feeder(study, dso, bus, feeder, _HEADROOM_MW)
        for bid in feeder_bids.records():
            bids.append(bid | {"id": f"{dso}.{bid['id']}", "bus": f"{dso}.{bid['bus']}"})
    limits = {"L17": 10, **{f"{dso}.L25": 1.3 for dso in _IDENTICAL_FEEDER_BUSES}}
    return with_limits(study.with_tables(Table.from_records("flex_bids", bids)), limits)


def with_ieee14(study: Study, generation_mw: Mapping[str, float]) -> Study:
    """Adds the IEEE 14-bus grid with the given scheduled generation, its buses named T1 to T14."""
    case = read_case("matpower:case14")
    buses, lines = case.table("buses"), case.table("lines")
    names = [f"T{bus}" for bus in buses.values("id")]
    schedule = {
        "id": names,
        "load_mw": buses.values("load_mw"),
        "generation_mw": [generation_mw.get(bus) for bus in names],
    }
    ends = {end: [f"T{bus}" for bus in lines.values(end)] for end in ("from_bus", "to_bus")}
    return study.with_tables(table_of("buses", schedule), replace(with_columns(lines, ends), origin=None))


def packaged_feeder(case: str) -> Feeder:
    """A Matpower feeder with the default voltage limits in place of the file's, and none of its notes."""
    feeder = read_feeder(f"matpower:{case}", _BASE_MVA)
    buses = feeder.network.table("buses")
    buses = with_columns(buses, dict.fromkeys(("v_min_pu", "v_max_pu"), [None] * len(buses)))
    return replace(feeder, network=Study().with_tables(buses, feeder.network.table("lines")))


def with_limits(study: Study, limits: Mapping[str, float]) -> Study:
    """Gives the named lines their limits in MW, and leaves all others unlimited."""
    lines = study.table("lines")
    return study.with_tables(with_columns(lines, {"limit_mw": map(limits.get, lines.values("id"))}))
