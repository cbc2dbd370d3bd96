"""The values that a new element starts with, so that it can be run at once. Each is marked as assumed."""

import math
from collections.abc import Collection, Iterable, Iterator
from itertools import cycle
from statistics import median_low

from gridgame_gui.study.assumed import Mark, assume, is_assumed, marks_of, with_marks
from gridgame_gui.study.editing.time_series import add_columns
from gridgame_gui.study.generate.defaults import Defaults
from gridgame_gui.study.generate.wind_and_load import CAPACITY_FACTOR
from gridgame_gui.study.network.topology import areas_of, find_links
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import Table

AREA_LOAD_MW = 100.0
_REQUIREMENT_MW = 20.0
_REACTANCE_PU, _LINE_LIMIT_MW = 0.1, 100.0
_UNIT_MW, _FIRST_PRICE, _PRICE_STEP = 200.0, 20.0, 10.0  # a step, so that no two new units tie
_FARM_MW = _CUSTOMER_MW = 50.0
_WIND_OUTCOMES = ((0.3, 0.25), (0.7, 0.25), (CAPACITY_FACTOR, 0.5))
"""A new farm's output in each scenario as a share of its capacity, and a new scenario's probability."""
_RESERVE_OFFERS = {
    "reserve_up_mw": ("capacity_mw", 0.25),
    "reserve_down_mw": ("capacity_mw", 0.25),
    "reserve_up_price": ("price", Defaults.reserve_price_share),
    "reserve_down_price": ("price", Defaults.reserve_price_share),
}
"""Each figure of a new unit's reserve offer, as a share of another of its figures."""
_REQUIREMENTS = ("reserve_up_mw", "reserve_down_mw")


def with_starting_values(study: Study, name: str, row: int = -1) -> Study:
    """Fills in a row that was just added, by default the last, after others of its kind if there are any."""
    table = study.table(name)
    if table.spec.key != ("id",):
        return study
    row %= len(table)
    others, values = table.without_rows([row]), dict[str, float | None]()
    if name == "lines":
        values = _line_values(study, row)
    elif name == "dc_lines":
        values = {"limit_mw": _usual(others.values("limit_mw"), _LINE_LIMIT_MW)}
    elif name == "units":
        price = max(_numbers(others.values("price")), default=_FIRST_PRICE - _PRICE_STEP) + _PRICE_STEP
        figures = {"capacity_mw": _usual(others.values("capacity_mw"), _UNIT_MW), "price": price}
        offers = {column: _part(figures[of], share) for column, (of, share) in _RESERVE_OFFERS.items()}
        values = {**figures, **offers}
    elif name == "wind_farms":
        values = {"capacity_mw": (capacity := _usual(others.values("capacity_mw"), _FARM_MW))}
        study = _with_wind(study, table.row_label(row), capacity)
    elif name == "customers":
        at_bus = study.table("buses").lookup("id", "load_mw").get(table.cell(row, "bus"))
        is_first = table.cell(row, "bus") not in others.values("bus")
        load = _usual([at_bus] * is_first, _CUSTOMER_MW)
        study = _with_outcomes(study, "load_scenarios", table.row_label(row), [(load, 1.0)])
    return (
        assume(study, name, {(row, column): value for column, value in values.items()}) if values else study
    )


def with_assumptions_updated(before: Study, after: Study, tables_in_use: Collection[str]) -> Study:
    """Keeps the assumed values in step with an edit: they follow the figures that they were taken from."""
    if "areas" in tables_in_use and "units" in tables_in_use:
        after = _with_tie_line_limits(before, _with_requirements(before, after))
    if not marks_of(after):
        return after
    for column, (source, share) in _RESERVE_OFFERS.items():
        for row, _, figure in _changes(before.table("units"), after.table("units"), source):
            if is_assumed(after, "units", row, column):
                after = assume(after, "units", {(row, column): _part(figure, share)})
    farms = after.table("wind_farms")
    for row, old, new in _changes(before.table("wind_farms"), farms, "capacity_mw"):
        if old > 0 and new > 0:
            after = _with_wind_scaled(after, farms.row_label(row), new / old)
    return after


def _line_values(study: Study, row: int) -> dict[str, float | None]:
    """The usual reactance and limit of the same operator's lines. If most are unlimited, so is this one."""
    lines, dso_of = study.table("lines"), study.table("buses").lookup("id", "dso")
    owners = [dso_of.get(bus) for bus in lines.values("from_bus")]
    peers = lines.without_rows(at for at, owner in enumerate(owners) if at == row or owner != owners[row])
    limits = [math.inf if limit is None else limit for limit in peers.values("limit_mw")]
    limit = _usual(limits, math.inf if owners[row] else _LINE_LIMIT_MW)
    values = {"x_pu": _usual(peers.values("x_pu"), _REACTANCE_PU), "limit_mw": limit}
    if owners[row]:
        values["r_pu"] = _usual(peers.values("r_pu"), _REACTANCE_PU)
    return {column: value for column, value in values.items() if value < math.inf}


def _with_tie_line_limits(before: Study, after: Study) -> Study:
    """Limits a new line that joins two areas, since an unlimited one has no capacity to share."""
    lines, row = after.table("lines"), len(before.table("lines"))
    if len(lines) != row + 1 or lines.cell(row, "limit_mw") is not None:
        return after
    ties = [tie for link in find_links(after) for tie in link.tie_lines]
    limit = _usual((lines.cell(tie, "limit_mw") for tie in ties), _LINE_LIMIT_MW)
    is_new = row in ties and lines.row_label(row) not in before.table("lines").row_of_id
    return assume(after, "lines", {(row, "limit_mw"): limit}) if is_new else after


def _with_requirements(before: Study, after: Study) -> Study:
    """An area gets a requirement with its first bus, if no wind sizes one, and loses it with its last."""
    if all(before.table(name) == after.table(name) for name in ("buses", "wind_farms")):
        return after
    areas, earlier = after.table("areas"), before.table("areas").values("id")
    had_buses, has_buses = (set(study.table("buses").values("area")) for study in (before, after))
    has_wind, cells = set(areas_of(after, "wind_farms").values()), dict[tuple[int, str], float | None]()
    for area, row in areas.row_of_id.items():
        is_renamed = area not in earlier and len(earlier) == len(areas) and earlier[row] in had_buses
        for column in _REQUIREMENTS:
            if area in has_wind or area not in has_buses:
                if is_assumed(after, "areas", row, column):
                    cells[row, column] = None
            elif not (has_wind or area in had_buses or is_renamed) and areas.cell(row, column) is None:
                cells[row, column] = _REQUIREMENT_MW
    return assume(after, "areas", cells) if cells else after


def _with_wind(study: Study, farm: str, capacity: float) -> Study:
    has_forecast = bool(len(study.table("wind_forecast")))
    if has_forecast and farm not in study.table("wind_forecast").columns:
        study = add_columns(study, "wind_forecast", {farm: _part(capacity, CAPACITY_FACTOR)})
        study = with_marks(study, [*marks_of(study), Mark.at(study.table("wind_forecast"), 0, farm)])
    if has_forecast and not study.table("wind_scenarios").rows:
        return study
    outcomes = [(_part(capacity, share), probability) for share, probability in _WIND_OUTCOMES]
    return _with_outcomes(study, "wind_scenarios", farm, outcomes)


def _with_outcomes(study: Study, name: str, owner: str, outcomes: list[tuple[float, float]]) -> Study:
    """Gives the scenarios the MW of the outcomes in turn. If there are none, each outcome makes one."""
    table = study.table(name)
    if owner in table.columns and table.rows:
        return study
    if not table.rows:
        numbers = [
            *study.table("wind_scenarios").values("period"),
            *study.table("load_scenarios").values("period"),
        ]
        periods = sorted(set(_numbers(numbers))) or [1.0]
        rows = [
            (f"s{at + 1}", period, chance) for at, (_, chance) in enumerate(outcomes) for period in periods
        ]
        table = table.with_rows_added(
            {"id": id, "period": period, "probability": chance} for id, period, chance in rows
        )
        study = study.with_tables(table)
        if len(outcomes) > 1:
            study = assume(
                study, name, {(row, "probability"): chance for row, (*_, chance) in enumerate(rows)}
            )
    megawatts = dict(zip(dict.fromkeys(table.values("id")), cycle(mw for mw, _ in outcomes)))
    return assume(study, name, {(row, owner): megawatts[id] for row, id in enumerate(table.values("id"))})


def _with_wind_scaled(study: Study, farm: str, factor: float) -> Study:
    for name in ("wind_scenarios", "wind_forecast"):
        table, marks = study.table(name), set(marks_of(study))
        if any((mark.table, mark.column) == (name, farm) for mark in marks) and farm in table.series_columns:
            cells = {
                (row, farm): _part(value, factor)
                for row, value in enumerate(table.values(farm))
                if isinstance(value, float) and Mark.at(table, row, farm) in marks
            }
            study = assume(study, name, cells)
    return study


def _changes(before: Table, after: Table, column: str) -> Iterator[tuple[int, float, float]]:
    """Each row whose number in the column changed, with the old number, or else 0, and the new."""
    earlier = before.lookup("id", column)
    for row, (name, new) in enumerate(zip(after.values("id"), after.values(column), strict=True)):
        if name in earlier and isinstance(new, float) and new != earlier[name]:
            yield row, earlier[name] if isinstance(earlier[name], float) else 0.0, new


def _numbers(cells: Iterable[object]) -> list[float]:
    return [cell for cell in cells if isinstance(cell, float)]


def _usual(cells: Iterable[object], otherwise: float) -> float:
    return median_low([number for number in _numbers(cells) if number > 0] or [otherwise])


def _part(value: float, share: float) -> float:
    return float(f"{max(value, 0) * share:.6g}")
