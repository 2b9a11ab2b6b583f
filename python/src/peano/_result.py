"""Results, from the command's JSON report."""

from __future__ import annotations

import functools
import math
import sys
from typing import Any

from ._arguments import array, real
from ._connection import Message
from ._constraints import Constraints
from ._variables import Space

# These are the command's exit codes, and SciPy's status for a callback.
UNFINISHED, NOT_CERTIFIED, NO_VALID_POINT, INFEASIBLE, UNBOUNDED, BY_CALLBACK, INTERRUPTED = 1, 3, 4, 5, 6, 99, 130

_STOPS = {
    "not stopped": (UNFINISHED, "The search has not ended"),
    "exception": (UNFINISHED, "An exception stopped the search"),
    "callback": (BY_CALLBACK, "The callback stopped the search"),
    "cancelled": (INTERRUPTED, "The search was interrupted"),
}
# Longer lists are only counted in a result's repr.
SHOWN_ITEMS = 3


class Result(dict[str, Any]):
    """A dict whose keys are attributes too. If scipy.optimize has been imported, it is an OptimizeResult as well.

    x, fun, feasible: the best point, its value, and whether it meets the constraints. They may be None and NaN.
    success, message: whether the search ran its course and found a feasible point, and what that point is worth.
    status: 0 for success; 1 unfinished; 3 not certified; 4 no valid point; 5 no feasible point; 6 unbounded, along
        the variables in diverging; 99 stopped by the callback; 130 interrupted. reason says why it stopped, in words.
    nfev: the calls of fun in this run.
    nit: all trials, also those where a constraint kept fun from being called. Of these, failed gave no value, and
        resumed came from the journal. known counts the earlier trials that were used, and which come on top.
    constr, active: with constraints, a list for each, of its values at x, and of whether they are at their limits.
    minima, front, history: lists of points with x and fun. They are the local minima found; with several objectives
        the best trade-offs, where fun has all values; and with history=True every trial, with feasible and error.
    fun_error: with noisy=True, the standard error of fun.
    lower, upper: with certify=True, proved bounds on the optimum, over the points that meet equations within eq_tol.
        certified says that they are within tol, and boxes is the work done. With regions=True, regions holds every
        optimizer. The message explains infeasible_proved, wide_gap, wide_eq_tol and undefined, if they are set.

    help(peano.fit) has the result of a fit.
    """

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value

    def __dir__(self) -> list[str]:
        return list(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return new_result, (dict(self),)

    def __repr__(self) -> str:
        def shown(key: str, value: Any) -> str:
            long = key in ("front", "minima", "history", "regions") and len(value) > SHOWN_ITEMS
            return f"[{len(value)} items]" if long else " ".join(repr(value).split())

        width = max(map(len, self), default=0)
        return "\n".join(f"{key:>{width}}: {shown(key, value)}" for key, value in self.items())


@functools.cache
def _with_base(base: type) -> type[Result]:
    return type("Result", (Result, base), {})


def new_result(items: Message) -> Result:
    """Does not import SciPy, which would take longer than many a search."""
    base = getattr(sys.modules.get("scipy.optimize"), "OptimizeResult", None)
    return (_with_base(base) if base else Result)(items)


def read_trial(trial: Message, space: Space) -> Result:
    objectives = trial.get("objectives")
    fun = array([real(f) for f in objectives]) if objectives else real(trial.get("f"))
    return new_result({"x": space.point_by_name(trial["x"]), "fun": fun})


def read_proof(report: Message) -> Message:
    """A bound that is null was not proved, and the infinite one holds whatever the cause."""
    if "certified" not in report:
        return {}
    proof: Message = {"lower": real(report["lower"], -math.inf), "upper": real(report["upper"], math.inf)}
    flags = "certified", "wide_gap", "undefined_proved"
    proof.update(
        {key: report.get(key, False) for key in flags}, boxes=report["boxes"], undefined=report.get("undefined")
    )
    if "regions" in report:
        proof.update(regions=report["regions"], regions_cut_short=report.get("regions_cut_short", False))
    return proof


def describe_proof(proof: Message, reason: str, what: str) -> str:
    text = f"The {what} is proved to lie in [{proof['lower']!r}, {proof['upper']!r}]"
    if proof.get("eq_tol"):
        text += f" over the points that meet the equations within {proof['eq_tol']:g}"
    if not proof["certified"]:
        text += f". That is not within tol ({reason})"
    if proof["wide_gap"]:
        text += ". That gap is large beside the value, so x may be far from the best point: lower tol"
    if proof.get("wide_eq_tol"):
        text += ". That rests on eq_tol, and exact equations may give a far worse value: lower eq_tol"
    if proof["undefined"]:
        text += f". Points where a formula is undefined are left out: {proof['undefined']}"
    return text + "."


def read_result(reply: Message, space: Space, constraints: Constraints, request: Message, stop: str = "") -> Result:
    """Takes the request that stated the problem, and why the search was stopped here, if it was."""
    report = reply["result"]
    reason = stop if stop and (report["status"] == "not stopped" or stop == "callback") else report["status"]
    proof = read_proof(report)
    if proof:
        proof.update({key: report.get(key, False) for key in ("infeasible_proved", "wide_eq_tol")})
        proof["eq_tol"] = reply.get("eq_tol", 0.0)
    if "regions" in proof:
        proof["regions"] = [{space.keys[name]: box[name] for name in space.names} for box in proof["regions"]]
    if "diverging" in report:
        report["diverging"] = [space.keys[name] for name in report["diverging"]]
    status, message = _judge(report, proof, reason, request, space)
    result = new_result({"message": message, "success": status == 0, "status": status, "reason": reason})
    result.update(read_trial(report, space), feasible=_feasible(report), nfev=report["trials"], nit=report["trials"])
    result.update({key: report[key] for key in ("failed", "resumed", "known", "diverging") if key in report})
    result.update(proof)
    if "f_error" in report:
        result.fun_error = real(report["f_error"], math.inf)
    if "constraint_values" in report:
        groups = constraints.regroup(report["constraint_values"], None)
        result.constr = [array([real(value) for value in group]) for group in groups]
        result.active = constraints.regroup(report["active"], False)
    result.minima = [read_trial(minimum, space) for minimum in report.get("minima", ())]
    if "front" in report:
        result.front = [read_trial(point, space) for point in report["front"]]
    if request["history"]:
        result.history = [_read_past_trial(trial, space) for trial in reply.get("history", ())]
    return result


def _read_past_trial(trial: Message, space: Space) -> Result:
    past = read_trial(trial, space)
    past.update(feasible=trial["feasible"], error=trial.get("error"))
    past.printed = [real(value) for value in trial.get("printed", ())]
    return past


def _feasible(report: Message) -> bool:
    return report["x"] is not None and all(g is not None and g <= 0 for g in report.get("constraints", ()))


def _judge(report: Message, proof: Message, reason: str, request: Message, space: Space) -> tuple[int, str]:
    extreme = "maximum" if request["objectives"][0]["maximize"] else "minimum"
    if report.get("infeasible_proved"):
        return INFEASIBLE, "It is proved that no point meets the constraints."
    if reason == "unbounded":
        along = ", ".join(report.get("diverging", ()))
        return (
            UNBOUNDED,
            f"There seems to be no {extreme}: the value keeps improving along {along}. x is only the farthest point.",
        )
    if proof and reason == "no valid point":
        return NO_VALID_POINT, f"It is proved that no point has a value: {proof['undefined']}."
    if proof:
        status = 0 if proof["certified"] else INTERRUPTED if reason == "cancelled" else NOT_CERTIFIED
        return status, describe_proof(proof, reason, extreme)

    status, ended = _STOPS.get(reason, (0, f"Stopped after trial {report['trials']} ({reason})"))
    for key, what in {"resumed": "came from the journal", "failed": "failed"}.items():
        ended += f"; {report[key]} {what}" if report[key] else ""
    if report["x"] is None and not report["trials"]:
        return status or NO_VALID_POINT, f"{ended}. No trial has finished."
    if report["x"] is None:
        cause = f": {report['failure']}" if "failure" in report else ""
        return status or NO_VALID_POINT, f"{ended}. No trial gave a finite value{cause}."
    if not _feasible(report):
        return status or INFEASIBLE, f"{ended}. No trial met every constraint, and x came nearest."
    if reason == "exhausted" and report["trials"] == space.size() and not request["noisy"]:
        return status, f"{ended}. Every point was tried."
    if "front" in report:
        return status, f"{ended}. front has the best trade-offs found, not a proved front, and x is a balanced one."
    if "target" in request and reason != "target reached":
        ended += ". It is short of the target"
    found = "a point chosen under noise" if "f_error" in report else "the best point found"
    return status, f"{ended}. x is {found}, not a proved {extreme}."
