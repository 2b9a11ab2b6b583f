"""The problems of fronts.csv, and the share of the best known hypervolume that trials reach."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from types import CodeType

import moocore

REFERENCE = 1.1
FUNCTIONS = {name: getattr(math, name) for name in ("sqrt", "sin", "cos", "exp", "atan", "pi")}

Values = tuple[list[float], list[float]]
"""The objectives and the constraints of a trial."""


@dataclass(frozen=True)
class Problem:
    """A row of the file. Its formulas are run as Python, so the file must be one that you trust."""

    name: str
    lower: list[float]
    upper: list[float]
    integer: list[bool]
    objectives: list[CodeType]
    constraints: list[CodeType]
    ideal: list[float]
    nadir: list[float]
    hypervolume: float

    def evaluate(self, x: Sequence[float]) -> Values:
        """Return the values at x, with its integers rounded. Where a formula is undefined it is infinite."""
        names = {f"x{i + 1}": round(v) if self.integer[i] else float(v) for i, v in enumerate(x)}

        def value(code: CodeType) -> float:
            try:
                return float(eval(code, FUNCTIONS, names))
            except (ArithmeticError, ValueError):
                return math.inf

        return [value(f) for f in self.objectives], [value(g) for g in self.constraints]

    def share(self, trials: Sequence[Values]) -> float:
        """Return the hypervolume of the feasible trials, over the best known."""
        scaled = [
            [(v - low) / (high - low) for v, low, high in zip(f, self.ideal, self.nadir, strict=True)]
            for f, g in trials
            if all(v <= 0 for v in g)
        ]
        inside = [y for y in scaled if max(y) < REFERENCE]
        return float(moocore.hypervolume(inside, ref=[REFERENCE] * len(self.ideal))) / self.hypervolume if inside else 0


def formulas(cell: str) -> list[CodeType]:
    """Compile the formulas of a cell."""
    return [compile(text.replace("^", "**"), "fronts.csv", "eval") for text in cell.split(" | ") if text]


def read(folder: Path) -> list[Problem]:
    """Return the problems of the folder's fronts.csv."""
    problems = []
    with (folder / "fronts.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            sides = [side.split(":") for side in row["box"].split()]
            problems.append(
                Problem(
                    name=row["name"],
                    lower=[float(side[0]) for side in sides],
                    upper=[float(side[1]) for side in sides],
                    integer=[side[-1] == "int" for side in sides],
                    objectives=formulas(row["objectives"]),
                    constraints=formulas(row["constraints"]),
                    ideal=[float(v) for v in row["ideal"].split()],
                    nadir=[float(v) for v in row["nadir"].split()],
                    hypervolume=float(row["hypervolume"]),
                )
            )
    return problems
