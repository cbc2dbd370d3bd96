"""The study tables, their schema and their validation."""
