"""The time zones that a header or a cell can name."""

import re
from dataclasses import dataclass

import numpy as np

from gridgame_gui.study.times import Clock, Times, is_time_zone

# The names in winter and in summer, the winter's hours ahead of UTC, and a place that keeps this time.
_FAMILIES = (
    ("CET", "CEST", 1, "Europe/Berlin"),
    ("MEZ", "MESZ", 1, "Europe/Berlin"),
    ("EET", "EEST", 2, "Europe/Helsinki"),
    ("WET", "WEST", 0, "Europe/Lisbon"),
    ("GMT", "BST", 0, "Europe/London"),
    ("EST", "EDT", -5, "America/New_York"),
    ("CST", "CDT", -6, "America/Chicago"),
    ("MST", "MDT", -7, "America/Denver"),
    ("PST", "PDT", -8, "America/Los_Angeles"),
)
OFFSETS = {
    "UTC": 0,
    **{winter: 60 * hours for winter, _, hours, _ in _FAMILIES},
    **{summer: 60 * hours + 60 for _, summer, hours, _ in _FAMILIES},
}
"""Minutes ahead of UTC, by a zone's short name."""
_FIXED = re.compile(r"(?:UTC|GMT) ?([+-])(\d\d?)(?::?(\d\d))?", re.IGNORECASE)
_PLACE = re.compile(r"[A-Z][a-z]+/[A-Z][A-Za-z_/-]+")
_LIKE_A_ZONE = re.compile(r"[(\[]([A-Z]{2,3}T(?:/[A-Z]{2,3}T)?)[)\]]")


@dataclass(frozen=True)
class Zone:
    """A zone that a file names. With both a place and an offset, the name may mean either."""

    name: str
    place: str | None = None
    offset: int | None = None

    def clock(self, clock_times: Times) -> Clock:
        """The zone's clock around these times."""
        if self.place is None:
            return Clock(Clock.steady().changes, np.array([self.offset], dtype=np.int16))
        known = clock_times[~np.isnat(clock_times)]
        if not len(known):
            return Clock.steady()
        return Clock.of_zone(self.place, known.min().item().year, known.max().item().year)


def zone_named(text: str) -> Zone | None:
    """The zone in a text such as MTU (CET/CEST), utc_timestamp, UTC+1 or Europe/Paris."""
    if fixed := _FIXED.search(text):
        minutes = 60 * int(fixed[2]) + int(fixed[3] or 0)
        return Zone(fixed[0], offset=minutes if fixed[1] == "+" else -minutes)
    if (place := _PLACE.search(text)) and is_time_zone(place[0]):
        return Zone(place[0], place[0])
    words = set(re.findall(r"[A-Z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).upper()))
    for winter, summer, hours, city in _FAMILIES:
        if summer in words:
            return Zone(f"{winter}/{summer}", city)
        if winter in words and winter != "GMT":  # many write CET all year, and mean the clock on the wall
            return Zone(winter, city, 60 * hours)
    return Zone("UTC", offset=0) if words & {"UTC", "GMT"} else None


def names_summer_time(names: set[str]) -> bool:
    return any(summer in names for _, summer, _, _ in _FAMILIES)


def unknown_zone(header: str) -> str | None:
    """What looks like a zone's short name in a header, but is none that GridGame knows."""
    found = _LIKE_A_ZONE.search(header)
    return found[1] if found and not zone_named(header) else None
