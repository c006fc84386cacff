#!/usr/bin/env python3
"""Decides seeded random SMT-LIB problems with realqe and with z3, and reports every disagreement.

usage: differential_decide.py FIRST_SEED COUNT

The problems favour degenerate cases: leading coefficients that vanish, shared and repeated factors, tangencies, and
polynomials that vanish on a whole line. Some have Boolean constants, ite, xor, distinct, let, division or a quantifier.
"""
import collections
import os
import random
import subprocess
import sys
from pathlib import Path

REALQE = os.environ.get("REALQE", str(Path(__file__).resolve().parents[2] / "build" / "realqe"))
DECLARATIONS = "".join(f"(declare-const {name} {'Bool' if name in 'pq' else 'Real'})" for name in "wxyzpq")
# A count of z3's steps, so that a slow machine gets the same verdicts.
Z3_STEPS = 100000
BATCH = 50
SECONDS = 120


class Generator:
    def __init__(self, seed: int):
        self.random = random.Random(seed)
        self.names = self.random.sample("wxyz", self.random.choice([1, 2, 2, 2, 3, 3, 3, 4]))
        self.rich = self.random.random() < 0.3
        self.quantified = self.random.random() < 0.1
        self.pool = [self.sparse() for _ in range(3)]

    def number(self) -> str:
        return self.random.choice(["1", "1", "(- 1)", "(- 1)", "2", "(- 2)", "3", "0.5", "(/ (- 3) 2)"])

    def linear(self) -> str:
        return f"(- {self.random.choice(self.names)} {self.random.choice(self.names + ['0', '1', self.number()])})"

    def sparse(self) -> str:
        degrees = [self.random.choice([0, 1, 1, 2, 2, 2, 3]) for _ in range(self.random.randint(2, 4))]
        terms = [f"(* {self.number()} 1 {' '.join(self.random.choices(self.names, k=k))})" for k in degrees]
        return f"(+ {' '.join(terms)})"

    def polynomial(self) -> str:
        first, second = self.random.sample(self.pool, 2)
        name, line, other = self.random.choice(self.names), self.linear(), self.linear()
        squares = " ".join(f"(* {each} {each})" for each in self.names)
        shapes = [self.sparse(), self.sparse(), first, line, f"(* {first} {line})", f"(* {first} {line} {line})",
                  f"(+ (* {line} {name}) {other})", f"(+ (* {line} {name} {name}) (* {other} {name}) {self.linear()})",
                  f"(+ (* {line} {line}) (* {other} {other}))", f"(+ {first} (* {line} {line}))",
                  f"(- {first} {second})", f"(+ {squares} (- 1))", f"(- (* {name} {name}) 2)"]
        if self.rich:
            shapes += [f"(ite (> {line} 0) {first} {other})", f"(ite p {name} {other})",
                       f"(let (({name} {line}) (t {name})) (* t {first}))"]
        if self.rich and not self.quantified:
            shapes += [f"(- (/ {name} {line}) {other})", f"(- (/ 1 {other}) {self.number()})"]
        return self.random.choice(shapes)

    def formula(self, depth: int) -> str:
        if depth > 0:
            word = self.random.choice(["or", "or", "and", "=>"] + ["xor", "=", "ite", "distinct"] * self.rich)
            parts = [self.formula(self.random.randrange(depth)) for _ in range(2 + (word == "ite"))]
            return f"({word} {' '.join(parts)})"
        if self.rich and self.random.random() < 0.15:
            return self.random.choice(["p", "(not q)", f"(<= {self.linear()} {self.linear()} {self.polynomial()})"])
        return f"({self.random.choice(['=', '=', 'distinct', '<', '<=', '>', '>='])} {self.polynomial()} 0)"

    def problem(self) -> str:
        count = self.random.randint(2, 3 if self.quantified else 3 + len(self.names))
        parts = [self.formula(self.random.choice([0, 0, 0, 1, 2])) for _ in range(count)]
        if self.quantified:
            parts[0] = f"({self.random.choice(['forall', 'exists'])} (({self.names[0]} Real)) {parts[0]})"
        return "".join(f"(assert {part})" for part in parts)


def answers(command: list[str], header: str, queries: list[str]) -> list[str]:
    """One for each query. A batch that does not finish is split, so that only the culprit has none."""
    script = header + DECLARATIONS + "".join(f'(push 1){query}(echo "end")(pop 1)\n' for query in queries)
    try:
        output = subprocess.run(command, input=script, text=True, capture_output=True, timeout=SECONDS).stdout
    except subprocess.TimeoutExpired:
        output = ""
    responses = output.replace('"end"', "end").split("end\n")[:-1]
    if len(responses) == len(queries):
        return [text.strip() if text.strip() in ("sat", "unsat") else "none" for text in responses]
    return ["none"] if len(queries) == 1 else [answers(command, header, [query])[0] for query in queries]


def z3_query(problem: str) -> str:
    """After a push, z3 uses its complete methods only when it is asked to."""
    quantified = "forall" in problem or "exists" in problem
    return f"{problem}(check-sat-using {'(then simplify nlqsat)' if quantified else 'qfnra-nlsat'})"


def compare(first: int, count: int) -> tuple[collections.Counter, list[str]]:
    """The number of each pair of answers, and a report of each problem that realqe got wrong or did not answer."""
    tally, reports = collections.Counter(), []
    for start in range(first, first + count, BATCH):
        seeds = range(start, min(start + BATCH, first + count))
        problems = [Generator(seed).problem() for seed in seeds]
        ours = answers([REALQE, "solve", "--threads", "1", "-"], "", [f"{problem}(check-sat)" for problem in problems])
        theirs = answers(["z3", "-in"], f"(set-option :rlimit {Z3_STEPS})", list(map(z3_query, problems)))
        for seed, problem, pair in zip(seeds, problems, zip(ours, theirs)):
            tally[pair] += 1
            if pair[0] == "none" or set(pair) == {"sat", "unsat"}:
                reports.append(f"seed {seed}: realqe {pair[0]}, z3 {pair[1]}\n{DECLARATIONS}{problem}(check-sat)")
    return tally, reports


def main() -> int:
    tally, reports = compare(int(sys.argv[1]), int(sys.argv[2]))
    print(*reports, sep="\n")
    for (ours, theirs), count in sorted(tally.items()):
        print(f"{count:6} realqe {ours}, z3 {theirs}")
    return int(bool(reports))


if __name__ == "__main__":
    sys.exit(main())
