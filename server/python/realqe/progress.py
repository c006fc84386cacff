"""Showing how far a long job is."""
import contextlib
import sys
import time
from typing import Any, Callable, Iterator, Mapping, NamedTuple

QUIET_SECONDS = 1.0


class Progress(NamedTuple):
    """A `total` of 0 means unknown. `seconds` count from the call."""

    step: str
    done: int
    total: int
    seconds: float

    def __str__(self) -> str:
        count = f"  {self.done} of {self.total}" if self.total else f"  {self.done}" if self.done else ""
        return f"{self.seconds:.0f} s  {''.join(filter(str.isprintable, self.step))}{count}"


Report = Callable[[Mapping[str, Any]], None]


@contextlib.contextmanager
def reporting(choice: bool | Callable[[Progress], object] | None) -> Iterator[Report]:
    """With None, a line is shown on a terminal and in a notebook. It is wiped at the end."""
    if choice is None:
        choice = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    start = time.monotonic()
    width = 0

    def report(event: Mapping[str, Any]) -> None:
        nonlocal width
        progress = Progress(event["step"] or "reading", event["done"], event["total"], time.monotonic() - start)
        if callable(choice):
            choice(progress)
        elif choice and progress.seconds >= QUIET_SECONDS:
            line = f"realqe: {progress}".ljust(width)
            width = len(line)
            print(f"\r{line}", end="", file=sys.stderr, flush=True)

    try:
        yield report
    finally:
        if width:
            print(f"\r{' ' * width}\r", end="", file=sys.stderr, flush=True)
