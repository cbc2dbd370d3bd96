"""Makes a study of RTS-GMLC, for the chosen hours of one day or for a range of days."""

from pathlib import Path

from gridgame_gui.formats.bare_network import with_chosen_areas
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.rts_gmlc import network
from gridgame_gui.formats.rts_gmlc.days import chosen_days, study_of_days
from gridgame_gui.formats.rts_gmlc.hours import chosen_hours, study_of_hours
from gridgame_gui.formats.rts_gmlc.source import SourceFile
from gridgame_gui.formats.rts_gmlc.time_series import TimeSeriesLibrary, find_series
from gridgame_gui.study.problems import InvalidStudyError
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation import cell_problems


def read_rts_gmlc(source_data: Path, options: ImportOptions) -> Study:
    generators, buses, branches = (
        SourceFile.read(source_data / f"{name}.csv", options.encoding) for name in ("gen", "bus", "branch")
    )
    dc_lines = network.read_dc_lines(source_data, options.encoding)

    def build(by_sub_area: bool) -> Study:
        study = network.with_units(network.read_network(buses, branches, by_sub_area), generators)
        if problems := list(cell_problems(study.with_tables(dc_lines))):
            raise InvalidStudyError(problems)
        return study if options.dc_lines else study.with_tables(dc_lines)

    study = with_chosen_areas(build, options)
    study = study.with_note("left_out", "The system's own reserve products and their requirements.", "areas")
    study, dc_link_mw = network.with_dc_lines(study, dc_lines, options.dc_lines)
    library = TimeSeriesLibrary(source_data, options.encoding)
    study, series = find_series(
        study, buses, network.unit_names(generators, network.HYDRO_AND_SOLAR), library
    )
    turbines = network.unit_names(generators, network.TURBINES)
    if options.has_days:
        days = chosen_days(series, options)
        when = f"{days[0]} to {days[-1]}" if len(days) > 1 else str(days[0])
        study = _named(study, when, "from" if len(days) > 1 else "on")
        study = study_of_days(study, series, dc_link_mw, turbines, days, options)
        return network.with_offers_within_ramps(study, generators)
    day, hours = chosen_hours(options)
    when = f"{day}, " + (f"hour {hours[0]}" if len(hours) == 1 else f"hours {hours[0]} to {hours[-1]}")
    return study_of_hours(_named(study, when, "on"), series, dc_link_mw, turbines, options)


def _named(study: Study, when: str, preposition: str) -> Study:
    source = {"kind": "source", "text": f"The RTS-GMLC test system {preposition} {when}."}
    study = study.with_tables(study.table("notes").with_rows_added([source], at=0))
    return study.with_settings(name=f"RTS-GMLC, {when}", currency="$")
