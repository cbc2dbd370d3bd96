"""The solver. Each feeder is reduced to a cost curve, so that a coalition's market is one transmission LP."""
