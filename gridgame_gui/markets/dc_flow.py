"""The DC power flow as Pyomo expressions, from which every market writes its network constraints.

`injections` has one expression for each bus of the grid. `DcGrid` holds the same equations for numbers.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from pyomo.core import quicksum

from gridgame_gui.solving.matrix import Floats, Indices
from gridgame_gui.study.network.dc_grid import DcGrid


class PtdfFlows:
    """The flows on chosen lines as functions of the injections, which needs no voltage angles."""

    def __init__(self, grid: DcGrid, lines: Indices) -> None:
        self._grid = grid
        self._ptdf = dict(zip(lines.tolist(), grid.ptdf(lines), strict=True)) if len(lines) else {}
        self.lines = list(self._ptdf)

    def change(self, line: int, injections: list[Any]) -> Any:
        """Change of flow = Σ PTDF × change of injection."""
        return weighted_sum(self._ptdf[line], injections)

    def flow(self, line: int, injections: list[Any]) -> Any:
        """Flow = Σ PTDF × injection + the loop flow that phase shifters drive."""
        return self.change(line, injections) + float(self._grid.loop_flows_mw[line])


def angle_flow(grid: DcGrid, line: int, angle: Callable[[int], Any], per_radian: float = 1.0) -> Any:
    """Flow = susceptance × (θ_from − θ_to − shift), where `angle(bus)` is θ × `per_radian`."""
    difference = (angle(int(grid.from_bus[line])) - angle(int(grid.to_bus[line]))) / per_radian
    return float(grid.susceptance[line]) * (difference - float(grid.shift_rad[line]))


def within_limit(grid: DcGrid, line: int, flow: Any) -> tuple[float, Any, float]:
    """−limit ≤ flow ≤ limit."""
    return -float(grid.limit_mw[line]), flow, float(grid.limit_mw[line])


def island_imbalances(grid: DcGrid, injections: list[Any]) -> list[Any]:
    """Σ injection in each island, which a lossless grid must hold at 0."""
    islands = range(len(grid.references))
    return [quicksum(injections[bus] for bus in np.flatnonzero(grid.island == island)) for island in islands]


def inflows(
    network: Any, flows: Mapping[int, Any], half_losses: Mapping[int, Any] | None = None
) -> list[list[Any]]:
    """For each bus of a grid or a feeder, the terms of flows in − flows out − half of its lines' losses."""
    terms: list[list[Any]] = [[] for _ in network.buses]
    for line, flow in flows.items():
        half_loss = half_losses[line] if half_losses else 0
        terms[network.from_bus[line]].append(-(flow + half_loss))
        terms[network.to_bus[line]].append(flow - half_loss)
    return terms


def weighted_sum(weights: Floats, terms: Any) -> Any:
    """Σ weight × term, without the terms whose weight is 0."""
    return quicksum(float(weights[at]) * terms[at] for at in np.flatnonzero(weights))
