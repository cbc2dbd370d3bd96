"""The window's frame: its commands, the menus and bars that offer them, and the start page."""
