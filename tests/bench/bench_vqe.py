"""The problems of the two papers on variant elimination, beside QEPCAD B."""
import harness
import problems

PROBLEMS = ["toy", "ibvp", "lax-wendroff", "leveque", "maccormack", "stab1", "stab2"]
# QEPCAD B gets these in the simplified form that suits it best. It finishes none of the last three.
ANSWERED_BY_QEPCAD = {"lax-wendroff", "leveque"}
HARD = ("maccormack", "stab1", "stab2")
# Random quadrics with coefficients 1 and -1 on the sphere, as in Stab2, but with more terms.
LARGER = """exists y1, y2, y3, y4: y1^2 + y2^2 + y3^2 + y4^2 = 1
    and y1^2 - y1*y2 - y2^2 - x1*y4 + x2*y3 + x2*y4 - x1*x2 - y1 = 0
    and y2*y4 + y3*y4 - y2*y3 - x1*y1 - x2*y3 - x1 - 1 = 0
    and y1^2 + y1*y3 + y2^2 + y2*y3 - y2*y4 - y3^2 + x1*(y1 + y3 - y4 - x2)
        + x2*(x2 + y1 + y2 + y3 + 1) + y1 + y2 + 1 > 0
    and x1 - y1 - y3 + y4 > 0"""


def main() -> None:
    rows = []
    requests = {**{problem: problems.example(problem) for problem in PROBLEMS}, "larger": {"formula": LARGER}}
    for problem, request in requests.items():
        run, ratio = harness.compare(request)
        peer = harness.qepcad_on(problem) if problem in ANSWERED_BY_QEPCAD else None
        if run.status != 0:
            rows.append([problem, "no answer", ratio, run.megabytes, None, peer, None])
            continue
        rows.append([problem, run.seconds, ratio, run.megabytes, harness.in_q(run.seconds), peer,
                     peer and peer / run.seconds])
    harness.table("Variant elimination, two threads",
                  ["problem", "seconds", harness.RELEASE_COLUMN, "MiB", "in Q", "QEPCAD B, seconds", "times faster"],
                  rows)
    ratios = [row[2] for row in rows if row[0] in HARD and isinstance(row[2], float)]
    if len(ratios) == len(HARD):
        print(f"\nGeometric mean against the release on {', '.join(HARD)}: {harness.geometric_mean(ratios):.2f}")
