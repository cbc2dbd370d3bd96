"""Writes a study in whichever of its three forms the name asks for."""

from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.native.csv_folder import write_csv_folder
from gridgame_gui.formats.native.study_file import SUFFIX, write_study_file
from gridgame_gui.formats.native.workbook import write_workbook
from gridgame_gui.study.study import Study


def save_study(study: Study, path: str | Path) -> None:
    """A `.gridgame` file, an `.xlsx` workbook, or else a folder of CSV files."""
    target = Path(path)
    suffix = target.suffix.lower()
    if target.is_dir() or str(path).endswith(("/", "\\")) or not suffix[1:2].isalpha():
        write_csv_folder(study, target)
    elif suffix == SUFFIX:
        write_study_file(study, target)
    elif suffix == ".xlsx":
        write_workbook(study, target)
    else:
        raise InputError(
            f"A study cannot be written as a {suffix} file. Give a name that ends in {SUFFIX} or .xlsx, "
            "or a folder for CSV files (end its name with / if it has a dot)."
        )
