"""The real Pyomo drives the command through AMPL's solver protocol."""

from __future__ import annotations

import csv
import itertools
import json
import math
import os
import re
import subprocess
from pathlib import Path
from typing import Any

import pyomo.environ as pyo  # type: ignore[import-untyped]
import pytest
from pyomo import mpec
from pyomo.common.errors import ApplicationError  # type: ignore[import-untyped]

from peano._connection import command


@pytest.fixture(autouse=True)
def on_the_path(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", str(Path(command()).parent), prepend=os.pathsep)


def solve(m: Any, **options: object) -> Any:
    return pyo.SolverFactory("asl:peano").solve(m, options=options).solver


def variables(**ranges: tuple[Any, ...]) -> Any:
    """Makes a model from (lower, upper) or (lower, upper, domain) for each name."""
    m = pyo.ConcreteModel()
    m.c = pyo.ConstraintList()
    for name, (lower, upper, *domain) in ranges.items():
        m.add_component(name, pyo.Var(bounds=(lower, upper), domain=(*domain, pyo.Reals)[0]))
    return m


def state(m: Any, objective: Any, *constraints: Any, sense: Any = pyo.minimize) -> Any:
    m.f = pyo.Objective(expr=objective, sense=sense)
    for constraint in constraints:
        m.c.add(constraint)
    return m


def bounds() -> Any:
    m = variables(x=(-3, 3), y=(1, 2))
    return state(m, (m.x - 1) ** 2 * (2 + pyo.sin(5 * m.x)) + pyo.exp(m.y) - pyo.log(m.y) + 2)


def inequalities() -> Any:
    m = variables(x=(0.1, 10), y=(0.1, 10))
    return state(m, m.x + 4 * m.y, m.x * m.y >= 4, m.x - m.y <= 5)


def equalities() -> Any:
    m = variables(x=(-2, 2), y=(-2, 2), z=(-2, 2))
    return state(m, m.x, m.x + m.y + m.z == 0, m.x**2 + m.y**2 + m.z**2 == 1)


def ranges() -> Any:
    m = variables(x=(-3, 3), y=(-3, 3))
    return state(m, (m.x - 0.3) ** 2 + (m.y - 0.4) ** 2, (1, m.x**2 + m.y**2, 4), (-1, m.x - m.y, 1))


def integers() -> Any:
    m = variables(x=(0, 4), n=(1, 9, pyo.Integers), k=(-3, 3, pyo.Integers))
    return state(m, m.x + 0.5 * m.n + 0.1 * m.k, m.x * m.n >= 7, m.n + m.k >= 3)


def binaries() -> Any:
    m = variables(x=(0, 5), y=(0, 5), a=(0, 1, pyo.Binary), b=(0, 1, pyo.Binary))
    cost = m.x**2 / 3 + m.y**2 + 6 * m.a + 4 * m.b
    return state(m, cost, m.x + m.y >= 3, m.x <= 5 * m.a, m.y <= 5 * m.b)


def maximize() -> Any:
    m = variables(x=(0, 3), y=(0, 3))
    return state(m, pyo.sin(m.x) * pyo.sin(m.y) + 1, m.x + m.y <= 2, sense=pyo.maximize)


def defined() -> Any:
    m = variables(x=(-2, 2), y=(0, 2))
    m.r = pyo.Expression(expr=m.x**2 + m.y**2 + 2 * m.x - 2 * m.y + 2)  # the square of the distance to (-1, 1)
    m.g = pyo.Expression(expr=pyo.exp(m.r) - 2 * m.r)
    return state(m, m.g + abs(m.y - 1), m.r <= 0.5, m.g <= 3, m.x >= -1)


def free() -> Any:
    m = variables(x=(-2, 2), t=(None, None))
    return state(m, m.t, m.t >= m.x**3 - 3 * m.x, m.t >= -m.x - 2)


def infeasible() -> Any:
    m = variables(x=(-2, 2), y=(-2, 2))
    return state(m, m.x + m.y, m.x**2 + m.y**2 <= 1, m.x * m.y >= 0.6)


@pytest.mark.parametrize(
    ("kind", "optimum", "point"),
    [
        (bounds, 2 + math.e, [1, 1]),
        (inequalities, 8, [4, 1]),
        (equalities, -2 / 6**0.5, [-2 / 6**0.5, 1 / 6**0.5, 1 / 6**0.5]),
        (ranges, 0.25, [0.6, 0.8]),
        (integers, 3.65, [1.75, 4, -1]),
        (binaries, 9, [3, 0, 1, 0]),
        (maximize, 1 + math.sin(1) ** 2, [1, 1]),
        (defined, math.exp(0.5) - 1, [0.5**0.5 - 1, 1]),
        (free, -2, [1, -2]),
    ],
)
def test_each_kind(kind: Any, optimum: float, point: list[float]) -> None:
    m = kind()
    m.bestbound, m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT), pyo.Suffix(direction=pyo.Suffix.IMPORT)
    r = solve(m)
    assert (r.termination_condition, r.status) == ("optimal", "ok")
    assert m.f() == pytest.approx(optimum, abs=1e-6)
    assert [v.value for v in m.component_data_objects(pyo.Var)] == pytest.approx(point, abs=1e-3)
    assert -1e-15 <= (optimum - m.bestbound[m.f]) * int(m.f.sense) <= 1e-5
    assert len(m.dual) == 0


def test_infeasible() -> None:
    m = infeasible()
    assert solve(m).termination_condition == "infeasible" and m.x.value is None


def test_unbounded() -> None:
    m = variables(x=(0, None), y=(0, None))
    r = solve(state(m, -m.x - m.y, m.x - m.y <= 1))
    assert r.termination_condition == "unbounded" and "no proof" in r.message


def test_failure() -> None:
    m = variables(x=(0, 9))
    state(m, m.x, m.x**2 <= 2, m.x**2 >= 2)  # which no float meets
    r = pyo.SolverFactory("peano").solve(m, load_solutions=False, options={"ineq_tol": 0}).solver
    assert (r.termination_condition, r.status) == ("internalSolverError", "error")
    assert solve(m).termination_condition == "optimal" and m.x.value == pytest.approx(2**0.5)


@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize(("a", "b", "total"), [(1.1, 2.2, 3.3), (0.1, 0.7, 0.8), (1000.1, 0.2, 1000.3)])
def test_numbers_mean_what_was_typed(a: float, b: float, total: float, fixed: bool) -> None:
    m = variables(x=(0, 1, pyo.Binary), y=(0, 1, pyo.Binary))
    if fixed:  # Pyomo then subtracts a from the total
        m.x.fix(1)
    r = solve(state(m, m.x + m.y, a * m.x + b * m.y <= total, a * m.x + b * m.y >= total))
    assert (r.termination_condition, r.status, m.f()) == ("optimal", "ok", 2)
    assert ("ineq_tol" in r.message) == fixed


def test_a_rounded_bound_costs_no_integer() -> None:
    m = variables(n=(0, 0.3 / 0.1, pyo.Integers))
    assert solve(state(m, -m.n)).status == "ok" and m.n.value == 3


def test_a_result_that_rests_on_eq_tol_is_a_warning() -> None:
    m = variables(x=(0, 10), y=(0, 10))
    state(m, pyo.sqrt(m.x) + pyo.sqrt(m.y), m.x * m.y == 0, sense=pyo.maximize)
    r = solve(m)
    assert r.status == "warning" and "may be far off" in r.message
    assert solve(m, eq_tol=1e-14).status == "ok" and m.f() == pytest.approx(10**0.5)


def test_the_remedies_that_refusals_name(caplog: pytest.LogCaptureFixture) -> None:
    def piecewise(**options: str) -> Any:
        m = variables(x=(0, 3), y=(None, None))
        m.p = pyo.Piecewise(m.y, m.x, pw_pts=[0, 1, 2, 3], f_rule=[2, 0, 3, -1], pw_constr_type="EQ", **options)
        return state(m, m.y)

    m = variables(x=(0, 3), y=(0, 3))
    m.either = mpec.Complementarity(expr=mpec.complements(m.x >= 0, m.y >= 0))
    state(m, (m.x - 1) ** 2 + (m.y - 2) ** 2)
    written = m.clone()
    pyo.TransformationFactory("mpec.nl").apply_to(written)
    for refused, remedy in (piecewise(), "pw_repn='CC'"), (written, "mpec.simple_nonlinear"):
        with pytest.raises(ApplicationError):
            solve(refused)
        assert remedy in caplog.text
    pyo.TransformationFactory("mpec.simple_nonlinear").apply_to(m)
    for mended, optimum in (piecewise(pw_repn="CC"), -1), (m, 1):
        assert solve(mended).status == "ok" and mended.f() == pytest.approx(optimum)


@pytest.mark.parametrize("options", [{"max_boxes": 1}, {"certify": False, "max_trials": 50}])
def test_what_is_not_proved_is_not_optimal(options: dict[str, object]) -> None:
    m = variables(x=(-9, 9), y=(-9, 9))
    r = solve(state(m, pyo.sin(m.x * m.y) + pyo.cos(3 * m.x + m.y) + m.x * m.y / 90), **options)
    assert r.termination_condition == "maxIterations" and "not proved" in r.message
    assert float(re.findall("objective ([^;]+)", r.message)[0]) == pytest.approx(m.f())


def test_integers_in_every_block_of_the_header() -> None:
    places = ["both", "constraint", "objective", "linear"]
    for used in itertools.chain(*(itertools.combinations(places, count) for count in (2, 3, 4))):
        m = variables()
        m.x = pyo.Var(used, ["whole", "real"], bounds=(0.5, 3))
        for place in used:
            m.x[place, "whole"].domain = pyo.Integers
        objective = sum(x**2 if key[0] in ("both", "objective") else x for key, x in m.x.items())
        load = sum(x**2 if key[0] in ("both", "constraint") else x for key, x in m.x.items())
        assert solve(state(m, objective, load <= 50)).termination_condition == "optimal"
        assert [x.value for x in m.x.values()] == pytest.approx([1, 0.5] * len(used), abs=1e-4), used


def test_no_objective_and_fixed_variables() -> None:
    m = variables(x=(0, 9), y=(2, 2), z=(0, 9))
    m.z.fix(3)
    m.c.add(m.x**2 == m.y + m.z + 4)
    assert solve(m).termination_condition == "optimal"
    assert (m.x.value, m.y.value) == pytest.approx((3, 2))


def test_every_function_of_pyomo() -> None:
    m = variables(x=(0.3, 0.3))
    names = "log log10 sin cos tan sinh cosh tanh asin acos atan exp sqrt asinh atanh ceil floor"
    terms = [getattr(pyo, name)(m.x) for name in names.split()]
    terms += [pyo.acosh(1 + m.x), abs(m.x - 1), (-m.x) ** 2, 2**m.x, 1 / m.x]
    terms += [pyo.Expr_if(c, m.x, 2) for c in (m.x < 1, m.x <= 0, m.x == 1, pyo.inequality(0, m.x, 1))]
    m.bestbound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    solve(state(m, sum(weight * term for weight, term in enumerate(terms, 1))))
    assert m.bestbound[m.f] == pytest.approx(m.f(), rel=1e-13)


def test_refusals_reach_the_user(caplog: pytest.LogCaptureFixture) -> None:
    with pytest.raises(ApplicationError):
        solve(bounds(), max_iter=5)
    assert 'unknown option "max_iter"' in caplog.text

    m = variables()
    m.x = pyo.Var([1, 2], bounds=(0, 1))
    m.one = pyo.SOSConstraint(var=m.x, sos=1)
    with pytest.raises(ApplicationError):
        solve(state(m, -m.x[1] - m.x[2]))
    assert "special ordered sets" in caplog.text


def test_the_version_is_not_that_of_go() -> None:
    own = subprocess.check_output([command(), "--version"], text=True).split()[1]
    numbers = re.findall(r"\d+", own)[:3] or [0, 0, 0]
    assert pyo.SolverFactory("asl:peano").version() == (*map(int, numbers), 0)


def test_names(tmp_path: Path) -> None:
    m = variables(floor=(0, 9))
    m.flow = pyo.Var(["a"], ["b c", "é"], bounds=(1, 2))
    state(m, pyo.floor(m.floor) + m.floor + sum(m.flow.values()), m.floor >= 2.5)
    m.write(str(tmp_path / "m.nl"), io_options={"symbolic_solver_labels": True})
    result = json.loads(subprocess.check_output([command(), "minimize", tmp_path / "m.nl", "--certify", "--json"]))
    assert result["x"] == pytest.approx({"_floor": 2.5, "flow_a_b_c": 1, "flow_a_é": 1}, abs=1e-4)


def test_the_example_of_the_manual(capsys: pytest.CaptureFixture[str]) -> None:
    page = (Path(__file__).parents[2] / "docs" / "ampl.md").read_text(encoding="utf-8")
    (source,) = re.findall("```python\n(.*?)```", page, re.DOTALL)
    exec(source, {})  # noqa: S102
    assert capsys.readouterr().out.splitlines() == re.findall("# Output: (.*)", source) != []


def published() -> list[Any]:
    """Returns every twelfth problem of the set, or with PEANO_ALL each of them."""
    if not (folder := os.environ.get("PEANO_REFERENCE")):
        return [pytest.param(None, marks=pytest.mark.skip(reason="PEANO_REFERENCE is unset"))]
    with open(Path(folder, "certify-constrained.csv"), encoding="utf-8") as file:
        rows = [pytest.param(row, id=row["name"]) for row in csv.DictReader(file)]
    return rows if os.environ.get("PEANO_ALL") else rows[::12]


def enclosure_by_pyomo(
    sides: list[str], objective: str, constraints: list[str], **options: object
) -> tuple[float, float] | None:
    m = variables(**{f"x{i}": tuple(map(float, side.split(":"))) for i, side in enumerate(sides, 1)})
    names = {name: getattr(pyo, name) for name in ("sin", "cos", "sqrt", "exp")} | {"ln": pyo.log, "pi": math.pi}
    names |= {v.name: v for v in m.component_data_objects(pyo.Var)}
    state(m, *(eval(text.replace("^", "**").replace(" = ", " == "), names) for text in [objective, *constraints]))
    r = solve(m, timeout=3, eq_tol=1e-8, workers=1, **options)
    if r.termination_condition == "infeasible":
        return None
    ((lower, upper),) = re.findall(r"proved to lie in \[(\S+), (\S+)\]", r.message)
    return float(lower), float(upper)


def enclosure_from_text(sides: list[str], objective: str, constraints: list[str]) -> tuple[float, float] | None:
    flags = ["--certify", "--json", "--timeout=3s", "--eq-tol=1e-8", "--workers=1", f"--formula={objective}"]
    flags += [f"--var=x{i}={side}" for i, side in enumerate(sides, 1)] + [f"--constraint={c}" for c in constraints]
    r = json.loads(subprocess.run([command(), "minimize", *flags], stdout=subprocess.PIPE, check=False).stdout)
    if r.get("infeasible_proved"):
        return None
    return -math.inf if r["lower"] is None else r["lower"], math.inf if r["upper"] is None else r["upper"]


@pytest.mark.parametrize("row", published())
def test_enclosures_overlap_those_from_text(row: dict[str, str]) -> None:
    problem = row["box"].split(), row["objective"], row["constraints"].split(" | ")
    ours, text = enclosure_by_pyomo(*problem), enclosure_from_text(*problem)
    print(row["name"], ours, text)
    if ours and text and ours[1] < text[0]:
        # The room for rounding may lower the minimum, by no more than tol. Without it the problems are the same.
        assert text[0] - ours[1] <= 1e-6 * max(1, abs(text[0]))
        ours = enclosure_by_pyomo(*problem, ineq_tol=0)
    if ours is None or text is None:
        assert ours == text
    else:
        assert max(ours[0], text[0]) <= min(ours[1], text[1])
