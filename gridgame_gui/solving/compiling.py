"""From a Pyomo model to arrays, once, so that re-solves only change bounds.

Build models with `pyomo.core`: importing `pyomo.environ` after PySide6 fails without matplotlib.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from pyomo.core import Constraint, Objective, Var, minimize
from pyomo.repn import generate_standard_repn
from scipy.sparse import csr_array

from gridgame_gui.solving.matrix import Floats, Indices, LinearModel


class CompiledModel:
    """A Pyomo model as a matrix, with a column for every variable and a row for every active constraint.

    Pyomo's own matrix compiler splits ranged rows and drops unused variables, which would leave bounds and
    duals without a fixed place.
    """

    def __init__(self, model: Any) -> None:
        self._model = model  # keeps alive the objects whose ids are the keys below
        variables = list(model.component_data_objects(Var))
        constraints = list(model.component_data_objects(Constraint, active=True))
        self._column = {id(variable): column for column, variable in enumerate(variables)}
        self._row = {id(constraint): row for row, constraint in enumerate(constraints)}
        (objective,) = model.component_data_objects(Objective, active=True)
        if objective.sense != minimize:
            raise ValueError("Write the objective as a minimisation")
        cost, offset = self.coefficients(objective.expr)
        lower, upper = _bounds((v.value, v.value) if v.fixed else v.bounds for v in variables)
        rows, constants = self.expression_rows(constraint.body for constraint in constraints)
        row_lower, row_upper = _bounds((constraint.lb, constraint.ub) for constraint in constraints)
        integer = np.array([variable.is_integer() for variable in variables], dtype=bool)
        self.linear = LinearModel(
            cost, lower, upper, rows, row_lower - constants, row_upper - constants, integer, offset
        )

    def columns(self, variables: Any) -> Indices:
        """The columns of an indexed variable, in its index order, or of any iterable of variables."""
        return np.array([self._column[id(item)] for item in _members(variables)], dtype=np.int64)

    def rows(self, constraints: Any) -> Indices:
        """The rows of an indexed constraint, or of any iterable of constraints.

        Pyomo chooses which side of `a == b` is the body. Where the sign of a dual matters, write the
        constraint with a plain number on its right: the dual is then the cost of raising that number.
        """
        return np.array([self._row[id(item)] for item in _members(constraints)], dtype=np.int64)

    def coefficients(self, expression: Any) -> tuple[Floats, float]:
        """A linear expression as a dense vector over the columns, and its constant."""
        rows, constants = self.expression_rows([expression])
        return rows.toarray()[0], float(constants[0])

    def expression_rows(self, expressions: Iterable[Any]) -> tuple[csr_array, Floats]:
        """Linear expressions as sparse rows over the columns, and their constants."""
        starts, columns, values, constants = [0], [], [], []
        for expression in expressions:
            terms = generate_standard_repn(expression, quadratic=False)
            if not terms.is_linear():
                raise ValueError(f"Not linear: {expression}")
            columns += [self._column[id(variable)] for variable in terms.linear_vars]
            values += terms.linear_coefs
            constants.append(terms.constant)
            starts.append(len(columns))
        arrays = (
            np.array(values, dtype=float),
            np.array(columns, dtype=np.int32),
            np.array(starts, np.int32),
        )
        return csr_array(arrays, shape=(len(constants), len(self._column))), np.array(constants, dtype=float)


def _members(component: Any) -> Iterable[Any]:
    return component.values() if hasattr(component, "values") else component


def _bounds(pairs: Iterable[tuple[float | None, float | None]]) -> tuple[Floats, Floats]:
    lower, upper = np.array(list(pairs), dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)
