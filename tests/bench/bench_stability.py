"""What starting from a stencil costs beside starting from the formula, and the gallery in units of Q."""
import json

import harness

GALLERY = harness.ROOT / "examples" / "stability"
REPEATS = 3
SEVERAL_DIMENSIONS = ("heat-3d", "maccormack-2d", "peaceman-rachford")


def timed(request: dict, status: int = 0) -> tuple[float, float | str | None, float]:
    """The median seconds of a few runs, their ratio to the release's, and the megabytes."""
    run, to_release = harness.compare(request, repeats=REPEATS)
    if run.status != status:
        raise SystemExit(f"{request.get('name', 'a request')} ended with {run.status}")
    return run.seconds, to_release, run.megabytes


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
    harness.table("MacCormack's scheme",
                  ["request", "seconds", harness.RELEASE_COLUMN, "ratio to the formula", "goal", "MB"],
                  [[name, seconds, to_release, seconds / baseline, goal, memory]
                   for name, (seconds, to_release, memory), goal in measured])


def gallery() -> None:
    rows = []
    for path in sorted(GALLERY.glob("*.json")):
        if path.stem not in SEVERAL_DIMENSIONS:
            seconds, to_release, megabytes = timed(json.loads(path.read_text()))
            rows.append([path.stem, seconds, to_release, harness.in_q(seconds), megabytes])
    harness.table("One-dimensional schemes and controllers (goal: under 0.02 Q)",
                  ["example", "seconds", harness.RELEASE_COLUMN, "in Q", "MB"], rows)


def main() -> None:
    maccormack()
    gallery()


if __name__ == "__main__":
    main()
