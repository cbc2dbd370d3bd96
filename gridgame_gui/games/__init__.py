"""Coalitional games, allocation rules and stability. Knows nothing of power systems."""
