"""Scores peano.minimize on COCO's own BBOB functions, as `opchar bbob` does on ours. It needs coco-experiment.

With --opchar and the CSV file of such a run at the same budget, it also counts the runs that agree.
"""

from __future__ import annotations

import argparse
import csv
import itertools
import math
import statistics
from pathlib import Path

import cocoex

import peano

TARGETS = [10 ** (2 - k / 5) for k in range(51)]
FUNCTIONS, INSTANCES = range(1, 25), range(1, 6)
BUDGETS = [10, 30, 100, 1000]  # calls a variable


def errors(function: int, dimension: int, instance: int, budget: int) -> tuple[list[float], float]:
    """Returns how far the best value is above the minimum after each call, and the minimum."""
    problem = cocoex.BareProblem("bbob", function, dimension, instance)
    least = problem.best_value()
    r = peano.minimize(
        problem,
        [(-5, 5)] * dimension,
        max_trials=budget * dimension,
        target=least + TARGETS[-1],
        history=True,
        progress=False,
    )
    return list(itertools.accumulate((trial.fun - least for trial in r.history), min)), least


def reached(error: float) -> int:
    return sum(error <= target for target in TARGETS)


def compare(runs: list[tuple[list[float], float]], rows: list[dict[str, str]]) -> None:
    """A row's best value has ten digits, which are too few to show the last target."""
    theirs = [
        len(TARGETS) if row["solved"] == "true" else min(reached(float(row["best"]) - least), len(TARGETS) - 1)
        for (_, least), row in zip(runs, rows)
    ]
    gaps = [(reached(run[-1]) - other) / len(TARGETS) for (run, _), other in zip(runs, theirs)]
    mean, error = statistics.mean(gaps), statistics.stdev(gaps) / math.sqrt(len(gaps))
    print(
        f"  opchar: {statistics.mean(theirs) / len(TARGETS):.4f} at the end, a difference of {mean:+.4f} ± {error:.4f}"
    )
    print(f"  the same targets in {gaps.count(0)} of {len(gaps)} runs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--dim", type=int, nargs="+", default=[2, 5])
    parser.add_argument("--budget", type=int, default=100, help="most calls for each variable")
    parser.add_argument("--opchar", type=Path, metavar="CSV")
    options = parser.parse_args()
    budgets = [b for b in BUDGETS if b < options.budget] + [options.budget]
    rows = list(csv.DictReader(options.opchar.read_text(encoding="utf-8").splitlines())) if options.opchar else []
    for n in options.dim:
        runs = [errors(function, n, instance, options.budget) for function in FUNCTIONS for instance in INSTANCES]
        shares = [sum(reached(run[: b * n][-1]) for run, _ in runs) / len(runs) / len(TARGETS) for b in budgets]
        print(f"N = {n}:", ", ".join(f"{share:.4f} after {b}" for share, b in zip(shares, budgets)), "calls a variable")
        if theirs := [row for row in rows if int(row["dim"]) == n]:
            if len(theirs) != len(runs):
                parser.error(f"{options.opchar} has {len(theirs)} runs in {n} variables, want {len(runs)}")
            compare(runs, theirs)


if __name__ == "__main__":
    main()
