"""Small random auctions, and their clearing by brute force in exact arithmetic."""

import random
from fractions import Fraction
from itertools import combinations, product

from hypothesis import strategies as st

from gridgame_gui.study.bids import bids_by_area, existing_shares, links_by_area, with_bids
from gridgame_gui.study.network.topology import find_links
from gridgame_gui.study.study import Study

GRID = (0.0, 0.1, 0.2)


def areas_and_links(*borders, **link):
    areas = sorted({area for border in borders for area in border})
    return Study.from_records(
        areas=[{"id": area} for area in areas], links=[{"area_a": a, "area_b": b, **link} for a, b in borders]
    )


def random_bid(links, dice, scale=1, most=9):
    """Few distinct values make ties, and some combinations are refused."""
    bid = {
        shares: float(Fraction(dice.randint(-most // 2, most), 10) * scale)
        for shares in product(GRID, repeat=len(links))
        if dice.random() < 0.85
    }
    return bid | {existing_shares(links): 0.0}


@st.composite
def auctions(draw, is_star=False):
    dice = random.Random(draw(st.integers(0, 10**6)))
    areas = [f"A{number}" for number in range(1, draw(st.integers(2, 5)) + 1)]
    borders = list(combinations(areas, 2))
    borders = (
        borders[: len(areas) - 1] if is_star else dice.sample(borders, min(len(borders), dice.randint(2, 5)))
    )
    links = [
        {
            "area_a": a,
            "area_b": b,
            "existing_share": dice.choice([0, 0, 0.1]),
            "max_share": dice.choice([1, 1, 1, 0.1]),
        }
        for a, b in borders
    ]
    study = Study.from_records(areas=[{"id": area} for area in areas], links=links)
    scale, most = dice.choice([Fraction(1, 1000), 1, 10**9]), dice.choice([1, 9, 999])
    bids = {area: random_bid(own, dice, scale, most) for area, own in links_by_area(study).items()}
    return with_bids(study, bids)


def brute_force(study, members):
    """The best total for these areas, and its shares, with ties broken as documented."""
    links, own, bids = find_links(study), links_by_area(study), bids_by_area(study)
    grids = [
        [share for share in GRID if share <= link.max_share]
        if {link.area_a, link.area_b} <= set(members)
        else [link.existing_share]
        for link in links
    ]
    outcomes = []
    for shares in product(*grids):
        values = [bids[area].get(tuple(shares[links.index(link)] for link in own[area])) for area in members]
        if None not in values:
            outcomes.append((-exact_sum(values), exact_sum(shares), shares))
    loss, _, shares = min(outcomes)
    return -float(loss), dict(zip((link.name for link in links), shares, strict=True))


def exact_sum(numbers):
    return sum(Fraction(str(number)) for number in numbers)
