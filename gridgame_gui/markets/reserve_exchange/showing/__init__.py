"""A solved reserve exchange as the tables, charts and overlays that the operator sees."""
