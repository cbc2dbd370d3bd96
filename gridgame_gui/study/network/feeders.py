"""DSOs and their feeders: attaching one, and the room to move at its interface."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from gridgame_gui.errors import InputError
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.series.horizon import series_in
from gridgame_gui.study.study import Study

TSO = "TSO"
_DECIMALS = 9  # keeps the noise of summing out of the cells


@dataclass(frozen=True)
class Feeder:
    """A radial network, ready to be attached to a transmission bus."""

    network: Study
    """The feeder's buses, lines and notes, with impedances on the base of the study it is meant for."""
    root_bus: str
    root_voltage_pu: float = 1.0


def empty_feeder() -> Feeder:
    return Feeder(Study.from_records(buses=[{"id": "1"}]), "1")


def attach_feeder(
    study: Study, dso: str, transmission_bus: str, feeder: Feeder, headroom_mw: float | None = None
) -> Study:
    """Adds a DSO. Its buses and lines are named `DSO.id`; without a headroom its interface is unlimited."""
    dso = id_text(dso)
    _check_attachment(study, dso, transmission_bus)

    def named(name: str) -> str:
        return f"{dso}.{name}"

    buses = [
        {**bus, "id": named(bus["id"]), "dso": dso, "area": None, "reference": None, "x": None, "y": None}
        for bus in _stored_records(feeder.network, "buses")
    ]
    lines = [
        {**line, **{column: named(line[column]) for column in ("id", "from_bus", "to_bus")}}
        for line in _stored_records(feeder.network, "lines")
    ]
    for table, records in (("buses", buses), ("lines", lines)):
        if taken := [record["id"] for record in records if record["id"] in study.table(table).row_of_id]:
            raise InputError(f"The {table} table already has {taken[0]}. Give the DSO another name.")
    interface = {
        "id": dso,
        "transmission_bus": transmission_bus,
        "root_bus": named(feeder.root_bus),
        "root_voltage_pu": feeder.root_voltage_pu,
    }
    notes = [{**note, "text": f"{dso}: {note['text']}"} for note in feeder.network.table("notes").records()]
    additions = {"buses": buses, "lines": lines, "dsos": [interface], "notes": notes}
    study = study.with_tables(*(study.table(name).with_rows_added(rows) for name, rows in additions.items()))
    if headroom_mw is None:
        return study
    scheduled = scheduled_exchanges_mw(study)[dso]
    return _with_bands(study, {dso: (scheduled - headroom_mw, scheduled + headroom_mw)})


def transmission_bus_of(study: Study) -> dict[str, str]:
    """Each bus's place in the transmission grid: itself, or the bus that its feeder hangs from."""
    buses, dsos = study.table("buses"), study.table("dsos")
    hangs_from = dsos.lookup("id", "transmission_bus")
    pairs = zip(buses.values("id"), buses.values("dso"), strict=True)
    return {bus: hangs_from[dso] if dso else bus for bus, dso in pairs}


def scheduled_exchanges_mw(study: Study) -> dict[str, float]:
    """What each DSO is scheduled to draw: its load less its generation. Safe on a study that has errors."""
    buses = study.table("buses")
    exchanges = dict.fromkeys(study.table("dsos").row_of_id, 0.0)
    for column, sign in (("load_mw", 1), ("shunt_mw", 1), ("generation_mw", -1)):
        for dso, is_live, value in zip(*map(buses.values, ("dso", "in_service", column)), strict=True):
            if dso in exchanges and is_live and isinstance(value, float):
                exchanges[dso] += sign * value
    return exchanges


def transmission_generation_mw(study: Study) -> dict[int, float]:
    """The generation scheduled outside feeders, by row of the buses table. Safe on a study with errors."""
    columns = zip(*map(study.table("buses").values, ("dso", "in_service", "generation_mw")), strict=True)
    return {
        row: value
        for row, (dso, is_live, value) in enumerate(columns)
        if not dso and is_live and isinstance(value, float) and value > 0
    }


def with_scheduled_supply(study: Study, extra_mw: float) -> Study:
    """Raises the generation scheduled in the transmission grid, at each bus in proportion to what it has."""
    generation = transmission_generation_mw(study)
    total = sum(generation.values())
    cells = {
        (row, "generation_mw"): round(value + extra_mw * value / total, _DECIMALS)
        for row, value in generation.items()
    }
    return study.with_tables(study.table("buses").with_cells(cells))


def scale_interface_headroom(study: Study, factor: float, dsos: Collection[str] | None = None) -> Study:
    """Scales the band of each named DSO (or of all) around its scheduled exchange.

    A blank limit stays blank unless the factor is 0. Safe on a study that has errors.
    """
    table = study.table("dsos")
    if series_in(study, ("area_load", "bus_load", "bus_generation")):
        # The schedule moves from period to period, so no fixed limits would do.
        headrooms = {
            (row, "headroom"): round(factor * headroom, _DECIMALS)
            for row, (dso, headroom) in enumerate(
                zip(table.values("id"), table.values("headroom"), strict=True)
            )
            if isinstance(headroom, float) and (dsos is None or dso in dsos)
        }
        return study.with_tables(table.with_cells(headrooms))

    def scaled(limit: object, scheduled: float) -> object:
        if isinstance(limit, float):
            return scheduled + factor * (limit - scheduled)
        return scheduled if limit is None and factor == 0 else limit

    bands = {
        dso: tuple(
            scaled(table.cell(table.row_of_id[dso], end), scheduled) for end in ("p_min_mw", "p_max_mw")
        )
        for dso, scheduled in scheduled_exchanges_mw(study).items()
        if dsos is None or dso in dsos
    }
    return _with_bands(study, bands)


def _with_bands(study: Study, bands: dict[str, tuple[object, ...]]) -> Study:
    table = study.table("dsos")
    cells = {
        (table.row_of_id[dso], column): round(limit, _DECIMALS) if isinstance(limit, float) else limit
        for dso, band in bands.items()
        for column, limit in zip(("p_min_mw", "p_max_mw"), band, strict=True)
    }
    return study.with_tables(table.with_cells(cells))


def _check_attachment(study: Study, dso: str, transmission_bus: str) -> None:
    buses = study.table("buses")
    if not dso:
        raise InputError("The DSO needs a name.")
    if dso == TSO:
        raise InputError(f"{TSO} is the name of the transmission operator. Give the DSO another name.")
    if dso in study.table("dsos").row_of_id:
        raise InputError(f"There is already a DSO named {dso}.")
    if transmission_bus not in buses.row_of_id:
        raise InputError(f"There is no bus named '{transmission_bus}'.")
    if owner := buses.cell(buses.row_of_id[transmission_bus], "dso"):
        raise InputError(f"Bus {transmission_bus} is in the feeder of {owner}. Choose a transmission bus.")


def _stored_records(study: Study, name: str) -> list[dict[str, Any]]:
    """A table's rows as dictionaries. Unlike `Table.records`, it leaves blanks blank."""
    table = study.table(name)
    return [dict(zip(table.columns, row, strict=True)) for row in table.rows]
