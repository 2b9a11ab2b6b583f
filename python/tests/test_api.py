"""Holds the public names to api/python.txt."""

import importlib.metadata
import inspect
import re
import subprocess
from pathlib import Path

import peano
from peano._connection import command

PROMISED = Path(__file__).parents[2] / "api" / "python.txt"


def arguments(name, function):
    """An argument keeps its default, and unless it goes by keyword only, its place."""
    yield name
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for place, p in enumerate(parameters):
        default = f"={p.default!r}" if isinstance(p.default, (type(None), int, str, tuple)) else ""
        if p.kind is not p.VAR_KEYWORD:
            yield f"{name}({p.name}{default})" + ("" if p.kind is p.KEYWORD_ONLY else f" at {place}")


def names():
    for name in peano.__all__:
        item = getattr(peano, name)
        yield from [name] if item in (peano.Result, peano.Fit) else arguments(name, item)
        if item is peano.Search:
            for key, member in vars(item).items():
                if not key.startswith("_") or key in ("__iter__", "__enter__"):
                    yield from arguments(f"{name}.{key}", member) if callable(member) else [f"{name}.{key}"]


def keys(name, result):
    for key, value in result.items():
        yield f"{name}.{key}"
        if key in ("minima", "equivalents", "front", "history") and value:
            yield from keys(f"{name}.{key}[]", value[0])


def results():
    """Between them, these have every key."""
    line, seen = {"x": (-1, 2)}, []
    for fun, options in [
        (lambda p: p["x"] ** 2, {"callback": lambda intermediate_result: seen.append(intermediate_result)}),
        (lambda p: p["x"], {"noisy": True, "history": True, "known": [([1], 1)], "constraints": "x >= 0"}),
        (["x", "-x"], {}),
    ]:
        yield from keys("minimize()", peano.minimize(fun, line, max_trials=50, **options))
    yield from keys("minimize()", peano.minimize("x^2", line, certify=True, regions=True))
    yield from keys("minimize()", peano.minimize(lambda x: x[0], [(None, 1)], max_trials=500))
    yield from keys("intermediate_result", seen[-1])
    data = {"t": [0, 1, 2, 3, 4], "y": [0.1, 0.9, 0.8, 0.2, -0.7]}
    yield from keys("fit()", vars(peano.fit("y = sin(k*t)", data, bounds={"k": (0, 3)}, certify=True)))
    yield from keys("fit()", vars(peano.fit("y = sin(k^2*t)", data)))


def test_the_promised_names():
    assert sorted({*names(), *results()}) == sorted(PROMISED.read_text(encoding="utf-8").splitlines())


def test_the_wheel_has_the_version_of_its_command():
    own = subprocess.check_output([command(), "-v"], text=True).split()[1]
    wheel = importlib.metadata.version("peano-opt").replace(".dev0", "")
    assert re.findall("[0-9a-z]+", wheel) == re.findall("[0-9a-z]+", own.removeprefix("v"))


def test_the_wheel_has_the_licence_of_each_linked_module():
    linked = re.findall(
        r"^\tdep\t(\S+)", subprocess.check_output(["go", "version", "-m", command()], text=True), re.MULTILINE
    )
    folders = {str(file.parent).partition("/licenses/")[2] for file in importlib.metadata.files("peano-opt")}
    assert linked and {*linked, "go"} <= folders


def test_nothing_else_looks_public():
    assert [name for name in dir(peano) if not name.startswith("_")] == sorted(peano.__all__)
