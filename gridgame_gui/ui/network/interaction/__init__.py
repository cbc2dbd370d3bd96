"""Editing on the diagram: a `palette` of tools, the `gestures` that use them, and the `edits` they make."""
