"""The two-stage commitment as a Pyomo model: one function for each family of constraints."""
