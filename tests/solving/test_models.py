import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo.core import Binary, ConcreteModel, Constraint, Objective, Var
from pytest import approx
from scipy.optimize import linprog
from scipy.sparse import csr_array

from gridgame_gui.solving.compiling import CompiledModel
from gridgame_gui.solving.highs import Solver, Status
from gridgame_gui.solving.matrix import LinearModel
from gridgame_gui.solving.parametric import ParametricLp


@pytest.fixture
def dispatch():
    model = ConcreteModel()
    model.output, model.unused = Var([0, 1], bounds=(0, 10)), Var()
    model.demand = Constraint(expr=model.output[0] + model.output[1] + 2 == 14)
    model.band = Constraint(expr=(-3, model.output[0] - model.output[1], 6))
    model.cost = Objective(expr=20 * model.output[0] + 30 * model.output[1] + 5)
    return model


def test_a_compiled_model_keeps_its_rows_and_duals_in_place(dispatch):
    compiled = CompiledModel(dispatch)
    solution = Solver(compiled.linear).solve()
    assert compiled.linear.rows.shape == (2, 3)
    assert solution.objective == approx(20 * 9 + 30 * 3 + 5)
    assert solution.row_duals[compiled.rows([dispatch.demand, dispatch.band])] == approx([25, -5])


def test_a_live_model_follows_changed_bounds(dispatch):
    compiled = CompiledModel(dispatch)
    solver = Solver(compiled.linear)
    solver.set_bounds(compiled.columns(dispatch.output), 0, 7)
    assert solver.solve().values[:2] == approx([7, 5])
    solver.set_bounds(compiled.columns(dispatch.output), 0, 5)
    assert solver.solve().status is Status.INFEASIBLE


def test_integers_stay_whole(dispatch):
    dispatch.on = Var(domain=Binary)
    dispatch.needs_on = Constraint(expr=dispatch.output[1] - 100 * dispatch.on <= 0)
    dispatch.cost.expr += 50 * dispatch.on
    solution = Solver(CompiledModel(dispatch).linear).solve()
    assert (solution.objective, solution.bound) == approx((325, 325))


@given(st.integers(0, 10_000))
def test_a_part_solves_as_the_whole_does_with_the_rest_fixed(seed):
    random = np.random.default_rng(seed)
    rows = random.normal(size=(7, 6))
    rows[:4, 2:] *= np.eye(4)  # these rows bound one of the part's columns each
    model = LinearModel(
        random.normal(size=6),
        np.full(6, -2.0),
        np.full(6, 2.0),
        csr_array(rows),
        np.full(7, -np.inf),
        random.uniform(0, 1, 7),
    )

    def whole(given):
        return linprog(model.cost[2:], rows[:, 2:], model.row_upper - rows[:, :2] @ given, bounds=(-2, 2))

    part, values = (
        ParametricLp(model, np.arange(2, 6), np.arange(7)),
        np.append(random.normal(size=2) / 3, np.zeros(4)),
    )
    solution = part.solve(values)
    assert (solution is not None) == whole(values[:2]).success
    if solution:
        assert solution.cost == approx(whole(values[:2]).fun)
        values[2:] = solution.values
        sensitivity, step = part.sensitivity(values, slice(2), np.eye(2)), random.normal(size=2) / 20
        if (sensitivity.slack + sensitivity.slope @ step >= -1e-9).all():
            moved = whole(values[:2] + step)
            assert moved.x == approx(solution.values + sensitivity.response @ step, abs=1e-6)
            assert moved.fun == approx(solution.cost + part.gradient(solution.row_duals)[:2] @ step, abs=1e-6)


@pytest.mark.parametrize(
    ("failures", "status"), [(1, Status.OPTIMAL), (3, Status.OPTIMAL), (4, Status.FAILED)]
)
def test_an_lp_that_fails_numerically_is_tried_by_other_methods(dispatch, monkeypatch, failures, status):
    solver, run, methods = Solver(CompiledModel(dispatch).linear), Solver._run, []

    def method():
        return tuple(solver._highs.getOptionValue(name)[1] for name in ("solver", "simplex_strategy"))

    def failing(self):
        methods.append(method())
        return run(self) if len(methods) > failures else Status.FAILED

    monkeypatch.setattr(Solver, "_run", failing)
    assert solver.solve().status is status
    assert len(set(methods)) == min(failures, 3)
    assert method() == methods[0]
