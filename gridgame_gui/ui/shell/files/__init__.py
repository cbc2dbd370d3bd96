"""What the window keeps on disk: the study, imports and exports, autosaved drafts and preferences."""
