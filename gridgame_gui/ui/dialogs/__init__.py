"""Frames and parts that the dialogs of several panels and tools share."""
