"""What a flexibility study needs beyond the general checks."""

from collections.abc import Iterator

import numpy as np

from gridgame_gui.markets.flexibility.certain_failures import certain_failures
from gridgame_gui.solving.matrix import Flags, Floats
from gridgame_gui.study.network.feeders import TSO
from gridgame_gui.study.network.topology import buses_out_of_service, line_ends
from gridgame_gui.study.problems import Problem, error, errors_in, warning
from gridgame_gui.study.schema import bids, series
from gridgame_gui.study.series.horizon import Horizon, find_horizon, series_in
from gridgame_gui.study.series.varying import Varying, bus_loads, dc_line_limits
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import reactance_problems, unused_customers
from gridgame_gui.study.wording import count_text, list_text

SERIES = (series.AREA_LOAD, series.BUS_LOAD, series.BUS_GENERATION, series.LINE_LIMIT)
SERIES_NAMES = tuple(table.name for table in SERIES)
TIMED_TABLES = (*SERIES_NAMES, bids.FLEX_BIDS.name)
"""The tables that can make this a study over periods."""

_ROUNDING_MW = 1e-6  # a schedule beyond its limit by less than this is only a rounded sum
_MOST_BIDS_WARNED = 20  # one by one at a bus, which with timed bids may have thousands
_MOST_LINES_NAMED = 30  # many, since any line of a loop may be the one to open


def find_problems(study: Study) -> Iterator[Problem]:
    yield from (of_network := list(_network_problems(study)))
    schedule = _Schedule(study)
    yield from _exchanges_outside_limits(study, schedule)
    yield from _dc_lines_outside_limits(study, schedule)
    if not study.table("dsos").rows:
        yield warning(study.table("dsos"), None, None, "With no DSO, the TSO has nobody to cooperate with.")
    yield from _order_book_problems(study)
    yield from _missing_schedule(study, schedule)
    yield from unused_customers(study)
    if not errors_in(of_network):
        yield from certain_failures(study, schedule.load, schedule.generation, has_series=schedule.has_series)


def _network_problems(study: Study) -> Iterator[Problem]:
    if all(study.table("buses").values("dso")):
        yield error(study.table("buses"), None, None, "The study needs at least one transmission bus.")
    yield from reactance_problems(study)
    if misplaced := [*_interface_problems(study), *_lines_between_operators(study)]:
        yield from misplaced
    else:
        yield from _feeder_shape_problems(study)


class _Schedule:
    """The loads and the generation in each period. With no series, one period stands for all."""

    def __init__(self, study: Study) -> None:
        self._study, self.has_series = study, bool(series_in(study, SERIES_NAMES))
        self.horizon = find_horizon(study, TIMED_TABLES) if self.has_series else Horizon.untimed()
        self.load = bus_loads(study, self.horizon)
        self.generation = Varying.of(study, self.horizon, "bus_generation", "buses", "generation_mw")

    def exchanges_mw(self) -> Floats:
        """What each DSO is scheduled to draw, as periods by DSOs."""
        buses, dsos = self._study.table("buses"), self._study.table("dsos")
        owners = np.array([dsos.row_of_id.get(dso, -1) for dso in buses.values("dso")])
        is_in = np.equal.outer(np.where(buses.values("in_service"), owners, -1), np.arange(len(dsos)))
        return (
            self.load.sums(is_in) - self.generation.sums(is_in) + np.array(buses.values("shunt_mw")) @ is_in
        )

    def how_often(self, is_outside: Flags) -> str:
        """The words that say in which periods, where there are series."""
        if not self.has_series:
            return ""
        first = self.horizon.text(int(is_outside.argmax()))
        return f" in {is_outside.sum():,} of {count_text(len(is_outside), 'period')}, first on {first}"


def _missing_schedule(study: Study, schedule: _Schedule) -> Iterator[Problem]:
    buses = study.table("buses")
    if (
        study.table("units").rows
        and schedule.load.is_ever_nonzero
        and not schedule.generation.is_ever_nonzero
    ):
        message = (
            "No generation is scheduled, so the whole load is bought as flexibility. This kind of study does "
            "not dispatch the units: enter their output as generation_mw at their buses."
        )
        yield warning(buses, None, "generation_mw", message)


def _order_book_problems(study: Study) -> Iterator[Problem]:
    book, dead = study.table("flex_bids"), buses_out_of_service(study)
    if not book.rows:
        yield warning(book, None, None, "The order book is empty.")
    rows_at: dict[str, list[int]] = {}
    for row, bus in enumerate(book.values("bus") if dead else ()):
        if bus in dead:
            rows_at.setdefault(bus, []).append(row)
    for bus, rows in rows_at.items():
        if len(rows) > _MOST_BIDS_WARNED:
            message = f"Bus {bus} is out of service, so its {len(rows):,} bids are left out."
            yield warning(book, rows[0], "bus", message)
    for row in sorted(row for rows in rows_at.values() if len(rows) <= _MOST_BIDS_WARNED for row in rows):
        yield warning(
            book, row, "bus", f"Bus {book.cell(row, 'bus')} is out of service, so the bid is left out."
        )


def _interface_problems(study: Study) -> Iterator[Problem]:
    dsos, buses = study.table("dsos"), study.table("buses")
    owner = dict(zip(buses.values("id"), buses.values("dso"), strict=True))
    dead = buses_out_of_service(study)
    for row, dso in enumerate(dsos.records()):
        name, bus, root = dso["id"], dso["transmission_bus"], dso["root_bus"]
        if name == TSO:
            yield error(dsos, row, "id", f"{TSO} is the name of the transmission operator.")
        if owner[bus]:
            message = f"Bus {bus} is in the feeder of {owner[bus]}, not in the transmission grid."
            yield error(dsos, row, "transmission_bus", message)
        if owner[root] != name:
            message = f"Bus {root} is not in this feeder: set its dso to {name} in the buses table."
            yield error(dsos, row, "root_bus", message)
        for column in ("transmission_bus", "root_bus"):
            if dso[column] in dead:
                yield error(dsos, row, column, f"Bus {dso[column]} is out of service.")


def _lines_between_operators(study: Study) -> Iterator[Problem]:
    owners = [dso or f"the {TSO}" for dso in study.table("buses").values("dso")]
    for row, start, end in line_ends(study):
        if owners[start] != owners[end]:
            yield error(
                study.table("lines"),
                row,
                "to_bus",
                f"The line joins the grids of {owners[start]} and {owners[end]}. A feeder meets the rest "
                "only at its interface, which the dsos table describes and which needs no line.",
            )


def _feeder_shape_problems(study: Study) -> Iterator[Problem]:
    import networkx as nx  # late, so that the window opens without it

    buses, lines = study.table("buses"), study.table("lines")
    bus_ids, owners, line_ids = buses.values("id"), buses.values("dso"), lines.values("id")
    forest: nx.Graph[int] = nx.Graph()
    parts: nx.utils.UnionFind[int] = nx.utils.UnionFind()
    for row, start, end in line_ends(study):
        if not owners[start]:
            continue
        if parts[start] != parts[end]:
            parts.union(start, end)
            forest.add_edge(start, end, name=line_ids[row])
            continue
        path = nx.utils.pairwise(nx.shortest_path(forest, end, start))
        loop = list_text([line_ids[row], *(forest.edges[step]["name"] for step in path)], _MOST_LINES_NAMED)
        message = (
            f"The feeder of {owners[start]} is meshed: lines {loop} form a loop. A feeder must be radial, so "
            "take one of them out of service."
        )
        yield error(lines, row, "in_service", message)
    roots = {dso["id"]: buses.row_of_id[dso["root_bus"]] for dso in study.table("dsos").records()}
    cut_off: dict[str, list[int]] = {}
    for row, (dso, is_live) in enumerate(zip(owners, buses.values("in_service"), strict=True)):
        if dso and is_live and parts[row] != parts[roots[dso]]:
            cut_off.setdefault(dso, []).append(row)
    for dso, rows in cut_off.items():
        names = list_text([bus_ids[row] for row in rows])
        message = f"No line in service joins {names} to {bus_ids[roots[dso]]}, the root of {dso}."
        yield error(buses, rows[0], "dso", message)


def _exchanges_outside_limits(study: Study, schedule: _Schedule) -> Iterator[Problem]:
    dsos = study.table("dsos")
    for row, scheduled in enumerate(schedule.exchanges_mw().T):
        for column, sign in (("p_min_mw", -1), ("p_max_mw", 1)):
            limit = dsos.cell(row, column)
            if isinstance(limit, float) and (is_outside := sign * (scheduled - limit) > _ROUNDING_MW).any():
                when, farthest = schedule.how_often(is_outside), sign * (sign * scheduled).max()
                yield warning(
                    dsos,
                    row,
                    column,
                    f"The scheduled exchange, {'at its farthest ' * bool(when)}{farthest:.6g} MW, lies "
                    f"outside this limit of {limit:.6g} MW{when}. The limit is widened to reach it, so that "
                    "cooperating is never a burden.",
                )


def _dc_lines_outside_limits(study: Study, schedule: _Schedule) -> Iterator[Problem]:
    table, rows = study.table("dc_lines"), np.array([row for row, _, _ in line_ends(study, "dc_lines")])
    if not len(rows):
        return
    scheduled, periods = np.array(table.values("scheduled_mw"))[rows], np.arange(len(schedule.horizon))
    forward, backward = (limit.rows(rows).at(periods) for limit in dc_line_limits(study, schedule.horizon))
    is_beyond = np.maximum(scheduled - forward, -scheduled - backward) > _ROUNDING_MW
    for at in np.flatnonzero(is_beyond.any(axis=0)):
        message = (
            f"The schedule, {scheduled[at]:.6g} MW, is beyond the DC line's limit"
            f"{schedule.how_often(is_beyond[:, at])}. Like any overload, the TSO must cure it."
        )
        yield warning(table, int(rows[at]), "scheduled_mw", message)
