"""The problems of the two papers on variant elimination, beside QEPCAD B."""
import json

import harness

PROBLEMS = ["toy", "ibvp", "lax-wendroff", "leveque", "maccormack", "stab1", "stab2"]
# QEPCAD B gets these in the simplified form that suits it best. It finishes none of the last three.
ANSWERED_BY_QEPCAD = {"lax-wendroff", "leveque"}


def request(problem: str) -> dict:
    return json.loads((harness.ROOT / "examples" / f"{problem}.json").read_text(encoding="utf-8"))


def median_run(problem: str) -> harness.Run:
    return sorted((harness.solve(request(problem)) for _ in range(3)), key=lambda run: run.seconds)[1]


def main() -> None:
    rows = []
    for problem in PROBLEMS:
        run = median_run(problem)
        peer = harness.qepcad_on(problem) if problem in ANSWERED_BY_QEPCAD else None
        if run.status != 0:
            rows.append([problem, "no answer", run.megabytes, None, peer, None])
            continue
        rows.append([problem, run.seconds, run.megabytes, harness.in_q(run.seconds), peer, peer and peer / run.seconds])
    harness.table("Variant elimination, two threads",
                  ["problem", "seconds", "MiB", "in Q", "QEPCAD B, seconds", "times faster"], rows)
