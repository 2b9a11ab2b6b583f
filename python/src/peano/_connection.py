"""The child process, and the line protocol of docs/protocol.md."""

from __future__ import annotations

import json
import os
import re
import subprocess
import sys
import weakref
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ._arguments import warn

PROTOCOL = 1
# Seconds that the server has to end by itself. All that it has answered is on the disk before.
GRACE = 2.0
READ_BYTES = 1 << 16

Message = dict[str, Any]

_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


def command() -> str:
    """Returns the path of the command, which PEANO_COMMAND may override."""
    carried = Path(__file__).parent / "bin" / ("peano.exe" if sys.platform == "win32" else "peano")
    if path := os.environ.get("PEANO_COMMAND"):
        return path
    if not carried.exists():
        raise FileNotFoundError(f"{carried} is missing: install this package with pip, or set PEANO_COMMAND")
    return str(carried)


class Connection:
    """A server that ends when this is closed or collected, or the interpreter is gone."""

    def __init__(self, on_progress: Callable[[Message], None] = lambda _: None) -> None:
        self._on_progress = on_progress
        self._process = subprocess.Popen(
            [command(), "serve", "--cancel-on-eof"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            bufsize=0,
            start_new_session=True,  # what Ctrl-C means is the interpreter's to decide
        )
        self._stop = weakref.finalize(self, _stop, self._process)
        self._last = 0  # the ID of the last request
        self._in_step = True  # its reply has been read
        _connections.add(self)

    @property
    def open(self) -> bool:
        return self._stop.alive

    def close(self) -> None:
        self._stop()

    def request(self, op: str, **keys: Any) -> Message:
        if not self._in_step:
            self._cancel()
        self._send(op, keys)
        while True:
            for line in self._receive().splitlines():
                if "progress" not in (reply := json.loads(line)):
                    self._in_step = True
                    return _checked(reply)
                self._on_progress(reply["progress"])

    def solve(self, op: str, **keys: Any) -> Message:
        """Makes a long request, which Ctrl-C cuts short."""
        try:
            return self.request(op, protocol=PROTOCOL, **keys)
        except KeyboardInterrupt:
            if reply := self._cancel():
                return _checked(reply)
            raise

    def _cancel(self) -> Message | None:
        """Gets back in step after an interruption, and returns the reply that was awaited, if that still comes."""
        awaited, found = self._last, None
        self._send("cancel", {}, before="\n")  # a line may be half written, and one half read
        while not self._in_step:
            for line in self._receive().splitlines():
                with suppress(ValueError):
                    reply = json.loads(line)
                    found = reply if reply.get("id") == awaited else found
                    self._in_step = reply.get("id") == self._last
        return found

    def _send(self, op: str, keys: Message, before: str = "") -> None:
        if not self.open:
            raise ValueError("the search is closed")
        line = f"{before}{_encode({'op': op, 'id': self._last + 1, **keys})}\n".encode()
        self._in_step = False
        self._last += 1
        assert self._process.stdin
        try:
            while line:
                line = line[self._process.stdin.write(line) :]
        except OSError:
            raise self._ended() from None

    def _receive(self) -> bytes:
        """Returns whole lines."""
        assert self._process.stdout
        parts: list[bytes] = []
        while not (parts and parts[-1].endswith(b"\n")):
            parts.append(self._process.stdout.read(READ_BYTES))
            if not parts[-1]:
                raise self._ended()
        return b"".join(parts)

    def _ended(self) -> RuntimeError:
        self.close()
        return RuntimeError(f"the peano command has ended, with the code {self._process.returncode}")


# The protocol's keys whose arguments have other names.
_ARGUMENTS = {"guesses": "x0", "variables": "bounds", "async": "async_"}
_KEY = re.compile(r"^(guesses|variables)(?:\[\d+\])?(?=:)|(?<=cannot go with )(guesses|async)")


def _checked(reply: Message) -> Message:
    for warning in reply.get("warnings", ()):
        warn(_in_arguments(warning))
    if error := reply.get("error"):
        raise (OSError if error["kind"] == "fault" else ValueError)(_in_arguments(error["message"]))
    return reply


def _in_arguments(message: str) -> str:
    if message.startswith("journal ") and "its name is" in message:
        message += ". If the function gives the same values as before, give the old name as name="
    return _KEY.sub(lambda found: _ARGUMENTS[found[1] or found[2]], message)


def _close_pipes(process: subprocess.Popen[bytes]) -> None:
    for pipe in process.stdin, process.stdout:
        if pipe:
            pipe.close()


def _stop(process: subprocess.Popen[bytes]) -> None:
    _close_pipes(process)
    try:
        with suppress(subprocess.TimeoutExpired):
            process.wait(GRACE)
    finally:
        process.kill()
        process.wait()


_connections: weakref.WeakSet[Connection] = weakref.WeakSet()


def _disown() -> None:
    """A forked child that held the pipes would keep their servers alive."""
    for connection in list(_connections):
        if connection._stop.detach():
            _close_pipes(connection._process)
            connection._process.returncode = 0  # it is not this process's to wait for


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown)
