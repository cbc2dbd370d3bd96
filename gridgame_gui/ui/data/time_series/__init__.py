"""Time series in the Data tab: their `overview`, and for each a `page` with its `plot` and `dialog`."""
