import json

import numpy as np
import pytest

from gridgame_gui.games.analysis import analyse
from gridgame_gui.games.rules.catalogue import CATALOGUE
from gridgame_gui.solving.runner import Runner
from tests.games.builders import amounts, table_game
from tests.support import DATA

GAMES = json.loads((DATA / "expected" / "published_games.json").read_text(encoding="utf-8"))["games"]


@pytest.mark.parametrize("source", ["published", "computed"])
@pytest.mark.parametrize("case", GAMES, ids=lambda case: case["id"])
def test_answers_match(case, source):
    table = np.zeros(1 << len(case["players"]))
    for members, value in case["values"].items():
        table[sum(1 << case["players"].index(member) for member in members.split(","))] = value
    analysis = analyse(table_game(table, case["game"]), Runner(), list(CATALOGUE))
    found = {allocation.rule: allocation for allocation in analysis.allocations}
    tolerance = case["tolerance"] if source == "published" else 1e-6

    for key, expected in case[source].items():
        if key == "least_core_epsilon":
            assert analysis.facts.least_core_epsilon == pytest.approx(expected, abs=tolerance)
        elif key == "equal_profit_spread":
            assert found["equal_profit"].figures["spread"] == pytest.approx(expected, abs=tolerance)
        elif key == "banzhaf_raw":
            scaled = np.array(expected) * table[-1] / sum(expected)
            assert amounts(found["banzhaf"]) == pytest.approx(scaled, abs=tolerance)
        elif expected is None:
            assert found[key].unavailable
        elif key != "equal_profit_unique":
            assert amounts(found[key]) == pytest.approx(expected, abs=tolerance), key
