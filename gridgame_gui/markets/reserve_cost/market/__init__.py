"""The two-stage stochastic unit commitment: its data, its Pyomo model, and the reading of a solution."""
