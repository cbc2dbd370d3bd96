"""The main window. Each part uses only those after it: `frame`, `run_control`, `workspace`, `files`."""
