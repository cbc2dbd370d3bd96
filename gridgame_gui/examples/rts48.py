"""Two copies of the IEEE 24-bus reliability test system, in six areas."""

from pathlib import Path

from gridgame_gui.formats.matpower import read_case
from gridgame_gui.formats.native.csv_folder import read_csv_folder
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

_COPIES = (0, 1)
_ZONES = ({1, 2, 4, 5, 6}, {3, *range(7, 15), 24}, set(range(15, 24)))
_LOAD_FACTOR, _LIMIT_FACTOR = 0.9, 0.7
_SMALLEST_INFLEXIBLE_UNIT_MW = 350


def build(folder: Path) -> Study:
    """The folder's lines are the three that join the copies; its units have only their prices."""
    ours, network = read_csv_folder(folder), read_case("matpower:case24_ieee_rts")
    return ours.with_tables(
        _buses(network.table("buses")),
        _lines(network.table("lines")).with_rows_added(_stated(ours.table("lines"))),
        _units(network.table("units"), ours.table("units")),
    )


def _stated(table: Table) -> list[dict[str, object]]:
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]


def _in_copy(bus: str, copy: int) -> int:
    return 100 * (copy + 1) + int(bus)


def _buses(buses: Table) -> Table:
    def area(bus: str, copy: int) -> str:
        zone = next(zone for zone, members in enumerate(_ZONES) if int(bus) in members)
        return f"A{len(_ZONES) * copy + zone + 1}"

    return Table.from_records(
        "buses",
        (
            {
                "id": _in_copy(bus["id"], copy),
                "area": area(bus["id"], copy),
                "load_mw": round(bus["load_mw"] * _LOAD_FACTOR, 6),
            }
            for copy in _COPIES
            for bus in buses.records()
        ),
    )


def _lines(lines: Table) -> Table:
    return Table.from_records(
        "lines",
        (
            {
                "id": f"L{copy * len(lines) + row + 1}",
                "from_bus": _in_copy(line["from_bus"], copy),
                "to_bus": _in_copy(line["to_bus"], copy),
                "x_pu": line["x_pu"],
                "limit_mw": round(line["limit_mw"] * _LIMIT_FACTOR, 6),
            }
            for copy in _COPIES
            for row, line in enumerate(lines.records())
        ),
    )


def _units(units: Table, offers: Table) -> Table:
    places = [(unit, copy) for copy in _COPIES for unit in units.records() if unit["capacity_mw"] > 0]
    records = []
    for (unit, copy), offer in zip(places, offers.records(), strict=True):
        is_flexible = unit["capacity_mw"] < _SMALLEST_INFLEXIBLE_UNIT_MW
        reserve_mw, reserve_price = (
            is_flexible * unit["capacity_mw"] / 2,
            is_flexible * round(offer["price"] / 5, 6),
        )
        records.append(
            {
                "id": offer["id"],
                "bus": _in_copy(unit["bus"], copy),
                "capacity_mw": unit["capacity_mw"],
                "price": offer["price"],
                **dict.fromkeys(("reserve_up_mw", "reserve_down_mw"), reserve_mw),
                **dict.fromkeys(("reserve_up_price", "reserve_down_price"), reserve_price),
            }
        )
    return Table.from_records("units", records)
