"""A settlement as tables, charts and JSON."""
