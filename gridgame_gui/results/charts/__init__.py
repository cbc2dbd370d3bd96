"""The data, geometry and colours of charts, shared by the window and the report."""
