"""Sampling, critical values and regular points: time and memory on one thread, beside peers.

Singular solves the finite systems numerically; bench_engine.py sets them against msolve. z3 only decides whether a set
is empty. Both do less than realqe is asked for. A dash means no answer within the limit.
"""
import json
import os
import re

import bench_exact
import harness

LIMIT = 120
PEER_LIMIT = float(os.environ.get("BENCH_PEER_SECONDS", 2))


def atoms(tree):
    return atoms(tree[1]) + atoms(tree[2]) if tree[0] in bench_exact.CONNECTIVES else [tree[1]]


def variables_of(tree):
    return sorted({name for terms in atoms(tree) for _, monomial in terms for name in monomial})


def equations(tree):
    def term(value, monomial):
        return "*".join([f"{value:+}"] + [f"{name}^{monomial.count(name)}" for name in sorted(set(monomial))])

    return ["".join(term(*pair) for pair in terms).lstrip("+") for terms in atoms(tree)]


def singular(tree):
    if not harness.peer("Singular"):
        return None
    script = (f'LIB "solve.lib"; ring bench_ring = 0, ({",".join(variables_of(tree))}), dp;'
              f'def bench_roots = solve(ideal({",".join(equations(tree))}), 30, 0, 60, "nodisplay");'
              'setring bench_roots; "solutions", size(SOL); quit;')
    run = harness.measure(["Singular", "-q"], script, PEER_LIMIT)
    return run if run.status == 0 and re.search(r"^solutions \d+$", run.output, re.M) else None


def z3(tree):
    if not harness.peer("z3"):
        return None
    declarations = "".join(f"(declare-const {name} Real)" for name in variables_of(tree))
    run = harness.measure(["z3", "-in"], f"{declarations}(assert {bench_exact.smtlib(tree)})(check-sat)\n", PEER_LIMIT)
    return run if run.status == 0 and run.output.strip() in ("sat", "unsat") else None


def figures(run):
    return [None, None] if run is None or run.status != 0 else [run.seconds, run.megabytes]


def answer(run):
    if run.status != 0:
        return None
    result = json.loads(run.output)
    if "truth" in result:
        return str(result["truth"]).lower()
    return f"{len(result['points'])} points" if "points" in result else f"{len(result['values'])} values"


def finite_systems(cases):
    rows = []
    for name, case in cases.items():
        ours, to_release = harness.compare(case["request"], 1, LIMIT)
        theirs = singular(bench_exact.parse(case["request"]["formula"]))
        rows.append([name, answer(ours), *figures(ours), to_release, *figures(theirs)])
    harness.table(f"Finite systems (Singular within {PEER_LIMIT:g} s)",
                  ["case", "answer", "seconds", "MB", harness.RELEASE_COLUMN, "Singular s", "Singular MB"], rows)


def other_sets(cases):
    rows = []
    for name, case in cases.items():
        request = case["request"]
        ours, to_release = harness.compare(request, 1, LIMIT)
        theirs = z3(bench_exact.parse(request["formula"])) if "formula" in request else None
        rows.append([name, answer(ours), *figures(ours), to_release, figures(theirs)[0]])
    harness.table(f"Components, critical values and regular points (z3 within {PEER_LIMIT:g} s)",
                  ["case", "answer", "seconds", "MB", harness.RELEASE_COLUMN, "z3 s, emptiness only"], rows)


def main():
    cases = harness.cases("sample-*", "values-*", "regular-*")
    if cases:
        finite_systems({name: case for name, case in cases.items() if "zerodim" in name})
        other_sets({name: case for name, case in cases.items() if "zerodim" not in name})


if __name__ == "__main__":
    main()
