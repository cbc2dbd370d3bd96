"""What the panels share and no widget owns: the open study, its results and the solver service."""
