"""The wind approaches side by side, and the sweep of the forecast error."""

from collections.abc import Iterator, Sequence

from gridgame_gui.markets.reserve_cost.billing.charges import Cause
from gridgame_gui.markets.reserve_cost.billing.settlement import BillStatement, CostSettlement
from gridgame_gui.markets.reserve_cost.presentation import finite, provisional_note
from gridgame_gui.results.detail import Chart, Column, DetailTable, Group, Section

_READING = (
    "Below zero, the farm lowers the reserve cost. Blank where it injects nothing. The indirect figure is "
    "the farm's share of the figure for all farms together. This times the injection is not the charge, "
    "which leaves out falls and may be scaled down."
)


def sections(settlement: CostSettlement) -> Iterator[Section]:
    if settlement.case.farms:
        yield Section(
            "Wind approaches", (_charges(settlement), _abo(settlement), _habo(settlement)), Group.RULES
        )
    if settlement.sweep:
        yield Section("Wind forecast error", (_sweep(settlement),), Group.CHECKS)


def _approach_columns(statements: Sequence[BillStatement], unit: str) -> tuple[Column, ...]:
    return tuple(Column(each.approach.title, unit, help=each.approach.explanation) for each in statements)


def _positions(statements: Sequence[BillStatement], first: int) -> tuple[int, ...]:
    return tuple(range(first, first + len(statements)))


def _note(statements: Sequence[BillStatement], text: str) -> str:
    unproved = dict.fromkeys(title for statement in statements for title in statement.unproved_runs)
    return f"{provisional_note(list(unproved))} {text}".strip()


def _charges(settlement: CostSettlement) -> DetailTable:
    case, statements = settlement.case, settlement.statements
    injected = case.period_hours * settlement.base.dispatch.wind_injected_mw.sum(axis=1)
    return DetailTable(
        "wind_charges",
        "Wind charge under each approach",
        (Column("Wind farm"), Column("Expected injection", "MWh"), *_approach_columns(statements, "¤")),
        tuple(
            (farm.name, float(mwh), *(each.bill.charged(farm.name) for each in statements))
            for farm, mwh in zip(case.farms, injected, strict=True)
        ),
        note=_note(statements, "What wind does not pay falls on the others, so their bills differ too."),
        charts=(Chart("bars", "Wind charge by approach", 0, _positions(statements, 2), "Charge"),),
        player_column=0,
    )


def _abo(settlement: CostSettlement) -> DetailTable:
    statements = settlement.statements
    return DetailTable(
        "wind_abo",
        "Reserve cost added for each MWh of wind (ABO)",
        (Column("Wind farm"), *_approach_columns(statements, "¤/MWh")),
        tuple(
            (farm.name, *(finite(each.farm_effects[farm.name].cost_per_mwh) for each in statements))
            for farm in settlement.case.farms
        ),
        note=_note(statements, _READING),
        charts=(
            Chart("bars", "Reserve cost for each MWh of wind", 0, _positions(statements, 1), "Added cost"),
        ),
        player_column=0,
    )


def _habo(settlement: CostSettlement) -> DetailTable:
    case, statements = settlement.case, settlement.statements
    charts = [
        Chart("lines", f"By period, {each.approach.title.lower()}", 0, (position,), "Added cost", split_by=1)
        for each, position in zip(statements, _positions(statements, 2), strict=True)
    ]
    if len(case.farms) == 1:
        title = "Reserve cost for each MWh of wind, by period"
        charts = [Chart("bars", title, 0, _positions(statements, 2), "Added cost")]
    return DetailTable(
        "wind_habo",
        "The same in each period (HABO)",
        (Column("Period"), Column("Wind farm"), *_approach_columns(statements, "¤/MWh")),
        tuple(
            (
                period,
                farm.name,
                *(finite(each.farm_effects[farm.name].hourly_cost_per_mwh[t]) for each in statements),
            )
            for t, period in enumerate(case.periods)
            for farm in case.farms
        ),
        note=_note(statements, _READING),
        charts=tuple(charts),
        player_column=1,
    )


def _sweep(settlement: CostSettlement) -> DetailTable:
    statements = settlement.statements
    is_unproved = [any(each.unproved_runs for each in point.statements) for point in settlement.sweep]
    return DetailTable(
        "wind_error_sweep",
        "Wind charge against forecast error",
        (
            Column("Forecast error, times the study's", decimals=2),
            *_approach_columns(statements, "¤"),
            Column("Reserve cost", "¤"),
            Column("Status"),
        ),
        tuple(
            (
                point.error_factor,
                *(each.bill.total(Cause.WIND) for each in point.statements),
                point.reserve_cost,
                "Provisional" if unproved else "Proved",
            )
            for point, unproved in zip(settlement.sweep, is_unproved, strict=True)
        ),
        note="Each point is a whole bill, with every wind scenario moved towards or away from the expected "
        "output. Output stays between zero and a farm's capacity, which at large errors can move the mean.",
        charts=(
            Chart("lines", "Wind charge against forecast error", 0, _positions(statements, 1), "Wind charge"),
        ),
        flagged_rows=tuple(row for row, unproved in enumerate(is_unproved) if unproved),
    )
