"""Checking a study, solving its scenarios, and keeping their results."""
