"""The three sequential markets: their data, their Pyomo model, their clearing and their prices."""
