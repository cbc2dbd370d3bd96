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
        from scipy.sparse import csr_array

        own = self.rows  # joined by hand, since scipy's vstack takes several times as long as a warm solve
        starts = np.append(own.indptr, rows.indptr[1:] + own.nnz).astype(np.int32)
        entries = (
            np.append(own.data, rows.data),
            np.append(own.indices, rows.indices).astype(np.int32),
            starts,
        )
        return replace(
            self,
            rows=csr_array(entries, shape=(len(starts) - 1, own.shape[1])),
            row_lower=np.append(self.row_lower, np.full(rows.shape[0], lower)),
            row_upper=np.append(self.row_upper, np.full(rows.shape[0], upper)),
        )

    def with_columns(
        self, cost: Floats, lower: float, upper: float, entries: csr_array | None = None
    ) -> LinearModel:
        """An LP with further columns after its own, which have `entries` in its rows, or else zeros."""
        from scipy.sparse import csr_array, hstack

        own = self.rows
        if entries is None:
            rows = csr_array(
                (own.data, own.indices, own.indptr), shape=(own.shape[0], own.shape[1] + len(cost))
            )
        else:
            rows = csr_array(hstack([own, entries], format="csr"))
        return replace(
            self,
            cost=np.append(self.cost, cost),
            lower=np.append(self.lower, np.full(len(cost), lower)),
            upper=np.append(self.upper, np.full(len(cost), upper)),
            rows=rows,
            integer=None,
        )


def sparse_rows(rows: Floats, offsets: Indices | None = None, width: int | None = None) -> csr_array:
    """Dense rows as a sparse matrix, each moved right by its offset if there are any."""
    from scipy.sparse import csr_array

    row, column = rows.nonzero()
    columns = (column if offsets is None else column + offsets[row]).astype(np.int32)
    starts = np.searchsorted(row, np.arange(len(rows) + 1)).astype(np.int32)
    return csr_array((rows[row, column], columns, starts), shape=(len(rows), width or rows.shape[1]))
