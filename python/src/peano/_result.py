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
    "callback": (BY_CALLBACK, "The callback stopped the search"),
    "cancelled": (INTERRUPTED, "The search was interrupted"),
}
# Longer lists are only counted in a result's repr.
SHOWN_ITEMS = 3


class Result(dict[str, Any]):
    """A dict whose keys are attributes too. docs/python.md lists them.

    If scipy.optimize has been imported, it is an OptimizeResult as well.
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
    proof = {"lower": real(report["lower"], -math.inf), "upper": real(report["upper"], math.inf)}
    kept = ["certified", "boxes", "infeasible_proved", "wide_gap", "undefined", "regions", "regions_cut_short"]
    kept.append("wide_eq_tol")
    return {**proof, **{key: report[key] for key in kept if key in report}}


def describe_proof(proof: Message, reason: str, what: str) -> str:
    text = f"The {what} is proved to lie in [{proof['lower']!r}, {proof['upper']!r}]"
    if not proof["certified"]:
        text += f", which is not within tol ({reason})"
    if proof.get("wide_gap"):
        text += ". That gap is large beside the value, so x may be far from the best point: lower tol"
    if proof.get("wide_eq_tol"):
        text += ". That rests on eq_tol, and exact equations may give a far worse value: lower eq_tol"
    if "undefined" in proof:
        text += f". Points where a formula is undefined are left out: {proof['undefined']}"
    return text + "."


def read_result(reply: Message, space: Space, constraints: Constraints, request: Message, stop: str = "") -> Result:
    """Takes the request that stated the problem, and why the search was stopped here, if it was."""
    report = reply["result"]
    reason = stop if stop and (report["status"] == "not stopped" or stop == "callback") else report["status"]
    status, message = _judge(report, reason, request)
    result = new_result({"message": message, "success": status == 0, "status": status, "reason": reason})
    result.update(read_trial(report, space), feasible=_feasible(report), nfev=report["trials"], nit=report["trials"])
    result.update({key: report[key] for key in ("failed", "resumed", "known", "diverging") if key in report})
    result.update(read_proof(report))
    if "f_error" in report:
        result.fun_error = real(report["f_error"], math.inf)
    if "constraint_values" in report:
        groups = constraints.regroup(report["constraint_values"], None)
        result.constr = [array([real(value) for value in group]) for group in groups]
        result.active = constraints.regroup(report["active"], False)
    if "minima" in report:
        result.minima = [read_trial(minimum, space) for minimum in report["minima"]]
    if "front" in report:
        result.front = [read_trial(point, space) for point in report["front"]]
    if request["history"]:
        result.history = [_read_past_trial(trial, space) for trial in reply.get("history", ())]
    return result


def _read_past_trial(trial: Message, space: Space) -> Result:
    past = read_trial(trial, space)
    past.update(feasible=trial["feasible"], told=[real(v) for v in trial.get("values", ())], error=trial.get("error"))
    return past


def _feasible(report: Message) -> bool:
    return report["x"] is not None and all(g is not None and g <= 0 for g in report.get("constraints", ()))


def _judge(report: Message, reason: str, request: Message) -> tuple[int, str]:
    extreme = "maximum" if request["objectives"][0]["maximize"] else "minimum"
    proof = read_proof(report)
    if report.get("infeasible_proved"):
        return INFEASIBLE, "It is proved that no point meets the constraints."
    if reason == "unbounded":
        along = ", ".join(report.get("diverging", ()))
        return (
            UNBOUNDED,
            f"There seems to be no {extreme}: the value keeps improving along {along}. x is only the farthest point.",
        )
    if proof and reason != "no valid point":
        status = 0 if proof["certified"] else INTERRUPTED if reason == "cancelled" else NOT_CERTIFIED
        return status, describe_proof(proof, reason, extreme)

    status, ended = _STOPS.get(reason, (0, f"Stopped after {report['trials']} trials ({reason})"))
    if report["x"] is None:
        cause = f": {report['failure']}" if "failure" in report else ""
        return status or NO_VALID_POINT, f"{ended}. No trial gave a finite value{cause}."
    if not _feasible(report):
        return status or INFEASIBLE, f"{ended}. No trial met every constraint, and x came nearest."
    if "front" in report:
        return status, f"{ended}. front has the best trade-offs found, not a proved front, and x is a balanced one."
    if "target" in request and reason != "target reached":
        ended += ", short of the target"
    found = "a point chosen under noise" if "f_error" in report else "the best point found"
    return status, f"{ended}. x is {found}, not a proved {extreme}."
