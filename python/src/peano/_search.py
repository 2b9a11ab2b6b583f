"""Ask and tell."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from numbers import Integral
from os import PathLike
from typing import Any

from . import _arguments, _variables
from ._arguments import is_sequence, numbers, wire
from ._connection import PROTOCOL, Connection, Message
from ._constraints import Constraints
from ._problem import outcome, state
from ._result import Result, read_result

# Characters of an error that a journal keeps.
LONGEST_ERROR = 500


def failure(error: BaseException | str) -> Message:
    text = f"{type(error).__name__}: {error}" if isinstance(error, BaseException) else str(error)
    return {"error": text[:LONGEST_ERROR] or "failed"}


@dataclass(frozen=True, eq=False)
class Request:
    """A point to try. Its id is different for every request of one search."""

    id: int
    x: Any


class Search:
    """A search that the caller drives. Any number of points may be out, and be told in any order.

        with peano.Search([(-5, 5), (0, 1)], max_trials=300) as search:
            for request in search:
                search.tell(request, f(request.x))
        print(search.result())

    The arguments are those of minimize, but constraints are only formulas and linear ones. limits has a pair
    (lower, upper) for each constraint whose value is told. Set async_ if the order of the calls depends on timing,
    so that a journal need not keep it. A search is not safe for concurrent use.
    """

    def __init__(
        self,
        bounds: Any,
        *,
        x0: Any = None,
        constraints: Any = (),
        limits: Sequence[tuple[float | None, float | None]] = (),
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
        async_: bool = False,
    ) -> None:
        self._space = _variables.Space(bounds, x0)
        self._constraints = Constraints(constraints, self._space.names)
        if self._constraints.called:
            raise TypeError("a Search calls no function: give such a constraint's range in limits, and tell its value")
        if not all(is_sequence(pair) and len(pair) == 2 for pair in limits):
            raise ValueError("limits must have a pair (lower, upper) for each constraint, as in [(None, 0)]")
        self._problem = state(
            self._space, self._constraints, x0=x0, objectives=objectives, maximize=maximize, max_trials=max_trials,
            target=target, patience=patience, timeout=timeout, noisy=noisy, eq_tol=eq_tol, call_all=call_all,
            known=known, journal=journal, name=name, history=history, data=data,
        )  # fmt: skip
        self._problem["limits"] = [_variables.limits(*pair, f"limits[{j}]") for j, pair in enumerate(limits)]
        self._problem["async"] = bool(async_)
        self._given: set[int] = set()  # the IDs that the caller has had
        self._lost = False  # an interruption may have lost points on their way
        self._told = 0
        self._done = False
        self._final: Result | None = None
        self._connection = Connection()
        try:
            self._connection.request("start", protocol=PROTOCOL, **self._problem)
        except BaseException:
            self._connection.close()
            raise

    @property
    def done(self) -> bool:
        """Whether the search has stopped. Points that are still out may be told even so."""
        return self._done

    def ask(self) -> Request | None:
        """Returns None when the search is done, and when it must first be told about a point that is out."""
        requests = self.ask_many(1)
        return requests[0] if requests else None

    def ask_many(self, count: int) -> list[Request]:
        """Returns up to so many points."""
        count, points = _arguments.count(count, "count"), []
        if self._lost:
            points = [p for p in self._connection.request("pending")["points"] if p["id"] not in self._given]
        self._lost = True
        if not points:
            reply = self._connection.request("ask", count=count)
            points, self._done = reply["points"], reply["done"]
        requests = [Request(point["id"], self._space.point(point["x"])) for point in points[:count]]
        self._given.update(request.id for request in requests)
        self._lost = len(points) > count
        return requests

    def __iter__(self) -> Iterator[Request]:
        return iter(self.ask, None)

    def tell(self, request: Request | int, fun: Any, printed: Any = ()) -> None:
        """Takes the objective, or a sequence of several, and a value for each of limits. NaN is a failed trial."""
        values = [wire(g) for g in numbers(printed, "printed")]
        if len(values) != len(self._problem["limits"]):
            raise ValueError(f"printed has {len(values)} values, and limits has {len(self._problem['limits'])}")
        self._tell(request, {**outcome(fun, len(self._problem["objectives"]), "fun"), "printed": values})

    def fail(self, request: Request | int, error: BaseException | str = "failed") -> None:
        """Counts a trial as failed. The search goes on around it."""
        self._tell(request, failure(error))

    def _tell(self, request: Request | int, told: Message) -> None:
        if not isinstance(key := request.id if isinstance(request, Request) else request, Integral):
            raise TypeError(f"request must be one that ask returned, or its id, not {request!r:.80}")
        if isinstance(request, Request) and key not in self._given:
            raise ValueError(f"the request with the id {key} was told already")
        self._done = self._connection.request("tell", trials=[{"id": int(key), **told}])["done"]
        self._given.discard(int(key))
        self._told += 1

    def result(self) -> Result:
        """Returns the result so far, or after close the last one."""
        return self._read("result") if self._final is None else self._final

    def _read(self, op: str) -> Result:
        result = read_result(self._connection.request(op), self._space, self._constraints, self._problem)
        result.nfev = self._told
        return result

    def close(self) -> None:
        """Frees the journal, and ends the child process."""
        try:
            if self._connection.open:
                self._final = self._read("close")
        finally:
            self._connection.close()

    def __enter__(self) -> Search:  # noqa: PYI034 (Self needs Python 3.11)
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()
