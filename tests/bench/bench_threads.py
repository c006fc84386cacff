"""Two threads against one."""
import statistics
from concurrent.futures import ThreadPoolExecutor

import harness
import problems

ROUNDS = 7
LIMIT = 300


def one_round(request: dict) -> list[float] | None:
    """Seconds on one thread, on two, and for two jobs at once with a thread each."""
    runs = [harness.solve(request, threads=count, limit=LIMIT) for count in (1, 2)]
    with ThreadPoolExecutor(2) as pool:
        pair = list(pool.map(lambda _: harness.solve(request, threads=1, limit=LIMIT), range(2)))
    if any(run.status != 0 for run in runs + pair):
        return None
    return [run.seconds for run in runs] + [statistics.mean(run.seconds for run in pair)]


def row(name: str, request: dict) -> list:
    rounds = [one_round(request) for _ in range(ROUNDS)]
    if None in rounds:
        return [name, "failed", None, None, None, None]
    one, two, pair = (statistics.median(column) for column in zip(*rounds))
    return [name, one, two, harness.compare(request, 2, LIMIT)[1], one / two, 2 * one / pair]


def main() -> None:
    systems = problems.finite_systems()
    requests = {"stab2": problems.example("stab2"),
                **{name: systems[name] for name in ("cyclic-7", "katsura-9")}}
    harness.table(f"Threads: seconds, medians of {ROUNDS} alternating runs",
                  ["problem", "one", "two", harness.RELEASE_COLUMN, "speed-up", "of two separate jobs"],
                  [row(name, request) for name, request in requests.items()])
