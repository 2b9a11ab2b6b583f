"""Worker processes that end with the search. The standard pools outlive a killed parent, or wait for ever for a
worker that has crashed."""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from multiprocessing.connection import wait
from typing import Any

# Seconds that a worker has to unwind, and so to end a program that it has started.
GRACE = 1.0


class RemoteTraceback(Exception):
    """The cause of an exception from a worker, which shows where it was raised there."""


class Pool:
    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._workers: list[tuple[Any, Any]] = []  # each a pipe and its process
        # Asking for the method in the usual way would fix it for the whole program.
        method = multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]
        self._context: Any = multiprocessing.get_context(method)
        if method != "fork":
            try:
                pickle.dumps(function)
            except (pickle.PicklingError, AttributeError, TypeError) as error:
                raise TypeError(
                    f"workers are processes, and the functions cannot be sent to them: {error}. Define them at the "
                    "top of a module, or use threads: workers=ThreadPoolExecutor(4).map, batch=4"
                ) from None

    def run(self, items: list[Any], keep: Callable[[int, Any], None]) -> None:
        """Gives each item a worker of its own, and passes on each result as it comes."""
        while len(self._workers) < len(items):
            ours, theirs = self._context.Pipe()
            process = self._context.Process(target=_work, args=(self._function, theirs))
            # A fork server would keep the mask for the user's own processes.
            with nullcontext() if self._context.get_start_method() == "forkserver" else _ctrl_c_held():
                process.start()
                self._workers.append((ours, process))
            theirs.close()
        running = {}
        for i, item in enumerate(items):
            self._workers[i][0].send(item)
            running[self._workers[i][0]] = i
        while running:
            for pipe in wait(list(running)):
                i = running.pop(pipe)
                keep(i, self._receive(*self._workers[i]))

    @staticmethod
    def _receive(pipe: Any, process: Any) -> Any:
        try:
            result, trace = pipe.recv()
        except (EOFError, ConnectionError):
            process.join(GRACE)
            raise RuntimeError(f"a worker process has ended, with the code {process.exitcode}") from None
        if trace:
            raise result from RemoteTraceback(f"\n{trace}")
        return result

    def close(self) -> None:
        for _, process in self._workers:
            process.terminate()
        for pipe, process in self._workers:
            process.join(GRACE)
            process.kill()
            process.join()
            pipe.close()


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A worker inherits the mask, so Ctrl-C cannot strike before it has its handler."""
    if sys.platform == "win32":
        yield
        return
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _work(function: Callable[[Any], Any], pipe: Any) -> None:
    signal.signal(signal.SIGINT, lambda *_: None)  # the parent decides; SIG_IGN would pass to programs started here
    if sys.platform != "win32":
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGINT])
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    threading.Thread(target=_end_with_parent, daemon=True).start()
    while True:
        try:
            item = pipe.recv()
        except EOFError:
            return
        try:
            pipe.send((function(item), ""))
        except Exception as error:  # noqa: BLE001 (the parent raises it)
            pipe.send((_sendable(error), traceback.format_exc()))


def _sendable(error: Exception) -> Exception:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:  # noqa: BLE001 (its own methods may raise anything)
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(GRACE)
        os._exit(1)
