"""Reading and writing files: studies, imports and the Excel report. `registry` lists the formats."""
