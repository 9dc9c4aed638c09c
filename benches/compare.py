#!/usr/bin/env python3
"""Measures cellisp beside Lua 5.4, LuaJIT's interpreter and CPython, as ratios within one run."""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from measure import Command, best, cpu_seconds, measure

HERE = Path(__file__).resolve().parent
# The targets are set on these. The others cover what they miss.
EIGHT = ["closures", "fib", "mandelbrot", "queens", "sieve", "tally", "terms", "trees"]
START_UPS = 300
# The system's own, because a managed one may load packages whenever it starts.
PYTHON = shutil.which("python3", path=os.defpath) or sys.executable


def programs(folder: str) -> list[Path]:
    return sorted(path for path in (HERE / folder).iterdir() if path.suffix in {".lisp", ".sld", ".cell"})


def race(cellisp: Path, program: Path, runs: int) -> float:
    """Prints a program's row, and returns its time as a ratio to Lua's."""
    twin, python = program.with_suffix(".lua"), program.with_suffix(".py")
    commands: list[Command] = [[cellisp, program], ["lua5.4", twin], ["luajit", "-joff", twin]]
    rounds = [[measure(command) for command in commands] for _ in range(runs)]
    # A shared host has quick and slow spells, so each time is set against Lua's in the same round.
    ratio, luajit = (statistics.median(row[at].seconds / row[1].seconds for row in rounds) for at in (0, 2))
    ours, lua, _ = rounds[-1]
    cpython = [measure([PYTHON, python])] if python.exists() else []
    if any(run.output != lua.output for run in [ours, *cpython]):
        sys.exit(f"{program.name} printed {ours.output!r}, its twin {lua.output!r}")
    peers = f"{luajit:.2f} | " + "".join(f"{run.seconds / lua.seconds:.2f}" for run in cpython)
    print(f"| {program.name} | {ratio:.2f} | {ours.kilobytes / lua.kilobytes:.2f} | {peers} |")
    return ratio


def speed(cellisp: Path, runs: int) -> None:
    print("| Program | Time | Peak memory | Time of `luajit -joff` | Time of CPython |\n|---|---|---|---|---|")
    for title, is_core in [("the eight above", True), ("the others", False)]:
        chosen = [program for program in programs("programs") if (program.stem in EIGHT) == is_core]
        mean = statistics.geometric_mean(race(cellisp, program, runs) for program in chosen)
        print(f"| **Geometric mean of {title}** | **{mean:.2f}** | | | |")


def start_up(cellisp: Path, _runs: int) -> None:
    commands: list[Command] = [["lua5.4", "/dev/null"], [PYTHON, "-c", ""]]
    commands += [[cellisp, program] for program in programs("startup")]
    rounds = [[cpu_seconds(command)[0] for command in commands] for _ in range(START_UPS)]
    lua, python, *ours = (statistics.median(times) for times in zip(*rounds, strict=True))
    print("| Start-up | Against Lua's | Against CPython's |\n|---|---|---|")
    for program, seconds in zip(programs("startup"), ours, strict=True):
        print(f"| {program.name} | {seconds / lua:.2f} | {seconds / python:.2f} |")


def scaling(cellisp: Path, runs: int) -> None:
    print("| Program | N | Time at 10N | Peak memory at 10N |\n|---|---|---|---|")
    for program in programs("scaling"):
        small, large = best([[cellisp, program, "1000000"], [cellisp, program, "10000000"]], runs)
        ratios = f"{large.seconds / small.seconds:.1f} | {large.kilobytes / small.kilobytes:.1f}"
        print(f"| {program.name} | 1,000,000 | {ratios} |")


def trace(cellisp: Path, _runs: int) -> None:
    program = "(func 'fib 'n {(if [n < 2] {n} {[(fib [n - 1]) + (fib [n - 2])]})}) (fib 28)"
    with tempfile.TemporaryFile() as file:
        seconds, _ = cpu_seconds([cellisp, "--trace=calls", "-e", program], stderr=file.fileno())
        file.seek(0)
        print(f"`--trace=calls` on (fib 28), to a file: {sum(1 for _ in file) / seconds:,.0f} events a second")


def main() -> None:
    parts = {"speed": speed, "start-up": start_up, "scaling": scaling, "trace": trace}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cellisp", type=Path)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--runs", type=int, default=5)
    options = parser.parse_args()
    for name, part in parts.items():
        if options.only in (None, name):
            part(options.cellisp, options.runs)
            print(flush=True)


if __name__ == "__main__":
    main()
