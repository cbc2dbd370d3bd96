"""Games for tests."""

import numpy as np
from hypothesis import strategies as st

from gridgame_gui.games.analysis import analyse
from gridgame_gui.games.game import Game, Objection, members_of
from gridgame_gui.games.outcome import CoalitionValue
from gridgame_gui.solving.runner import Runner

SCALES = (1e-3, 1.0, 1e4, 1e9)


def player_names(size):
    return [f"P{player + 1}" for player in range(size)]


def game_of(value, size, sense="benefit", **options):
    players = player_names(size)

    def evaluate(coalitions):
        return [CoalitionValue(members_of(found, players), float(value(found))) for found in coalitions]

    return Game(players, sense, evaluate, **{"most_enumerated_players": 20, "precision": 1e-9, **options})


def table_game(table, sense="benefit", **options):
    return game_of(table.__getitem__, size_of(table), sense, **options)


def size_of(table):
    return len(table).bit_length() - 1


def membership(size):
    return np.array([[coalition >> player & 1 for player in range(size)] for coalition in range(1 << size)])


def exact_separation(table, sense="benefit", is_proved=True):
    members, sign = membership(size_of(table)), 1 if sense == "benefit" else -1
    return lambda amounts: Objection(1 + int(np.argmax(sign * (table - members @ amounts)[1:-1])), is_proved)


def allocations(game, rules=None):
    return {allocation.rule: allocation for allocation in analyse(game, Runner(), rules).allocations}


def amounts(allocation):
    return np.array(list(allocation.amounts.values()))


def split(table, rule, sense="benefit"):
    """The rule's amounts, or None where it does not apply."""
    allocation = allocations(table_game(table, sense), [rule])[rule]
    return None if allocation.unavailable else amounts(allocation)


@st.composite
def tables(draw, fewest=2, most=5):
    """Values near 1. Small whole numbers make ties, which is where solvers go wrong."""
    size = draw(st.integers(fewest, most))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    counts = membership(size).sum(axis=1)
    table = {
        "ties": lambda: random.integers(0, 4, 1 << size) / 3,
        "any": lambda: random.uniform(-1, 1, 1 << size),
        "growing": lambda: random.integers(2, 5, 1 << size) * (counts / size) ** 2 / 4,
        "voting": lambda: 1.0 * (membership(size) @ random.integers(1, 5, size) > 1.3 * size),
    }[draw(st.sampled_from(["ties", "any", "growing", "voting"]))]()
    table[0] = 0.0
    return table


@st.composite
def cost_tables(draw, most=5):
    """Economies of scale with some noise: the core is usually, not always, there."""
    size = draw(st.integers(2, most))
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    demand = membership(size) @ random.integers(1, 9, size)
    return (demand / demand[-1]) ** 0.7 * random.choice([0.8, 1.0, 1.0, 1.05], 1 << size)
