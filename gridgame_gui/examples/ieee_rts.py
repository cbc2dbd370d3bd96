"""Recipes of the examples on the IEEE 24-bus reliability test system. Their notes state the assumptions."""

from gridgame_gui.formats.matpower import read_case
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Columns, Table, table_of, with_columns

_CASE = "matpower:case24_ieee_rts"

# The assumptions of rts24.
_HOURLY_PERCENT_OF_PEAK = (
    67, 63, 60, 59, 59, 60, 74, 86, 95, 96, 96, 95,
    95, 95, 93, 94, 99, 100, 100, 96, 91, 83, 73, 63,
)  # fmt: skip
_LARGEST_FAST_START_UNIT_MW = 50
_INITIALLY_ON_BELOW_PRICE = 20
_LEAST_ENERGY_PRICE_FOR_RESERVE = 4  # reserve is priced as a part of the energy price, and is never free

# The assumptions of rts48.
_COPIES = (0, 1)
_ZONES = ({1, 2, 4, 5, 6}, {3, *range(7, 15), 24}, set(range(15, 24)))
_LOAD_FACTOR, _LIMIT_FACTOR = 0.9, 0.7
_SMALLEST_INFLEXIBLE_UNIT_MW = 350


def rts24(additions: Study) -> Study:
    """A day of reserve cost on the test system; the example's folder holds the wind farms."""
    network = read_case(_CASE)
    lines, blocks = network.table("lines"), network.table("offer_blocks")
    return additions.with_tables(
        network.table("areas"),
        network.table("buses"),
        with_columns(lines, {"tap": [1] * len(lines)}),
        _units_with_reserve_offers(network.table("units"), blocks),
        blocks,
        *_customers_and_their_load(network.table("buses")),
    )


def _units_with_reserve_offers(units: Table, blocks: Table) -> Table:
    dearest_block = dict(zip(blocks.values("unit"), blocks.values("price"), strict=True))
    records = []
    for unit in units.records():
        price = max(dearest_block.get(unit["id"], unit["price"]), _LEAST_ENERGY_PRICE_FOR_RESERVE)
        is_fast = unit["capacity_mw"] <= _LARGEST_FAST_START_UNIT_MW
        offers = {
            **_reserve_offer(round(unit["capacity_mw"] - unit["min_mw"], 6), round(price / 4, 7)),
            "nonspin_mw": unit["capacity_mw"] if is_fast else 0,
            "nonspin_price": round(price / 5, 7),
            "can_recommit": is_fast,
            "initially_on": unit["price"] < _INITIALLY_ON_BELOW_PRICE,
        }
        if unit["capacity_mw"] > 0:
            records.append(unit | offers)
    return Table.from_records("units", records)


def _reserve_offer(mw: float, price: float) -> dict[str, float]:
    return {
        "reserve_up_mw": mw,
        "reserve_down_mw": mw,
        "reserve_up_price": price,
        "reserve_down_price": price,
    }


def _customers_and_their_load(buses: Table) -> tuple[Table, Table]:
    peaks = {bus["id"]: bus["load_mw"] for bus in buses.records() if bus["load_mw"] > 0}
    profile, hours = _HOURLY_PERCENT_OF_PEAK, len(_HOURLY_PERCENT_OF_PEAK)
    loads = {f"C{bus}": [peak * percent / 100 for percent in profile] for bus, peak in peaks.items()}
    forecast: Columns = {
        "id": ["forecast"] * hours,
        "probability": [1] * hours,
        "period": range(1, hours + 1),
    }
    customers = table_of("customers", {"id": loads, "bus": peaks})
    return customers, table_of("load_scenarios", {**forecast, **loads})


def rts48(additions: Study) -> Study:
    """Two copies of the system in six areas; the folder holds the three lines between them, and prices."""
    network, ties = read_case(_CASE), additions.table("lines")
    tie_records = (dict(zip(ties.columns, row, strict=True)) for row in ties.rows)  # blanks stay blank
    return additions.with_tables(
        _copied_buses(network.table("buses")),
        _copied_lines(network.table("lines")).with_rows_added(tie_records),
        _copied_units(network.table("units"), additions.table("units")),
    )


def _bus_in_copy(bus: str, copy: int) -> int:
    return 100 * (copy + 1) + int(bus)


def _copied_buses(buses: Table) -> Table:
    zone_of = {str(bus): zone for zone, members in enumerate(_ZONES, 1) for bus in members}
    records = (
        {
            "id": _bus_in_copy(bus["id"], copy),
            "area": f"A{len(_ZONES) * copy + zone_of[bus['id']]}",
            "load_mw": round(bus["load_mw"] * _LOAD_FACTOR, 6),
        }
        for copy in _COPIES
        for bus in buses.records()
    )
    return Table.from_records("buses", records)


def _copied_lines(lines: Table) -> Table:
    records = (
        {
            "id": f"L{copy * len(lines) + row + 1}",
            "from_bus": _bus_in_copy(line["from_bus"], copy),
            "to_bus": _bus_in_copy(line["to_bus"], copy),
            "x_pu": line["x_pu"],
            "limit_mw": round(line["limit_mw"] * _LIMIT_FACTOR, 6),
        }
        for copy in _COPIES
        for row, line in enumerate(lines.records())
    )
    return Table.from_records("lines", records)


def _copied_units(units: Table, offers: Table) -> Table:
    copies = [(unit, copy) for copy in _COPIES for unit in units.records() if unit["capacity_mw"] > 0]
    records = []
    for (unit, copy), offer in zip(copies, offers.records(), strict=True):
        bus, capacity, price = _bus_in_copy(unit["bus"], copy), unit["capacity_mw"], offer["price"]
        is_flexible = capacity < _SMALLEST_INFLEXIBLE_UNIT_MW
        reserve = _reserve_offer(capacity / 2, round(price / 5, 6)) if is_flexible else _reserve_offer(0, 0)
        records.append({"id": offer["id"], "bus": bus, "capacity_mw": capacity, "price": price, **reserve})
    return Table.from_records("units", records)
