#!/usr/bin/env python3
"""Compares a relational automaton with SQLite in memory: versus_sqlite.py [CELLISP]

A job's cost is the CPU time of a run that does it, less that of a run that only opens the accounts.
"""

import sys
import tempfile
from pathlib import Path

from measure import Command, best

PROGRAMS = Path(__file__).parent / "automata"
TUPLES = (100_000, 1_000_000)
TIMES = 200_000
ROUNDS = 5


def column(command: Command, tuples: int, file: str) -> tuple[list[str], list[bytes]]:
    """The figures of one system at one size, and what its jobs printed. Only one with a file saves."""
    accounts = tuples // 3
    jobs = ["open", "transfer", "search", *(["save", "load"] if file else [])]
    sized = [("open", 0), *((job, accounts) for job in jobs)]
    empty, opened, *runs = best([[*command, job, str(size), str(TIMES), file] for job, size in sized], ROUNDS)
    rates = [accounts / (opened.seconds - empty.seconds), *(TIMES / (run.seconds - opened.seconds) for run in runs[:2])]
    pauses = [runs[2].seconds - opened.seconds, runs[3].seconds - empty.seconds] if file else []
    figures = [f"{round(rate, -3):,.0f}" for rate in rates]
    figures += [f"{seconds * 1000:.0f}" for seconds in pauses] or ["", ""]
    figures.append(f"{(opened.kilobytes - empty.kilobytes) * 1024 / tuples:.0f}")
    return figures, [run.output for run in runs[:2]]


def main() -> None:
    cellisp = [sys.argv[1] if len(sys.argv) > 1 else "target/release/cellisp", str(PROGRAMS / "bank.cell")]
    sqlite = [sys.executable, str(PROGRAMS / "bank.py")]
    titles, columns = [], []
    with tempfile.TemporaryDirectory() as folder:
        for tuples in TUPLES:
            ours, our_outputs = column(cellisp, tuples, f"{folder}/state.txt")
            theirs, their_outputs = column(sqlite, tuples, "")
            if our_outputs != their_outputs:
                sys.exit(f"the checksums differ: {our_outputs} and {their_outputs}")
            titles += [f"cellisp, {tuples:,} tuples", "SQLite"]
            columns += [ours, theirs]
    print(f"| | {' | '.join(titles)} |\n|---|{'---:|' * len(titles)}")
    rows = ["Inserts a second", "Transfers a second", "Searches a second", "`Save`, ms", "`Load`, ms", "Bytes a tuple"]
    for row, *figures in zip(rows, *columns, strict=True):
        print(f"| {row} | {' | '.join(figures)} |")


if __name__ == "__main__":
    main()
