"""A Matpower case as a distribution feeder."""

from pathlib import Path

import numpy as np

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower.columns import Branch, Bus, BusType, DcLine, Gen
from gridgame_gui.formats.matpower.raw_case import RawCase, read_raw_case
from gridgame_gui.formats.matpower.tables import buses_table, generators_in_service, lines_table
from gridgame_gui.study.network.feeders import Feeder
from gridgame_gui.study.network.topology import find_islands, line_ends
from gridgame_gui.study.study import Study
from gridgame_gui.study.wording import list_text


def read_feeder(source: str | Path, base_mva: float) -> Feeder:
    """Reads a radial case, rebased to `base_mva`. The unit at its root stands for the grid and is dropped."""
    case = read_raw_case(source)
    study = Study().with_settings(name=case.name, base_mva=base_mva)
    study = study.with_tables(buses_table(case), lines_table(case, base_mva))
    _check_radial(study, case.file)
    root = _root_row(study, case)
    buses = study.table("buses").with_cells({(root, "generation_mw"): 0})
    study = _with_unread_noted(_without_open_parts(study.with_tables(buses), case), case, root)
    return Feeder(study, buses.values("id")[root], _root_voltage(case, root))


def _check_radial(study: Study, file: str) -> None:
    import networkx as nx  # late, so that the window opens without it

    buses, lines = study.table("buses").values("id"), study.table("lines").values("id")
    graph: nx.MultiGraph[int] = nx.MultiGraph()
    for row, start, end in line_ends(study):
        graph.add_edge(start, end, row)
    if graph and not nx.is_forest(graph):
        loop = nx.find_cycle(graph)
        path = " – ".join(buses[edge[0]] for edge in (*loop, loop[0]))
        raise InputError(
            f"{file} is not a radial feeder: buses {path} form a loop "
            f"(lines {', '.join(lines[edge[-1]] for edge in loop)}). Switch one of these lines off."
        )


def _root_row(study: Study, case: RawCase) -> int:
    buses = study.table("buses")
    ids, in_service = buses.values("id"), buses.values("in_service")
    islands = [island for island in find_islands(study) if in_service[island[0]]]
    if len(islands) > 1:
        raise InputError(
            f"{case.file} is not one feeder: its lines in service form {len(islands)} separate networks, "
            f"around buses {list_text(ids[island[0]] for island in islands)}."
        )
    named = np.flatnonzero(case.bus[:, Bus.BUS_TYPE] == BusType.REF)
    if len(named) != 1:
        raise InputError(
            f"{case.file}: a feeder needs one reference bus as its root, and it has {len(named)}."
        )
    return int(named[0])


def _root_voltage(case: RawCase, root: int) -> float:
    at_root = case.gen[generators_in_service(case) & (case.gen[:, Gen.GEN_BUS] == case.bus[root, Bus.BUS_I])]
    return float(at_root[0, Gen.VG] if len(at_root) else case.bus[root, Bus.VM])


def _without_open_parts(study: Study, case: RawCase) -> Study:
    buses, lines = study.table("buses"), study.table("lines")
    open_ties = sorted(set(range(len(lines))) - {row for row, _, _ in line_ends(study)})
    isolated = [row for row, in_service in enumerate(buses.values("in_service")) if not in_service]
    for table, rows, what in ((lines, open_ties, "Open ties"), (buses, isolated, "Isolated buses")):
        if rows:
            text = f"{what} of {case.name}: {list_text(map(table.row_label, rows))}."
            study = study.with_tables(table.without_rows(rows)).with_note("left_out", text, table.name)
    return study


def _with_unread_noted(study: Study, case: RawCase, root: int) -> Study:
    """Notes the data that would move the feeder's voltages or flows, but has no place in its tables."""
    gen = case.gen[generators_in_service(case) & (case.gen[:, Gen.GEN_BUS] != case.bus[root, Bus.BUS_I])]
    branch = case.branch[case.branch[:, Branch.BR_STATUS] != 0]
    unread = {
        "the reactive power of its generators": gen[:, [Gen.QG, Gen.QMAX, Gen.QMIN]].any(),
        "line charging": branch[:, Branch.BR_B].any(),
        "DC lines": case.dcline[:, DcLine.BR_STATUS].any(),
    }
    found = [what for what, is_there in unread.items() if is_there]
    return study.with_note("left_out", f"Of {case.name}: {list_text(found)}.") if found else study
