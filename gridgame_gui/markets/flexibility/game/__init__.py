"""The cost game between the operators, and the rules that only this market has."""
