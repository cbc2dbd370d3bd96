"""A linear model as plain arrays."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:  # the window opens without scipy
    from scipy.sparse import csr_array

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Minimise cost·x + offset with row_lower ≤ rows·x ≤ row_upper and lower ≤ x ≤ upper."""

    cost: Floats
    lower: Floats
    upper: Floats
    rows: csr_array
    row_lower: Floats
    row_upper: Floats
    integer: Flags | None = None
    offset: float = 0.0

    def part(self, rows: Indices, columns: Indices | slice) -> LinearModel:
        """The LP of those rows and columns alone, as if every other column were 0."""
        own = (self.cost[columns], self.lower[columns], self.upper[columns])
        block: Any = self.rows[rows]
        return LinearModel(*own, block[:, columns], self.row_lower[rows], self.row_upper[rows])

    def with_rows(self, rows: csr_array, lower: ArrayLike, upper: ArrayLike) -> LinearModel:
        from scipy.sparse import csr_array, vstack

        return replace(
            self,
            rows=csr_array(vstack([self.rows, rows], format="csr")),
            row_lower=np.append(self.row_lower, np.full(rows.shape[0], lower)),
            row_upper=np.append(self.row_upper, np.full(rows.shape[0], upper)),
        )

    def with_columns(
        self, cost: Floats, lower: float, upper: float, entries: csr_array | None = None
    ) -> LinearModel:
        """An LP with further columns after its own, which have `entries` in its rows, or else zeros."""
        from scipy.sparse import csr_array, hstack

        entries = csr_array((len(self.row_lower), len(cost))) if entries is None else entries
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.full(len(cost), lower)),
            upper=np.append(self.upper, np.full(len(cost), upper)),
            rows=csr_array(hstack([self.rows, entries], format="csr")),
            integer=None,
        )
