"""What the benchmarks share: timing a command, the release as a baseline, peers and cases, the unit Q, and tables."""
import contextlib
import functools
import importlib.util
import json
import math
import os
import re
import shutil
import signal
import statistics
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Iterator

import problems

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("BUILD", "build")
REALQE = str(BUILD / "realqe")
GNU_TIME = "/usr/bin/time"
# The acceptance cases are kept outside the repository.
SHARED = Path(os.environ.get("REALQE_SHARED", ROOT.parent / "shared"))
# A ratio to the release above this is a regression, unless a second run shows that it was noise.
SLOWER = 1.25
RELEASE_COLUMN = "against the release"
# Every ratio to the release in this run, with the title of its table and the name of its row.
RATIOS: list[tuple[str, str, float]] = []


@dataclass
class Run:
    """One finished process. `status` is None when the time limit ended it."""
    status: int | None
    seconds: float
    cpu_seconds: float
    megabytes: float
    output: str


def measure(command: list[str], text: str = "", limit: float = 600) -> Run:
    """Runs `command` with `text` on its standard input."""
    with (tempfile.TemporaryFile("w+") as source, tempfile.TemporaryFile("w+", errors="replace") as sink,
          tempfile.NamedTemporaryFile("r") as peak):
        # A child of this process starts with this process's peak memory; a child of GNU time does not.
        if Path(GNU_TIME).exists():
            command = [GNU_TIME, "--quiet", "--format=%M", f"--output={peak.name}", *command]
        source.write(text)
        source.seek(0)
        start = time.perf_counter()
        process = subprocess.Popen(command, stdin=source, stdout=sink, stderr=subprocess.DEVNULL,
                                   start_new_session=True)
        timer = threading.Timer(limit, os.killpg, (process.pid, signal.SIGKILL))
        timer.start()
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        timer.cancel()
        process.returncode = os.waitstatus_to_exitcode(status)
        sink.seek(0)
        return Run(None if seconds >= limit else process.returncode, seconds, usage.ru_utime + usage.ru_stime,
                   int(peak.read().strip() or usage.ru_maxrss) / 1024, sink.read())


def solve(request: dict, threads: int = 2, limit: float = 600, program: str = REALQE) -> Run:
    return measure([program, "solve", "--json", "--threads", str(threads), "-"], json.dumps(request), limit)


@functools.cache
def release() -> str | None:
    """The program of the last release, built on first use. None, with the reason printed, if it cannot be had."""
    built = subprocess.run([ROOT / "tests/release/build"], stdout=subprocess.PIPE, text=True, check=False)
    if built.returncode != 0:
        print("the release cannot be built: ratios to it are skipped")
    return f"{built.stdout.strip()}/build/realqe" if built.returncode == 0 else None


def compare(request: dict, threads: int = 2, limit: float = 600, repeats: int = 3) -> tuple[Run, float | str | None]:
    """This build's median run, and the ratio of its seconds to the release's, for a column RELEASE_COLUMN.

    The two take turns. Runs of more than five seconds are not repeated. Where only one answers, words say so.
    """
    programs = [REALQE] + ([release()] if release() else [])
    turns = [[solve(request, threads, limit, program) for program in programs]]
    while len(turns) < repeats and all(run.seconds < 5 for run in turns[0]):
        turns.append([solve(request, threads, limit, program) for program in programs])
    ours, *theirs = (sorted(runs, key=lambda run: run.seconds)[len(runs) // 2] for runs in zip(*turns))
    if not theirs:
        return ours, None
    return ours, against(*(run.seconds if run.status in (0, 1) else None for run in (ours, *theirs)))


def against(ours: float | None, theirs: float | None) -> float | str | None:
    """A cell of RELEASE_COLUMN from two times, where None stands for no answer."""
    if ours is None:
        return None if theirs is None else math.inf
    return "it has no answer" if theirs is None else ours / theirs


@contextlib.contextmanager
def using_release(module: ModuleType) -> Iterator[None]:
    """Makes a module of tests/e2e start the release's program, which must be there."""
    current, module.REALQE = module.REALQE, release()
    try:
        yield
    finally:
        module.REALQE = current


def summarize_ratios() -> None:
    if not RATIOS:
        return
    slower = [list(row) for row in RATIOS if row[2] > SLOWER]
    print(f"\n{len(RATIOS)} rows have a ratio to the release, whose median is "
          f"{statistics.median(row[2] for row in RATIOS):.2f}; {len(slower)} are above {SLOWER}.")
    if slower:
        table("Slower than the release (inf: only the release answers)", ["table", "row", "ratio"], slower)


@functools.cache
def peer(name: str) -> bool:
    """Whether a peer is installed. A missing one is named, once."""
    found = shutil.which(name) is not None
    if not found:
        print(f"{name} is not installed: its comparisons are skipped")
    return found


def cases(*patterns: str) -> dict[str, dict]:
    """The acceptance cases that match, by name."""
    paths = sorted(path for pattern in patterns for path in SHARED.glob(f"cases/{pattern}.json"))
    if not paths:
        print(f"no cases {', '.join(patterns)} under $REALQE_SHARED/cases: skipped")
    return {path.stem: json.loads(path.read_text(encoding="utf-8")) for path in paths}


def qepcad_seconds(script: str, limit: float = 600, cells: int = 50000000) -> float | None:
    """The time that QEPCAD B reports after its initialization, or None where it gives no answer."""
    if not peer("qepcad"):
        return None
    output = measure(["qepcad", "-noecho", f"+N{cells}"], script, limit).output
    found = re.search(r"after the initialization: (\d+) milliseconds", output)
    return int(found[1]) / 1000 if found and "equivalent quantifier-free formula" in output else None


@functools.cache
def qepcad_on(problem: str) -> float | None:
    """QEPCAD B's time on its simplified form of a problem from the papers."""
    if importlib.util.find_spec("sympy") is None:
        print(f"SymPy is not installed: QEPCAD B's ratios on {problem} are skipped")
        return None
    return qepcad_seconds(problems.qepcad_form(problem))


def unit() -> float | None:
    """Q in seconds: QEPCAD B's time on LeVeque's scheme, in this run."""
    return qepcad_on("leveque")


def in_q(seconds: float) -> str:
    return f"{seconds / unit():.3g} Q" if unit() else "-"


def geometric_mean(values: list[float]) -> float:
    return math.exp(sum(map(math.log, values)) / len(values)) if values else math.nan


def hardware() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{model[1] if model else 'unknown processor'}, {os.cpu_count()} cores"


def table(title: str, header: list[str], rows: list[list]) -> None:
    """Prints a Markdown table; a float shows three digits and None a dash."""
    def cell(value: object) -> str:
        return "-" if value is None else f"{float(f'{value:.3g}'):g}" if isinstance(value, float) else str(value)

    if RELEASE_COLUMN in header:
        column = header.index(RELEASE_COLUMN)
        RATIOS.extend((title, str(row[0]), row[column]) for row in rows if isinstance(row[column], float))
    lines = [header] + [[cell(value) for value in row] for row in rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    print(f"\n## {title}\n")
    for line in lines:
        print("| " + " | ".join(text.ljust(width) for text, width in zip(line, widths)) + " |", flush=True)
