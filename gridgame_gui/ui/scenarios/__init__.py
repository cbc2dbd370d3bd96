"""The scenario manager, with the actions and dialogs that add and change scenarios."""
