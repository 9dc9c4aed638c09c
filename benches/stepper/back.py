#!/usr/bin/env python3
"""Times the stepper's `back` on runs of ten million steps, and measures its peak memory.

Times are the processor time that Linux reports for the stepper, so other work on the machine matters little.

Usage: benches/stepper/back.py [CELLISP]   (default: target/release/cellisp)
"""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
STEPS = 10_000_000
BACKS = 20
# The count of processor time is exact only once the stepper is waiting again.
SETTLING_SECONDS = 0.02
# The stepper answers this with one known line, which marks the end of the answer before it.
MARKER, MARKER_ANSWER = "break", "There are no breakpoints.\n"


class Stepper:
    def __init__(self, cellisp: Path, program: Path) -> None:
        self.process = subprocess.Popen(
            [cellisp, "step", program], stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="utf-8"
        )
        self.step = 0
        self.timed("goto 1")

    def cpu_seconds(self) -> float:
        return int(Path(f"/proc/{self.process.pid}/schedstat").read_text().split()[0]) / 1e9

    def timed(self, command: str) -> float:
        """Gives a command, and returns the seconds that it took."""
        assert self.process.stdin and self.process.stdout
        start = self.cpu_seconds()
        self.process.stdin.write(f"{command}\n{MARKER}\n")
        self.process.stdin.flush()
        for line in self.process.stdout:
            if line.startswith("step "):
                self.step = int(line.split()[1])
            if line == MARKER_ANSWER:
                time.sleep(SETTLING_SECONDS)
                return self.cpu_seconds() - start
        raise SystemExit(f"the stepper ended during `{command}`")

    def go_to(self, step: int) -> float:
        seconds = self.timed(f"goto {step}")
        if self.step != step:
            raise SystemExit(f"wanted step {step}, but got to {self.step}")
        return seconds

    def back(self) -> float:
        before = self.step
        seconds = self.timed("back")
        if not before - 20 < self.step < before:
            raise SystemExit(f"`back` went from step {before} to {self.step}")
        return seconds

    def quit(self) -> float:
        """Returns the peak resident memory in megabytes."""
        assert self.process.stdin
        self.process.stdin.close()
        peak = os.wait4(self.process.pid, 0)[2].ru_maxrss
        return peak * 1024 / 1e6


def measure(cellisp: Path, program: Path) -> str:
    stepper = Stepper(cellisp, program)
    run = stepper.go_to(STEPS)
    backs = [stepper.back() for _ in range(BACKS)]
    for step in (STEPS // 10, STEPS // 2, STEPS * 9 // 10):
        stepper.go_to(step)
        backs += [stepper.back() for _ in range(BACKS)]
    median, worst = statistics.median(backs), max(backs)
    return (
        f"| {program.name} | {run:.2f} s | {median * 1000:.1f} ms | {worst * 1000:.0f} ms "
        f"| 1/{run / median:.0f} | {stepper.quit():.0f} MB |"
    )


def main() -> None:
    cellisp = Path(sys.argv[1]) if len(sys.argv) > 1 else HERE.parents[1] / "target/release/cellisp"
    print("| Program | Whole run | `back`, median | `back`, worst | Median ÷ run | Peak memory |")
    print("|---|---|---|---|---|---|")
    for program in sorted(HERE.glob("*.lisp")):
        print(measure(cellisp, program), flush=True)


if __name__ == "__main__":
    main()
