"""What starting from a stencil costs beside starting from the formula, and the gallery in units of Q."""
import json
import statistics

import harness

GALLERY = harness.ROOT / "examples" / "stability"
REPEATS = 3
SEVERAL_DIMENSIONS = ("heat-3d", "maccormack-2d", "peaceman-rachford")


def timed(request: dict, status: int = 0) -> tuple[float, float]:
    """The median seconds and the most megabytes of a few runs."""
    runs = [harness.solve(request) for _ in range(REPEATS)]
    if any(run.status != status for run in runs):
        raise SystemExit(f"{request.get('name', 'a request')} ended with {[run.status for run in runs]}")
    return statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs)


def maccormack() -> None:
    formula = json.loads((harness.ROOT / "examples" / "maccormack.json").read_text())
    stencil = json.loads((GALLERY / "maccormack-2d.json").read_text())
    check = {**stencil, "kind": "check"}
    measured = [
        ("region, from the formula", timed(formula), None),
        ("region, from the stencil", timed(stencil), 1.2),
        ("check of the largest stable box", timed({**check, "region": "a^2 <= 1/8 and b^2 <= 1/8"}), 2),
        ("check that fails", timed({**check, "region": "a >= 0 and b >= 0 and a + b <= 1"}, status=1), None),
    ]
    baseline = measured[0][1][0]
    harness.table("MacCormack's scheme", ["request", "seconds", "ratio to the formula", "goal", "MB"],
                  [[name, seconds, seconds / baseline, goal, memory] for name, (seconds, memory), goal in measured])


def gallery() -> None:
    rows = []
    for path in sorted(GALLERY.glob("*.json")):
        if path.stem not in SEVERAL_DIMENSIONS:
            seconds, megabytes = timed(json.loads(path.read_text()))
            rows.append([path.stem, seconds, harness.in_q(seconds), megabytes])
    harness.table("One-dimensional schemes and controllers (goal: under 0.02 Q)", ["example", "seconds", "in Q", "MB"],
                  rows)


def main() -> None:
    maccormack()
    gallery()


if __name__ == "__main__":
    main()
