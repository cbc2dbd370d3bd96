"""Opens a study from any form: its own three, a Matpower case or RTS-GMLC."""

from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.gaps import with_chosen_areas, with_gaps_filled
from gridgame_gui.formats.import_options import ImportOptions
from gridgame_gui.formats.matpower import RawCase, read_raw_case
from gridgame_gui.formats.matpower.tables import study_of_case
from gridgame_gui.formats.native.csv_folder import read_csv_folder
from gridgame_gui.formats.native.study_file import read_study_file
from gridgame_gui.formats.rts_gmlc.loading import read_rts_gmlc
from gridgame_gui.formats.sources import Form, identify
from gridgame_gui.study.study import Study

_NO_CHOICES = ImportOptions()


def load_study(source: str | Path, options: ImportOptions = _NO_CHOICES) -> Study:
    """Cells that cannot be read stay as typed, for validation to report; an unreadable file is an error."""
    form, path = identify(source)
    _check_options_apply(options, form, path)
    match form:
        case Form.STUDY_FILE:
            return read_study_file(path)
        case Form.WORKBOOK:
            from gridgame_gui.formats.native.workbook import read_workbook  # late: openpyxl is slow to import

            return read_workbook(path, options.decimal_mark)
        case Form.CSV_FOLDER:
            return read_csv_folder(path, options.encoding, options.decimal_mark)
        case Form.MATPOWER:
            return _study_to_run(read_raw_case(path), options)
        case Form.RTS_GMLC:
            return read_rts_gmlc(path, options)
    raise InputError(
        f"{path.name} is a single table, not a study. Open the folder that holds all the study's tables, "
        "or import this one into an open study."
    )


def _study_to_run(case: RawCase, options: ImportOptions) -> Study:
    def build(by_zone: bool) -> Study:
        return study_of_case(case, by_zone=by_zone, dc_lines=options.dc_lines)

    return with_gaps_filled(with_chosen_areas(build, options), options)


def _check_options_apply(options: ImportOptions, form: Form, path: Path) -> None:
    """A choice that would be ignored is refused, or the result would seem to reflect it."""
    if form is not Form.RTS_GMLC and (options.day or options.hours):
        raise InputError(f"A day and hours can be chosen only for RTS-GMLC, and {path.name} is {form.value}.")
    chosen = (
        options.areas or options.areas_from or options.dc_lines or options.defaults != _NO_CHOICES.defaults
    )
    if chosen and not form.is_bare_network:
        raise InputError(
            "Areas, DC lines, reserve offers and wind can be chosen only for a Matpower case or RTS-GMLC, "
            f"and {path.name} is {form.value}. Edit its tables instead."
        )
