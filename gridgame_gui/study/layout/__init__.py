"""Automatic layout of a network: where to draw each node."""
