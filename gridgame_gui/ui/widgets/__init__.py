"""Widgets and prompts that know nothing of the open study."""
