"""The RTS-GMLC test system, from a folder of its download."""
