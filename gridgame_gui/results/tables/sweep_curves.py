"""A table of scenarios as curves against the value that a sweep varies."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from gridgame_gui.results.charts.chart_data import LEAST_SPAN
from gridgame_gui.results.detail import Column, DetailTable
from gridgame_gui.results.formatting import exact_decimals, is_number
from gridgame_gui.study.scenarios import Sweep
from gridgame_gui.study.wording import list_text


def against(table: DetailTable, sweep: Sweep, labels: Mapping[str, str], gaps: str) -> DetailTable:
    """The table with the swept value after each scenario's name, and its bars turned into curves."""
    values = {label: sweep.points[name] for name, label in labels.items()}
    (bars,) = table.charts
    sizes = [abs(cell) for row in table.rows for y in bars.y if is_number(cell := row[y])]
    curves = replace(
        bars,
        kind="lines",
        title=f"{bars.title}, against {sweep.title}",
        x=1,
        y=tuple(y + 1 for y in bars.y),
        least_span=max(bars.least_span, LEAST_SPAN * max(sizes, default=0.0)),
    )
    swept = Column(sweep.title, sweep.unit, exact_decimals(sweep.points.values()))
    return replace(
        table,
        name=f"{table.name}_sweep",
        title=f"{table.title}, against {sweep.title}",
        columns=(table.columns[0], swept, *table.columns[1:]),
        rows=tuple((name, values[str(name)], *cells) for name, *cells in table.rows),
        note="\n".join(filter(None, (table.note, gaps))),
        charts=(curves,),
    )


def gaps_text(sweep: Sweep, solved: Collection[str], failed: Collection[str]) -> str:
    """Says which points a sweep's curve lacks."""
    known = {*solved, *failed}
    missing = [name for name in sweep.points if name not in known]
    gaps = [f"No result yet for {list_text(missing)}."] if missing else []
    gaps += [f"Failed: {list_text(failed)}."] if failed else []
    if sweep.parent not in sweep.points:
        gaps.append(f"{sweep.parent} has no one value of {sweep.title}, so it is not on the curve.")
    return " ".join(gaps)
