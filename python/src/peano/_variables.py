"""The kinds of variable, and points in the forms of the protocol and of the user."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Number
from typing import Any, Union

from ._arguments import array, broadcast, is_sequence, number, numbers, positive, wire
from ._connection import Message
from ._names import name_of_category


@dataclass(frozen=True)
class Real:
    """A range. A bound of None is infinite, and equal bounds pin the variable.

    With log it is searched on a logarithmic scale, and with step only every so much from the lower bound.
    """

    lower: float | None = None
    upper: float | None = None
    log: bool = False
    step: float | None = None


@dataclass(frozen=True)
class Integer(Real):
    """The whole numbers of a range, with both its bounds."""


@dataclass(frozen=True)
class Values:
    """Only these numbers, of which near ones are taken to be alike."""

    values: Iterable[float]


@dataclass(frozen=True)
class Categories:
    """Any objects, with no order. The function gets the objects themselves."""

    categories: Iterable[Any]


Kind = Union[Real, Values, Categories]

_NOT_IN_A_NAME = re.compile(r"[\s{},=\ud800-\udfff]")
_INDEXED = re.compile(r"(\w+)\[")


def limits(lower: Any, upper: Any, what: str) -> Message:
    return {
        "lower": wire(-math.inf if lower is None else number(lower, f"the lower bound of {what}")),
        "upper": wire(math.inf if upper is None else number(upper, f"the upper bound of {what}")),
    }


class Variable:
    def __init__(self, name: str, kind: Kind) -> None:
        self.name = name
        self.integer = isinstance(kind, Integer)
        self.choices: dict[Any, Any] = {}  # the user's objects, by what the protocol has for them
        self.message: Message = {"name": name}
        if isinstance(kind, Real):
            self.message.update(limits(kind.lower, kind.upper, name), integer=self.integer, log=bool(kind.log))
            if kind.step is not None:
                self.message["step"] = positive(kind.step, f"the step of {name}")
        elif isinstance(kind, Values):
            given = _listed(kind.values, name)
            values = self.message["values"] = numbers(given, f"the values of {name}")
            if not all(map(math.isfinite, values)):
                raise ValueError(f"the values of {name} must be finite")
            self.choices = dict(zip(values, given))
        else:
            given = _listed(kind.categories, name)
            texts = self.message["categories"] = _texts(given)
            self.choices = dict(zip(texts, given))

    def size(self) -> float:
        if self.choices:
            return float(len(self.choices))
        lower, upper = float(self.message["lower"]), float(self.message["upper"])
        if self.integer and math.isfinite(upper - lower):
            return float((math.floor(upper) - math.ceil(lower)) // self.message.get("step", 1) + 1)
        return 1.0 if lower == upper else math.inf

    def decode(self, value: Any) -> Any:
        if not isinstance(value, str):
            value = float(value)  # JSON's digits of a large float make another int
        return self.choices[value] if self.choices else int(value) if self.integer else value

    def encode(self, value: Any, what: str) -> float | str:
        if "categories" not in self.message:
            if not math.isfinite(x := number(value, f"{self.name} in {what}")):
                raise ValueError(f"{self.name} in {what} must be finite, not {x}")
            return x
        same = [text for text, choice in self.choices.items() if choice is value]
        same = same or [text for text, choice in self.choices.items() if _equal(choice, value)]
        return str(
            same[0] if same else name_of_category(value)
        )  # the server says what to do about one that is no category


def _listed(items: Any, name: str) -> list[Any]:
    if isinstance(items, (set, frozenset)):
        raise TypeError(f"the choices of {name} are a set, whose order may differ from run to run: give a list")
    if not is_sequence(items) and not isinstance(items, Mapping):
        raise TypeError(f"the choices of {name} must be a list, not {items!r:.80}")
    return list(items)


def _equal(a: Any, b: Any) -> bool:
    try:
        return bool(a == b)
    except ValueError:  # of arrays
        return False


def _texts(categories: list[Any]) -> list[str]:
    texts = [name_of_category(category) for category in categories]
    times = Counter(texts)
    return [
        text if times[text] == 1 or isinstance(category, str) else f"{text}#{i}"
        for i, (text, category) in enumerate(zip(texts, categories))
    ]


def _kind(given: Any, name: str, named: bool) -> Kind:
    if isinstance(given, (Real, Values, Categories)):
        return given
    if isinstance(given, range):
        if not given:
            raise ValueError(f"{name} has no value in {given}")
        return Integer(
            min(given[0], given[-1]), max(given[0], given[-1]), step=abs(given.step) if abs(given.step) > 1 else None
        )
    if named and isinstance(given, Number):
        return (Integer if isinstance(given, int) else Real)(number(given, name), number(given, name))
    if named and isinstance(given, list):
        numeric = [isinstance(item, Number) and not isinstance(item, bool) for item in given]
        if len(given) == 2 and all(is_number or item is None for is_number, item in zip(numeric, given)):
            kind = "Values" if all(numeric) else "Categories"
            raise ValueError(
                f"{name}: {given} may be a range or a list: write {tuple(given)}, or peano.{kind}({given})"
            )
        return Values(given) if all(numeric) else Categories(given)
    if is_sequence(given) and len(pair := list(given)) == 2 and not any(isinstance(end, str) for end in pair):
        return Real(*pair)
    raise ValueError(
        f"the bounds of {name} must be a pair (lower, upper), or a peano.Real, Integer, Values or Categories, "
        f"not {given!r:.80}"
    )


class Space:
    """The variables. A point is a dict if they have names, and else an array, or with categories a list."""

    def __init__(self, bounds: Any, x0: Any = None, integrality: Any = None) -> None:
        self.named = isinstance(bounds, Mapping)
        if not self.named:
            bounds = {f"x[{i}]": pair for i, pair in enumerate(_pairs(bounds, x0))}
        if not all(isinstance(name, str) for name in bounds):
            raise TypeError("the keys of bounds must be the variables' names, as str")
        kinds = [_kind(given, name, self.named) for name, given in bounds.items()]
        if integrality is not None:
            for i, whole in enumerate(broadcast(numbers(integrality, "integrality"), len(kinds), "integrality")):
                if whole and isinstance(kind := kinds[i], Real):
                    kinds[i] = Integer(kind.lower, kind.upper, kind.log, kind.step)
        self.names = [_NOT_IN_A_NAME.sub("_", key) for key in bounds]  # as the server has them
        self.keys = dict(zip(self.names, bounds))  # and as the user does
        if len(self.keys) < len(bounds):
            raise ValueError(
                f"two variables have the name {Counter(self.names).most_common(1)[0][0]}, with _ for a space"
            )
        self.variables = [Variable(name, kind) for name, kind in zip(self.names, kinds)]
        self._numeric = not self.named and not any(isinstance(kind, Categories) for kind in kinds)

    def point(self, values: Sequence[Any]) -> Any:
        if self._numeric:
            return array([float(value) for value in values])
        decoded = [variable.decode(value) for variable, value in zip(self.variables, values)]
        return dict(zip(self.keys.values(), decoded)) if self.named else decoded

    def shown(self, values: Sequence[Any]) -> str:
        """Has every digit, which NumPy would not print."""
        return repr(list(values) if self._numeric else self.point(values))

    def point_by_name(self, x: Message | None) -> Any:
        return None if x is None else self.point([x[name] for name in self.names])

    def encode(self, x: Any, what: str) -> Message:
        if not isinstance(x, Mapping):
            values = list(x) if is_sequence(x) else [x]
            if len(values) != len(self.names):
                raise ValueError(f"{what} has {len(values)} values, and there are {len(self.names)} variables")
            x = dict(zip(self.keys.values(), values))
        if unknown := x.keys() - set(self.keys.values()):
            raise ValueError(f"{what} has {unknown.pop()!r}, which is no variable")
        return {v.name: v.encode(x[self.keys[v.name]], what) for v in self.variables if self.keys[v.name] in x}

    def size(self) -> float:
        """Returns how many points there are, or infinity unless all variables are integers, lists or pinned."""
        return math.prod(variable.size() for variable in self.variables)

    def check_indices(self, formulas: list[str]) -> None:
        """One formula must not count from both 0 and 1."""
        indexed = [name for text in formulas for name in _INDEXED.findall(text) if name != "x"]
        if indexed and not self.named:
            raise ValueError(
                f"in a formula the list {indexed[0]} counts from 1, and variables without names count from 0: "
                "name them, as in bounds={f'x[{i}]': (0, 1) for i in range(1, n + 1)}"
            )

    def clipped(self, x0: Any) -> list[float]:
        values = list(self.encode(x0, "x0").values())
        return [
            min(max(x, float(v.message["lower"])), float(v.message["upper"])) if "lower" in v.message else x
            for v, x in zip(self.variables, values)
        ]


def _pairs(bounds: Any, x0: Any) -> list[Any]:
    size = None if x0 is None else len(x0) if is_sequence(x0) else 1
    if bounds is None and size is not None:
        return [(None, None)] * size
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        lower, upper = ([*side] if is_sequence(side) else [side] for side in (bounds.lb, bounds.ub))
        size = max(len(lower), len(upper), size or 1)
        return list(zip(broadcast(lower, size, "bounds.lb"), broadcast(upper, size, "bounds.ub")))
    if not is_sequence(bounds):
        raise TypeError(f"bounds must be a list of pairs, a Bounds or a dict by name, not {bounds!r:.80}")
    pairs = list(bounds)
    if pairs and all(isinstance(pair, Number) for pair in pairs):
        raise ValueError("bounds must have a pair for each variable, as in [(0, 1)]. Give a starting point as x0=")
    return pairs * size if size and len(pairs) == 1 else pairs  # SciPy spreads one pair over x0 too
