"""Reading and writing files: studies in their three forms, imports and the Excel report."""
