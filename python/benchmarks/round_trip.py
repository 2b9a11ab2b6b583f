"""Prints the processor time of a trial, in Python and in the server together, on Linux or macOS.

The function costs next to nothing. The figures include the method's own time, and not the start of the server.
"""

from __future__ import annotations

import resource
import statistics
from collections.abc import Callable

import peano

TRIALS, REPEATS = 5000, 5


def by_minimize(variables: int, trials: int) -> None:
    assert (
        peano.minimize(lambda x: abs(x[0] - 0.3), [(0, 1)] * variables, max_trials=trials, progress=False).nfev
        == trials
    )


def by_ask_and_tell(variables: int, trials: int) -> None:
    with peano.Search([(0, 1)] * variables, max_trials=trials) as search:
        for trial in search:
            search.tell(trial, abs(trial.x[0] - 0.3))
    assert search.result().nfev == trials


def seconds(search: Callable[[int, int], None], variables: int, trials: int) -> float:
    def used() -> float:
        usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(usage.ru_utime + usage.ru_stime for usage in usages)

    before = used()
    search(variables, trials)
    return used() - before


if __name__ == "__main__":
    by_minimize(1, 1)  # imports NumPy
    for search in by_minimize, by_ask_and_tell:
        for n in 2, 10:
            times = [(seconds(search, n, TRIALS + 1) - seconds(search, n, 1)) / TRIALS for _ in range(REPEATS)]
            print(f"{search.__name__}, {n} variables: median {statistics.median(times) * 1e6:.0f} µs a trial")
