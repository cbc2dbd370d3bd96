"""Bills that are sure to fail or to be empty, found without clearing a market.

They are warnings, so that a scenario which has one fails by itself and does not stop the others.
"""

from collections.abc import Iterator
from typing import Any

from gridgame_gui.markets.reserve_cost.market.size import loaded_buses
from gridgame_gui.results.formatting import number_text
from gridgame_gui.study.problems import Problem, warning
from gridgame_gui.study.study import Study

_ROUNDING_MW = 1e-5


def certain_failures(study: Study) -> Iterator[Problem]:
    """For a study with no errors. Wind does not count, since every bill needs a run without it."""
    units = [unit for unit in study.table("units").records() if unit["in_service"]]
    flexible = study.table("customers").lookup("id", "flexible_share")
    rows = list(study.table("load_scenarios").records())
    forecast = {row["period"]: row for row in rows if row["id"] == rows[0]["id"]}
    loads = {period: sum(row[name] for name in flexible) for period, row in forecast.items()}
    yield from _lack_of_capacity(study, units, loads or {None: sum(loaded_buses(study).values())})
    down = sum(min(unit["reserve_down_mw"], unit["capacity_mw"]) for unit in units)
    offers = ("reserve_up_mw", "reserve_down_mw", "nonspin_mw")
    if not any(flexible.values()) and not any(unit[offer] for unit in units for offer in offers):
        message = "No unit or customer offers reserve, so there is nothing to bill."
        yield warning(study.table("units"), None, "reserve_up_mw", message)
    for at, row in enumerate(rows if not study.setting("loss_segments") else ()):  # losses can take a surplus
        expected = forecast[row["period"]]
        fall = loads[row["period"]] - sum(row[name] for name in flexible)
        offered = down + sum(share * expected[name] for name, share in flexible.items())
        if row["probability"] > 0 and fall > offered + _ROUNDING_MW:
            message = (
                f"The load is {number_text(fall)} MW below the forecast, and {number_text(offered)} MW of "
                "downward reserve is offered. The run will fail: offer more."
            )
            yield warning(study.table("load_scenarios"), at, None, message)
            return


def _lack_of_capacity(
    study: Study, units: list[dict[str, Any]], loads_mw: dict[Any, float]
) -> Iterator[Problem]:
    buses = (bus for bus in study.table("buses").records() if bus["in_service"] and not bus["dso"])
    injected = sum(max(-bus["load_mw"] - bus["shunt_mw"], 0) for bus in buses)
    supply = injected + sum(unit["capacity_mw"] for unit in units)
    period = max(loads_mw, key=loads_mw.__getitem__)
    if loads_mw[period] > supply + _ROUNDING_MW:
        when = "" if period is None else f" in period {period:g}"
        wind = ", as the bill needs a run without wind" * bool(study.table("wind_farms").rows)
        message = (
            f"The forecast load{when} is {number_text(loads_mw[period])} MW, and units and fixed injections "
            f"can supply {number_text(supply)} MW. The run will fail{wind}: add capacity."
        )
        yield warning(study.table("units"), None, "capacity_mw", message)
