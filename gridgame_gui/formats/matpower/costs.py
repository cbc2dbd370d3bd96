"""One row of Matpower's cost table as an offer."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from math import isfinite

from gridgame_gui.errors import InputError
from gridgame_gui.formats.matpower.columns import Cost, CostModel
from gridgame_gui.study.offers import Offer, offer_from_curve

POLYNOMIAL_BLOCKS = 4
_SMALLEST_MW = 1e-6


def offer_from_cost_row(row: Sequence[float], capacity_mw: float, place: str) -> Offer:
    if row[Cost.MODEL] not in list(CostModel):
        raise InputError(f"{place}: {row[Cost.MODEL]:g} is not a cost model (1 piecewise, 2 polynomial).")
    is_piecewise = row[Cost.MODEL] == CostModel.PW_LINEAR
    count = row[Cost.NCOST] * (2 if is_piecewise else 1)
    terms = row[Cost.COST :][: int(count)]  # what follows is padding
    if not row[Cost.NCOST].is_integer() or len(terms) != count or not all(map(isfinite, terms)):
        raise InputError(f"{place}: NCOST is {row[Cost.NCOST]:g}, but the row does not hold {count:g} terms.")
    top = capacity_mw if capacity_mw > _SMALLEST_MW else 1.0  # a unit with no output still needs a price
    offer = _piecewise(terms, top, place) if is_piecewise else _polynomial(terms, top)
    return offer if top == capacity_mw else Offer(offer.price)


def _polynomial(coefficients: Sequence[float], capacity_mw: float) -> Offer:
    def cost(output: float) -> float:
        total = 0.0
        for coefficient in coefficients[:-1]:
            total = (total + coefficient) * output
        return total

    outputs = [capacity_mw * block / POLYNOMIAL_BLOCKS for block in range(POLYNOMIAL_BLOCKS + 1)]
    return offer_from_curve(outputs, [cost(output) for output in outputs])


def _piecewise(terms: Sequence[float], capacity_mw: float, place: str) -> Offer:
    """A unit of fixed output repeats one point, whose mean cost is then its price."""
    corners = list(dict.fromkeys(zip(terms[::2], terms[1::2], strict=True)))
    points, costs = [output for output, _ in corners], [cost for _, cost in corners]
    if len(corners) == 1 and len(terms) > 2:
        return Offer(costs[0] / points[0] if points[0] > _SMALLEST_MW else 0.0)
    if len(points) < 2 or any(left >= right for left, right in pairwise(points)):
        raise InputError(f"{place}: a piecewise cost needs two or more points in rising order of MW.")

    def cost(output: float) -> float:
        """The first and last pieces go on beyond their points, as in Matpower."""
        right = min(max(bisect_right(points, output), 1), len(points) - 1)
        slope = (costs[right] - costs[right - 1]) / (points[right] - points[right - 1])
        return costs[right] + slope * (output - points[right])

    bends = [point for point in points[1:-1] if _SMALLEST_MW < point < capacity_mw - _SMALLEST_MW]
    outputs = [0.0, *bends, capacity_mw]
    return offer_from_curve(outputs, [cost(output) for output in outputs])
