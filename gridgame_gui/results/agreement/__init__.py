"""From a table of rules to an agreement: the one rule, each player's account, and who pays whom."""
