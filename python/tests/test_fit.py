from __future__ import annotations

import math
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from scipy import special
from scipy.optimize import curve_fit

import peano
from peano import _trace

T = np.linspace(0.1, 4, 40)
Y = 2.5 * np.exp(-1.3 * T) + 0.5 + np.random.default_rng(1).normal(0, 0.02, len(T))


def decay(t: Any, a: float, gamma: float, e: float) -> Any:
    return a * np.exp(-gamma * t) + e


@pytest.mark.parametrize(
    "options",
    [{}, {"sigma": 0.02 + T / 400}, {"sigma": 0.02 + T / 400, "absolute_sigma": True}, {"bounds": (0, [9, 9, np.inf])}],
)
def test_agrees_with_curve_fit(options: dict[str, Any]) -> None:
    popt, pcov = curve_fit(decay, T, Y, **options)
    r = peano.fit(decay, T, Y, **options)
    assert r.success and r.popt == pytest.approx(popt, rel=1e-6) and r.pcov == pytest.approx(pcov, rel=1e-4)


def test_the_result_unpacks_as_that_of_curve_fit() -> None:
    popt, pcov = r = peano.fit(decay, T, Y)
    assert popt is r.popt is r[0] and pcov is r.pcov is r[1] and "errors: {'a'" in repr(r)
    assert pickle.loads(pickle.dumps(r)).x == r.x
    with pytest.warns(RuntimeWarning, match="row 0"):
        failed = peano.fit("y = sqrt(-1 - a^2)*t", {"t": T, "y": Y}, patience=1)
    with pytest.warns(RuntimeWarning, match="No parameters were found"):
        assert [*failed] == [None, None]


def test_a_text_over_columns_or_a_file(tmp_path: Path) -> None:
    np.savetxt(tmp_path / "data.csv", np.c_[T, Y], delimiter=",", header="t,y", comments="")
    want = curve_fit(lambda t, a, k: decay(t, a, k, 0.5), T, Y)[0]
    for data in {"t": T, "y": list(Y), "label": np.array(["a"] * len(T))}, tmp_path / "data.csv":
        r = peano.fit("y = a*exp(-k*t) + c", data, bounds={"k": (0, None), "c": 0.5}, p0={"k": 1})
        assert r.x == pytest.approx({"a": want[0], "k": want[1], "c": 0.5}) and r.errors["c"] == 0 and r.rows == 40


def test_sigma_as_a_formula() -> None:
    data = {"t": T, "y": Y, "dy": 0.02 + T / 400}
    by_text = peano.fit("ln(y) = a - k*t", data, sigma="dy/y")
    with pytest.warns(RuntimeWarning, match="^sigma is taken as .* give sigma divided by y"):
        by_values = peano.fit("ln(y) = a - k*t", data, sigma=data["dy"] / Y)
    assert by_text.x == pytest.approx(by_values.x) and by_text.errors == pytest.approx(by_values.errors)


def test_values_that_draw_the_same_curve() -> None:
    r = peano.fit(lambda t, a, k, c: decay(t, a, k * k, c), T, Y)
    assert [other.x["k"] for other in r.equivalents] == pytest.approx([-r.x["k"]])


def test_several_predictors_and_a_proof() -> None:
    r = peano.fit(
        lambda x, *p: p[0] * x[0] + p[1] * x[1],
        [[1, 0, 1], [0, 1, 1]],
        [1, 2, 3.3],
        [0, 0],
        bounds=(0, 5),
        certify=True,
    )
    assert (
        r.certified
        and r.lower <= 0.03 + 1e-12
        and r.upper == pytest.approx(0.03)
        and r.popt == pytest.approx([1.1, 2.1])
    )


@pytest.mark.parametrize("x", [-0.7, 0.6, 2.5])
def test_every_traced_function_keeps_its_meaning(x: float) -> None:
    def worst_error(t: Any) -> Any:
        worst = 0 * t
        for name, formula in _trace._FORMULAS.items():
            function = getattr(np, name, None) or getattr(special, name)
            others = [-0.4, 0.9][: max(formula.count("{") - 1, 0)]
            with np.errstate(invalid="ignore"):
                want = float(function(x, *others))
            if not math.isnan(want):
                worst = np.maximum(worst, abs(function(t, *others) - want))
        return worst

    assert peano.minimize(_trace.trace(worst_error, [], ["t"], False, [], "y")[0] + "\ny", {"t": x}).fun < 1e-12


@pytest.mark.parametrize(
    "model",
    [
        lambda t, a: math.exp(a * t),
        lambda t, a: a if t > 1 else 0,
        lambda t, a: np.cumsum(a * t),
        lambda t, a: a * T[:3],
    ],
)
def test_a_model_that_is_no_formula_is_refused(model: Any) -> None:
    with pytest.raises(TypeError, match="cannot be turned into a formula.*as a text"):
        peano.fit(model, T, Y)


def in_place(t: Any, *p: float) -> Any:
    y = np.zeros(len(t))
    for i, c in enumerate(p):
        y += c * t**i
    return y


@pytest.mark.parametrize(
    "model",
    [
        lambda t, *p: np.polyval(p, t),
        lambda t, a, k, c: a * np.exp(-k * (t - t[0])) + c * np.cumsum(T),
        lambda t, a, k, c: np.where(t > t.mean(), c, a * np.exp(-k * np.asarray(t))),
        in_place,
    ],
)
def test_a_model_may_do_anything_with_the_data_alone(model: Any) -> None:
    r = peano.fit(model, xdata=T, ydata=Y, p0=[1, 1, 1])
    assert r.success and r.popt == pytest.approx(curve_fit(model, T, Y, [1, 1, 1])[0], rel=1e-4)


def test_a_misread_model_is_no_success() -> None:
    with pytest.warns(RuntimeWarning) as warnings:
        r = peano.fit(lambda t, a: a * ((t > 1) + (t > 2)), T, Y)  # NumPy adds conditions by `or`
    assert not r.success and "other values than the formula" in str(warnings[-1].message)


def test_bad_data() -> None:
    with pytest.raises(ValueError, match="row 2: y is NaN"):
        peano.fit("y = a*t", {"t": [1, 2, 3], "y": [1, 2, math.nan]})
    with pytest.warns(RuntimeWarning, match="row 0"):
        assert peano.fit("y = log(-a^2 - t)", {"t": [1, 2, 3], "y": [1, 2, 3]}).status == 4
