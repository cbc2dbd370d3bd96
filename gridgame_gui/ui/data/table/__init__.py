"""One table of the study as a spreadsheet: its Qt `model` and `view`, its `edits`, and the `page`."""
