"""The bilevel program that chooses a coalition's shares, with the three markets as its lower level."""
