"""The peers, each set up as its documentation shows."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import optuna
import PyNomad
from iOpt.problem import Problem as IOptProblem
from iOpt.solver import Solver
from iOpt.solver_parametrs import SolverParameters
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem as PymooProblem
from pymoo.operators.crossover.sbx import SBX
from pymoo.operators.mutation.pm import PM
from pymoo.operators.repair.rounding import RoundingRepair
from pymoo.operators.sampling.rnd import IntegerRandomSampling
from pymoo.optimize import minimize

from problems import Problem, Values

BlackBox = Callable[[Sequence[float]], Values]


def nsga2(p: Problem, f: BlackBox, budget: int, seed: int, population: int) -> None:
    """Run pymoo's NSGA-II, with its operators for integers if all variables are such."""

    class Wrapped(PymooProblem):  # type: ignore[misc]
        def _evaluate(self, points: Any, out: dict[str, Any], *_: object, **__: object) -> None:
            values = [f(x) for x in points]
            out["F"] = np.array([v[0] for v in values])
            if p.constraints:
                out["G"] = np.array([v[1] for v in values])

    operators = {}
    if all(p.integer):
        operators = {
            "sampling": IntegerRandomSampling(),
            "crossover": SBX(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
            "mutation": PM(prob=1.0, eta=3.0, vtype=float, repair=RoundingRepair()),
        }
    problem = Wrapped(
        n_var=len(p.lower),
        n_obj=len(p.objectives),
        n_ieq_constr=len(p.constraints),
        xl=np.array(p.lower),
        xu=np.array(p.upper),
    )
    minimize(problem, NSGA2(pop_size=population, **operators), ("n_eval", budget), seed=seed)


def tpe(p: Problem, f: BlackBox, budget: int, seed: int) -> None:
    """Run Optuna's TPE, with all but the seed at its default."""

    def objective(trial: optuna.Trial) -> list[float]:
        x = [
            trial.suggest_int(f"x{i}", int(low), int(high)) if whole else trial.suggest_float(f"x{i}", low, high)
            for i, (low, high, whole) in enumerate(zip(p.lower, p.upper, p.integer, strict=True))
        ]
        objectives, constraints = f(x)
        for j, g in enumerate(constraints):
            trial.set_constraint(f"g{j}", g)
        return objectives

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    sampler = optuna.samplers.TPESampler(seed=seed)
    optuna.create_study(directions=["minimize"] * len(p.objectives), sampler=sampler).optimize(objective, budget)


def dmultimads(p: Problem, f: BlackBox, budget: int, seed: int) -> None:
    """Run NOMAD's DMulti-MADS from the centre, with constraints under the progressive barrier."""

    def black_box(point: Any) -> int:
        objectives, constraints = f([point.get_coord(i) for i in range(point.size())])
        point.setBBO(" ".join(map(repr, objectives + constraints)).encode())
        return int(np.isfinite(objectives + constraints).all())

    centre = [
        (low + high) // 2 if whole else (low + high) / 2
        for low, high, whole in zip(p.lower, p.upper, p.integer, strict=True)
    ]
    parameters = [
        "BB_OUTPUT_TYPE" + " OBJ" * len(p.objectives) + " PB" * len(p.constraints),
        "BB_INPUT_TYPE ( " + " ".join("I" if whole else "R" for whole in p.integer) + " )",
        "DMULTIMADS_OPTIMIZATION yes",
        "DIRECTION_TYPE ORTHO N+1 NEG",
        f"MAX_BB_EVAL {budget}",
        f"SEED {seed}",
        "DISPLAY_DEGREE 0",
    ]
    PyNomad.optimize(black_box, centre, p.lower, p.upper, parameters)


def iopt(p: Problem, f: BlackBox, budget: int, _seed: int) -> None:
    """Run iOpt with its ten convolutions, scaled. It has no integers under several objectives, so they are rounded."""
    known: dict[tuple[float, ...], Values] = {}

    def at(point: Any) -> Values:
        x = tuple(point.float_variables)
        if x not in known:
            known[x] = f(x)
        return known[x]

    class Wrapped(IOptProblem):  # type: ignore[misc]
        def calculate(self, point: Any, value: Any) -> Any:
            value.value = at(point)[1][value.functionID]
            return value

        def calculateAllFunction(self, point: Any, values: Any) -> Any:
            # It keeps the objectives after the constraints, but its convolution reads them from the start.
            for start in (len(p.constraints), 0):
                for j, y in enumerate(at(point)[0]):
                    values[start + j].value = y
            return values

    problem = Wrapped()
    problem.dimension = problem.number_of_float_variables = len(p.lower)
    problem.number_of_objectives, problem.number_of_constraints = len(p.objectives), len(p.constraints)
    problem.float_variable_names = [f"x{i}" for i in range(len(p.lower))]
    problem.lower_bound_of_float_variables, problem.upper_bound_of_float_variables = p.lower, p.upper
    Solver(problem, SolverParameters(r=2.5, eps=1e-3, iters_limit=budget, is_scaling=True)).solve()
