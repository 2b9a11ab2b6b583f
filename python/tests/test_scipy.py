from __future__ import annotations

from typing import Any

import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen

import peano


def test_as_a_method() -> None:
    r = optimize.minimize(
        lambda x, a: rosen(x) + a, [1.3, 0.7], args=(2,), method=peano.minimize, options={"maxiter": 400}
    )
    assert isinstance(r, optimize.OptimizeResult) and r.success and r.nfev == 400
    assert r.x == pytest.approx([1, 1], abs=1e-5) and r.fun == pytest.approx(2)


def test_what_a_method_does_not_use() -> None:
    with pytest.warns(RuntimeWarning) as warnings:
        r = optimize.minimize(
            lambda x: (x @ x, 2 * x), [5, 2], method=peano.minimize, jac=True, tol=1e-3, bounds=Bounds(1, 3),
            options={"max_trials": 50, "history": True, "ftol": 1e-8},
        )  # fmt: skip
    assert [word in str(w.message) for word, w in zip(["ftol", "x0", "jac", "tol"], warnings)] == [True] * 4
    assert list(r.history[0].x) == [3, 2] and r.fun == 2


@pytest.mark.parametrize("bounds", [[(2, None), (-np.inf, 5)], np.array([[2, 9], [-9, 5]]), Bounds([2, -np.inf], 5)])
def test_bounds(bounds: Any) -> None:
    assert peano.minimize(lambda x: x @ x, bounds, max_trials=300).x == pytest.approx([2, 0], abs=1e-5)


def test_integrality() -> None:
    r = peano.minimize(lambda x: np.sum((x - 0.4) ** 2), [(-3, 3)] * 2, integrality=[True, False], max_trials=100)
    assert r.x == pytest.approx([0, 0.4], abs=1e-5)


@pytest.mark.parametrize(
    "constraints",
    [
        [
            {"type": "ineq", "fun": lambda x, top: [top - x[0] - 2 * x[1], top - x[0] ** 2 - x[1]], "args": (1,)},
            {"type": "eq", "fun": lambda x: 2 * x[0] + x[1] - 1},
        ],
        NonlinearConstraint(lambda x: [x[0] + 2 * x[1], x[0], 2 * x[0] + x[1]], [-np.inf, -np.inf, 1], [1, np.inf, 1]),
        [NonlinearConstraint(lambda x: x**2, -1, 1), LinearConstraint([[1, 2], [2, 1]], [-np.inf, 1], 1)],
        LinearConstraint(sparse.csr_array([[1, 2], [0, 0], [-2, -1]]), [-5, -1, -1], [1, 1, -1]),
    ],
)
def test_constraints_mean_what_they_do_in_scipy(constraints: Any) -> None:
    bounds = Bounds([0, -0.5], [1, 2])
    r = peano.minimize(rosen, bounds, constraints=constraints, max_trials=300)
    assert r.success and r.x == pytest.approx([0.41494, 0.17011], abs=1e-4)  # as in SciPy's tutorial


def test_the_objective_is_called_only_where_it_may_be() -> None:
    def f(x: Any) -> float:
        assert x[0] + x[1] == pytest.approx(1) and x[0] >= 0.7
        return float(x @ x)

    kept = NonlinearConstraint(lambda x: x[0], 0.7, np.inf, keep_feasible=True)
    r = peano.minimize(f, [(0, 1)] * 2, constraints=[kept, LinearConstraint([1, 1], 1, 1)], max_trials=200)
    assert r.nfev < r.nit and np.concatenate(r.constr) == pytest.approx([0.7, 1]) and r.active == [[True], [True]]


def test_callbacks() -> None:
    seen: list[Any] = []
    r = peano.minimize(rosen, [(-2, 3)] * 2, callback=seen.append, max_trials=20)
    assert len(seen) == 20 and list(seen[-1]) == list(r.x)

    assert peano.minimize(rosen, [(-2, 3)] * 2, callback=lambda xk, convergence: True).nfev == 1

    def stop(*, intermediate_result: Any) -> None:
        assert intermediate_result.fun == rosen(intermediate_result.x)
        if intermediate_result.nfev == 7:
            raise StopIteration

    r = optimize.minimize(rosen, [0, 0], method=peano.minimize, callback=stop)
    assert (r.nfev, r.success, r.status) == (7, False, 99)
