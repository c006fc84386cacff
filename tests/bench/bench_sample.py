"""Sampling, critical values and regular points: time and memory on one thread, beside peers.

msolve and Singular count the real solutions of finite systems. z3 only decides whether a set is empty, which is less
than realqe is asked for. A dash means no answer within the limit.
"""
import json
import os
import tempfile
from pathlib import Path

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


def msolve(tree):
    if not harness.peer("msolve"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "system.ms"
        source.write_text(",".join(variables_of(tree)) + "\n0\n" + ",\n".join(equations(tree)) + "\n")
        run = harness.measure(["msolve", "-t", "1", "-f", str(source), "-o", os.devnull], limit=LIMIT)
    return run if run.status == 0 else None


def singular(tree):
    if not harness.peer("Singular"):
        return None
    script = (f'LIB "rootsmr.lib"; ring bench_ring = 0, ({",".join(variables_of(tree))}), dp;'
              f'ideal bench_ideal = {",".join(equations(tree))}; nrRootsProbab(groebner(bench_ideal)); quit;')
    run = harness.measure(["Singular", "-q"], script, PEER_LIMIT)
    return run if run.status == 0 and run.output.strip().isdigit() else None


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
    rows, ratios = [], []
    for name, case in cases.items():
        tree = bench_exact.parse(case["request"]["formula"])
        ours, theirs = harness.solve(case["request"], 1, LIMIT), msolve(tree)
        ratio = ours.seconds / theirs.seconds if theirs and ours.status == 0 else None
        if ratio and theirs.seconds > 0.5:
            ratios.append(ratio)
        rows.append([name, answer(ours), *figures(ours), *figures(theirs), ratio, figures(singular(tree))[0]])
    if ratios:
        rows.append(["geometric mean where msolve takes over 0.5 s", *[None] * 5, harness.geometric_mean(ratios), None])
    harness.table(f"Finite systems (Singular within {PEER_LIMIT:g} s)",
                  ["case", "answer", "seconds", "MB", "msolve s", "msolve MB", "ratio", "Singular s"], rows)


def other_sets(cases):
    rows = []
    for name, case in cases.items():
        request = case["request"]
        ours = harness.solve(request, 1, LIMIT)
        theirs = z3(bench_exact.parse(request["formula"])) if "formula" in request else None
        rows.append([name, answer(ours), *figures(ours), figures(theirs)[0]])
    harness.table(f"Components, critical values and regular points (z3 within {PEER_LIMIT:g} s)",
                  ["case", "answer", "seconds", "MB", "z3 s, emptiness only"], rows)


def main():
    cases = harness.cases("sample-*", "values-*", "regular-*")
    if cases:
        finite_systems({name: case for name, case in cases.items() if "zerodim" in name})
        other_sets({name: case for name, case in cases.items() if "zerodim" not in name})


if __name__ == "__main__":
    main()
