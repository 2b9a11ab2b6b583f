"""Checks of arguments, and numbers in the forms of the protocol and of the user."""

from __future__ import annotations

import functools
import importlib
import math
import operator
import sys
import warnings
from collections.abc import Iterable, Mapping
from types import FrameType
from typing import Any


def number(value: Any, what: str) -> float:
    """Takes what SciPy takes for a scalar, such as an array of one item."""
    if type(value) is float:
        return value
    if isinstance(value, (list, tuple)) and len(value) == 1:
        return number(value[0], what)
    if getattr(value, "size", None) == 1 and hasattr(value, "item"):
        value = value.item()
    if not isinstance(value, (str, bytes, complex)):
        try:
            return float(value)
        except OverflowError:  # an int may be larger than any float
            return math.inf if value > 0 else -math.inf
        except (TypeError, ValueError):
            pass
    raise TypeError(f"{what} must be a real number, not {value!r:.80}")


def is_bool(value: Any) -> bool:
    """NumPy has a bool of its own, and arrays of them."""
    return isinstance(value, bool) or getattr(getattr(value, "dtype", None), "kind", "") == "b"


def is_sequence(value: Any) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, (str, bytes, Mapping)) and getattr(value, "ndim", 1) > 0
    )


def numbers(values: Any, what: str) -> list[float]:
    """Takes a sequence, or one number."""
    if not is_sequence(values):
        return [number(values, what)]
    return [
        number(value, f"each item of {what}") for value in (values.tolist() if hasattr(values, "tolist") else values)
    ]


def broadcast(values: list[Any], size: int, what: str) -> list[Any]:
    if len(values) not in (1, size):
        raise ValueError(f"{what} has {len(values)} items, want 1 or {size}")
    return values * size if len(values) == 1 else values


def count(value: Any, what: str) -> int:
    """Takes a whole float too, as in max_trials=1e4."""
    try:
        whole = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise TypeError(f"{what} must be a whole number, not {value!r:.80}") from None
    if not 0 < whole <= sys.maxsize:
        raise ValueError(f"{what} must be from 1 to {sys.maxsize}, not {whole}")
    return whole


def positive(value: Any, what: str) -> float:
    if not 0 < (x := number(value, what)) < math.inf:
        raise ValueError(f"{what} must be finite and above 0, not {x}")
    return x


def wire(x: float) -> float | str:
    """JSON has no NaN and no infinities, so the protocol has texts for them."""
    return x if math.isfinite(x) else repr(x)


def real(x: float | str | None, null: float = math.nan) -> float:
    return null if x is None else float(x)


@functools.cache
def _numpy() -> Any:
    try:
        return importlib.import_module("numpy")
    except ImportError:
        return None


def array(values: list[Any]) -> Any:
    """Returns a NumPy array of floats if NumPy is there, and else the list."""
    return numpy.array(values, dtype=float) if (numpy := _numpy()) else values


def warn(message: str) -> None:
    """Warns at the first caller outside this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)
