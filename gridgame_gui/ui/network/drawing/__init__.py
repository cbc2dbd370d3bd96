"""From a diagram to a picture: a `Scene` is set out as a `Drawing` for one zoom, and that is painted.

Symbols and text keep their size at every zoom, and are left out where they would overlap.
"""
