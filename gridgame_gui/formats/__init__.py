"""Reading and writing files: studies, imports and the Excel report. `registry` lists the formats."""

import gridgame_gui.markets  # noqa: F401 (a file may hold the tables and settings of any kind of study)
