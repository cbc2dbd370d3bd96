"""From a diagram to a picture: `place_labels` makes a `Drawing` of a `Scene` at one zoom, to be painted.

Symbols and text keep their size at every zoom, and are left out where they would overlap.
"""
