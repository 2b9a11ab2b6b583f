"""Run SciPy's curve_fit and lmfit on the problems of package fits.

peers.py nist DIR        print peers.csv, for the folder that has nist.csv
peers.py time FILE MODEL NAME=START...
                         print the processor seconds of one curve_fit, the least of five
"""

import csv
import sys
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import lmfit  # type: ignore[import-untyped]
import numpy as np
import numpy.typing as npt
from scipy.optimize import curve_fit

Vector = npt.NDArray[np.float64]
FUNCTIONS = {
    "exp": np.exp,
    "ln": np.log,
    "sin": np.sin,
    "cos": np.cos,
    "atan": np.arctan,
    "pi": np.pi,
}
# Differential evolution needs bounds, and these stand in for none.
WIDE = 1e6
# It stands in for a residual that is not finite, which lmfit refuses.
HUGE = 1e100
REPEATS = 5


class Problem:
    """An equation over the columns of a CSV file."""

    def __init__(self, path: Path, model: str, names: Sequence[str]) -> None:
        """Read the data, and compile both sides."""
        table = np.genfromtxt(path, delimiter=",", names=True)
        columns = {n: np.ascontiguousarray(table[n]) for n in table.dtype.names or ()}
        left, right = model.replace("^", "**").split("=")
        self.names = names
        self.scope = {"__builtins__": {}, **FUNCTIONS, **columns}
        self.right = compile(right.strip(), "model", "eval")
        self.observed: Vector = eval(left.strip(), self.scope)

    def curve(self, _rows: object, *values: float) -> Vector:
        """Return the right side in each row."""
        return np.asarray(eval(self.right, self.scope, dict(zip(self.names, values, strict=True))))

    def residuals(self, values: Sequence[float]) -> Vector:
        """Return them, all finite."""
        r = self.curve(None, *values) - self.observed
        return np.clip(np.nan_to_num(r, nan=HUGE), -HUGE, HUGE)

    def by_curve_fit(self, start: Sequence[float]) -> list[float]:
        """Return curve_fit's parameters, with no bounds."""
        found = curve_fit(self.curve, self.observed, self.observed, p0=list(start))[0]
        return [float(value) for value in found]

    def by_evolution(self, box: Sequence[tuple[float, float]]) -> list[float]:
        """Return those of lmfit's differential evolution."""
        parameters = lmfit.Parameters()
        for name, (low, high) in zip(self.names, box, strict=True):
            parameters.add(name, value=(low + high) / 2, min=low, max=high)
        result = lmfit.minimize(
            lambda p: self.residuals([p[name].value for name in self.names]),
            parameters,
            method="differential_evolution",
            seed=1,
            calc_covar=False,
        )
        return [float(result.params[name].value) for name in self.names]

    def outcome(self, solve: Callable[[], list[float]]) -> str:
        """Return the sum of squares that a solver reaches, or NaN if it gives up."""
        try:
            return repr(float(np.sum(self.residuals(solve()) ** 2)))
        except RuntimeError:
            return "NaN"


def compare(folder: Path, row: dict[str, str]) -> list[str]:
    """Return a line of peers.csv."""
    sides = (side.split(":") for side in row["box"].split())
    box = [(float(low), float(high)) for low, high in sides]
    names = [f"b{j + 1}" for j in range(len(box))]
    problem = Problem(folder / "nist" / f"{row['name']}.csv", row["model"], names)
    return [
        row["name"],
        problem.outcome(lambda: problem.by_curve_fit([1.0] * len(box))),
        problem.outcome(lambda: problem.by_evolution([(-WIDE, WIDE)] * len(box))),
        problem.outcome(lambda: problem.by_evolution(box)),
    ]


def nist(folder: Path) -> None:
    """Print the sums of squares that the peers reach."""
    out = csv.writer(sys.stdout, lineterminator="\n")
    out.writerow(["name", "curve_fit", "evolution_wide", "evolution_box"])
    with (folder / "nist.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            out.writerow(compare(folder, row))
            sys.stdout.flush()


def timed(path: Path, model: str, pairs: Sequence[str]) -> None:
    """Print the time of a fit, without that of reading, and its sum of squares."""
    start = {name: float(value) for name, value in (pair.split("=") for pair in pairs)}
    problem = Problem(path, model, list(start))
    times = []
    for _ in range(REPEATS):
        before = time.process_time()
        found = problem.by_curve_fit(list(start.values()))
        times.append(time.process_time() - before)
    print(min(times), problem.outcome(lambda: found))


def main() -> None:
    """Run the command line."""
    warnings.simplefilter("ignore")  # a search overflows on its way
    match sys.argv[1:]:
        case ["nist", folder]:
            nist(Path(folder))
        case ["time", path, model, *pairs]:
            timed(Path(path), model, pairs)
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
