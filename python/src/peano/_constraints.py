"""SciPy's forms of constraint, as formulas for the server and as functions to call here."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._arguments import broadcast, is_bool, is_sequence, numbers
from ._connection import Message
from ._variables import limits


@dataclass
class Called:
    """A constraint that is a Python function. Until its size is known, each list may have one item for all."""

    name: str
    fun: Callable[..., Any]
    args: tuple[Any, ...]
    lower: list[float]
    upper: list[float]
    keep_feasible: list[float]
    rows: list[int] = field(default_factory=list)  # those with a finite limit

    def size(self) -> int:
        return max(len(self.lower), len(self.upper))

    def resize(self, size: int) -> None:
        self.lower = broadcast(self.lower, size, f"{self.name}.lb")
        self.upper = broadcast(self.upper, size, f"{self.name}.ub")
        self.keep_feasible = broadcast(self.keep_feasible, size, f"{self.name}.keep_feasible")
        self.rows = _binding(self.lower, self.upper, self.name)

    def values(self, returned: Any) -> list[float]:
        if is_bool(returned) or isinstance(returned, (list, tuple)) and any(map(is_bool, returned)):
            raise TypeError(
                f"{self.name} returned True or False: return by how much it is met, as 1 - x[0] for x[0] <= 1"
            )
        return numbers(returned.ravel() if hasattr(returned, "ravel") else returned, f"the value of {self.name}")

    def bars_objective(self, values: list[float]) -> bool:
        """As in SciPy, keep_feasible has no effect on an equation."""
        rows = zip(self.keep_feasible, self.lower, values, self.upper)
        return any(keep and lower < upper and not lower <= value <= upper for keep, lower, value, upper in rows)


def _binding(lower: list[float], upper: list[float], name: str) -> list[int]:
    """Returns the rows that have a finite limit."""
    for low, high in zip(lower, upper):
        if not low <= high or low == math.inf or high == -math.inf:
            raise ValueError(f"{name} has the limits {low} and {high}, and no number lies between them")
    return [i for i, pair in enumerate(zip(lower, upper)) if any(map(math.isfinite, pair))]


class Constraints:
    def __init__(self, given: Any, names: list[str]) -> None:
        self.formulas: list[str] = []
        self.called: list[Called] = []
        # Each given constraint is a Called, or has for each row its place among the formulas, if any.
        self._given: list[Called | list[int | None]] = []
        for i, constraint in enumerate(() if given is None else given if is_sequence(given) else [given]):
            self._add(constraint, f"constraints[{i}]", names)

    def _add(self, c: Any, name: str, names: list[str]) -> None:
        if isinstance(c, str):
            self._given.append([len(self.formulas)])
            self.formulas.append(c)
        elif isinstance(c, Mapping):
            kind = str(c.get("type")).lower()
            if kind not in ("eq", "ineq"):
                raise ValueError(f"{name}['type'] must be 'eq' or 'ineq', not {c.get('type')!r}")
            upper = 0.0 if kind == "eq" else math.inf
            self._add_called(Called(name, c.get("fun"), tuple(c.get("args", ())), [0.0], [upper], [0.0]))  # type: ignore[arg-type]
        elif hasattr(c, "lb") and hasattr(c, "ub"):
            lower, upper_limits = numbers(c.lb, f"{name}.lb"), numbers(c.ub, f"{name}.ub")
            if hasattr(c, "fun"):
                keep = numbers(getattr(c, "keep_feasible", False), f"{name}.keep_feasible")
                self._add_called(Called(name, c.fun, (), lower, upper_limits, keep))
            else:
                self._add_linear(getattr(c, "A", None), lower, upper_limits, name, names)
        else:
            raise TypeError(
                f"{name} must be a formula such as 'x + y <= 1', a dict such as {{'type': 'ineq', 'fun': g}}, "
                f"a NonlinearConstraint or a LinearConstraint, not {c!r:.80}"
            )

    def _add_called(self, c: Called) -> None:
        if not callable(c.fun):
            raise TypeError(f"the fun of {c.name} must be callable, not {c.fun!r:.80}")
        self._given.append(c)
        self.called.append(c)

    def _add_linear(self, matrix: Any, lower: list[float], upper: list[float], name: str, names: list[str]) -> None:
        if matrix is None:  # a Bounds, which SciPy's differential_evolution takes as a constraint
            matrix = [[float(a == b) for b in names] for a in names]
        rows = [numbers(row, f"{name}.A") for row in (matrix.toarray() if hasattr(matrix, "toarray") else matrix)]
        if any(len(row) != len(names) or not all(map(math.isfinite, row)) for row in rows):
            raise ValueError(f"each row of {name}.A must have a finite number for each of the {len(names)} variables")
        lower, upper = broadcast(lower, len(rows), f"{name}.lb"), broadcast(upper, len(rows), f"{name}.ub")
        places: list[int | None] = [None] * len(rows)
        for i in _binding(lower, upper, name):
            total = " + ".join(f"{a!r}*{x}" for a, x in zip(rows[i], names) if a) or f"0*{names[0]}"
            left = f"{lower[i]!r} <= " if math.isfinite(lower[i]) else ""
            right = f" <= {upper[i]!r}" if math.isfinite(upper[i]) else ""
            places[i] = len(self.formulas)
            self.formulas.append(f"{total} = {upper[i]!r}" if lower[i] == upper[i] else left + total + right)
        self._given.append(places)

    def limits(self) -> list[Message]:
        return [limits(c.lower[i], c.upper[i], c.name) for c in self.called for i in c.rows]

    def regroup(self, flat: list[Any], absent: Any) -> list[list[Any]]:
        """Turns the server's list, which has the formulas first, into one for each given constraint."""
        told, groups = iter(flat[len(self.formulas) :]), []
        for c in self._given:
            if isinstance(c, Called):
                groups.append([next(told) if i in c.rows else absent for i in range(c.size())])
            else:
                groups.append([absent if place is None else flat[place] for place in c])
        return groups + [[value] for value in told]  # those of a Search's limits
