"""A progress bar on one line, which terminals and notebooks both redraw after a carriage return."""

from __future__ import annotations

import math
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
    """Without a total, it is only a count."""

    def __init__(self, total: int | None) -> None:
        self._total = total
        self._due = time.monotonic() + INTERVAL
        self._length = 0

    def draw(self, progress: Message) -> None:
        """Takes the keys of the protocol's progress."""
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + INTERVAL
        text = self._text(progress)
        print("\r" + text.ljust(self._length), end="", file=sys.stderr, flush=True)
        self._length = len(text)

    def _text(self, progress: Message) -> str:
        if "boxes" in progress:
            gap = real(progress["upper"], math.inf) - real(progress["lower"], -math.inf)
            return f"{progress['boxes']} boxes, gap {gap:.3g}"
        trials = progress["trials"]
        text = f"{trials} trials"
        if self._total:
            text = f"[{'#' * min(WIDTH * trials // self._total, WIDTH):{WIDTH}}] {trials}/{self._total} trials"
        if "front_size" in progress:
            return f"{text}, front of {progress['front_size']}"
        return f"{text}, best {real(progress['f']):.8g}" if "f" in progress else text

    def close(self) -> None:
        if self._length:
            print(f"\r{' ' * self._length}\r", end="", file=sys.stderr, flush=True)
