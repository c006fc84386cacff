"""Blocks that are not compact, counts and geometry beside QEPCAD B, and the growth on random dense quadrics.

Times are those that the programs report, on one thread, so they leave out starting a process. QEPCAD B gets the
prenex form with no simplification, and gives an exact answer where realqe may give an almost exact one. It cannot
count. BENCH_BLOCKS_SECONDS sets the limit for each run.
"""
import itertools
import json
import os
import random

import bench_exact
import harness

LIMIT = float(os.environ.get("BENCH_BLOCKS_SECONDS", 5))


def seconds(request: dict) -> float | None:
    run = harness.solve(request, threads=1, limit=LIMIT)
    return json.loads(run.output)["seconds"] if run.status == 0 else None


def beside_qepcad(folder: str) -> None:
    rows: list[list] = []
    for name, case in harness.cases(f"{folder}/*").items():
        request = case["request"]
        ours, theirs = seconds(request), None
        if request["kind"] == "eliminate":
            theirs = harness.qepcad_seconds(bench_exact.peer_scripts(request["formula"])[0], LIMIT, 20000000)
        rows.append([name, ours, theirs, theirs / ours if ours and theirs else None])
    if rows:
        answered = [f"{sum(row[column] is not None for row in rows)} of {len(rows)}" for column in (1, 2)]
        harness.table(f"Cases of {folder}: seconds, with a limit of {LIMIT:g}",
                      ["case", "realqe", "QEPCAD B", "times faster"], rows + [["answered", *answered, None]])


def quadrics(unknowns: int, parameters: int) -> dict:
    """Two equations with every term of degree at most 2, and coefficients up to 32."""
    generator = random.Random(10 * unknowns + parameters)
    names = [f"x{i}" for i in range(unknowns)]
    terms = list(itertools.combinations_with_replacement(["1", *names, *"abc"[:parameters]], 2))
    equations = [" + ".join(f"({generator.randint(-32, 32)})*{u}*{v}" for u, v in terms) + " = 0" for _ in range(2)]
    return {"formula": f"exists {', '.join(names)}: {' and '.join(equations)}"}


def growth() -> None:
    rows: list[list] = [[unknowns] for unknowns in range(3, 9)]
    for parameters in (1, 2, 3):
        first = last = None
        for row in rows:
            last = seconds(quadrics(row[0], parameters)) if row is rows[0] or last else None
            first = first or last
            row += [last, last / first if last and first else None]
    harness.table(f"Two dense quadrics: seconds and ratio to the first row, until one takes {LIMIT:g}",
                  ["unknowns", "1 parameter", "ratio", "2 parameters", "ratio", "3 parameters", "ratio"], rows)


def main() -> None:
    beside_qepcad("blocks")
    beside_qepcad("geometry")
    growth()
