"""Answers by brute force and by optimality conditions, which share no code with the rules.

All take a benefit game as a table by coalition, with values near 1.
"""

from itertools import permutations

import numpy as np
from scipy.optimize import linprog

from tests.games.builders import membership, size_of

TIGHT = 1e-7


def proper(table):
    return membership(size_of(table))[1:-1], table[1:-1]


def marginal(table):
    return np.array([table[-1] - table[-1 - (1 << player)] for player in range(size_of(table))])


def shapley(table):
    orders = list(permutations(range(size_of(table))))
    added = np.zeros(size_of(table))
    for order in orders:
        joined = 0
        for player in order:
            added[player] += table[joined | 1 << player] - table[joined]
            joined |= 1 << player
    return added / len(orders)


def banzhaf_index(table):
    return np.array(
        [
            np.mean(
                [
                    table[group] - table[group ^ 1 << player]
                    for group in range(len(table))
                    if group >> player & 1
                ]
            )
            for player in range(size_of(table))
        ]
    )


def tau_value(table):
    """Tijs's definition: between the minimal rights and the marginal contributions. None if undefined."""
    members, most = membership(size_of(table)), marginal(table)
    least = np.array(
        [
            (table - members @ most + most[player])[members[:, player] == 1].max()
            for player in range(len(most))
        ]
    )
    if (least > most + TIGHT).any() or least.sum() > table[-1] + TIGHT:
        return None
    room = (most - least).sum()
    return most if room < TIGHT else least + (most - least) * (table[-1] - least.sum()) / room


def least_core_epsilon(table):
    members, values = proper(table)
    size = size_of(table)
    rows = -np.column_stack((members, np.ones(len(values))))
    return linprog([0] * size + [1], rows, -values, [[1] * size + [0]], [table[-1]], bounds=(None, None)).fun


def least_over_least_core(table, costs, bounds=(None, None)):
    members, values = proper(table)
    epsilon = max(0.0, least_core_epsilon(table))
    found = linprog(costs, -members, epsilon - values, [[1] * len(costs)], [table[-1]], bounds=bounds)
    assert found.success
    return found.fun


def is_in_least_core(table, split):
    members, values = proper(table)
    is_within = (values - members @ split).max() <= max(0.0, least_core_epsilon(table)) + TIGHT
    return is_within and abs(split.sum() - table[-1]) < TIGHT


def is_nearest_in_least_core(table, split, target):
    """The projection theorem: no point of the set lies in a direction that leads towards the target."""
    away = split - target
    return is_in_least_core(table, split) and least_over_least_core(table, away) >= away @ split - 1e-6


def is_min_max_in_least_core(table, split):
    """Max-min fairness: nobody's lead can fall unless one that is at least as large rises."""
    leads = split - marginal(table)
    for player, lead in enumerate(leads):
        caps = marginal(table) + np.maximum(leads, lead) + 1e-10
        bounds = [(None, cap) for cap in caps]
        if least_over_least_core(table, np.eye(len(split))[player], bounds) < split[player] - 1e-6:
            return False
    return is_in_least_core(table, split)


def meets_kohlberg(table, split, rational=False):
    """The coalitions with an excess of at least any level are balanced, with weights that are all positive.

    For the rational nucleolus, players held at their own value may join with any weight.
    """
    members, values = proper(table)
    size = size_of(table)
    excesses = values - members @ split
    held = np.eye(size)[(split - table[1 << np.arange(size)] < TIGHT) & rational]
    for level in np.unique(excesses.round(9))[::-1]:
        top = members[excesses >= level - TIGHT]
        columns = np.vstack((top, held, -np.ones(size))).T
        bounds = [(1, None)] * len(top) + [(0, None)] * (len(held) + 1)
        if not linprog(np.zeros(len(bounds)), A_eq=columns, b_eq=np.zeros(size), bounds=bounds).success:
            return False
        if np.linalg.matrix_rank(top) == size:
            break
    return abs(split.sum() - table[-1]) < TIGHT


def least_spread(costs):
    """Of a cost game: the equal profit LP with a row for every pair of players. None if infeasible."""
    members, values = proper(costs)
    size = size_of(costs)
    ratios = np.diag(1 / costs[1 << np.arange(size)])
    pairs = [np.append(ratios[i] - ratios[j], -1) for i, j in permutations(range(size), 2)]
    rows = np.vstack((np.column_stack((members, np.zeros(len(values)))), pairs))
    found = linprog(
        [0] * size + [1], rows, np.append(values, [0] * len(pairs)), [[1] * size + [0]], [costs[-1]]
    )
    return found.fun if found.success else None
