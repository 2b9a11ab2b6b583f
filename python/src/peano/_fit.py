"""The function fit."""

from __future__ import annotations

import inspect
import math
import os
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any, final

from ._arguments import array, broadcast, count, is_sequence, numbers, positive, real, warn
from ._connection import Connection, Message
from ._driver import pass_on_interruption
from ._problem import columns, given, path, proof_settings
from ._result import (
    INTERRUPTED,
    NO_VALID_POINT,
    NOT_CERTIFIED,
    UNFINISHED,
    Result,
    describe_proof,
    new_result,
    read_proof,
)
from ._trace import trace
from ._variables import Real, Space, Variable

# The columns that have no name from the user.
PREDICTOR, RESPONSE, SIGMA = "xdata", "ydata", "sigma_of_row"
# The share of the data's size by which a function and its formula may differ. It leaves room for rounding.
AGREEMENT = 1e-6


@final
class Fit(tuple[Any, Any]):
    """The pair (popt, pcov) of scipy.optimize.curve_fit, with further attributes that help(peano.fit) describes."""

    def __new__(cls, fields: Mapping[str, Any]) -> Fit:
        self = super().__new__(cls, (fields["popt"], fields["pcov"]))
        vars(self).update(fields)
        return self

    def __iter__(self) -> Iterator[Any]:
        """One who unpacks the pair never sees success."""
        if not self.success:
            warn(self.message)
        return super().__iter__()

    def __reduce__(self) -> tuple[Any, ...]:
        return Fit, (vars(self),)

    def __repr__(self) -> str:
        return repr(Result(vars(self)))

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...


def fit(
    model: str | Callable[..., Any],
    data: Any = None,
    ydata: Any = None,
    p0: Any = None,
    sigma: Any = None,
    absolute_sigma: bool = False,
    *,
    xdata: Any = None,
    bounds: Any = None,
    patience: int | None = None,
    timeout: float | None = None,
    certify: bool = False,
    tol: float | None = None,
    max_boxes: int | None = None,
    workers: int | None = None,
) -> Fit:
    """Finds the least sum of squares, and needs no starting guess and no bounds.

        peano.fit("y = a*exp(-k*t)", {"t": t, "y": y})  # or a DataFrame, or the path of a file
        popt, pcov = peano.fit(lambda t, a, k: a * np.exp(-k * t), t, y)  # as scipy.optimize.curve_fit

    A function is turned into a formula by a call with symbols, so its parameters may meet only operators and
    elementwise functions. It may do anything with xdata alone.

    p0: a start to try first, as a dict of any parameters, or for a function as a sequence of all.
    sigma: each row's standard deviation, or a formula of columns, such as "dy/y". As in curve_fit, only their ratios count,
        unless absolute_sigma is set.
    bounds: a dict of pairs (lower, upper), or of numbers that pin. For a function, also curve_fit's (lowers, uppers).
    patience, timeout: stop after so many descents without a better fit, or so many seconds.
    certify: prove bounds on the least sum, within tol and max_boxes, on workers cores. It needs finite bounds.

    The result r unpacks as curve_fit's, into r.popt and r.pcov, and vars(r) is a dict of all. r.x and r.errors have the
    parameters and their standard errors by name, r.fun is the sum of squares, and r.success says that it converged.
    r.minima has other minima, and r.equivalents other values that draw the same curve, each with x and fun.
    """
    names: list[str] = []
    if callable(model):
        names = _parameters(model, p0)
        if data is not None and xdata is not None:
            raise TypeError("fit() got two values for xdata")
        request, xdata = _from_function(model, data if xdata is None else xdata, ydata, names)
    elif not isinstance(model, str):
        raise TypeError(f"model must be a text such as 'y = a*exp(-k*t)', or callable, not {model!r:.80}")
    elif xdata is not None or ydata is not None:
        raise TypeError(
            "xdata and ydata go with a function. A text takes all its columns by name, as in {'t': t, 'y': y}"
        )
    elif isinstance(data, (str, bytes, os.PathLike)):
        request = {"model": model, "data_file": path(data, "data")}
    else:
        request = {"model": model, "data": columns(_numeric(data), "data")}

    if sigma is not None:
        if not isinstance(sigma, str):
            if "data_file" in request:
                raise TypeError("with a file, sigma must be one of its columns, or a formula of them")
            rows = len(next(iter(request["data"].values()), ()))
            request["data"].update(columns({SIGMA: broadcast(numbers(sigma, "sigma"), rows, "sigma")}, "sigma"))
        request.update(sigma=sigma if isinstance(sigma, str) else SIGMA, relative_sigma=not absolute_sigma)
    request["variables"] = [variable.message for variable in Space(_bounds(bounds, names)).variables]
    if p0 is not None:
        if not isinstance(p0, Mapping):
            if not names:
                raise TypeError("with a text, p0 must be a dict by name, as in {'k': 1}")
            p0 = dict(zip(names, numbers(p0, "p0")))
        request["guesses"] = [{name: Variable(name, Real()).encode(value, "p0") for name, value in p0.items()}]
    request.update(given(patience=(count, patience), timeout=(positive, timeout), workers=(count, workers)))
    request.update(proof_settings(certify, tol, max_boxes))
    with closing(Connection()) as connection:
        try:
            report = connection.solve("fit", **request)["fit"]
        except ValueError as error:
            raise ValueError(str(error).replace("x0:", "p0:", 1)) from None
    report["warnings"] = [
        text.replace(f"as {SIGMA}/", "divided by ").replace(SIGMA, "sigma") for text in report["warnings"]
    ]
    for warning in report["warnings"]:
        warn(warning)
    result = _read(report, names or report["parameters"])
    if callable(model) and result.x and not _agrees(model, xdata, request, result):
        message = "The model gives other values than the formula that it was turned into: write it as a text."
        result.update(success=False, status=UNFINISHED, message=message)
        warn(message)
    return Fit(pass_on_interruption(result))


def _agrees(model: Callable[..., Any], xdata: Any, request: Message, result: Result) -> bool:
    """Checks the trace at the fit: a model may treat symbols and arrays differently."""
    observed = request["data"][RESPONSE]
    sigma = request["data"].get(SIGMA, [1.0] * len(observed))
    if isinstance(xdata, list):  # without NumPy, a model takes one row
        fitted = [model(row, *result.popt) for row in (zip(*xdata) if is_sequence(xdata[0]) else xdata)]
    else:
        fitted = broadcast(numbers(model(xdata, *result.popt), "the model's value"), len(observed), "the model's value")
    misfit = math.hypot(*((y - f) / s for y, f, s in zip(observed, fitted, sigma)))
    return abs(misfit - math.sqrt(result.fun)) <= AGREEMENT * math.hypot(
        misfit, *(y / s for y, s in zip(observed, sigma))
    )


def _numeric(data: Any) -> Any:
    """Leaves out columns of texts or dates, which a DataFrame may have beside those of the model."""
    if not hasattr(data, "keys"):
        return data
    return {name: data[name] for name in data if getattr(getattr(data[name], "dtype", None), "kind", "f") in "biuf"}


def _parameters(model: Callable[..., Any], p0: Any) -> list[str]:
    """As in curve_fit, they are the arguments after the first, or as many as p0 has."""
    arguments = inspect.signature(model).parameters.values()
    names = [a.name for a in arguments if a.kind in (a.POSITIONAL_ONLY, a.POSITIONAL_OR_KEYWORD)][1:]
    if p0 is not None and not isinstance(p0, Mapping):
        size = len(numbers(p0, "p0"))
        names = names[:size] + [f"p{i}" for i in range(len(names), size)]
    if not names:
        raise ValueError("the model's signature shows no parameters: write it as f(x, a, b), or give p0")
    return names


def _from_function(model: Callable[..., Any], xdata: Any, ydata: Any, names: list[str]) -> tuple[Message, Any]:
    """Returns the request, and xdata as the model takes it."""
    if ydata is None or not is_sequence(xdata):
        raise TypeError("a function needs two sequences, as in fit(f, xdata, ydata)")
    xdata = list(xdata)
    stacked = bool(xdata) and is_sequence(xdata[0])
    predictors = {f"{PREDICTOR}_{i}": column for i, column in enumerate(xdata)} if stacked else {PREDICTOR: xdata}
    table = columns({**predictors, RESPONSE: ydata}, "the data")
    if len(sizes := {len(column) for column in table.values()}) > 1:
        raise ValueError(f"xdata and ydata must have as many rows as each other, not {min(sizes)} and {max(sizes)}")
    values = [[float(x) for x in table[name]] for name in predictors]
    xdata = array(values if stacked else values[0])
    text, computed = trace(model, xdata, list(predictors), stacked, names, RESPONSE)
    return {"model": text, "data": {**table, **computed}}, xdata


def _bounds(bounds: Any, names: list[str]) -> Message:
    if bounds is None or isinstance(bounds, Mapping):
        return {**dict.fromkeys(names, Real()), **{name: _real(kind) for name, kind in (bounds or {}).items()}}
    sides = (bounds.lb, bounds.ub) if hasattr(bounds, "lb") else bounds
    if not names or not is_sequence(sides) or len(sides) != 2:
        raise TypeError("bounds must be a dict such as {'k': (0, None)}, or for a function (lowers, uppers)")
    lower, upper = (broadcast(numbers(side, "bounds"), len(names), "each side of bounds") for side in sides)
    return dict(zip(names, zip(lower, upper)))


def _real(kind: Any) -> Any:
    """A parameter that is pinned to a whole number is no integer variable."""
    return float(kind) if isinstance(kind, int) else kind


def _read(report: Message, names: list[str]) -> Result:
    reason, proof = report["status"], read_proof(report)
    if report["x"] is None:
        status = NO_VALID_POINT
        message = f"No parameters were found that give the model a value in every row ({reason})."
    elif proof:
        status = 0 if proof["certified"] else NOT_CERTIFIED
        message = describe_proof(proof, reason, "least sum of squares")
    else:
        status = 0 if reason == "converged" else UNFINISHED
        message = f"Stopped ({reason}). x is the best fit found, not a proved minimum."
    status = INTERRUPTED if reason == "cancelled" else status
    result = new_result({"message": message, "success": status == 0, "status": status, "reason": reason})
    result.update(x=None, fun=real(report["f"]), errors=None, popt=None, pcov=None)
    if report["x"] is not None:
        result.x, result.errors = ({name: real(report[key][name]) for name in names} for key in ("x", "errors"))

        def covariance(a: str, b: str) -> float:
            scale: float = result.errors[a] * result.errors[b]
            return scale and scale * real(report["correlations"][a][b])  # a pinned parameter has no correlation

        result.popt = array(list(result.x.values()))
        result.pcov = array([[covariance(a, b) for b in names] for a in names])
    result.update({key: report[key] for key in ("degrees_of_freedom", "rows", "omitted", "warnings")})
    result.update(
        deviation=real(report["deviation"]), on_bound=report.get("on_bound", []), nfev=report["trials"], **proof
    )
    for key in "minima", "equivalents":
        others = report.get(key, ())
        result[key] = [
            new_result({"x": {name: real(m["x"][name]) for name in names}, "fun": real(m["f"])}) for m in others
        ]
    return result
