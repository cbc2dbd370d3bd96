"""The RTS-GMLC test system: `reader` makes a study of its `network`, for some `hours` or many `days`."""
