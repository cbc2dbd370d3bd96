"""The parts of editing that the tables, the diagram and the inspector share."""
