"""A Matpower case's `dcline` matrix, as DC lines or as fixed injections."""

import numpy as np

from gridgame_gui.formats.matpower.columns import Bus, DcLine
from gridgame_gui.formats.matpower.raw_case import RawCase
from gridgame_gui.solving.matrix import Flags
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.network.topology import line_ends
from gridgame_gui.study.study import NoteKind, Study
from gridgame_gui.study.table import table_of, with_columns
from gridgame_gui.study.wording import count_text, list_text


def with_dc_lines(study: Study, case: RawCase, as_injections: bool) -> Study:
    """Adds the DC lines, each named after its row of the dcline table, as DC2."""
    if not len(case.dcline):
        return study
    if as_injections:
        return _with_injections(study, case)
    line = case.dcline
    flow, least, most = line[:, [DcLine.PF, DcLine.PMIN, DcLine.PMAX]].T
    is_unrated, is_infinite = (least == 0) & (most == 0) & (flow != 0), np.isinf(least) | np.isinf(most)
    limits = np.array([np.maximum(least, most), -np.minimum(least, most)]).clip(0) + 0.0
    limits = np.where(np.isinf(limits), np.maximum(case.whole_load_mw, np.abs(flow)), limits)
    forward, reverse = np.where(is_unrated, np.abs(flow), limits)
    scheduled = flow.clip(-reverse, forward)
    names = np.array([f"DC{row + 1}" for row in range(len(line))])
    columns = {
        "id": names.tolist(),
        "from_bus": line[:, DcLine.F_BUS],
        "to_bus": line[:, DcLine.T_BUS],
        "limit_mw": forward,
        "reverse_limit_mw": np.where(reverse == forward, np.nan, reverse),
        "scheduled_mw": scheduled,
        "in_service": line[:, DcLine.BR_STATUS] > 0,
    }
    study = study.with_tables(case.as_source_of(table_of("dc_lines", columns), "dcline"))
    live = [row for row, _, _ in line_ends(study, "dc_lines")]
    if not live:
        return study
    text = (
        f"{count_text(len(live), 'DC line')} ({list_text(names[live])}): the market chooses the flow, with "
        "no losses and no least flow. Earlier releases left DC lines out, as Matpower does by default. To "
        "get that reading back, set their status to 0 in the file, or in_service to no in the dc_lines "
        "table. --dc-lines makes fixed injections instead."
    )
    study = study.with_note("assumed", text, "dc_lines")
    is_lossy = line[:, [DcLine.LOSS0, DcLine.LOSS1]].any(axis=1) | (
        np.abs(line[:, DcLine.PT]) != np.abs(flow)
    )
    remarks: list[tuple[NoteKind, Flags, str]] = [
        ("left_out", is_lossy, "The losses of DC lines"),
        ("left_out", np.sign(least) * np.sign(most) > 0, "The least flows of DC lines"),
        ("assumed", is_infinite, "DC lines with an infinite limit can carry the whole load"),
        ("assumed", is_unrated, "DC lines with no limits given can carry their scheduled flow either way"),
        ("assumed", least > most, "DC lines whose PMIN is above their PMAX have the two swapped"),
        ("assumed", scheduled != flow, "DC lines that are scheduled beyond a limit are scheduled at it"),
    ]
    for kind, is_concerned, text in remarks:
        if len(concerned := names[live][is_concerned[live]]):
            study = study.with_note(kind, f"{text}: {list_text(concerned)}.", "dc_lines")
    if "dclinecost" in case.other_fields:
        study = study.with_note("left_out", "The costs of DC lines (dclinecost).", "dc_lines")
    return study


def _with_injections(study: Study, case: RawCase) -> Study:
    live = case.dcline[case.dcline[:, DcLine.BR_STATUS] > 0]
    if not len(live):
        return study
    pairs = live[:, [DcLine.F_BUS, DcLine.T_BUS]]
    ends = list_text(f"{id_text(start)}–{id_text(end)}" for start, end in pairs)
    drawn = case.sum_by_bus(live[:, DcLine.F_BUS], live[:, DcLine.PF])
    delivered = case.sum_by_bus(live[:, DcLine.T_BUS], live[:, DcLine.PT])
    buses = with_columns(study.table("buses"), {"load_mw": case.bus[:, Bus.PD] + drawn - delivered})
    text = (
        f"{count_text(len(live), 'DC line')} ({ends}): the scheduled flow is a load at one end and a fixed "
        "injection at the other."
    )
    return study.with_tables(buses).with_note("assumed", text, "buses")
