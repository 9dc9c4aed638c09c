#!/usr/bin/env python3
"""Shows how Typed Cell's costs grow: typed_costs.py [CELLISP]

Each case does N operations on N elements, so ten times the size takes about 10 times as long at
O(1) an operation, a little more at O(log N), and 100 times as long at O(N).
"""

import sys
from pathlib import Path

from measure import best

PROGRAM = Path(__file__).parent / "costs" / "costs.cell"
ROUNDS = 3
CHARACTERS = 100_000_000
CASES: list[tuple[str, str, str, int]] = [
    ("indexing", "`xs(i)`", "O(1)", 1_000_000),
    ("slicing", "`take`, `drop`, `slice`", "O(1)", 200_000),
    ("pushing", "`(xs \\| x)`", "amortised O(1)", 1_000_000),
    ("appending", "`xs & ys`, `text & more`", "amortised O(1)", 200_000),
    ("updating", "`xs(i) := v`", "amortised O(1)", 1_000_000),
    ("sets", "`_insert_`, `_remove_`, membership", "O(log N)", 30_000),
    ("maps", "`_put_`, `_drop_`, lookup", "O(log N)", 30_000),
    ("projections", "a projection on each column", "O(log N)", 30_000),
    ("dispatching", "dispatch and a field", "O(1)", 200_000),
]


def main() -> None:
    binary = sys.argv[1] if len(sys.argv) > 1 else "target/release/cellisp"
    print("| Operation | Promise | N | Time at 10N ÷ time at N |\n|---|---|---:|---:|")
    for case, operation, promise, size in CASES:
        idle, small, large = best([[binary, PROGRAM, case, str(n)] for n in (1, size, 10 * size)], ROUNDS)
        ratio = (large.seconds - idle.seconds) / (small.seconds - idle.seconds)
        print(f"| {operation} | {promise} | {size:,} | {ratio:.1f} |", flush=True)
    less, more = best([[binary, PROGRAM, "characters", str(n)] for n in (0, CHARACTERS)], 1)
    print(f"\nA string takes {(more.kilobytes - less.kilobytes) * 1024 / CHARACTERS:.1f} bytes a character.")


if __name__ == "__main__":
    main()
