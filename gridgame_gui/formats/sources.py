"""Tells what a path or name stands for."""

import os
from enum import Enum
from pathlib import Path

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower.catalogue import case_path, is_packaged
from gridgame_gui.formats.native import study_file
from gridgame_gui.formats.native.csv_folder import TEXT_SUFFIXES
from gridgame_gui.formats.rts_gmlc.source import find_source_data

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")


class Form(Enum):
    STUDY_FILE = "a study file"
    WORKBOOK = "a workbook"
    CSV_FOLDER = "a folder of CSV files"
    MATPOWER = "a Matpower case"
    RTS_GMLC = "RTS-GMLC"
    ONE_TABLE = "a single table"

    @property
    def is_bare_network(self) -> bool:
        """Whether choices must be made to turn it into a study."""
        return self in (Form.MATPOWER, Form.RTS_GMLC)


_FORM_OF_SUFFIX = {
    study_file.SUFFIX: Form.STUDY_FILE,
    **dict.fromkeys((*WORKBOOK_SUFFIXES, ".xls"), Form.WORKBOOK),
    **dict.fromkeys((".m", ".mat"), Form.MATPOWER),
    **dict.fromkeys(TEXT_SUFFIXES, Form.ONE_TABLE),
}


def identify(source: str | Path) -> tuple[Form, Path]:
    """The form, and the file or folder to read."""
    path = case_path(source)
    if is_packaged(source):
        return Form.MATPOWER, path
    if os.path.isdir(path):  # noqa: PTH112 (never raises)
        source_data = find_source_data(path)
        return (Form.RTS_GMLC, source_data) if source_data else (Form.CSV_FOLDER, path)
    if path.suffix.lower() not in _FORM_OF_SUFFIX:
        raise InputError(
            f"{path.name} is not a kind of file that GridGame opens. It opens {study_file.SUFFIX} and .xlsx "
            "studies, folders of CSV tables, Matpower .m and .mat files, and RTS-GMLC folders."
        )
    return _FORM_OF_SUFFIX[path.suffix.lower()], path
