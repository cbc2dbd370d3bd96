"""Each operator's market: its data, its Pyomo model, and the state of its grid before and after clearing."""
