"""Screening: which unsolved coalitions are likely to leave a split, where there are too many to solve.

A Gaussian process predicts what a coalition saves from the savings found so far, and those with the highest
upper confidence bound on their excess are solved next. No predicted figure enters a result.
"""

from collections.abc import Mapping

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from gridgame_gui.games.game import Coalition
from gridgame_gui.games.savings import member_matrix
from gridgame_gui.markets.reserve_exchange.market.system import Links
from gridgame_gui.solving.matrix import Flags, Floats

_AT_ONCE = 4
"""A batch keeps a few workers busy. It is fixed, so that results do not depend on how many there are."""
_MOST_AREAS_TRIED_WHOLE = 13
_NEIGHBOURHOODS = 12  # with more areas than that, only the neighbours of this many coalitions are screened
_DEVIATIONS_ADDED = 1.5
"""The upper confidence bound lies this many standard deviations above the prediction."""
_NOISE = 1e-3  # keeps the covariance matrix positive definite
_POOLING_WEIGHT, _SMOOTH_WEIGHT = 3.0, 0.1
"""These weights and the confidence bound were tuned on the 96-bus RTS and its games of eleven areas."""


def likely_objectors(
    links: Links, savings: Mapping[Coalition, float], amounts: Floats, allowed_excess: float
) -> list[Coalition]:
    """The next few coalitions to solve, which is none if none has a fair chance of objecting."""
    size = len(amounts)
    solved = dict(zip(_without_isolated(links, list(savings)), savings.values(), strict=True))
    candidates = sorted(set(_without_isolated(links, _candidates(savings, amounts))) - {0, *savings})
    if not candidates:
        return []
    known, unknown = (_features(links, member_matrix(each, size)) for each in (list(solved), candidates))
    mean, deviation = _predict(known, np.array(list(solved.values())), unknown)
    upper_bound = mean + _DEVIATIONS_ADDED * deviation - member_matrix(candidates, size) @ amounts
    best = np.argsort(-upper_bound, kind="stable")[:_AT_ONCE]
    return [candidates[at] for at in best if upper_bound[at] > allowed_excess]


def _candidates(savings: Mapping[Coalition, float], amounts: Floats) -> list[Coalition]:
    """Every coalition, or with many areas those within two members of the ones nearest to leaving."""
    size, known = len(amounts), list(savings)
    if size <= _MOST_AREAS_TRIED_WHOLE:
        return list(range(1 << size))
    excesses = np.array(list(savings.values())) - member_matrix(known, size) @ amounts
    changes = {1 << one | 1 << other for one in range(size) for other in range(size)}
    nearest = np.argsort(-excesses, kind="stable")[:_NEIGHBOURHOODS]
    return list({known[at] ^ change for at in nearest for change in changes})


def _without_isolated(links: Links, coalitions: list[Coalition]) -> list[Coalition]:
    """Drops from each coalition the members that have no link to another, since they add no saving."""
    ends = [1 << one | 1 << other for one, other in links.areas.tolist()]
    kept = []
    for coalition in coalitions:
        linked = 0
        for both in ends:
            linked |= both if coalition & both == both else 0
        kept.append(linked)
    return kept


def _features(links: Links, members: Flags) -> Floats:
    """The members, the links inside, and for each pair of areas how closely they pool their reserve."""
    count, size = members.shape
    one, other = links.areas.T
    is_inside = members[:, one] & members[:, other]
    reaches = np.tile(np.eye(size, dtype=np.float32), (count, 1, 1))
    reaches[:, one, other] = reaches[:, other, one] = is_inside
    for _ in range(size.bit_length()):
        reaches = np.minimum(reaches @ reaches, 1)
    pooling = (reaches / reaches.sum(axis=2, keepdims=True))[:, *np.triu_indices(size, 1)]
    return np.hstack([members, is_inside, _POOLING_WEIGHT * pooling]).astype(float)


def _predict(known: Floats, values: Floats, unknown: Floats) -> tuple[Floats, Floats]:
    """The posterior mean and standard deviation, under a linear plus a squared-exponential covariance."""
    scale = np.sqrt(np.square(unknown).sum(axis=1).mean())
    known, unknown = known / scale, unknown / scale
    factors = cho_factor(_covariance(known, known) + _NOISE * np.eye(len(known)))
    weights, across = cho_solve(factors, values), _covariance(known, unknown)
    prior = np.square(unknown).sum(axis=1) + _SMOOTH_WEIGHT
    left = np.maximum(prior - (across * cho_solve(factors, across)).sum(axis=0), 0)
    return weights @ across, np.sqrt(left * max(values @ weights, 0) / len(values))


def _covariance(some: Floats, others: Floats) -> Floats:
    products = some @ others.T
    distances = np.square(some).sum(axis=1)[:, None] + np.square(others).sum(axis=1) - 2 * products
    return products + _SMOOTH_WEIGHT * np.exp(-distances)
