"""A result's overlay, read against one diagram."""

import math
from dataclasses import dataclass
from functools import cached_property

from gridgame_gui.results.detail import Overlay
from gridgame_gui.results.formatting import decimals_for, number_text, unit_text
from gridgame_gui.ui.network.diagram import Edge, EdgeKind, Node


@dataclass(frozen=True)
class Reading:
    fraction: float
    """Along the colour ramp."""
    text: str
    is_at_limit: bool
    flow_mw: float = 0.0


@dataclass(frozen=True)
class Shading:
    overlay: Overlay
    currency: str
    is_out_of_date: bool = False

    @property
    def title(self) -> str:
        unit = unit_text(self.overlay.unit, self.currency)
        title = self.overlay.title if unit in ("", "%") else f"{self.overlay.title} ({unit})"
        return f"{title}, out of date" if self.is_out_of_date else title

    @cached_property
    def range(self) -> tuple[float, float]:
        values = [value for value in self.overlay.values.values() if math.isfinite(value)] or [0.0]
        if self.overlay.unit == "%":
            return min(0.0, *values), max(1.0 if self.overlay.element == "lines" else 0.01, *values)
        return min(values), max(values)

    def text(self, value: float) -> str:
        if self.overlay.unit == "%":
            return number_text(100 * value, 0 if self.overlay.element == "lines" else 1) + "%"
        return number_text(value, 3 if self.overlay.unit == "p.u." else decimals_for(self.range))

    def of_node(self, node: Node) -> Reading | None:
        if node.feeder:
            return self._range_over([name for table, name in node.feeder if table == self.overlay.element])
        return self._reading(node.name) if node.ref.table == self.overlay.element else None

    def of_area(self, area: str) -> Reading | None:
        return self._reading(area) if self.overlay.element == "areas" else None

    def of_edge(self, edge: Edge) -> Reading | None:
        """A tie-line takes the value of its link."""
        if self.overlay.element == "links":
            return self._reading(edge.link) if edge.link else None
        is_line = edge.kind in (EdgeKind.LINE, EdgeKind.TIE_LINE)
        return self._reading(edge.name) if is_line and self.overlay.element == "lines" else None

    @cached_property
    def _at_limit(self) -> frozenset[str]:
        return frozenset(self.overlay.at_limit)

    def _range_over(self, names: list[str]) -> Reading | None:
        values = [value for name in names if math.isfinite(value := self.overlay.values.get(name, math.nan))]
        if not values:
            return None
        ends = dict.fromkeys((self.text(min(values)), self.text(max(values))))
        return Reading(1.0, " to ".join(ends), not self._at_limit.isdisjoint(names))

    def _reading(self, name: str) -> Reading | None:
        value, flow = self.overlay.values.get(name), self.overlay.flows_mw.get(name, 0.0)
        if value is None or not math.isfinite(value):
            return None
        low, high = self.range
        # Differences too small to print are rounding, and get no colours of their own.
        fraction = 0.5 if self.text(low) == self.text(high) else (value - low) / (high - low)
        return Reading(fraction, self.text(value), name in self._at_limit, flow)
