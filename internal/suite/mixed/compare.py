"""Run peano, Optuna's TPE and random search on problems with categories, and keep runs.csv.

Runs that the file has are kept, except for those of the methods named by --again.
`go run ./cmd/opchar mixed` makes the tables from it.
"""

import argparse
import csv
import json
import math
import random
import statistics
import subprocess
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import optuna

from models import Model, Setting, Variable, models

HERE = Path(__file__).parent
CALLS = (25, 50, 100)
SYNTHETIC_SEEDS = 20
COLUMNS = ("problem", "method", "seed", "held_out", "resolution", "median", *(f"best_{n}" for n in CALLS))

Objective = Callable[[Sequence[float]], float]


@dataclass(frozen=True)
class Instance:
    """A problem with its variables and their levels in one order."""

    problem: str
    seed: int
    held_out: bool
    resolution: float
    variables: list[Variable]
    f: Objective


class Driver:
    """The Go program that has the synthetic problems, and peano."""

    def __init__(self, process: subprocess.Popen[str]) -> None:
        if process.stdin is None or process.stdout is None:
            raise ValueError("the driver needs both pipes")
        self.requests, self.answers = process.stdin, process.stdout
        self.families = self.read()

    def read(self) -> Any:
        """Return its next line."""
        if not (line := self.answers.readline()):
            raise SystemExit("the Go driver has stopped")
        return json.loads(line)

    def ask(self, **request: object) -> Any:
        """Return its answer to a request."""
        print(json.dumps(request), file=self.requests, flush=True)
        return self.read()

    def instances(self) -> Iterator[Instance]:
        """Yield the synthetic ones. Each is good until the next."""
        for family in self.families:
            for seed in range(SYNTHETIC_SEEDS):
                variables = [Variable(**v) for v in self.ask(family=family["name"], seed=seed)["variables"]]
                yield Instance(family["name"], seed, family["held_out"], 0, variables, lambda x: float(self.ask(x=x)))
        for model in models():
            yield from (shuffled(model, seed) for seed in range(model.seeds))

    def peano(self, instance: Instance) -> list[float]:
        """Return the values of the default method's trials."""
        values: list[float] = []
        x = self.ask(variables=[asdict(v) for v in instance.variables])
        while x is not None and len(values) < CALLS[-1]:
            values.append(instance.f(x))
            x = self.ask(f=values[-1])
        return values


def shuffled(model: Model, seed: int) -> Instance:
    """Return a model with its variables and their levels shuffled."""
    rng = random.Random(seed)
    names = rng.sample(list(model.space), len(model.space))
    space = [s if isinstance(s, Variable) else rng.sample(s, len(s)) for s in map(model.space.__getitem__, names)]

    def setting(values: Variable | list[Setting], x: float) -> Setting:
        if isinstance(values, Variable):
            return round(x) if values.integer else float(x)
        return values[round(x)]

    def f(x: Sequence[float]) -> float:
        return model.error(dict(zip(names, map(setting, space, x), strict=True)))

    variables = [s if isinstance(s, Variable) else Variable(0, len(s) - 1, categorical=True) for s in space]
    return Instance(model.name, seed, model.held_out, model.data.resolution, variables, f)


def suggest(trial: optuna.Trial, name: str, v: Variable) -> float:
    """Return Optuna's choice for a variable."""
    if v.categorical:
        return trial.suggest_categorical(name, list(range(int(v.upper) + 1)))
    if v.integer:
        return trial.suggest_int(name, int(v.lower), int(v.upper), log=v.log)
    return trial.suggest_float(name, v.lower, v.upper, log=v.log)


def sample(instance: Instance, sampler: optuna.samplers.BaseSampler) -> list[float]:
    """Return the values of a sampler's trials."""
    study = optuna.create_study(sampler=sampler)
    study.optimize(lambda t: instance.f([suggest(t, f"x{i}", v) for i, v in enumerate(instance.variables)]), CALLS[-1])
    return [math.inf if t.value is None else t.value for t in study.trials]


def main() -> None:
    """Make the runs that are missing."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--again", nargs="*", default=[], choices=("peano", "tpe", "random"))
    parser.add_argument("--problems", nargs="*", help="only these (default: all)")
    parser.add_argument("--runs", type=Path, default=HERE / "runs.csv")
    args = parser.parse_args()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    warnings.simplefilter("ignore")  # fits that do not converge are part of the problem

    rows: dict[tuple[str, ...], list[str]] = {}
    if args.runs.exists():
        rows = {tuple(row[:3]): row for row in list(csv.reader(args.runs.read_text().splitlines()))[1:]}
    pipe = subprocess.PIPE
    with subprocess.Popen(["go", "run", "./driver"], cwd=HERE, stdin=pipe, stdout=pipe, text=True) as process:
        driver = Driver(process)
        methods: dict[str, Callable[[Instance], list[float]]] = {
            "peano": driver.peano,
            "tpe": lambda i: sample(i, optuna.samplers.TPESampler(seed=i.seed)),
            "random": lambda i: sample(i, optuna.samplers.RandomSampler(seed=i.seed)),
        }
        for i in driver.instances():
            for method, run in methods.items():
                key = (i.problem, method, str(i.seed))
                if (key in rows and method not in args.again) or (args.problems and i.problem not in args.problems):
                    continue
                values = run(i)
                numbers = (i.resolution, statistics.median(values), *(min(values[:n]) for n in CALLS))
                rows[key] = [*key, str(i.held_out).lower(), *(f"{v:.8g}" for v in numbers)]
                args.runs.write_text("".join(",".join(row) + "\n" for row in (COLUMNS, *rows.values())))


if __name__ == "__main__":
    main()
