"""What a study needs before its reserve exchange can be solved."""

from collections.abc import Collection, Iterator, Mapping

from gridgame_gui.markets.reserve_exchange.wind_checks import SERIES_TABLES, wind_problems
from gridgame_gui.results.formatting import number_text
from gridgame_gui.study.network.feeders import transmission_bus_of
from gridgame_gui.study.network.topology import buses_out_of_service, find_islands, find_links
from gridgame_gui.study.problems import Problem, error, errors_in, warning
from gridgame_gui.study.series.horizon import WIND_SERIES, series_in
from gridgame_gui.study.series.table import TimeSeriesTable
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import reactance_problems, unused_customers
from gridgame_gui.study.wording import list_text


def find_problems(study: Study) -> Iterator[Problem]:
    """The problems of a study over periods if it has series, and else of one period."""
    series = series_in(study, [table.name for table in SERIES_TABLES])
    return _problems(study, series) if series else one_period_problems(study)


def one_period_problems(study: Study) -> Iterator[Problem]:
    """The problems of the study at its fixed values, whatever series it has."""
    return _problems(study, {})


def _problems(study: Study, series: Mapping[str, TimeSeriesTable]) -> Iterator[Problem]:
    missing = list(_missing_tables(study, series))
    yield from missing
    if missing:
        return
    found = [
        *reactance_problems(study),
        *_bus_problems(study),
        *_unsupplied_islands(study),
        *_link_problems(study, series["line_limit"].series_columns if "line_limit" in series else ()),
        *_cut_off_supply(study),
        *_unused_data(study),
        *wind_problems(study, series),
        *unused_customers(study),
    ]
    yield from found
    if not errors_in(found):
        # Late, so that the window opens without scipy.
        from gridgame_gui.markets.reserve_exchange.shortfalls import shortfalls

        yield from shortfalls(study, series)


def _running_unit_buses(study: Study) -> set[str]:
    units = study.table("units")
    running = {
        bus for bus, is_on in zip(units.values("bus"), units.values("in_service"), strict=True) if is_on
    }
    return running - buses_out_of_service(study)


def _missing_tables(study: Study, series: Collection[str]) -> Iterator[Problem]:
    if len(study.table("areas")) < 2:
        yield error(study.table("areas"), None, None, "Reserve exchange needs at least two areas.")
    if not study.table("buses").rows:
        yield error(study.table("buses"), None, None, "Reserve exchange needs a network; there are no buses.")
    if not _running_unit_buses(study):
        yield error(study.table("units"), None, None, "Reserve exchange needs at least one unit in service.")
    if (
        study.table("wind_farms").rows
        and not study.table("wind_scenarios").rows
        and not {*WIND_SERIES} & {*series}
    ):
        message = "The wind farms have no wind scenarios. Enter or generate some."
        yield error(study.table("wind_scenarios"), None, None, message)


def _bus_problems(study: Study) -> Iterator[Problem]:
    buses, areas, dsos = study.table("buses"), study.table("areas"), study.table("dsos")
    for row, (area, dso, is_live) in enumerate(
        zip(*map(buses.values, ("area", "dso", "in_service")), strict=True)
    ):
        if area is None and dso is None and is_live:
            yield error(buses, row, "area", "The bus is in no area. Type its area's name here.")
    for row, bus in enumerate(dsos.values("transmission_bus")):
        if buses.cell(buses.row_of_id[bus], "dso"):
            yield error(dsos, row, "transmission_bus", f"Bus {bus} is in a feeder, not in the grid.")
    used = set(buses.values("area"))
    for area, row in areas.row_of_id.items():
        if area not in used:
            yield warning(areas, row, "id", "The area has no buses, so it can save nothing.")


def _unsupplied_islands(study: Study) -> Iterator[Problem]:
    # Late, so that the window opens without scipy.
    from gridgame_gui.study.network.dc_grid import bus_loads_mw

    buses, grid_bus = study.table("buses"), transmission_bus_of(study)
    supplied = {
        grid_bus[bus] for bus in (*_running_unit_buses(study), *study.table("wind_farms").values("bus"))
    }
    ids, load = buses.values("id"), dict.fromkeys(buses.values("id"), 0.0)
    for bus, demand in zip(ids, bus_loads_mw(study).tolist(), strict=True):
        load[grid_bus[bus]] += demand
    for island in find_islands(study, transmission_only=True, with_dc_lines=True):
        total = sum(load[ids[row]] for row in island)
        if abs(total) > 1e-9 and not supplied.intersection(ids[row] for row in island):
            loaded = [row for row in island if load[ids[row]]]
            names = f"bus{'es' if len(loaded) > 1 else ''} {list_text([ids[row] for row in loaded])}"
            message = (
                f"The load of {number_text(total)} MW at {names} is disconnected: no line in service "
                "leads to a unit or a wind farm."
            )
            yield error(buses, loaded[0], "load_mw", message)


def _link_problems(study: Study, limited_by_series: Collection[str]) -> Iterator[Problem]:
    lines, links = study.table("lines"), find_links(study)
    for link in links:
        if not link.has_lines:
            message = f"No tie-line in service joins {link.area_a} and {link.area_b}; the link is left out."
            yield warning(study.table("links"), link.row, "area_a", message)
        for row in link.tie_lines:
            if lines.cell(row, "limit_mw") is None and lines.cell(row, "id") not in limited_by_series:
                message = (
                    f"This tie-line between {link.area_a} and {link.area_b} is unlimited, so it has no "
                    "capacity to share. Give it a limit."
                )
                yield error(lines, row, "limit_mw", message)
    if not any(link.has_lines for link in links):
        yield error(lines, None, None, "No line in service joins two areas, so there is nothing to exchange.")


def _cut_off_supply(study: Study) -> Iterator[Problem]:
    dead = buses_out_of_service(study)
    for table in map(study.table, ("units", "wind_farms")) if dead else ():
        for row, record in enumerate(table.records()):
            if record["bus"] in dead and record.get("in_service", True):
                message = f"Bus {record['bus']} is out of service, so {record['id']} is left out."
                yield warning(table, row, "bus", message)


def _unused_data(study: Study) -> Iterator[Problem]:
    if study.table("offer_blocks").rows and not study.has_note("left_out", "offer_blocks"):
        message = "Reserve exchange leaves offer blocks out: each unit offers at its one price."
        yield warning(study.table("offer_blocks"), None, None, message)
    if study.table("dsos").rows:
        message = "Reserve exchange counts each feeder as one load at its transmission bus."
        yield warning(study.table("dsos"), None, None, message)
