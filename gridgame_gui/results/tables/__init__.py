"""The tables that are made from any result, whatever its kind of study."""
