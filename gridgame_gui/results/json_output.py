"""A result as the JSON object that `gridgame run --json` prints. Its keys are a public contract."""

from dataclasses import asdict
from typing import Any

from gridgame_gui.games.outcome import Allocation, CoalitionValue
from gridgame_gui.results.agreement.accounts import agreement_of
from gridgame_gui.results.result import Result
from gridgame_gui.results.verdict import is_unproved, verdict


def result_json(result: Result) -> dict[str, Any]:
    game = result.game
    return {
        "study": result.study,
        "scenario": result.scenario,
        "game": game.sense if game else None,
        "players": list(result.players),
        "verdict": verdict(result),
        "time_basis": result.time_basis or None,
        "provisional": is_unproved(result),
        "coalitions": [_coalition(coalition) for coalition in game.coalitions] if game else [],
        "least_core_epsilon": game.least_core_epsilon if game else None,
        "core_is_empty": game.core_is_empty if game else None,
        "is_convex": game.is_convex if game else None,
        "veto_players": _names(game.veto_players) if game else None,
        "dummy_players": _names(game.dummy_players) if game else None,
        "allocations": {allocation.rule: _allocation(allocation) for allocation in result.allocations},
        "agreement": _agreement(result),
        "details": result.details,
        "warnings": list(result.warnings),
        "notes": list(result.notes),
    }


def _agreement(result: Result) -> dict[str, Any] | None:
    if (agreement := agreement_of(result)) is None:
        return None
    return {
        "rule": agreement.allocation.rule,
        "hours": result.hours,
        "players": {player: asdict(account) for player, account in agreement.accounts.items()},
        "payments": [
            {"from": one.payer, "to": one.payee, "amount": one.amount} for one in agreement.payments
        ],
    }


def _names(players: tuple[str, ...] | None) -> list[str] | None:
    return None if players is None else list(players)


def _coalition(coalition: CoalitionValue) -> dict[str, Any]:
    known = {
        "cost": coalition.cost,
        "planned_cost": coalition.planned_cost,
        "lower_bound": coalition.lower_bound,
        "shares": coalition.shares,
    }
    return {
        "members": list(coalition.members),
        "value": coalition.value,
        "status": coalition.status,
        **{key: value for key, value in known.items() if value is not None},
    }


def _allocation(allocation: Allocation) -> dict[str, Any]:
    if allocation.unavailable:
        return {"unavailable": allocation.unavailable}
    found: dict[str, Any] = {"amounts": allocation.amounts}
    if stability := allocation.stability:
        found |= {
            "max_excess": stability.max_excess,
            "in_core": stability.in_core,
            "adds_up": stability.adds_up,
            "worse_off": list(stability.worse_off),
            "objector": list(stability.objector),
            "coalitions_examined": stability.coalitions_examined,
        }
    intervals = {player: list(interval) for player, interval in (allocation.intervals or {}).items()}
    optional = {"intervals": intervals, "charges": allocation.charges, "caveat": allocation.caveat}
    return found | allocation.figures | {key: value for key, value in optional.items() if value}
