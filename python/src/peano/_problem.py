"""The arguments that state a problem, as a request of the protocol."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from typing import Any

from ._arguments import broadcast, count, is_sequence, number, numbers, positive, wire
from ._connection import Message
from ._constraints import Constraints
from ._variables import Space


def given(**checks: tuple[Any, Any]) -> Message:
    """Takes a check and a value for each key, and leaves out those that are None."""
    return {key: check(value, key) for key, (check, value) in checks.items() if value is not None}


def path(value: Any, what: str) -> str:
    if not isinstance(value, (str, bytes, os.PathLike)):
        raise TypeError(f"{what} must be a path, not {value!r:.80}")
    if not (text := os.fsdecode(value)):
        raise ValueError(f"{what} is an empty path")
    if text.encode(errors="replace").decode() != text:
        raise ValueError(f"{what} must be a path in UTF-8, not {text!r}")
    return text


def columns(data: Any, what: str) -> Message:
    """Takes a dict or a DataFrame."""
    if not hasattr(data, "keys"):
        raise TypeError(f"{what} must have columns by name, as a dict or a DataFrame does, not {data!r:.80}")
    return {str(name): [wire(x) for x in numbers(data[name], f"{what}[{name!r}]")] for name in data}


def proof_settings(certify: bool, tol: Any, max_boxes: Any, regions: bool = False) -> Message:
    if not certify and (tol is not None or max_boxes is not None or regions):
        raise ValueError("tol, max_boxes and regions belong to a proof: add certify=True")
    flags = {key: True for key, value in {"certify": certify, "regions": regions}.items() if value}
    return {**flags, **given(tol=(positive, tol), max_boxes=(count, max_boxes))}


def outcome(value: Any, objectives: int, what: str) -> Message:
    if objectives == 1:
        if type(value) is not float and is_sequence(value) and hasattr(value, "__len__") and len(value) > 1:
            raise ValueError(
                f"{what} has {len(value)} items, want one number. For a front, add objectives={len(value)}"
            )
        return {"f": wire(number(value, what))}
    values = numbers(value, what)
    if len(values) == 1 and not math.isfinite(values[0]):  # one NaN is a failed trial, as with one objective
        values *= objectives
    if len(values) != objectives:
        raise ValueError(f"{what} has {len(values)} items, and there are {objectives} objectives")
    return {"objectives": [wire(f) for f in values]}


def state(
    space: Space,
    constraints: Constraints,
    *,
    x0: Any,
    objectives: int | None,
    maximize: Any,
    max_trials: int | None,
    target: float | None,
    patience: int | None,
    timeout: float | None,
    noisy: bool,
    eq_tol: float | None,
    call_all: bool,
    known: Any,
    journal: Any,
    name: str | None,
    history: bool,
    data: Any,
) -> Message:
    space.check_indices(constraints.formulas)
    senses = numbers(maximize, "maximize")
    senses = broadcast(senses, len(senses) if objectives is None else count(objectives, "objectives"), "maximize")
    if not senses:
        raise ValueError("maximize is empty")
    return {
        "variables": [variable.message for variable in space.variables],
        "objectives": [{"maximize": bool(sense)} for sense in senses],
        "constraints": constraints.formulas,
        "guesses": [] if x0 is None else [space.encode(x0, "x0")],
        "noisy": bool(noisy),
        "call_all": bool(call_all),
        "history": bool(history),
        "name": str(name or ""),
        **given(
            max_trials=(count, max_trials),
            patience=(count, patience),
            timeout=(positive, timeout),
            eq_tol=(positive, eq_tol),
            target=(lambda value, what: wire(number(value, what)), target),
            journal=(path, journal),
            data=(columns, data),
        ),
        **_known(known, space, len(senses)),
    }


def _known(known: Any, space: Space, objectives: int) -> Message:
    if isinstance(known, Mapping):
        if "history" not in known:
            raise ValueError("known has no history: search with history=True, or give a journal")
        known = known["history"]
    files, trials = [], []
    for item in () if known is None else known if is_sequence(known) else [known]:
        if isinstance(item, (str, bytes, os.PathLike)):
            files.append(path(item, "known"))
            continue
        if isinstance(item, Mapping) and "x" in item and "fun" in item:
            x, fun, printed, error = item["x"], item["fun"], item.get("printed", ()), item.get("error")
        elif isinstance(item, (tuple, list)) and len(item) in (2, 3):
            x, fun, printed, error = item[0], item[1], item[2] if len(item) == 3 else (), None
        else:
            raise TypeError(f"known must have paths, trials of a history or pairs (x, fun), not {item!r:.80}")
        trial = {"x": space.encode(x, "a known trial"), **outcome(fun, objectives, "a known value")}
        trial.update(printed=[wire(g) for g in numbers(printed, "known constraints")], error=str(error or ""))
        trials.append(trial)
    return {"known": trials, "known_files": files}
