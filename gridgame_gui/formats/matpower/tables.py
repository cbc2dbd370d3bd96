"""A Matpower case as the tables of a study."""

from pathlib import Path

import numpy as np

from gridgame_gui.formats.bare_network import with_chosen_areas, with_gaps_filled
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.matpower.columns import Bus, BusType, DcLine
from gridgame_gui.formats.matpower.network import buses_table, lines_table, sum_by_bus, with_references
from gridgame_gui.formats.matpower.raw_case import RawCase, read_raw_case
from gridgame_gui.formats.matpower.units import with_units
from gridgame_gui.study.cells import id_text
from gridgame_gui.study.study import Study
from gridgame_gui.study.table import table_of, with_columns
from gridgame_gui.study.wording import count_text, list_text

# Fields that only describe the case, so that leaving them out changes no figure.
_DESCRIPTIVE_FIELDS = {"version", "areas", "bus_name", "gen_name", "gentype", "genfuel", "dclinecost"}


def import_case(path: Path, options: ImportOptions) -> Study:
    """Reads a case as a study that can be run, with the chosen areas and whatever must be generated."""
    case = read_raw_case(path)

    def build(by_zone: bool) -> Study:
        return study_of_case(case, by_zone=by_zone, dc_lines=options.dc_lines)

    return with_gaps_filled(with_chosen_areas(build, options), options)


def read_case(source: str | Path) -> Study:
    """`source` is a path or a name such as matpower:case30."""
    return study_of_case(read_raw_case(source))


def study_of_case(case: RawCase, *, by_zone: bool = False, dc_lines: bool = False) -> Study:
    """`by_zone` takes the zones for areas; `dc_lines` turns DC lines into fixed injections."""
    study = Study().with_settings(name=case.name, currency="$", base_mva=case.base_mva)
    study = study.with_note("source", f"The Matpower case {case.file}.")
    study = study.with_tables(buses_table(case), lines_table(case, case.base_mva))
    study = _with_areas(study, case, by_zone)
    study = _with_dc_lines(with_units(with_references(study, case), case), case, dc_lines)
    if isolated := [id_text(bus) for bus in case.bus[case.bus[:, Bus.BUS_TYPE] == BusType.NONE, Bus.BUS_I]]:
        text = f"Isolated buses are out of service, with their loads, lines and units: {list_text(isolated)}."
        study = study.with_note("left_out", text, "buses")
    if unread := [field for field in case.other_fields if field not in _DESCRIPTIVE_FIELDS]:
        study = study.with_note("left_out", f"Other fields of the case: {list_text(unread)}.")
    return study


def _with_areas(study: Study, case: RawCase, by_zone: bool) -> Study:
    letter, column = ("Z", Bus.ZONE) if by_zone else ("A", Bus.BUS_AREA)
    numbers, position = np.unique(case.bus[:, column], return_inverse=True)
    names = [f"{letter}{id_text(number)}" for number in numbers]
    buses = with_columns(study.table("buses"), {"area": [names[index] for index in position]})
    return study.with_tables(table_of("areas", {"id": names}), buses)


def _with_dc_lines(study: Study, case: RawCase, as_injections: bool) -> Study:
    live = case.dcline[case.dcline[:, DcLine.BR_STATUS] > 0]
    if not len(live):
        return study
    ends = list_text(
        f"{id_text(start)}–{id_text(end)}" for start, end in live[:, [DcLine.F_BUS, DcLine.T_BUS]]
    )
    lines = f"{count_text(len(live), 'DC line')} ({ends})"
    if not as_injections:
        return study.with_note("left_out", f"{lines}, as Matpower does by default.", "lines")
    drawn = sum_by_bus(case, live[:, DcLine.F_BUS], live[:, DcLine.PF])
    delivered = sum_by_bus(case, live[:, DcLine.T_BUS], live[:, DcLine.PT])
    buses = with_columns(study.table("buses"), {"load_mw": case.bus[:, Bus.PD] + drawn - delivered})
    text = f"{lines}: the scheduled flow is a load at one end and a fixed injection at the other."
    return study.with_tables(buses).with_note("assumed", text, "buses")
