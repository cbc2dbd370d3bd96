"""Automatic layout of a network. Lengths are in units of an ordinary line, unless stated otherwise."""
