"""The problems of the two papers on variant elimination, beside QEPCAD B."""
import harness
import problems

PROBLEMS = ["toy", "ibvp", "lax-wendroff", "leveque", "maccormack", "stab1", "stab2"]
# QEPCAD B gets these in the simplified form that suits it best. It finishes none of the last three.
ANSWERED_BY_QEPCAD = {"lax-wendroff", "leveque"}


def main() -> None:
    rows = []
    for problem in PROBLEMS:
        run, ratio = harness.compare(problems.example(problem))
        peer = harness.qepcad_on(problem) if problem in ANSWERED_BY_QEPCAD else None
        if run.status != 0:
            rows.append([problem, "no answer", ratio, run.megabytes, None, peer, None])
            continue
        rows.append([problem, run.seconds, ratio, run.megabytes, harness.in_q(run.seconds), peer,
                     peer and peer / run.seconds])
    harness.table("Variant elimination, two threads",
                  ["problem", "seconds", harness.RELEASE_COLUMN, "MiB", "in Q", "QEPCAD B, seconds", "times faster"],
                  rows)
