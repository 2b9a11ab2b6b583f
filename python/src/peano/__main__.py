"""Runs the peano command."""

import os
import signal
import subprocess
import sys

from ._connection import command


def main() -> None:
    arguments = [command(), *sys.argv[1:]]
    if sys.platform == "win32":  # which cannot replace a process
        signal.signal(signal.SIGINT, lambda *_: None)  # the command gets Ctrl-C too, and has a result to print
        sys.exit(subprocess.call(arguments))
    for ignored_by_python in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(ignored_by_python, signal.SIG_DFL)
    os.execv(arguments[0], arguments)


if __name__ == "__main__":
    main()
