"""The scenario manager, and running scenarios from the window."""
