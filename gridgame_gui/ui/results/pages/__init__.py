"""The interactive pages of a result. Importing one loads the plotting library."""
