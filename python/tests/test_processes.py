"""Each test runs a script whose children inherit its error output. That ends only once they all have."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="they need signals and process groups")

PATIENCE = 60  # seconds; only a test that fails waits so long
PRELUDE = """
import os, signal, sys
sys.modules["numpy"] = None  # the package must do without it
import peano

def stuck(x):
    if x[0] != 0.25:
        os.write(1, b"!")
        while True:
            signal.pause()
    return 7.0

def no_children():
    try:
        os.waitpid(-1, os.WNOHANG)
    except ChildProcessError:
        return True

# The server is at work once the request is sent.
def announce(receive=peano._connection.Connection._receive):
    def first(self):
        peano._connection.Connection._receive = receive
        os.write(1, b"!")
        return receive(self)
    peano._connection.Connection._receive = first

if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a test may run where it is ignored
"""
ENDLESS = "announce(); r = peano.minimize('sin(9*x*y)', {'x': (0, 1), 'y': (0, 1)}, max_trials=10**9)"


def run(folder: Path, script: str, then: int | None = None) -> str:
    """Sends a signal once the script is busy: Ctrl-C to its group, as a terminal does, and any other to it alone."""
    (folder / "script.py").write_text(PRELUDE + "".join(f"    {line}\n" for line in script.splitlines()))
    pipe = subprocess.PIPE
    with subprocess.Popen(
        [sys.executable, folder / "script.py"], stdout=pipe, stderr=pipe, start_new_session=True
    ) as p:
        try:
            if then and p.stdout and os.read(p.stdout.fileno(), 1):
                (os.killpg if then == signal.SIGINT else os.kill)(p.pid, then)
            output, errors = p.communicate(timeout=PATIENCE)
        finally:
            p.kill()
    assert errors.decode() == (
        "peano: interrupted, so the result is only the best so far\n" if then == signal.SIGINT else ""
    )
    return output.decode().strip("!\n")


def test_ctrl_c_keeps_the_best_point(tmp_path: Path) -> None:
    script = "r = peano.minimize(stuck, [(0, 1)], x0=[0.25])\nprint(r.x, r.fun, r.success, r.status, no_children())"
    assert run(tmp_path, script, signal.SIGINT) == "[0.25] 7.0 False 130 True"


@pytest.mark.parametrize("search", [ENDLESS, "r = peano.minimize(stuck, [(0, 1)], workers=2)"])
def test_nothing_outlives_ctrl_c_or_a_kill(tmp_path: Path, search: str) -> None:
    assert run(tmp_path, search + "\nprint(r.status, no_children())", signal.SIGINT) == "130 True"
    assert run(tmp_path, search, signal.SIGKILL) == ""


def test_nothing_outlives_an_exception_or_a_collection(tmp_path: Path) -> None:
    script = """
for fun, workers in (lambda x: {}[0], 1), (lambda x: os._exit(3), 2):
    try:
        peano.minimize(fun, [(0, 1)], workers=workers)
    except (KeyError, RuntimeError, TypeError):
        print(no_children())
peano.Search([(0, 1)]).ask()
print(no_children())
left_open = peano.Search([(0, 1)])
"""
    assert run(tmp_path, script).split() == ["True"] * 3


def test_a_worker_that_is_starting_leaves_ctrl_c_to_its_parent(tmp_path: Path) -> None:
    script = """
import multiprocessing
multiprocessing.set_start_method("fork")
os.register_at_fork(after_in_child=lambda: os.kill(os.getpid(), signal.SIGINT))
print(peano.minimize(sum, [(0, 1)], workers=2, max_trials=4).nfev)
"""
    assert run(tmp_path, script) == "4"


def test_workers_that_are_spawned(tmp_path: Path) -> None:
    script = """
import math, multiprocessing
multiprocessing.set_start_method("spawn")
print(peano.minimize(math.fsum, [(1, 2)], workers=2, max_trials=30).fun)
try:
    peano.minimize(lambda x: 0, [(0, 1)], workers=2)
except TypeError as error:
    print("use threads" in str(error))
"""
    assert run(tmp_path, script).split() == ["1.0", "True"]


def test_a_fit_without_numpy(tmp_path: Path) -> None:
    script = (
        "r = peano.fit(lambda t, a: a * t, [1, 2, 3, 4], [2.1, 3.9, 5.9, 8.1])\nprint(r.success, round(r.popt[0], 6))"
    )
    assert run(tmp_path, script) == "True 2.0"
