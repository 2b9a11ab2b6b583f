"""Runs IbexOpt or SCIP on a set of problems, or compares two such runs.

    peers.py ibex SET.csv --ibexopt PATH > ibex.csv
    peers.py scip SET.csv > scip.csv
    peers.py compare ours.csv ibex.csv

A run has the lines that BenchmarkSets prints: name, status, lower, upper, boxes and
seconds of processor time. A peer's time leaves out its start and its reading.
"""

import argparse
import ast
import csv
import math
import operator
import re
import statistics
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

TOL = 1e-6
EQ_TOL = 1e-8
SECONDS = 3
# IbexOpt looks at its limit only between boxes.
PATIENCE = 10 * SECONDS
# Ibex's benchmarks write this for a bound that the original model lacks.
NO_BOUND = 1e8
WATCH_PERIOD = 0.05

OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
    ast.LtE: operator.le,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
}


@dataclass
class Problem:
    """A row of a set. A side is two bounds, and whether the variable is an integer."""

    name: str
    sides: list[tuple[float, float, bool]]
    objective: str
    constraints: list[str]


@dataclass
class Outcome:
    """What a solver made of a problem."""

    status: str
    lower: float = -math.inf
    upper: float = math.inf
    boxes: int = 0
    seconds: float = SECONDS


def read(path: Path) -> list[Problem]:
    """Reads a set."""
    problems = []
    for row in csv.DictReader(path.read_text().splitlines()):
        parts = [side.split(":") for side in row["box"].split()]
        sides = [(float(p[0]), float(p[1]), p[-1] == "int") for p in parts]
        constraints = [text for text in row["constraints"].split(" | ") if text]
        problems.append(Problem(row["name"], sides, row["objective"], constraints))
    return problems


def minibex(problem: Problem) -> str:
    """Writes a problem in Ibex's language."""
    lines, constraints = ["variables"], list(problem.constraints)
    for i, (lower, upper, integer) in enumerate(problem.sides, 1):
        side = f"[{lower!r},{upper!r}]".replace("-inf", "-oo").replace("inf", "+oo")
        lines.append(f"x{i} in {side};")
        if integer:
            constraints.append(f"integer(x{i})")
    lines += [f"minimize {problem.objective};", "constraints"]
    return "\n".join([*lines, *(f"{text};" for text in constraints), "end\n"])


def ibex(problem: Problem, program: str) -> Outcome:
    """Runs IbexOpt."""
    options = [f"-a{TOL}", f"-r{TOL}", f"--eps-h={EQ_TOL}", f"-t{SECONDS}"]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.mbx")
        path.write_text(minibex(problem))
        try:
            text = subprocess.run(
                [program, *options, str(path)],
                capture_output=True,
                text=True,
                timeout=PATIENCE,
                check=False,
            ).stdout
        except subprocess.TimeoutExpired:
            return Outcome("timeout")
    spent = re.search(r"cpu time used:\s*(\S+)s\s+number of cells:\s*(\d+)", text)
    if spent is None:
        return Outcome("failed")
    outcome = Outcome("not certified", seconds=float(spent[1]), boxes=int(spent[2]))
    if "optimization successful" in text:
        outcome.status = "certified"
    elif "infeasible problem" in text:
        outcome.status = "no feasible point"
    if bounds := re.search(r"f\* in\s*\[(\S+),\s*(\S+)\]", text):
        outcome.lower, outcome.upper = float(bounds[1]), float(bounds[2])
    return outcome


def build(node: ast.AST, names: dict[str, Any], functions: dict[str, Any]) -> Any:
    """Turns a parsed formula into a number, or an expression or constraint of SCIP's."""
    match node:
        case ast.Constant(value=float(value) | int(value)):
            return value
        case ast.Name(id=name):
            return names[name]
        case ast.UnaryOp(op=op, operand=operand):
            return OPERATORS[type(op)](build(operand, names, functions))
        case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
            operands = build(left, names, functions), build(right, names, functions)
            return OPERATORS[type(op)](*operands)
        case ast.Call(func=ast.Name(id=name), args=[argument]):
            value = build(argument, names, functions)
            of_number, of_expression = functions[name]
            fixed = isinstance(value, int | float)
            return of_number(value) if fixed else of_expression(value)
    raise ValueError(f"cannot translate {ast.unparse(node)}")


def scip(problem: Problem) -> Outcome:
    """Runs SCIP in each set-up, with the whole time for each, and returns the quickest certificate."""
    outcomes = [scip_once(problem, False, expanded) for expanded in (False, True)]
    if any(abs(end) == NO_BOUND for side in problem.sides for end in side[:2]):
        outcomes.append(scip_once(problem, True, False))
    return min((o for o in outcomes if o.status == "certified"), key=lambda o: o.seconds, default=outcomes[0])


def optimize_within_limit(model: Any) -> float:
    """Returns the processor time. SCIP's own clock for that would double it, by system calls."""
    start, done = time.process_time(), threading.Event()

    def watch() -> None:
        while not done.wait(max(SECONDS - (time.process_time() - start), WATCH_PERIOD)):
            if time.process_time() - start > SECONDS:
                model.interruptSolve()

    threading.Thread(target=watch, daemon=True).start()
    try:
        model.optimizeNogil()
    finally:
        done.set()
    return time.process_time() - start


def scip_once(problem: Problem, unbounded: bool, expanded: bool) -> Outcome:
    """Runs SCIP, with its own tolerance of 1e-6 for every constraint.

    If unbounded, NO_BOUND is infinite. If expanded, PySCIPOpt multiplies polynomials out,
    as it does by default. If not, they stay as written, as SCIP's file readers leave them.
    """
    import pyscipopt

    model: Any = pyscipopt.Model()
    variables: dict[str, Any] = {}
    for i, (lower, upper, integer) in enumerate(problem.sides, 1):
        lb, ub = (None if unbounded and end == far else end for end, far in ((lower, -NO_BOUND), (upper, NO_BOUND)))
        variables[f"x{i}"] = model.addVar(vtype="I" if integer else "C", lb=lb, ub=ub)
    trees = {name: pyscipopt.scip.buildGenExprObj(x) for name, x in variables.items()}
    functions = {name: (getattr(math, name), getattr(pyscipopt, name)) for name in ("sin", "cos", "sqrt", "exp", "log")}
    functions |= {"ln": functions["log"], "abs": (abs, abs)}

    def linear(built: Any) -> bool:
        return bool((built.expr if isinstance(built, pyscipopt.ExprCons) else built).degree() <= 1)

    def parse(text: str) -> Any:
        tree = ast.parse(text.replace("^", "**").replace(" = ", " == "), mode="eval").body
        built = build(tree, variables | {"pi": math.pi}, functions)
        return built if expanded or linear(built) else build(tree, trees | {"pi": math.pi}, functions)

    for text in problem.constraints:
        model.addCons(parse(text))
    objective = parse(problem.objective)
    if not linear(objective):  # SCIP takes only a linear one
        value = model.addVar(lb=None)
        model.addCons(objective - value <= 0)
        objective = value
    model.setObjective(objective)
    model.hideOutput()
    model.setParams({"limits/gap": TOL, "limits/absgap": TOL})
    try:
        seconds = optimize_within_limit(model)
    except Exception:  # noqa: BLE001, as PySCIPOpt raises no narrower type
        return Outcome("failed")
    statuses = {
        "optimal": "certified",
        "gaplimit": "certified",
        "infeasible": "no feasible point",
    }
    status = statuses.get(model.getStatus(), "not certified")
    bounds = model.getDualbound(), model.getPrimalbound()
    return Outcome(status, bounds[0], bounds[1], model.getNNodes(), seconds)


def compare(ours: Path, theirs: Path) -> None:
    """Prints how many each run certified, and the ratio of times where both did."""
    times = []
    for path in ours, theirs:
        rows = csv.reader(path.read_text().splitlines())
        times.append({r[0]: float(r[5]) for r in rows if r[1:2] == ["certified"] and float(r[5]) <= SECONDS})
        print(f"{path}: {len(times[-1])} certified")
    both = [(own, times[1][name]) for name, own in times[0].items() if name in times[1]]
    ratios = [own / other for own, other in both if own > 0 and other > 0]
    total = sum(own for own, _ in both) / sum(other for _, other in both)
    print(f"on the {len(both)} of both, the first's time over the second's is")
    print(f"{total:.3f} in all, {statistics.geometric_mean(ratios):.3f} in the mean,")
    print(f"and above a half on {sum(ratio > 0.5 for ratio in ratios)}")


def main() -> None:
    """Does what the command line says."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["ibex", "scip", "compare"])
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--ibexopt", default="ibexopt")
    args = parser.parse_args()
    if args.action == "compare":
        compare(*args.files)
        return
    for problem in (problem for path in args.files for problem in read(path)):
        o = ibex(problem, args.ibexopt) if args.action == "ibex" else scip(problem)
        print(problem.name, *vars(o).values(), sep=",", flush=True)


if __name__ == "__main__":
    main()
