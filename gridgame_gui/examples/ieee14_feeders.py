"""What the flexibility examples share: the IEEE 14-bus grid, and Matpower's feeders on it."""

from collections.abc import Mapping
from dataclasses import replace

from gridgame_gui.formats.matpower import read_case, read_feeder
from gridgame_gui.study.network.feeders import Feeder
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import table_of, with_columns

_BASE_MVA = 100


def with_ieee14(study: Study, generation_mw: Mapping[str, float]) -> Study:
    """Its buses are named T1 to T14."""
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
    """With the default voltage limits in place of the file's, and none of its notes."""
    feeder = read_feeder(f"matpower:{case}", _BASE_MVA)
    buses = feeder.network.table("buses")
    buses = with_columns(buses, dict.fromkeys(("v_min_pu", "v_max_pu"), [None] * len(buses)))
    return replace(feeder, network=Study().with_tables(buses, feeder.network.table("lines")))


def with_limits(study: Study, limits: Mapping[str, float]) -> Study:
    """Only the named lines have a limit."""
    lines = study.table("lines")
    return study.with_tables(with_columns(lines, {"limit_mw": map(limits.get, lines.values("id"))}))
