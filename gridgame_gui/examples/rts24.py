"""A day of reserve cost on the IEEE 24-bus reliability test system."""

from collections.abc import Iterable
from pathlib import Path

from gridgame_gui.formats.matpower import read_case
from gridgame_gui.formats.native.csv_folder import read_csv_folder
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table, table_of, with_columns

_PERCENT_OF_PEAK = (
    67,
    63,
    60,
    59,
    59,
    60,
    74,
    86,
    95,
    96,
    96,
    95,
    95,
    95,
    93,
    94,
    99,
    100,
    100,
    96,
    91,
    83,
    73,
    63,
)
_LARGEST_FAST_UNIT_MW = 50
_DEAREST_RUNNING_AT_START = 20
_LEAST_PRICE_BEHIND_RESERVE = 4


def build(folder: Path) -> Study:
    network = read_case("matpower:case24_ieee_rts")
    lines, blocks = network.table("lines"), network.table("offer_blocks")
    return read_csv_folder(folder).with_tables(
        network.table("areas"),
        network.table("buses"),
        with_columns(lines, {"tap": [1] * len(lines)}),
        _units(network.table("units"), blocks),
        blocks,
        *_customers_and_their_load(network.table("buses")),
    )


def _units(units: Table, blocks: Table) -> Table:
    dearest_block = dict(zip(blocks.values("unit"), blocks.values("price"), strict=True))
    records = []
    for unit in units.records():
        price = max(dearest_block.get(unit["id"], unit["price"]), _LEAST_PRICE_BEHIND_RESERVE)
        is_fast = unit["capacity_mw"] <= _LARGEST_FAST_UNIT_MW
        range_mw = round(unit["capacity_mw"] - unit["min_mw"], 6)
        offers = {
            "reserve_up_mw": range_mw,
            "reserve_down_mw": range_mw,
            "reserve_up_price": round(price / 4, 7),
            "reserve_down_price": round(price / 4, 7),
            "nonspin_mw": unit["capacity_mw"] if is_fast else 0,
            "nonspin_price": round(price / 5, 7),
            "can_recommit": is_fast,
            "initially_on": unit["price"] < _DEAREST_RUNNING_AT_START,
        }
        if unit["capacity_mw"] > 0:
            records.append(unit | offers)
    return Table.from_records("units", records)


def _customers_and_their_load(buses: Table) -> tuple[Table, Table]:
    peaks = {bus["id"]: bus["load_mw"] for bus in buses.records() if bus["load_mw"] > 0}
    loads = {f"C{bus}": [peak * percent / 100 for percent in _PERCENT_OF_PEAK] for bus, peak in peaks.items()}
    hours = len(_PERCENT_OF_PEAK)
    forecast: dict[str, Iterable[object]] = {
        "id": ["forecast"] * hours,
        "probability": [1] * hours,
        "period": range(1, hours + 1),
    }
    return table_of("customers", {"id": loads, "bus": peaks}), table_of(
        "load_scenarios", {**forecast, **loads}
    )
