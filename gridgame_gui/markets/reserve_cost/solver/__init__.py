"""The search for a case's best commitment, and for the reason why a case has none."""
