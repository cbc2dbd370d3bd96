"""Reserve exchange over many periods: each is planned on what was known the day before, and then settled."""
