"""The toy market's values, worked out period by period in plain Python, and a result's tables by name."""

from itertools import combinations


def coalitions_of(players):
    return [group for size in range(1, len(players) + 1) for group in combinations(players, size)]


def saving(rows, group, fee=0.0, hours=1.0):
    total = 0.0
    for row in rows:
        own = [row["ABCDEFGHIJKL".index(name)] for name in group]
        if max(map(abs, row)) <= 1000 and abs(sum(own)) <= 500:
            total += hours * (10 * (sum(map(abs, own)) - abs(sum(own))) - fee * (len(group) - 1))
    return total


def table_of(result, name):
    return next(
        (table for section in result.sections for table in section.tables if table.name == name), None
    )


def amounts_of(result, rule):
    return next(split.amounts for split in result.allocations if split.rule == rule)
