"""What the agreement and a player's copy must satisfy in every kind of study."""

import pytest

from gridgame_gui.results.json_output import result_json
from gridgame_gui.runs.agreeing import agreed
from gridgame_gui.study.agreed_terms import AgreedTerms
from gridgame_gui.study.study import Study


def agreement_json(result, rule=None):
    """The JSON's agreement under a rule, once its payments are seen to come to each transfer."""
    terms = AgreedTerms.of(Study().with_settings(agreed_rule=rule))
    agreement = result_json(agreed(result, terms, None))["agreement"]
    assert rule in (None, agreement["rule"])
    for player, figures in agreement["players"].items():
        net = sum(((p["from"] == player) - (p["to"] == player)) * p["amount"] for p in agreement["payments"])
        assert net == pytest.approx(figures["transfer"] or 0, abs=1e-9)
    return agreement


def figures(agreement, name):
    return {player: account[name] for player, account in agreement["players"].items()}


def payments(agreement):
    return {(payment["from"], payment["to"]): payment["amount"] for payment in agreement["payments"]}


def tables_of(result):
    return {table.name: table for section in result.sections for table in section.tables}


def own_rows(result, player):
    """By table, the cells that are marked as fit for the player's copy."""
    found = {
        name: [
            [cell for cell, column in zip(row, table.columns, strict=True) if not column.reveals_others]
            for row in table.rows
            if table.player_column is not None and row[table.player_column] == player
        ]
        for name, table in tables_of(result).items()
    }
    return {name: rows for name, rows in found.items() if rows}


def terms_of(result):
    return [term.text for term in result.settlement.terms]


def sources_of(result):
    return {source.title: source.amount for source in result.settlement.sources}
