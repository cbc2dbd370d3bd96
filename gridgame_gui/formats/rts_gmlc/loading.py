"""From an RTS-GMLC folder and the operator's choices to a study."""

from dataclasses import replace
from datetime import date
from pathlib import Path

from gridgame_gui.formats.bare_network import with_chosen_areas, with_gaps_filled
from gridgame_gui.formats.import_options import DEFAULT_DAY, DEFAULT_HOUR, ImportOptions
from gridgame_gui.formats.rts_gmlc.day import read_available, read_load_factors, read_wind
from gridgame_gui.formats.rts_gmlc.hours import RtsDay
from gridgame_gui.formats.rts_gmlc.network import dc_link_loads, network
from gridgame_gui.formats.rts_gmlc.series import SeriesLibrary
from gridgame_gui.formats.rts_gmlc.source import SourceFile
from gridgame_gui.formats.rts_gmlc.units import HYDRO_AND_SOLAR, TURBINES, names_of, with_units
from gridgame_gui.study.generate.wind import with_wind_scenarios
from gridgame_gui.study.problems import InvalidStudyError
from gridgame_gui.study.scenarios.managing import with_new
from gridgame_gui.study.scenarios.recording import record_edit
from gridgame_gui.study.scenarios.scenario import Scenario, SweepPoint
from gridgame_gui.study.scenarios.tree import ScenarioTree
from gridgame_gui.study.study import Study
from gridgame_gui.study.validation.cells import cell_problems


def read_rts_gmlc(source_data: Path, options: ImportOptions) -> Study:
    """Reads the chosen hours, as periods if the kind of study has them and else as what-if scenarios."""
    day, hours = options.day or DEFAULT_DAY, options.hours or (DEFAULT_HOUR,)
    generators = SourceFile.read(source_data / "gen.csv", options.encoding)
    rts = _read_day(source_data, generators, options, day, hours)
    turbines = names_of(generators, TURBINES)

    def completed(study: Study) -> Study:
        if options.fill_gaps and rts.wind.outputs_mw and not rts.wind.error_days:
            study = with_wind_scenarios(study, options.defaults.wind_options())
        return with_gaps_filled(study, options, turbines)

    if options.network_import.has_periods:
        return completed(rts.over_periods(hours) if len(hours) > 1 else rts.at_hour(hours[0]))
    return _as_scenarios({hour: completed(rts.at_hour(hour)) for hour in hours})


def _read_day(
    source_data: Path, generators: SourceFile, options: ImportOptions, day: date, hours: tuple[int, ...]
) -> RtsDay:
    buses, branches = (
        SourceFile.read(source_data / name, options.encoding) for name in ("bus.csv", "branch.csv")
    )
    when = f"{day}, " + (f"hour {hours[0]}" if len(hours) == 1 else f"hours {hours[0]} to {hours[-1]}")

    def build(by_sub_area: bool) -> Study:
        study = network(buses, branches, by_sub_area).with_settings(name=f"RTS-GMLC, {when}", currency="$")
        study = with_units(study.with_note("source", f"The RTS-GMLC test system on {when}."), generators)
        if problems := list(cell_problems(study)):
            raise InvalidStudyError(problems)
        return study

    library = SeriesLibrary(source_data, options.encoding)
    study = with_chosen_areas(build, options)
    study = study.with_note("left_out", "The system's own reserve products and their requirements.", "areas")
    study, dc_link_mw = dc_link_loads(study, source_data, options.dc_lines)
    study, load_factors = read_load_factors(study, buses, library, day)
    study, available_mw = read_available(study, names_of(generators, HYDRO_AND_SOLAR), library, day)
    study, wind = read_wind(study, library, day, options.defaults.wind_options().count)
    return RtsDay(study, load_factors, dc_link_mw, available_mw, wind)


def _as_scenarios(by_hour: dict[int, Study]) -> Study:
    """The base is the first hour."""
    base = next(iter(by_hour.values()))
    if len(by_hour) == 1:
        return base
    base = base.with_note("source", f"Each hour is a what-if scenario; the base is hour {min(by_hour)}.")
    tree = ScenarioTree.read(base)
    for hour, study in by_hour.items():
        name = f"Hour {hour}"
        tree = record_edit(with_new(tree, Scenario(name)), name, study.with_tables(base.table("notes")))
        tree = tree.with_scenario(
            replace(tree.scenarios[name], sweep=SweepPoint("Hour of the day", "h", hour))
        )
    return tree.stored
