"""The function minimize."""

from __future__ import annotations

import difflib
import inspect
from collections.abc import Callable, Sequence
from contextlib import closing
from os import PathLike
from typing import Any, Literal

from ._arguments import count, warn
from ._connection import Connection
from ._constraints import Constraints
from ._driver import Driver, Functions, pass_on_interruption
from ._names import name_of_call
from ._problem import proof_settings, state
from ._progress import Bar, is_watched
from ._result import Result, read_result
from ._variables import Space

_ABSENT: Any = object()
_HOW_IT_STOPS = "a search stops by max_trials, target, patience or timeout"
_FROM_OTHER_OPTIMIZERS = {
    **dict.fromkeys(["seed", "rng", "random_state"], "the search is deterministic, so leave it out"),
    **dict.fromkeys(["n_trials", "n_calls", "budget", "max_evals"], "the budget is max_trials"),
    "method": "there is nothing to choose, so leave it out",
    "options": "give each as an argument of its own",
}


def minimize(
    fun: Callable[..., Any] | str | Sequence[Callable[..., Any]] | Sequence[str],
    bounds_or_x0: Any = _ABSENT,
    args: Any = (),
    *,
    bounds: Any = _ABSENT,
    x0: Any = None,
    constraints: Any = (),
    integrality: Any = None,
    objectives: int | None = None,
    maximize: bool | Sequence[bool] = False,
    max_trials: int | None = None,
    target: float | None = None,
    patience: int | None = None,
    timeout: float | None = None,
    noisy: bool = False,
    eq_tol: float | None = None,
    call_all: bool = False,
    known: Any = None,
    journal: str | PathLike[str] | None = None,
    name: str | None = None,
    history: bool = False,
    data: Any = None,
    callback: Callable[..., Any] | None = None,
    workers: int | Callable[..., Any] | None = None,
    batch: int | None = None,
    on_error: Literal["raise", "fail"] = "raise",
    progress: bool | None = None,
    certify: bool = False,
    tol: float | None = None,
    max_boxes: int | None = None,
    regions: bool = False,
    jac: Any = None,
    hess: Any = None,
    hessp: Any = None,
    maxiter: int | None = None,
    maxfev: int | None = None,
    maxfun: int | None = None,
    disp: bool | None = None,
    **unused: Any,
) -> Result:
    """Searches for the global minimum of fun(x, *args), or of a formula's text.

    The second argument is the bounds. Beside bounds= it is x0, which is how scipy.optimize.minimize calls its method.

    bounds: a pair (lower, upper) for each variable, with None or inf for no bound; or a scipy.optimize.Bounds; or a
        dict by name, and then x is a dict too. A Real, Integer, Values or Categories may stand for a pair.
    x0: a point to try first.
    integrality: for each variable, whether it takes only whole values.
    constraints: formulas such as "x + y <= 1", or SciPy's dicts, NonlinearConstraint and LinearConstraint. fun is
        called only where formulas and linear ones hold, unless call_all is set. Equations hold within eq_tol.
    objectives, maximize: how many values fun returns, and whether to maximize each. Several give result.front.
    max_trials, target, patience, timeout: stop after so many points (10,000 by default), at a value as good as this,
        after so many trials without a gain, or after so many seconds. maxiter, maxfev and maxfun are max_trials.
    noisy: fun gives another value each time. result.fun is then a mean, with the standard error result.fun_error.
    journal: a file that keeps each trial, and from which the same call resumes. name tells it from the journals of
        other functions. By default it is made of the functions' names and args, so change it if you edit their code.
    known: trials that were paid for earlier: files, pairs (x, fun), or a result that was made with history=True.
    data: lists by name, for formulas. There lists count from 1, and variables without names are x[0], x[1] and so on.
    callback: callback(intermediate_result) or callback(xk), with the best point after each round of trials. It stops
        the search by raising StopIteration or returning True.
    workers: so many processes, or -1 for all cores; or a map-like callable, which gets batch points at a time.
    on_error: whether an exception in a function is raised, with the result so far as its attribute peano_result, or
        counts as a failed trial, as NaN does.
    progress, disp: whether to draw a bar. By default it is drawn on a terminal and in a notebook.
    certify: prove bounds on a formula's optimum, within tol and max_boxes, and with regions enclose its points.
    jac, hess, hessp: are not used, with a warning. So are other methods' options, when SciPy passes them.

    Ctrl-C returns the best point so far, with success False. help(peano.Result) has the result's attributes.
    """
    as_method = bounds is not _ABSENT and bounds_or_x0 is not _ABSENT
    for key in (key for key, value in unused.items() if value is not None):
        if not as_method:
            raise TypeError(f"minimize() has no argument {key!r}{_advice(key)}")
        warn(f"peano does not use {key}{_advice(key)}")
    if as_method and x0 is not None:
        raise TypeError("minimize() got two values for bounds, or for x0")
    if as_method:
        x0 = bounds_or_x0
    elif bounds is _ABSENT:
        bounds = None if bounds_or_x0 is _ABSENT else bounds_or_x0
    space = Space(bounds, x0, integrality)
    if as_method and (inside := space.clipped(x0)) != list(space.encode(x0, "x0").values()):
        warn("x0 is outside the bounds, and is moved onto them")
        x0 = inside

    funs: list[Any] = list(fun) if isinstance(fun, (list, tuple)) else [fun]
    formulas = all(isinstance(f, str) for f in funs)
    if not funs or not formulas and not all(map(callable, funs)):
        raise TypeError(f"fun must be callable or a formula's text, or a list of either, not {fun!r:.80}")
    if formulas or len(funs) > 1:
        if objectives not in (None, len(funs)):
            raise ValueError(f"objectives is {objectives}, and fun has {len(funs)}")
        objectives = len(funs)
    if on_error not in ("raise", "fail"):
        raise ValueError(f"on_error must be 'raise' or 'fail', not {on_error!r}")
    budgets = {"max_trials": max_trials, "maxiter": maxiter, "maxfev": maxfev, "maxfun": maxfun}
    max_trials = min((count(most, key) for key, most in budgets.items() if most is not None), default=None)
    for key, derivative in {"jac": jac, "hess": hess, "hessp": hessp}.items():
        if derivative is not None and derivative is not False:
            warn(f"peano does not use {key}")
    if tol is not None and not certify:
        warn(f"peano uses tol only in a proof: {_HOW_IT_STOPS}")
        tol = None
    if certify and max_trials:
        warn("a proof does not use max_trials: its limits are max_boxes and timeout")
    progress = progress if progress is not None else disp if disp is not None else is_watched()
    args = args if isinstance(args, tuple) else (args,)

    conditions = Constraints(constraints, space.names)
    if name is None and not formulas and (journal is not None or known is not None):
        calls = [(f, args) for f in funs] + [(c.fun, c.args) for c in conditions.called]
        name = " ".join(name_of_call(*call) for call in calls)
    if formulas:
        space.check_indices(funs)
    request = state(
        space, conditions, x0=x0, objectives=objectives, maximize=maximize, max_trials=max_trials, target=target,
        patience=patience, timeout=timeout, noisy=noisy, eq_tol=eq_tol, call_all=call_all, known=known,
        journal=journal, name=name, history=history, data=data,
    )  # fmt: skip
    request.update(proof_settings(certify, tol, max_boxes, regions))
    if not formulas:
        if certify:
            raise TypeError(
                "certify needs fun as a formula's text, such as 'sin(x) + y^2': a function cannot be proved"
            )
        caught = (Exception,) if on_error == "fail" else ()
        functions = Functions(funs, args, len(request["objectives"]), space, conditions, caught, jac is True)
        return Driver(functions, request, callback, workers, batch).search(bool(progress))

    in_python = {
        "args": args,
        "callback": callback,
        "batch": batch,
        "a constraint that is a function": conditions.called,
        "workers that are callable": callable(workers),
    }
    for key, used in in_python.items():
        if used:
            raise TypeError(f"a formula is solved outside Python, so it cannot go with {key}")
    for objective, text in zip(request["objectives"], funs):
        if not text.strip():
            raise ValueError("fun is an empty formula")
        objective["formula"] = text
    if workers not in (None, -1):
        request["workers"] = count(workers, "workers")
    bar = Bar(max_trials)
    with closing(Connection(bar.draw)) as connection, closing(bar):
        reply = connection.solve("solve", progress=bool(progress), **request)
    return pass_on_interruption(read_result(reply, space, conditions, request))


def _advice(key: str) -> str:
    if key in _FROM_OTHER_OPTIMIZERS:
        return f": {_FROM_OTHER_OPTIMIZERS[key]}"
    if key.endswith("tol") and not key.startswith("eq"):
        return f": {_HOW_IT_STOPS}"
    near = difflib.get_close_matches(key, inspect.signature(minimize).parameters, 1)
    return f": did you mean {near[0]}?" if near else ""
