"""How much a file may hold. Each limit is far above real use, and is checked before the work it guards."""

from gridgame_gui.errors import InputError

MEGABYTE = 1_000_000

LARGEST_FILE = 100 * MEGABYTE
LARGEST_UNPACKED = 250 * MEGABYTE
MOST_ROWS = 500_000
MOST_COLUMNS = 16_384
LONGEST_TEXT = 32_767
MOST_CELLS = 10_000_000
DEEPEST_NESTING = 32
MOST_TERMS = 150_000
"""Names, signs and numbers in a Matpower file, outside the table rows that hold only plain numbers."""


class LimitError(InputError):
    def __init__(self, place: str, excess: str) -> None:
        super().__init__(f"{place}: {excess}, which is the most that GridGame reads.")


def check_unpacked_size(place: str, size: int) -> None:
    if size > LARGEST_UNPACKED:
        raise LimitError(place, f"it unpacks to more than {LARGEST_UNPACKED // MEGABYTE} MB")
