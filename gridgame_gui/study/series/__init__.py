"""Time series: their tables, the horizon of periods that they cover, and their checks."""
