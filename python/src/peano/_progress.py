"""A progress bar on one line, which terminals and notebooks both redraw after a carriage return."""

from __future__ import annotations

import sys
import time

from ._arguments import real
from ._connection import Message

# Seconds between drawings. A search that is over sooner draws nothing.
INTERVAL = 0.1
WIDTH = 20


def is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


class Bar:
    def __init__(self, total: int) -> None:
        self._total = total
        self._due = time.monotonic() + INTERVAL
        self._length = 0

    def draw(self, reply: Message, best: Message | None) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + INTERVAL
        text = f"[{'#' * min(WIDTH * reply['trials'] // self._total, WIDTH):{WIDTH}}] {reply['trials']}/{self._total} trials"
        if "front_size" in reply:
            text += f", front of {reply['front_size']}"
        elif best and best["feasible"]:
            text += f", best {real(best['f']):.8g}"
        print(f"\r{text:{self._length}}", end="", file=sys.stderr, flush=True)
        self._length = len(text)

    def clear(self) -> None:
        if self._length:
            print(f"\r{'':{self._length}}\r", end="", file=sys.stderr, flush=True)
