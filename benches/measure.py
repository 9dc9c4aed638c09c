"""Running a command and measuring what it cost."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

Command = Sequence[str | Path]


class Run(NamedTuple):
    seconds: float
    kilobytes: int
    output: bytes


def cpu_seconds(command: Command, stderr: int | None = None) -> tuple[float, bytes]:
    """The user and system time of one run, and its output."""
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed with status {child.returncode}")
    return usage.ru_utime + usage.ru_stime, output


def measure(command: Command) -> Run:
    # A child's peak memory starts at its parent's, so the parent is GNU time rather than Python.
    with tempfile.NamedTemporaryFile("r") as report:
        seconds, output = cpu_seconds(["time", "--format=%M", f"--output={report.name}", *command])
        return Run(seconds, int(report.read()), output)


def best(commands: Sequence[Command], runs: int) -> list[Run]:
    """The quickest run of each command. They take turns, so that a busy spell slows them alike."""
    rounds = [[measure(command) for command in commands] for _ in range(runs)]
    return [min(results) for results in zip(*rounds, strict=True)]
