"""Explaining a model that has no solution, by how little would have to give."""

import numpy as np
from scipy.sparse import csr_array, hstack

from gridgame_gui.solving.matrix import Floats, LinearModel


def least_relief(model: LinearModel, relief: csr_array, weights: Floats) -> LinearModel:
    """The model with the relief's columns after its own, each at least 0, and only their weights as cost."""
    return LinearModel(
        cost=np.append(np.zeros(len(model.cost)), weights),
        lower=np.append(model.lower, np.zeros(len(weights))),
        upper=np.append(model.upper, np.full(len(weights), np.inf)),
        rows=csr_array(hstack([model.rows, relief], format="csr")),
        row_lower=model.row_lower,
        row_upper=model.row_upper,
    )
