"""The network that a study's tables describe: its topology, its DC flow and its feeders."""
