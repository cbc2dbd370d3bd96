"""Times as people save them.

`stamps` reads one cell and `columns` a column of them. `parts` finds the columns that together say when a row
holds, `intervals` joins them, and `zones` and `clock_changes` put the result on a clock.
"""
