"""Seeded stand-ins for the data that a bare network lacks. Each leaves a note saying what it made."""
