#!/usr/bin/env python3
"""usage: seed.py INICHECK TARGET FOLDER

Fills the folder with first inputs for a fuzz target, made from tests/cases and models.
"""
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
LONGEST_PROGRAM = 6000  # libFuzzer sizes its inputs by the longest seed
LONGEST_TRACE = 100
STEP_FOLDERS = ("models", "direct", "concurrency")


def programs() -> list[Path]:
    found = sorted([*ROOT.glob("tests/cases/**/*.ini"), *ROOT.glob("models/*.ini")])
    return [path for path in found if path.stat().st_size <= LONGEST_PROGRAM]


def checks(path: Path, verdict: str = "") -> list[list[str]]:
    """The options of the file's `// check:` lines that expect this verdict."""
    lines = re.findall(f"^// check:(.*)=> {verdict}", path.read_text(errors="replace"), re.M)
    return [shlex.split(line) for line in lines]


def output_of(command: list[str], folder: Path) -> bytes:
    return subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout


def program_seeds(_: str) -> Iterator[bytes]:
    return (path.read_bytes() for path in programs())


def formula_seeds(_: str) -> Iterator[bytes]:
    for path in programs():
        program = path.read_bytes()
        formulas = re.findall(rb"\bltl \w+ *{([^}]*)}", program)
        for options in checks(path):
            formulas += [word.encode() for flag, word in zip(options, options[1:])
                         if flag == "--ltl"]
        yield from (formula + b"\0" + program for formula in formulas)


def violations(inicheck: str, paths: list[Path], *more: str) -> Iterator[tuple[Path, Path]]:
    """Checks each faulty program once, and gives it with the folder in which that was done."""
    for path in paths:
        for options in checks(path, "violated")[:1]:
            with tempfile.TemporaryDirectory() as folder:
                output_of([inicheck, str(path), *options, "--timeout=5", *more], Path(folder))
                yield path, Path(folder)


def trace_seeds(inicheck: str) -> Iterator[bytes]:
    for path, folder in violations(inicheck, programs(), "--save-trace=trace"):
        if not (folder / "trace").exists():
            continue
        saved = json.loads((folder / "trace").read_bytes())
        saved["sources"] = [saved["sources"][0] | {"path": path.name}]
        for trace in saved["traces"]:
            del trace["steps"], trace["summary"], trace["name"]  # these are not read
        if all(len(trace["moves"]) <= LONGEST_TRACE for trace in saved["traces"]):
            yield json.dumps(saved, separators=(",", ":")).encode() + b"\0" + path.read_bytes()


def trail_seeds(inicheck: str) -> Iterator[bytes]:
    models = [path for path in programs() if path.parent.name == "models"]
    for _, folder in violations(inicheck, models, "--keep=."):
        for trail in sorted(folder.rglob("*.trail"))[:2]:
            steps = trail.read_bytes()[:LONGEST_PROGRAM]
            pan = [str(trail.parent / "pan"), "-E", "-n", "-w16", "-m50"]
            yield b"\0".join([output_of(pan, trail.parent), output_of([*pan, "-d"], trail.parent),
                              steps])


def steps_of(inicheck: str, path: Path, check: str) -> bytes:
    """What Spin prints when it replays the trail, caught by a script that stands in its place."""
    spin = shlex.quote(shutil.which("spin") or "spin")
    with tempfile.TemporaryDirectory() as folder:
        script, steps = Path(folder, "spin"), Path(folder, "steps")
        script.write_text(f'#!/bin/sh\ncase " $* " in *" -t "*) ;; *) exec {spin} "$@";; esac\n'
                          f'{spin} "$@" | tee {shlex.quote(str(steps))}\n')
        script.chmod(0o755)
        output_of(["env", f"PATH={folder}:{os.environ['PATH']}", inicheck, str(path), "--check",
                   check, "--model=direct", "--timeout=5"], Path(folder))
        return steps.read_bytes() if steps.exists() else b""


def step_seeds(inicheck: str) -> Iterator[bytes]:
    for path in programs():
        for options in checks(path, "violated") if path.parent.name in STEP_FOLDERS else []:
            if len(options) == 2 and options[0] == "--check":
                steps = steps_of(inicheck, path, options[1])
                if 0 < len(steps) <= LONGEST_PROGRAM:
                    yield b"\0".join([steps, options[1].encode(), path.read_bytes()])


def message_seeds(_: str) -> Iterator[bytes]:
    session = (ROOT / "tests/fuzz/inputs/messages/session").read_bytes().partition(b"\0")[0]
    messages = re.split(rb"(?=Content-Length)", session)
    for number, path in enumerate(programs()):
        yield messages[number % len(messages)] + b"\0" + path.read_bytes()


SEEDS: dict[str, Callable[[str], Iterator[bytes]]] = {
    "program": program_seeds, "types": program_seeds, "formula": formula_seeds,
    "trace": trace_seeds, "trail": trail_seeds, "steps": step_seeds, "messages": message_seeds}


def main() -> None:
    if len(sys.argv) != 4 or sys.argv[2] not in SEEDS:
        sys.exit(__doc__)
    folder = Path(sys.argv[3])
    folder.mkdir(parents=True)
    for number, seed in enumerate(SEEDS[sys.argv[2]](str(Path(sys.argv[1]).resolve()))):
        (folder / str(number)).write_bytes(seed)
    if not any(folder.iterdir()):
        sys.exit(f"seed.py: found no seeds for {sys.argv[2]}")


if __name__ == "__main__":
    main()
