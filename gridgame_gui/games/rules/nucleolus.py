"""The nucleolus, as a sequence of linear programs."""

import numpy as np
from scipy.linalg import null_space

from gridgame_gui.games.linear_programs import SplitProgram
from gridgame_gui.games.rules import RuleUnavailable, Split
from gridgame_gui.games.savings import Savings
from gridgame_gui.solving.matrix import Floats, Indices

_ZERO = 1e-9
_PROBES = 2


def nucleolus(savings: Savings) -> Split:
    """The nucleolus over all splits that add up, which strictly is the prenucleolus."""
    return _lexicographic_minimum(SplitProgram(savings))


def nucleolus_rational(savings: Savings) -> Split:
    if savings.total < -savings.tolerance:
        raise RuleUnavailable("Together the operators do worse than alone, so someone must be worse off.")
    program = SplitProgram(savings)
    program.solver.set_bounds(range(savings.size), min(0.0, savings.total / savings.size), np.inf)
    return _lexicographic_minimum(program)


def _lexicographic_minimum(program: SplitProgram) -> Split:
    """Minimises the largest excess, then the next, and so on.

    Each round settles only coalitions with a positive dual: one that is merely tight at the vertex found may
    still be improved. Coalitions in the span of the settled ones can no longer move.
    """
    savings = program.savings
    gains = np.zeros(savings.size)
    freedom = null_space(np.ones((1, savings.size)))
    while freedom.size:
        solution = program.minimise({program.level: 1.0})
        gains = program.gains(solution)
        for members in savings.rows(program.binding(solution)):
            movement = members @ freedom
            if np.abs(movement).max(initial=0.0) > _ZERO:
                program.constrain(members[None, :], members @ gains, members @ gains)
                freedom = freedom @ null_space(movement[None, :])
        if freedom.size:
            program.release(_unmoved_rows(savings, freedom))
    return Split(savings.amounts(gains))


def _unmoved_rows(savings: Savings, freedom: Floats) -> Indices:
    """The coalitions whose sum no remaining transfer changes, told by a few transfers in general position."""
    probes = np.random.default_rng(0).standard_normal((_PROBES, freedom.shape[1])) @ freedom.T
    is_unmoved = [np.abs(savings.sums(probe)) < _ZERO for probe in probes]
    return np.flatnonzero(np.logical_and.reduce(is_unmoved))
