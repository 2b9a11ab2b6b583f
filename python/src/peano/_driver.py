"""The loop that calls the user's functions at the points that the server asks for."""

from __future__ import annotations

import inspect
import math
import os
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from ._arguments import count, is_bool, wire
from ._connection import PROTOCOL, Connection, Message
from ._constraints import Constraints
from ._problem import outcome
from ._progress import Bar
from ._result import Result, read_result, read_trial
from ._search import failure
from ._variables import Space

_in_trial = ContextVar("in_trial", default=False)


def pass_on_interruption(result: Result) -> Result:
    """A search within a trial of another must not give that a value which was cut short."""
    if result.reason == "cancelled":
        if _in_trial.get():
            raise KeyboardInterrupt
        # A loop of searches goes on, and must not keep this one unseen. A warning could be raised, and lose the result.
        print("peano: interrupted, so the result is only the best so far", file=sys.stderr)
    return result


@dataclass
class Functions:
    """Makes a trial, and returns what to tell and whether the objective was called. A worker gets a copy."""

    funs: list[Callable[..., Any]]
    args: tuple[Any, ...]
    objectives: int
    space: Space
    constraints: Constraints
    caught: tuple[type[Exception], ...]
    with_gradient: bool

    def __call__(self, x: list[Any]) -> tuple[Message, bool]:
        try:
            return self._trial(x)
        except Exception as error:
            if sys.version_info >= (3, 11):
                with suppress(Exception):  # nothing may hide the user's own exception
                    error.add_note(f"This was in peano's trial at x = {self.space.shown(x):.2000}")
            raise

    def _trial(self, x: list[Any]) -> tuple[Message, bool]:
        values, barred = [], False
        for c in self.constraints.called:
            try:
                returned = c.fun(self.space.point(x), *c.args)
            except self.caught as error:
                return failure(error), False
            if len(own := c.values(returned)) != c.size():
                raise ValueError(f"{c.name} returned {len(own)} values, want {c.size()}")
            values += [wire(own[i]) for i in c.rows]
            barred = barred or c.bars_objective(own)
        if barred:
            return {**outcome(math.nan, self.objectives, "fun"), "printed": values}, False
        try:
            results = [fun(self.space.point(x), *self.args) for fun in self.funs]
        except self.caught as error:
            return failure(error), True
        value = results if len(results) > 1 else results[0][0] if self.with_gradient else results[0]
        return {**outcome(value, self.objectives, "the value of fun"), "printed": values}, True


class Driver:
    def __init__(self, functions: Functions, request: Message, callback: Any, workers: Any, batch: int | None) -> None:
        self._functions, self._request = functions, request
        self._callback = None if callback is None else _with_result(callback)
        self._map = workers if callable(workers) else None
        if batch is not None and not self._map:
            raise ValueError("batch goes with workers that are a map-like callable")
        cores = os.cpu_count() or 1
        if self._map:
            self._batch = cores if batch is None else count(batch, "batch")
        else:
            self._batch = 1 if workers is None else cores if workers == -1 else count(workers, "workers")
        self._run: Callable[[list[Any], Callable[[int, Any], None]], None] = self._run_here
        self._points: list[Message] = []
        self._untold: dict[int, Message] = {}  # by the place in the round
        self._calls = 0
        self._last_error = ""

    def search(self, progress: bool) -> Result:
        with ExitStack() as stack:
            stack.callback(_in_trial.reset, _in_trial.set(True))
            if self._batch > 1 and not self._map:
                from ._workers import Pool  # importing multiprocessing takes longer than a short search

                pool = Pool(self._functions)
                stack.callback(pool.close)
                self._run = pool.run
            self._connection = Connection()
            stack.callback(self._connection.close)
            self._size_constraints()
            request = {**self._request, "limits": self._functions.constraints.limits()}
            bar = Bar(self._connection.request("start", protocol=PROTOCOL, **request)["max_trials"])
            stack.callback(bar.close)
            try:
                result = self._finish(self._loop(bar if progress else None))
            except KeyboardInterrupt:
                result = self._finish("cancelled")
            except Exception as error:
                with suppress(Exception):  # nothing may hide the user's own exception
                    error.__dict__["peano_result"] = self._finish("exception")
                raise
        return pass_on_interruption(result)

    def _size_constraints(self) -> None:
        """Only a call shows how many values a constraint has, unless its limits do."""
        unsized = [c for c in self._functions.constraints.called if c.size() == 1]
        sizes = {c.name: c.size() for c in self._functions.constraints.called}
        if unsized:
            keys = "variables", "constraints", "guesses", "data", "eq_tol", "max_trials", "timeout", "call_all"
            problem = {key: self._request.get(key) for key in keys}
            self._connection.request("start", protocol=PROTOCOL, **problem)
            while unsized and (points := self._connection.request("ask")["points"]):
                for c in list(unsized):
                    try:
                        returned = c.fun(self._functions.space.point(points[0]["x"]), *c.args)
                    except self._functions.caught:
                        break
                    sizes[c.name] = len(c.values(returned))
                    unsized.remove(c)
                self._connection.request("tell", trials=[{"id": points[0]["id"], "f": "nan"}])
            self._connection.request("close")
        for c in self._functions.constraints.called:
            c.resize(sizes[c.name])

    def _loop(self, bar: Bar | None) -> str:
        """Returns why it has stopped, unless the search is done."""
        reply = self._connection.request("ask", count=self._batch)
        best = reply.get("best")
        while reply["points"] or not reply["done"]:
            self._points = reply["points"]
            self._run([point["x"] for point in self._points], self._keep)
            reply = self._tell(self._batch)
            best = reply.get("best", best)
            if bar:
                bar.draw({**reply, "f": best["f"]} if best and best["feasible"] else reply)
            if self._callback and best:
                so_far = read_trial(best, self._functions.space)
                so_far.update(feasible=best["feasible"], nfev=self._calls, nit=reply["trials"])
                if self._callback(so_far):
                    return "callback"
        return ""

    def _run_here(self, items: list[Any], keep: Callable[[int, Any], None]) -> None:
        if not self._map:
            for i, item in enumerate(items):
                keep(i, self._functions(item))
            return
        for i, result in enumerate(self._map(self._functions, items)):
            keep(i, result)
        if len(self._untold) != len(items):
            raise RuntimeError(f"workers returned {len(self._untold)} results for {len(items)} points")

    def _keep(self, place: int, result: tuple[Message, bool]) -> None:
        told, called = result
        self._untold[place] = {"id": self._points[place]["id"], **told}
        self._calls += called
        self._last_error = told.get("error", self._last_error)

    def _tell(self, ask: int) -> Message:
        """Tells in the order asked, so that timing has no effect on the search."""
        reply = self._connection.request("tell", trials=[self._untold[i] for i in sorted(self._untold)], ask=ask)
        self._untold.clear()
        return reply

    def _finish(self, stop: str) -> Result:
        if self._untold:
            with suppress(ValueError):  # they were told just before the interruption
                self._tell(0)
        reply = self._connection.request("close")
        result = read_result(reply, self._functions.space, self._functions.constraints, self._request, stop)
        result.nfev = self._calls
        if self._last_error and result.x is None:
            result.message += f" The last error was {self._last_error}"
        return result


def _with_result(callback: Any) -> Callable[[Result], bool]:
    """Returns a function that reports whether to stop. SciPy tells the two signatures apart in this way."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {callback!r:.80}")
    try:
        names = list(inspect.signature(callback).parameters)
    except ValueError:  # a builtin may have no signature
        names = []
    by_name = names == ["intermediate_result"]
    rest = [math.nan] if names[1:] == ["convergence"] else []  # differential_evolution's, which has no meaning here

    def call(so_far: Result) -> bool:
        try:
            answer = callback(intermediate_result=so_far) if by_name else callback(so_far.x, *rest)
        except StopIteration:
            return True
        return is_bool(answer) and bool(answer)

    return call
