"""Ask and tell."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

from . import _variables
from ._arguments import count, is_sequence, numbers, wire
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
class Trial:
    """A point to try. Its id is different for every trial of one search."""

    id: int
    x: Any


class Search:
    """A search that the caller drives. Any number of points may be out, and be told in any order.

        with peano.Search([(-5, 5), (0, 1)], max_trials=300) as search:
            for trial in search:
                search.tell(trial, f(trial.x))
        print(search.result())

    The arguments are those of minimize, but constraints are only formulas and linear ones. limits has a pair
    (lower, upper) for each constraint whose value is told. Set repeatable to False if the order of the calls
    depends on timing, so that a journal need not keep it. A search is not safe for concurrent use.
    """

    def __init__(
        self,
        bounds: Any,
        *,
        x0: Any = None,
        constraints: Any = (),
        limits: Sequence[tuple[float | None, float | None]] = (),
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
        repeatable: bool = True,
    ) -> None:
        self._space = _variables.Space(bounds, x0, integrality)
        self._constraints = Constraints(constraints, self._space.names)
        if self._constraints.called:
            raise TypeError("a Search calls no function: give such a constraint's range in limits, and tell its value")
        if not all(is_sequence(pair) and len(pair) == 2 for pair in limits):
            raise ValueError("limits must have a pair (lower, upper) for each constraint, as in [(None, 0)]")
        self._request = state(
            self._space, self._constraints, x0=x0, objectives=objectives, maximize=maximize, max_trials=max_trials,
            target=target, patience=patience, timeout=timeout, noisy=noisy, eq_tol=eq_tol, call_all=call_all,
            known=known, journal=journal, name=name, history=history, data=data,
        )  # fmt: skip
        self._request["limits"] = [_variables.limits(*pair, f"limits[{j}]") for j, pair in enumerate(limits)]
        self._request["async"] = not repeatable
        self._given: set[int] = set()  # the IDs that the caller has had
        self._lost = False  # an interruption may have lost points on their way
        self._told = 0
        self._done = False
        self._final: Result | None = None
        self._connection = Connection()
        try:
            self._connection.request("start", protocol=PROTOCOL, **self._request)
        except BaseException:
            self._connection.close()
            raise

    @property
    def done(self) -> bool:
        """Whether the search has stopped. Points that are still out may be told even so."""
        return self._done

    def ask(self) -> Trial | None:
        """Returns None when the search is done, and when it must first be told about a point that is out."""
        trials = self.ask_many(1)
        return trials[0] if trials else None

    def ask_many(self, most: int) -> list[Trial]:
        """Returns up to so many points."""
        most, points = count(most, "most"), []
        if self._lost:
            points = [p for p in self._connection.request("pending")["points"] if p["id"] not in self._given]
        self._lost = True
        if not points:
            reply = self._connection.request("ask", count=most)
            points, self._done = reply["points"], reply["done"]
        trials = [Trial(point["id"], self._space.point(point["x"])) for point in points[:most]]
        self._given.update(trial.id for trial in trials)
        self._lost = len(points) > most
        return trials

    def __iter__(self) -> Iterator[Trial]:
        return iter(self.ask, None)

    def tell(self, trial: Trial | int, fun: Any, constraints: Any = ()) -> None:
        """Takes the objective, or a sequence of several, and a value for each of limits. NaN is a failed trial."""
        values = [wire(g) for g in numbers(constraints, "constraints")]
        if len(values) != len(self._request["limits"]):
            raise ValueError(f"constraints has {len(values)} values, and limits has {len(self._request['limits'])}")
        self._tell(trial, {**outcome(fun, len(self._request["objectives"]), "fun"), "values": values})

    def fail(self, trial: Trial | int, error: BaseException | str = "failed") -> None:
        """Counts a trial as failed. The search goes on around it."""
        self._tell(trial, failure(error))

    def _tell(self, trial: Trial | int, told: Message) -> None:
        key = trial.id if isinstance(trial, Trial) else count(trial, "trial, unless it is one from ask,")
        self._done = self._connection.request("tell", trials=[{"id": key, **told}])["done"]
        self._given.discard(key)
        self._told += 1

    def result(self) -> Result:
        """Returns the result so far, or after close the last one."""
        return self._read("result") if self._final is None else self._final

    def _read(self, op: str) -> Result:
        result = read_result(self._connection.request(op), self._space, self._constraints, self._request)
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
