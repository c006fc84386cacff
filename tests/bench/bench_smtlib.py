"""SMT-LIB scripts beside z3: each one's time on one thread, start-up included, and the ratio of the totals."""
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


def main() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for name, case in harness.cases("smtlib-*").items():
            path = Path(folder) / f"{name}.smt2"
            path.write_text(case["request"]["smtlib"], encoding="utf-8")
            answer, seconds = best_run([harness.REALQE, "solve", "--threads", "1", str(path)])
            if answer == ("unsat" if case["expect"]["truth"] else "sat"):
                raise SystemExit(f"{name}: the answer {answer} is wrong")
            rows.append([name, answer, seconds, best_run(["z3", str(path)])[1] if harness.peer("z3") else None])
    if not rows:
        return
    rows.append(["total", "", sum(row[2] for row in rows), sum(row[3] for row in rows) if harness.peer("z3") else None])
    harness.table("SMT-LIB scripts (target: a total of at most twice z3's)",
                  ["script", "answer", "realqe, s", "z3, s", "realqe / z3"],
                  [row + [row[3] and row[2] / row[3]] for row in rows])


if __name__ == "__main__":
    main()
