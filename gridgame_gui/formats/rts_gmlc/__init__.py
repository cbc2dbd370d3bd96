"""The RTS-GMLC test system: `reader` makes a study of its `network` and `time_series`."""
