"""Time and size of plots, as the dashboard gets them from the daemon."""
import statistics
import sys
import time

import harness

sys.path.insert(0, str(harness.ROOT / "tests/e2e"))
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


def main():
    rows = []
    with Daemon("--threads", "2") as daemon:
        for name, example, query in PICTURES:
            job = daemon.solve((harness.ROOT / "examples" / f"{example}.json").read_text(encoding="utf-8"))
            seconds, size = draw(daemon, f"/v1/jobs/{job['id']}/plot.svg?{query}")
            rows.append([name, seconds * 1000, harness.in_q(seconds), size / 1000])
    harness.table("Plots (MacCormack's targets: 0.05 Q and 200 KB)", ["picture", "ms", "time in Q", "KB"], rows)
