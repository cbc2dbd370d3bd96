"""The one door to HiGHS, and the worker processes that solves run in."""
