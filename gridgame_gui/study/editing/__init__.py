"""Edits from one study to the next, as the diagram, the tables and the inspector make them."""
