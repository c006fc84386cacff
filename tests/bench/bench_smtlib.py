"""SMT-LIB scripts beside z3: each one's time on one thread, start-up included, and the median of their ratios."""
import statistics
import tempfile
from pathlib import Path

import harness

LIMIT = 20
REPEATS = 3


def best_run(command: list[str]) -> tuple[str, float]:
    """The answer, and the shortest time of a few runs. No answer costs the whole limit."""
    runs = [harness.measure(command, limit=LIMIT)]
    while len(runs) < REPEATS and runs[0].seconds < 1:
        runs.append(harness.measure(command, limit=LIMIT))
    answer = runs[0].output.partition("\n")[0]
    return (answer, min(run.seconds for run in runs)) if answer in ("sat", "unsat") else ("none", float(LIMIT))


def row(name: str, path: Path, truth: bool | None) -> list:
    answer, seconds = best_run([harness.REALQE, "solve", "--threads", "1", str(path)])
    if truth is not None and answer == ("unsat" if truth else "sat"):
        raise SystemExit(f"{name}: the answer {answer} is wrong")
    earlier = best_run([harness.release(), "solve", "--threads", "1", str(path)])[1] if harness.release() else None
    z3 = best_run(["z3", str(path)])[1] if harness.peer("z3") else None
    return [name, answer, seconds, earlier and seconds / earlier, z3, z3 and seconds / z3]


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, case in harness.cases("smtlib-*").items():
            path = Path(folder) / f"{name}.smt2"
            path.write_text(case["request"]["smtlib"], encoding="utf-8")
            rows.append(row(name, path, case["expect"]["truth"]))
    rows = rows or [row("circles", harness.ROOT / "examples" / "circles.smt2", None)]
    harness.table("SMT-LIB scripts (target: a total of at most twice z3's)",
                  ["script", "answer", "realqe, s", harness.RELEASE_COLUMN, "z3, s", "realqe / z3"], rows)
    if harness.peer("z3"):
        names, _, ours, _, theirs, ratios = zip(*rows)
        print(f"\nThe median of realqe / z3 is {statistics.median(ratios):.2f}, and is mostly start-up. The ratio of "
              f"the totals is {sum(ours) / sum(theirs):.2f}, but {names[theirs.index(max(theirs))]} alone is "
              f"{max(theirs) / sum(theirs):.0%} of z3's.")


if __name__ == "__main__":
    main()
