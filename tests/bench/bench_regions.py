"""The regions of schemes from practice: time, the answer's length, and the release's time on the same request."""
import json
import statistics

import harness

LIMIT = 60
RELEASE_LIMIT = 10


def measure(name: str, request: dict) -> list:
    run = harness.solve(request, limit=LIMIT)
    if run.status != 0:
        return [name, None, "no answer", None, None, None, run.megabytes, None]
    result = json.loads(run.output)
    comparable = harness.release() is not None and request.get("equivalence") != "approximate"
    before = harness.solve(request, limit=RELEASE_LIMIT, program=harness.release()) if comparable else None
    ratio = None if before is None else harness.against(run.seconds, before.seconds if before.status == 0 else None)
    return [name, run.seconds, result["certainty"], len(result["formula"]), len(result["exceptional"]),
            result.get("coverage"), run.megabytes, ratio]


def report(title: str, *patterns: str) -> None:
    rows = [measure(name, case["request"]) for name, case in harness.cases(*patterns).items()]
    if rows:
        harness.table(f"{title} (limit: {LIMIT} s; for the release, {RELEASE_LIMIT} s)",
                      ["case", "seconds", "certainty", "characters", "exceptional", "coverage", "MB",
                       harness.RELEASE_COLUMN], rows)
        print(f"median: {statistics.median(row[1] or LIMIT for row in rows):.3g} s")


def main() -> None:
    report("Regions of schemes from practice, with a median under 2 s as the goal", "regions/stability-*")
    report("The papers' regions", "stability-lax-wendroff-2d", "stability-maccormack")
    report("Harder regions", "regions/stretch-*")


if __name__ == "__main__":
    main()
