"""Run the peers on the problems of fronts.csv, and add the runs that runs.csv lacks.

`go run ./cmd/opchar fronts` makes the tables from it.
"""

import argparse
import csv
import multiprocessing
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import peers
from problems import Problem, Values, read

RUNS = Path(__file__).parent / "runs.csv"
CALLS = (10, 20, 30, 50, 70, 100, 150, 200, 300, 500, 700, 1000)


@dataclass(frozen=True)
class Peer:
    """A method, and how much of it is run."""

    run: Callable[[Problem, peers.BlackBox, int, int], None]
    seeds: int
    budgets: tuple[int, ...] = (1000,)
    """A method that plans by its budget has a run for each."""


PEERS = {
    "iopt": Peer(peers.iopt, 1, (30, 100, 300, 1000)),
    "nsga2-20": Peer(partial(peers.nsga2, population=20), 3),
    "nsga2-100": Peer(partial(peers.nsga2, population=100), 3),
    "dmultimads": Peer(peers.dmultimads, 1),
    "tpe": Peer(peers.tpe, 1),
}


def work(peer: Peer, p: Problem, budget: int, seed: int, seconds: float, out: Connection) -> None:
    """Send the trials of one run, and whether its time ran out. The process ends here, as no peer stops on request."""
    trials: list[Values] = []

    def black_box(x: Sequence[float]) -> Values:
        trials.append(p.evaluate(x))
        if len(trials) == budget or time.process_time() > seconds:
            out.send((trials, len(trials) < budget))
            os._exit(0)
        return trials[-1]

    peer.run(p, black_box, budget, seed)
    out.send((trials, False))


def shares(peer: Peer, p: Problem, seed: int, seconds: float) -> list[str]:
    """Return the share after each of CALLS, or nothing where the run did not get so far in its time."""
    found = {}
    for budget in peer.budgets:
        receiver, sender = multiprocessing.Pipe(duplex=False)
        process = multiprocessing.get_context("fork").Process(
            target=work, args=(peer, p, budget, seed, seconds, sender)
        )
        process.start()
        sender.close()
        trials, cut = receiver.recv()
        process.join()
        for calls in CALLS if len(peer.budgets) == 1 else (budget,):
            if calls <= (len(trials) if cut else budget):
                found[calls] = f"{p.share(trials[:calls]):.4f}"
    return [found.get(calls, "") for calls in CALLS]


def main() -> None:
    """Run what the command line names."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with fronts.csv")
    parser.add_argument("--peer", choices=PEERS, nargs="+", default=list(PEERS))
    parser.add_argument("--seconds", type=float, default=20, help="processor time for one run")
    arguments = parser.parse_args()
    if not RUNS.exists():
        RUNS.write_text(",".join(["problem", "method", "seed", *map(str, CALLS)]) + "\n")
    done = {tuple(row[:3]) for row in csv.reader(RUNS.read_text().splitlines())}
    for name in arguments.peer:
        for p in read(arguments.data):
            for seed in range(1, PEERS[name].seeds + 1):
                if (key := (p.name, name, str(seed))) not in done:
                    row = [*key, *shares(PEERS[name], p, seed, arguments.seconds)]
                    with RUNS.open("a") as file:
                        file.write(",".join(row) + "\n")


if __name__ == "__main__":
    main()
