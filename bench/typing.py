#!/usr/bin/env python3
"""Times `inicheck types` on generated programs of 10,000 and 100,000 lines.

Exits with 1 if the larger program of any shape takes more than 15 times as long.
"""
import argparse
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

SMALL, LARGE, MOST_RATIO = 10_000, 100_000, 15
MAIN = "function main() {\n  @init() {\n    println(step0([1, 2], 0))\n  }\n}\n"


def step(number: int, callee: int) -> str:
    return f"""function step{number}(items, start) {{
  @init() {{
    total = step{callee}(items, start) + step{callee}(items, 1)
    i = 0
  }}
  i < size(items) {{
    total = total + items[i++]
  }}
  @end() {{ return total }}
}}
"""


def call_chain(lines: int) -> str:
    """Each function calls the next twice."""
    count = lines // 10
    last = f"function step{count}(items, start) {{ @init() {{ return items[start] }} }}\n"
    return MAIN + "".join(step(number, number + 1) for number in range(count)) + last


def call_cycle(lines: int) -> str:
    """All the functions are recursive through one another."""
    count = lines // 10
    return MAIN + "".join(step(number, (number + 1) % count) for number in range(count))


def one_function(lines: int) -> str:
    """A single rule with a variable on every line."""
    body = "".join(f"    value{number + 1} = value{number} * 2\n" for number in range(lines))
    return f"function main() {{ @init() {{ value0 = 1\n{body}println(value{lines}) }} }}\n"


SHAPES: list[Callable[[int], str]] = [call_chain, call_cycle, one_function]


def processor_seconds(inicheck: str, program: Path) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([inicheck, "types", str(program)], check=True, stdout=subprocess.DEVNULL)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def best_seconds(inicheck: str, text: str, runs: int) -> float:
    with tempfile.TemporaryDirectory() as folder:
        program = Path(folder) / "generated.ini"
        program.write_text(text, encoding="utf-8")
        return min(processor_seconds(inicheck, program) for _ in range(runs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("inicheck", nargs="?", default="build/inicheck")
    parser.add_argument("--runs", type=int, default=3, help="the best of this many counts")
    options = parser.parse_args()
    print(f"{'shape':<14}{SMALL:>10,}{LARGE:>10,}{'ratio':>8}")
    worst = 0.0
    for shape in SHAPES:
        small, large = (best_seconds(options.inicheck, shape(lines), options.runs)
                        for lines in (SMALL, LARGE))
        worst = max(worst, large / small)
        print(f"{shape.__name__:<14}{small:>9.3f}s{large:>9.3f}s{large / small:>8.1f}")
    return 0 if worst <= MOST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())
