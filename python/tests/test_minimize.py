from __future__ import annotations

import csv
import io
import math
import pickle
import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pytest

import peano
from peano import _progress

BOX = [(-2, 3), (-1, 2)]


def wells(x: Any) -> float:
    return float((x[0] * x[0] - 1) * (x[0] * x[0] - 1) + x[0] / 4 + x[1] * x[1])


def points(result: peano.Result) -> list[list[float]]:
    return [list(trial.x) for trial in result.history]


@pytest.mark.skipif(sys.platform == "win32", reason="it needs awk")
@pytest.mark.parametrize("workers", [1, 3])
def test_makes_the_trials_of_go(tmp_path: Path, workers: int) -> None:
    program = tmp_path / "wells.awk"
    program.write_text('BEGIN { printf "%.17g\\n", (x*x - 1)*(x*x - 1) + x/4 + y*y }')
    flags = f"--var x=-2:3 --var y=-1:2 --max-trials 60 --workers {workers} --csv trials.csv".split()
    command = [sys.executable, "-m", "peano", "minimize", "--exec", "awk -v x={x} -v y={y} -f wells.awk", *flags]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    rows = csv.DictReader((tmp_path / "trials.csv").read_text().splitlines())
    want = [[float(row["x"]), float(row["y"])] for row in rows]
    assert len(want) == 60
    assert points(peano.minimize(wells, BOX, max_trials=60, workers=workers, history=True)) == want
    with ThreadPoolExecutor(workers) as threads:
        assert (
            points(peano.minimize(wells, BOX, max_trials=60, workers=threads.map, batch=workers, history=True)) == want
        )


def test_result() -> None:
    def rude(x: Any, shift: float) -> Any:
        value = np.array([wells(x) + shift])
        x[:] = 0
        return value

    r = peano.minimize(rude, BOX, 5.0, max_trials=300)
    assert r.success and r.status == 0 and r.nfev == 300 and "not a proved minimum" in r.message
    assert isinstance(r.x, np.ndarray) and r.x == pytest.approx([-1.0299, 0], abs=1e-4)
    assert r.fun == r["fun"] == wells(r.x) + 5
    assert pickle.loads(pickle.dumps(r)).fun == r.fun


def test_every_kind_of_variable() -> None:
    cost = {math.sin: 1, None: 0, (1, 2): 2, "text": 3}

    def f(p: dict[str, Any]) -> float:
        assert type(p["n"]) is type(p["batch"]) is type(p["odd"]) is int and p["pinned"] == 0.5
        rest = (p["n"] - 3) ** 2 + (p["d"] - 0.3) ** 2 + abs(p["batch"] - 32) + abs(p["odd"] - 5)
        return -float(cost[p["c"]] + (math.log10(p["learning-rate"]) + 3) ** 2 + (p["free"] - 7) ** 2 + rest)

    bounds = {
        "c": list(cost), "learning-rate": peano.Real(1e-6, 1, log=True), "n": peano.Integer(1, 9),
        "d": peano.Real(0, 1, step=0.1), "batch": [16, 32, 64], "odd": range(1, 10, 2), "free": (0, None), "pinned": 0.5,
    }  # fmt: skip
    r = peano.minimize(f, bounds, maximize=True, target=-1e-6, max_trials=3000)
    best = {"c": None, "n": 3, "d": 0.3, "batch": 32, "odd": 5, "pinned": 0.5}
    assert r.reason == "target reached"
    assert r.x == {**best, "learning-rate": pytest.approx(1e-3, rel=0.01), "free": pytest.approx(7, rel=0.01)}


def test_categories_that_look_alike() -> None:
    choices = [lambda: 2, lambda: 1, lambda: 3]
    r = peano.minimize(lambda x: x[0](), [peano.Categories(choices)], x0=[choices[2]], history=True)
    assert r.history[0].fun == 3 and r.x == [choices[1]] and r.nfev == 3


def test_any_key_is_a_name_and_a_small_space_is_tried_out() -> None:
    density = {"steel": 7.8, "wood": 0.5}
    bounds = {"wall, in mm": range(1, 6, 2), "made of": peano.Categories(density)}
    r = peano.minimize(
        lambda p: p["wall, in mm"] * density[p["made of"]], bounds, x0={"wall, in mm": 3, "made of": "wood"}
    )
    assert r.x == {"wall, in mm": 1, "made of": "wood"} and r.nfev == 6 and "Every point was tried" in r.message
    assert "Every point" not in peano.minimize(lambda p: 0, bounds, max_trials=5).message


def test_choices_come_back_as_they_were_given() -> None:
    bounds = {"n": [1, 2, 2**60 + 1], "file": ["a", "caf\udce9"]}
    assert peano.minimize(lambda p: -p["n"] * len(p["file"]), bounds).x == {"n": 2**60 + 1, "file": "caf\udce9"}


def test_stops() -> None:
    assert peano.minimize(wells, BOX, patience=5).reason == "stalled"
    assert peano.minimize(wells, BOX, timeout=0.01, max_trials=10**9).reason == "timed out"
    assert "short of the target" in peano.minimize(wells, BOX, target=-9, max_trials=9).message


def test_noisy() -> None:
    draws = random.Random(1)
    r = peano.minimize(lambda x: x[0] ** 2 + draws.gauss(0, 0.1), [(-1, 2)], noisy=True, max_trials=400)
    assert 0 < r.fun_error < 0.1 and abs(r.fun - r.x[0] ** 2) < 4 * r.fun_error


def test_failures_are_no_success() -> None:
    r = peano.minimize(lambda x: 1 // 0, BOX, max_trials=20, on_error="fail")
    assert (r.success, r.status, r.x, r.failed) == (False, 4, None, 20) and "ZeroDivisionError" in r.message
    r = peano.minimize(wells, BOX, constraints={"type": "ineq", "fun": lambda x: x[0] - 9}, max_trials=50)
    assert (r.success, r.status, r.feasible, r.x[0]) == (False, 5, False, 3)
    r = peano.minimize(wells, BOX, constraints=["x[0] >= 9", {"type": "eq", "fun": wells}], max_trials=50)
    assert (r.success, r.status, r.nfev) == (False, 5, 0)
    r = peano.minimize(lambda x: x[0], [(None, 1)], max_trials=500)
    assert (r.success, r.status, r.diverging) == (False, 6, ["x[0]"])
    r = peano.minimize(lambda x: (x[0] - 0.7) ** 2 if x[0] > 0.5 else math.inf, [(0, 1)], max_trials=100)
    assert r.success and f"; {r.failed} failed" in r.message and r.x == pytest.approx([0.7])


def fragile(x: Any) -> float:
    if x[0] > 2:
        raise KeyError("no mesh")
    return wells(x)


@pytest.mark.parametrize("workers", [None, 2, map])
def test_an_exception_keeps_its_traceback(workers: Any) -> None:
    with pytest.raises(KeyError, match="no mesh") as caught:
        peano.minimize(fragile, BOX, x0=[0, 0], workers=workers)
    assert "in fragile" in str(caught.value.__cause__) if workers == 2 else caught.traceback[-1].name == "fragile"
    assert caught.value.__dict__["peano_result"].status == 1
    assert sys.version_info < (3, 11) or "trial at x = [2." in caught.value.__notes__[0]
    assert peano.minimize(fragile, BOX, workers=workers, on_error="fail", max_trials=50).failed > 0


def test_an_inner_search_passes_ctrl_c_on() -> None:
    def interrupted(x: Any) -> float:
        raise KeyboardInterrupt

    r = peano.minimize(lambda x: peano.minimize(interrupted, BOX).fun, BOX, max_trials=3)
    assert (r.status, r.nit) == (130, 0)


@pytest.mark.parametrize("workers", [1, 2])
def test_journal(tmp_path: Path, workers: int) -> None:
    options: dict[str, Any] = {"journal": tmp_path / "run", "max_trials": 40, "workers": workers}
    peano.minimize(wells, BOX, callback=lambda intermediate_result: intermediate_result.nit >= 10, **options)
    r = peano.minimize(wells, BOX, history=True, **options)
    assert (r.resumed, r.nfev) == (10, 30)
    assert points(r) == points(peano.minimize(wells, BOX, max_trials=40, workers=workers, history=True))
    with pytest.raises(ValueError, match='its name is "wells", not "fragile"'):
        peano.minimize(fragile, BOX, **options)


def test_a_journal_knows_the_arguments(tmp_path: Path) -> None:
    def f(x: Any, *args: Any, **keywords: Any) -> float:
        return wells(x)

    def counting(shift: float) -> Any:
        calls = random.random()

        def shifted(x: Any) -> float:
            nonlocal calls
            calls += 1
            return shift

        return shifted

    def calls() -> list[tuple[Any, ...]]:
        table = np.arange(5000.0)
        plain = [1, 2, table, table + (table == 2500), {"a": [0] * 99}, {"a": [0] * 98 + [1]}, object()]
        made = [lambda x: 1, lambda x: 2, lambda x, s=1: s, lambda x, s=2: s, counting(1), counting(2)]
        return [
            *((fun, ()) for fun in made),
            (f, ()),
            (partial(f, k=1), ()),
            (partial(f, k=2), ()),
            *((f, (value,)) for value in plain),
        ]

    for i, ((fun, args), (same, alike)) in enumerate(zip(calls(), calls())):
        options: dict[str, Any] = {"journal": tmp_path / str(i), "max_trials": 1}
        peano.minimize(fun, BOX, args, **options)
        assert "1 came from the journal" in peano.minimize(same, BOX, alike, **options).message
        with pytest.raises(ValueError, match="its name is"):
            other, unlike = calls()[i - 1]
            peano.minimize(other, BOX, unlike, **options)


def test_a_journal_knows_the_constraints(tmp_path: Path) -> None:
    def below(top: float) -> peano.Result:
        constraint = {"type": "ineq", "fun": lambda x, top: top - x[0], "args": (top,)}
        return peano.minimize(wells, BOX, constraints=constraint, journal=tmp_path / "run", max_trials=2)

    assert (below(1).resumed, below(1).resumed) == (0, 2)
    with pytest.raises(ValueError, match="its name is.*give the old name as name="):
        below(-3)


def test_known(tmp_path: Path) -> None:
    options: dict[str, Any] = {"constraints": {"type": "ineq", "fun": lambda x: x[0]}, "history": True}
    first = peano.minimize(wells, BOX, max_trials=40, journal=tmp_path / "run", **options)
    for known in first, tmp_path / "run", [(t.x, t.fun, t.printed) for t in first.history]:
        r = peano.minimize(wells, BOX, max_trials=5, known=known, **options)
        assert r.known == 40 and r.fun <= first.fun and not any(x in points(first) for x in points(r))
    with pytest.warns(RuntimeWarning, match="outside the variables' ranges"):
        peano.minimize(wells, BOX, max_trials=1, known=[([9, 9], 0)])


def test_front() -> None:
    forms: list[Any] = [lambda p: (p["x"] ** 2, -((p["x"] - 2) ** 2)), ["x^2", "-(x - 2)^2"]]
    for fun in *forms, [lambda p: p["x"] ** 2, lambda p: -((p["x"] - 2) ** 2)]:
        r = peano.minimize(fun, {"x": (-5, 5)}, maximize=[False, True], max_trials=150)
        xs = [point.x["x"] for point in r.front]
        assert len(xs) > 20 and (min(xs), max(xs)) == pytest.approx((0, 2), abs=0.05)
        assert r.fun == pytest.approx([1, -1], abs=0.2)


def test_formulas_and_proofs() -> None:
    r = peano.minimize("sum((a*t - y)^2)", {"a": (0, 9)}, data={"t": [1, 2], "y": np.array([3, 6])}, max_trials=50)
    assert r.x["a"] == pytest.approx(3)
    r = peano.minimize("sin(x[0]) + x[1]^2", BOX, certify=True, tol=1e-9)
    assert r.success and r.certified and r.lower <= -1 <= r.upper < r.lower + 1e-9
    r = peano.minimize("1/x", {"x": (-1, 2)}, certify=True, max_boxes=100)
    assert (r.success, r.status, r.lower) == (False, 3, -math.inf)
    with pytest.warns(RuntimeWarning, match="does not use max_trials"):
        r = peano.minimize("log(x)", {"x": (-2, -1)}, certify=True, max_trials=9)
    assert (r.status, r.message) == (4, "It is proved that no point has a value: log(x) needs x > 0.")


def test_proofs_under_constraints() -> None:
    bounds = {"x": (0, 2), "n": peano.Integer(1, 9)}
    r = peano.minimize("x*n", bounds, constraints="x^2*n >= 7", certify=True)
    assert r.success and r.x["n"] == 2 and r.lower <= math.sqrt(14) <= r.upper and r.active == [[True]]
    assert "equations" not in r.message
    r = peano.minimize("x*n", bounds, constraints="x^2*n = 7", certify=True)
    assert r.eq_tol == 1e-6 and "meet the equations within 1e-06" in r.message and not r.wide_eq_tol
    r = peano.minimize("1000*x[0]", BOX, constraints="(x[0] - 1)^2 + (x[1] - 1)^2 = 0", certify=True)
    assert r.wide_eq_tol and "rests on eq_tol" in r.message
    r = peano.minimize("x*n", bounds, constraints="x*n >= 19", certify=True)
    assert (r.status, r.x, r.infeasible_proved) == (5, None, True) and "is proved that no point" in r.message


def test_ask_and_tell() -> None:
    with peano.Search(BOX, limits=[(0, None)], constraints="x[1] >= 0.5", max_trials=300) as search:
        while trials := search.ask_many(4):
            for trial in reversed(trials):
                assert trial.x[1] >= 0.5
                search.tell(trial, wells(trial.x), [trial.x[0]])
        assert search.done
        with pytest.raises(ValueError, match="told already"):
            search.fail(trial)
    assert search.result().x == pytest.approx([0.9671, 0.5], abs=1e-3)
    with pytest.raises(ValueError, match="closed"):
        search.ask()


def test_an_interrupted_ask_loses_no_point(monkeypatch: pytest.MonkeyPatch) -> None:
    def interrupted() -> bytes:
        raise KeyboardInterrupt

    with peano.Search(BOX, max_trials=3) as search:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(search._connection, "_receive", interrupted)
            search.ask_many(2)
        for trial in search:
            search.tell(trial, 0)
    assert search.result().reason == "budget spent"


def test_progress_bar(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_progress, "INTERVAL", 0)
    monkeypatch.setattr(sys, "stderr", screen := io.StringIO())
    peano.minimize(wells, BOX, max_trials=4)
    assert screen.getvalue() == ""
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    peano.minimize(wells, BOX, max_trials=4)
    assert "\r[##########          ] 2/4 trials, best " in screen.getvalue() and screen.getvalue().endswith(" \r")
    peano.minimize("x[0]*x[1]", BOX, max_trials=5)
    assert "] 1/5 trials, best " in screen.getvalue()
    assert peano.minimize("sin(9*x[0]*x[1])", BOX, certify=True).certified and " boxes, gap " in screen.getvalue()


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"bounds": [(1, 0)]}, ValueError, r"x\[0\]: the lower bound 1 is above"),
        ({"bounds": (0, 1)}, ValueError, "a pair for each variable"),
        ({"bounds": None}, TypeError, "bounds must be"),
        ({"bounds": {"b": [16, 32]}}, ValueError, "may be a range or a list"),
        ({"bounds": {"c": peano.Categories({"a", "b"})}}, TypeError, "are a set"),
        ({"x0": [9, 0]}, ValueError, r"^x0: x\[0\] cannot be 9"),
        ({"x0": [0]}, ValueError, "x0 has 1 values"),
        ({"max_trails": 9}, TypeError, "no argument 'max_trails': did you mean max_trials"),
        ({"seed": 0}, TypeError, "is deterministic"),
        ({"max_trials": 0}, ValueError, "max_trials must be from 1"),
        ({"max_trials": "9"}, TypeError, "max_trials must be a whole number"),
        ({"noisy": True, "patience": 3}, ValueError, "^patience cannot go with noisy"),
        ({"constraints": wells}, TypeError, r"constraints\[0\] must be"),
        ({"constraints": {"type": "le", "fun": wells}}, ValueError, "'eq' or 'ineq'"),
        ({"constraints": {"type": "eq", "fun": lambda x: np.ones(999)}}, ValueError, "there are 999 constraints"),
        ({"constraints": {"type": "ineq", "fun": lambda x: x[0] <= 0}}, TypeError, "returned True or False"),
        ({"fun": "x[1]*w[1] + x[0]", "data": {"w": [5, 6]}}, ValueError, "list w counts from 1"),
        ({"constraints": "x[1] <= w[1]", "data": {"w": [5, 6]}}, ValueError, "list w counts from 1"),
        ({"bounds": {"a b": (0, 1), "a_b": (0, 1)}}, ValueError, "two variables have the name a_b"),
        ({"journal": "caf\udce9"}, ValueError, "a path in UTF-8"),
        ({"certify": True}, TypeError, "a function cannot be proved"),
        ({"fun": lambda x: None, "on_error": "fail"}, TypeError, "must be a real number, not None"),
        ({"fun": lambda x: x}, ValueError, "add objectives=2"),
        ({"fun": "x[0]", "callback": print}, TypeError, "cannot go with callback"),
        ({"fun": "x[0]", "certify": True, "journal": "run"}, ValueError, "^certify cannot go with journal"),
    ],
)
def test_mistakes(change: dict[str, Any], error: type[Exception], message: str) -> None:
    with pytest.raises(error, match=message):
        peano.minimize(**{"fun": wells, "bounds": BOX, **change})
