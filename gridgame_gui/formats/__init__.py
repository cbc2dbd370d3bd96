"""Reading and writing files: studies in their three forms, imports and the Excel report."""

import gridgame_gui.markets  # noqa: F401 (a file may hold the tables and settings of any kind of study)
