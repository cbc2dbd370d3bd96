"""Matpower cases, as `.m` and `.mat` files. A file is parsed, never executed.

`matlab` gets the variables out of a file, `raw_case` checks that they form a case, and `tables`, `dc_lines`
and `feeder` convert the case to a study's tables.
"""

from gridgame_gui.formats.matpower.feeder import read_feeder
from gridgame_gui.formats.matpower.raw_case import RawCase, read_raw_case
from gridgame_gui.formats.matpower.tables import read_case

__all__ = ["RawCase", "read_case", "read_feeder", "read_raw_case"]
