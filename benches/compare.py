#!/usr/bin/env python3
"""Measures cellisp beside Lua 5.4 and LuaJIT's interpreter, as ratios within one run."""

import argparse
import os
import shutil
import statistics
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from measure import Command, Run, best, cpu_seconds, measure

HERE = Path(__file__).resolve().parent
# The kernels, which have a target of their own.
EIGHT = ["closures", "fib", "mandelbrot", "queens", "sieve", "tally", "terms", "trees"]
START_UPS = 300
AMPLE_STEPS = "100000000000"
# The system's own, because a managed one may load packages whenever it starts.
PYTHON = shutil.which("python3", path=os.defpath) or sys.executable


class Row(NamedTuple):
    """A program's ratios to its twin."""

    name: str
    time: float
    limited_time: float
    memory: float


def programs(folder: str) -> list[Path]:
    return sorted(path for path in (HERE / folder).iterdir() if path.suffix in {".lisp", ".sld", ".cell"})


def kernels() -> list[Path]:
    return [program for program in programs("programs") if program.stem in EIGHT]


def same_output(program: Path, ours: Run, theirs: Run) -> None:
    if ours.output != theirs.output:
        sys.exit(f"{program.name} printed {ours.output!r}, its twin {theirs.output!r}")


def median_ratios(rounds: list[list[Run]]) -> list[float]:
    """Each command's time against the first's in the same round, since a shared host has slow spells."""
    return [statistics.median(row[at].seconds / row[0].seconds for row in rounds) for at in range(1, len(rounds[0]))]


def race(cellisp: Path, program: Path, runs: int) -> Row:
    """Prints a program's row, and returns it."""
    twin = program.with_suffix(".lua")
    commands: list[Command] = [
        ["lua5.4", twin],
        [cellisp, program],
        [cellisp, "--max-steps", AMPLE_STEPS, program],
    ]
    rounds = [[measure(command) for command in commands] for _ in range(runs)]
    lua, ours, limited = rounds[-1]
    for run in (ours, limited):
        same_output(program, run, lua)
    time, limited_time = median_ratios(rounds)
    row = Row(program.name, time, limited_time, ours.kilobytes / lua.kilobytes)
    print(f"| {row.name} | {row.time:.2f} | {row.limited_time:.2f} | {row.memory:.2f} |", flush=True)
    return row


def print_summary(title: str, rows: list[Row]) -> None:
    _, *columns = zip(*rows, strict=True)
    means = " | ".join(f"{statistics.geometric_mean(column):.2f}" for column in columns)
    worst = max(rows, key=lambda row: row.time)
    print(f"| {title} | {len(rows)} | {means} | {worst.name}, {worst.time:.2f} |")


def speed(cellisp: Path, runs: int) -> None:
    print("| Program | Time | Time with `--max-steps` | Peak memory |\n|---|---|---|---|")
    groups = {
        "the eight kernels": kernels(),
        "the other small programs": [program for program in programs("programs") if program.stem not in EIGHT],
        "everyday/": programs("everyday"),
        "assorted/": programs("assorted"),
        "untuned/": programs("untuned"),
        "cliffs/ with Lua twins": [program for program in programs("cliffs") if program.with_suffix(".lua").exists()],
    }
    results = {title: [race(cellisp, program, runs) for program in group] for title, group in groups.items()}
    results["all"] = [row for rows in results.values() for row in rows]
    print("\n| Group | Programs | Time | Time with `--max-steps` | Peak memory | Slowest |\n|---|---|---|---|---|---|")
    for title, rows in results.items():
        print_summary(title, rows)


def luajit(_cellisp: Path, runs: int) -> None:
    """Only the kernels' twins keep to the Lua that LuaJIT knows."""
    ratios = []
    for twin in (kernel.with_suffix(".lua") for kernel in kernels()):
        ratios += median_ratios([[measure(["lua5.4", twin]), measure(["luajit", "-joff", twin])] for _ in range(runs)])
    print(f"`luajit -joff` on the eight kernels: {statistics.geometric_mean(ratios):.2f} times Lua 5.4")


def cliffs(cellisp: Path, runs: int) -> None:
    print("| Program | Time against its base | Peak memory |\n|---|---|---|")
    for program in programs("cliffs"):
        base = program.with_stem(f"{program.stem}-base")
        if base.exists():
            rounds = [[measure([cellisp, path]) for path in (base, program)] for _ in range(runs)]
            theirs, ours = rounds[-1]
            same_output(program, ours, theirs)
            print(f"| {program.name} | {median_ratios(rounds)[0]:.2f} | {ours.kilobytes / theirs.kilobytes:.2f} |")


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
    parts = {part.__name__.replace("_", "-"): part for part in (speed, luajit, cliffs, start_up, scaling, trace)}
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
