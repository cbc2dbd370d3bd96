"""Looks through a workbook's zip package before it is parsed: for its size, and for what openpyxl hides."""

import re
import zipfile
from dataclasses import dataclass, field

from gridgame_gui.formats.common.files import MEGABYTE, LimitError, check_unpacked_size
from gridgame_gui.formats.tabular.sheet import check_sheet_size

_MOST_PARTS = 10_000
_DEEPEST_XML = 1000
_TAGS_IN_A_CELL = 3
_LARGEST_OTHER_PART = 20 * MEGABYTE
"""Styles and the like are loaded whole, at many times their size."""
_FORMULA = re.compile(rb"[<:]f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}[0-9]{1,7}:[A-Z]{1,3}[0-9]{1,7})"')
_ASKS_FOR_CALCULATION = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


@dataclass
class Part:
    has_formulas: bool = False
    asks_for_calculation: bool = False
    merged_ranges: list[str] = field(default_factory=list)


def survey(package: zipfile.ZipFile, file: str) -> dict[str, Part]:
    """zipfile never unpacks more than a part declares, so the declared sizes can be trusted."""
    members = package.infolist()
    if len(members) > _MOST_PARTS:
        raise LimitError(file, f"it has more than {_MOST_PARTS:,} parts")
    check_unpacked_size(file, sum(member.file_size for member in members))
    parts, tags = {}, 0
    for member in members:
        if member.filename.endswith((".xml", ".rels")):
            parts[member.filename], count = _survey_part(package, member, file)
            tags += count
            check_sheet_size(file, 0, 0, tags // _TAGS_IN_A_CELL)
    return parts


def _survey_part(package: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> tuple[Part, int]:
    is_bulk = re.search(r"sheets/|sharedStrings|calcChain|pivot", member.filename, re.IGNORECASE)
    if member.file_size > _LARGEST_OTHER_PART and not is_bulk:
        raise LimitError(file, f"{member.filename} unpacks to more than {_LARGEST_OTHER_PART // MEGABYTE} MB")
    part, rows, opened, closed, rest = Part(), 0, 0, 0, b""
    with package.open(member) as stream:
        while chunk := stream.read(MEGABYTE):
            whole, end, unfinished = (rest + chunk).rpartition(b">")
            whole, rest = whole + end, unfinished[:1000]
            ends = whole.count(b"</")
            opened += whole.count(b"<") - ends
            closed += ends + whole.count(b"/>")
            rows += whole.count(b"</row>")
            if opened - closed > _DEEPEST_XML:
                raise LimitError(file, f"its XML is nested more than {_DEEPEST_XML:,} deep")
            check_sheet_size(file, rows, 0, opened // _TAGS_IN_A_CELL)
            part.has_formulas |= (b"<f" in whole or b":f" in whole) and bool(_FORMULA.search(whole))
            part.asks_for_calculation |= bool(_ASKS_FOR_CALCULATION.search(whole))
            part.merged_ranges += [cells.decode() for cells in _MERGED.findall(whole)]
    return part, opened
