"""Finds the columns of a sheet that together say when each row holds."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum
from math import isnan

from gridgame_gui.formats.tabular.sheet import RawCell
from gridgame_gui.formats.tabular.times.columns import time_text
from gridgame_gui.formats.tabular.times.stamps import read_time
from gridgame_gui.formats.tabular.times.zones import OFFSETS
from gridgame_gui.formats.tabular.vocabulary import LONGEST_NAME
from gridgame_gui.study.times import MONTH_FIRST


class Part(Enum):
    """What a sheet's column holds if it is none of the table's own, with the words for it in the window."""

    START = "Start"
    """Any time or range. It goes by the name of the table's own column for it."""
    DATE = "Date of the time"
    END = "End of the interval"
    END_DATE = "Date of the end"
    YEAR = "Year"
    MONTH = "Month"
    DAY = "Day of the month"
    MINUTE = "Minute of the hour"
    QUARTER = "Quarter of the hour, 1 to 4"
    ZONE = "Time zone"
    NAME = "Name of the series"
    VALUE = "Value of the named series"
    UNIT = "Unit of the value"
    HEADED = "Timed value"


SERIES_PARTS = (Part.NAME, Part.VALUE, Part.UNIT, Part.HEADED)


class Content(Enum):
    """What most cells of a column say, from the most telling on."""

    MOMENT = 1
    CLOCK = 2
    NUMBER = 3
    DAY = 4
    OTHER = 5


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


HOUR_WORDS = _words("hour hours hr h he stunde heure hora uur")
QUARTER_WORDS = _words("quarter quarterhour qh q viertelstunde quart isp ptu")
START_WORDS = _words("start starting beginning begin from von anfang beginn début")
END_WORDS = _words("end ending ends to until till bis ende fin")
PERIOD_WORDS = HOUR_WORDS | QUARTER_WORDS | _words("period periode interval mtu slot timeslot halfhour sp")
_BY_WORD = {
    Part.YEAR: _words("year yr jahr année año"),
    Part.MONTH: _words("month monat mois mes"),
    Part.MINUTE: _words("minute min minutes"),
    Part.ZONE: _words("timezone tz zeitzone"),
}
_DAY_WORDS = _words("day tag jour día")
_TIME_WORDS = frozenset().union(
    PERIOD_WORDS,
    END_WORDS,
    _DAY_WORDS,
    *_BY_WORD.values(),
    _words("time t timestamp datetime date datum zeit uhrzeit zeitstempel zeitpunkt fecha snapshot timestep"),
    START_WORDS,
)
_FILLERS = _words(
    "delivery settlement trading market operating valid local half of the and no nr number index step stamp"
) | {name.lower() for name in OFFSETS}
_LEAST_DATE_NUMBER = 10_000


def header_words(header: str) -> set[str]:
    """The words of a header, in lower case and without what stands in brackets."""
    plain = re.sub(r"[(\[].*", "", header[:LONGEST_NAME], flags=re.DOTALL)
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain).casefold()
    return set(re.findall(r"[^\W\d_]+", re.sub(r"time[\s_]zone", "timezone", spaced)))


def names_a_time(header: str) -> bool:
    words = header_words(header)
    is_numbered = re.search(r"\d", re.sub(r"[(\[].*|(?:UTC|GMT).*", "", header))  # T1 and H2 are names
    return bool(words & _TIME_WORDS) and words <= _TIME_WORDS | _FILLERS and not is_numbered


def content_of(cells: Iterable[RawCell]) -> Content:
    """What a sample of cells holds. Dates that are all at midnight are days."""
    counts = Counter(_content(time_text(cell)) for cell in cells if cell is not None)
    if counts[Content.MOMENT]:
        counts[Content.MOMENT] += counts.pop(Content.DAY, 0)
    return max(Content, key=counts.__getitem__) if counts.total() else Content.OTHER


def holds_times(cells: Iterable[RawCell]) -> bool:
    """Whether any cell is a date or a clock time, in a column where a bare number counts periods."""
    return any(is_dated(cell) or _content(time_text(cell)) is Content.CLOCK for cell in cells)


def is_dated(cell: RawCell) -> bool:
    """Whether a cell is a date beyond doubt, as a bare number is not."""
    text = time_text(cell)
    reading = read_time(text) or read_time(text, MONTH_FIRST)
    return reading is not None and not isnan(reading.start.day)


def _content(text: str) -> Content:
    reading = read_time(text) or read_time(text, MONTH_FIRST)
    if reading is None:
        return Content.OTHER
    day, minute, number = reading.start[:3]
    if number >= _LEAST_DATE_NUMBER:
        return Content.DAY if number.is_integer() and number < 1e8 else Content.MOMENT
    if not isnan(day):
        return Content.MOMENT if minute > 0 or reading.end.minute > 0 else Content.DAY
    return Content.CLOCK if not isnan(minute) else Content.OTHER if isnan(number) else Content.NUMBER


def find_parts(headers: Mapping[int, str], samples: Mapping[int, Sequence[RawCell]]) -> dict[Part, int]:
    """The position of each part of the time, among columns that all are about time. Others add nothing."""
    words = {position: header_words(header) for position, header in headers.items()}
    contents = {position: content_of(samples[position]) for position in headers}
    parts: dict[Part, int] = {}
    starts: list[int] = []
    ends: list[int] = []
    for position in sorted(headers, key=lambda position: contents[position].value):
        is_whole = contents[position] in (Content.MOMENT, Content.DAY, Content.CLOCK)
        named = next((part for part, its_words in _BY_WORD.items() if words[position] & its_words), None)
        if words[position] & _DAY_WORDS and not words[position] & PERIOD_WORDS:
            named = named or Part.DAY
        if named and not is_whole:
            parts.setdefault(named, position)
        else:
            is_end = words[position] & END_WORDS and not words[position] & START_WORDS
            (ends if is_end and contents[position] is not Content.NUMBER else starts).append(position)
    numbered = [position for position in starts if contents[position] is Content.NUMBER]
    hours = [
        position
        for position in numbered
        if words[position] & HOUR_WORDS and not words[position] & QUARTER_WORDS
    ]
    quarters = [
        at for at in numbered if at not in hours and {time_text(cell) for cell in samples[at]} <= set("1234")
    ]
    if hours and quarters:
        parts[Part.QUARTER] = quarters[0]
        starts.remove(quarters[0])
    elif hours and len(numbered) > 1:  # the other number is finer, or the same
        starts.remove(hours[0])
    parts |= _time_and_date(starts, contents, Part.START, Part.DATE)
    parts |= _time_and_date(ends, contents, Part.END, Part.END_DATE)
    return _without_needless(parts, contents)


def _time_and_date(
    positions: list[int], contents: Mapping[int, Content], time: Part, date: Part
) -> dict[Part, int]:
    if not positions:
        return {}
    days = [position for position in positions[1:] if contents[position] is Content.DAY]
    lacks_date = contents[positions[0]] in (Content.CLOCK, Content.NUMBER)
    return {time: positions[0], date: days[0]} if days and lacks_date else {time: positions[0]}


def _without_needless(parts: dict[Part, int], contents: Mapping[int, Content]) -> dict[Part, int]:
    start = contents.get(parts.get(Part.START, -1))
    needless: list[Part] = []
    if Part.DATE in parts or start in (Content.MOMENT, Content.DAY):
        needless += (Part.YEAR, Part.MONTH, Part.DAY)
    if start is not Content.NUMBER:
        needless += (Part.MINUTE, Part.QUARTER)
    return {part: position for part, position in parts.items() if part not in needless}
