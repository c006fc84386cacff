"""Time and size of plots, as the dashboard gets them from the daemon."""
import statistics
import sys
import time

import harness
import problems

sys.path.insert(0, str(harness.ROOT / "tests/e2e"))
import daemon as daemons  # noqa: E402
from daemon import Daemon  # noqa: E402

REPEATS = 5
# Solved once each; only the drawing is timed.
PICTURES = [
    ("MacCormack", "maccormack", ""),
    ("MacCormack, a cusp at 10^6 times", "maccormack", "window=0.999999,1.000001,-1e-9,1e-9"),
    ("LeVeque", "leveque", ""),
    ("Stab1", "stab1", ""),
    ("roadmap of linked tori", "linked-tori", ""),
]


def draw(daemon: Daemon, path: str) -> tuple[float, int]:
    """The median time of a request for the picture, and its size in bytes."""
    times = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        reply = daemon.get(path)
        times.append(time.perf_counter() - start)
        assert reply.status == 200, reply.text
    return statistics.median(times), len(reply.body)


def draw_all() -> list[tuple[float, int]]:
    with Daemon("--threads", "2") as daemon:
        jobs = [daemon.solve(problems.example(example)) for _, example, _ in PICTURES]
        return [draw(daemon, f"/v1/jobs/{job['id']}/plot.svg?{query}") for job, (_, _, query) in zip(jobs, PICTURES)]


def main() -> None:
    ours = draw_all()
    earlier = [None] * len(ours)
    if harness.release():
        with harness.using_release(daemons):
            earlier = [seconds for seconds, _ in draw_all()]
    harness.table("Plots (MacCormack's targets: 0.05 Q and 200 KB)",
                  ["picture", "ms", harness.RELEASE_COLUMN, "time in Q", "KB"],
                  [[name, seconds * 1000, before and seconds / before, harness.in_q(seconds), size / 1000]
                   for (name, _, _), (seconds, size), before in zip(PICTURES, ours, earlier)])
