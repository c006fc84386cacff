"""What the benchmarks share: timing a command, finding peers and cases, the unit Q, and tables."""
import functools
import json
import math
import os
import re
import shutil
import signal
import subprocess
import tempfile
import threading
import time
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("BUILD", "build")
REALQE = str(BUILD / "realqe")
GNU_TIME = "/usr/bin/time"
# Acceptance cases and peers' inputs are kept outside the repository.
SHARED = Path(os.environ.get("REALQE_SHARED", ROOT.parent / "shared"))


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


def solve(request: dict, threads: int = 2, limit: float = 600) -> Run:
    return measure([REALQE, "solve", "--json", "--threads", str(threads), "-"], json.dumps(request), limit)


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
    path = SHARED / "peers" / f"{problem}.qepcad"
    if not path.exists():
        print(f"no $REALQE_SHARED/peers/{path.name}: its ratios are skipped")
        return None
    return qepcad_seconds(path.read_text(encoding="utf-8"))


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

    lines = [header] + [[cell(value) for value in row] for row in rows]
    widths = [max(len(line[column]) for line in lines) for column in range(len(header))]
    lines.insert(1, ["-" * width for width in widths])
    print(f"\n## {title}\n")
    for line in lines:
        print("| " + " | ".join(text.ljust(width) for text, width in zip(line, widths)) + " |", flush=True)
