#!/usr/bin/env python3
"""Eliminates seeded random formulas, and asks z3 for a point where an answer breaks its promise.

usage: differential_eliminate.py FIRST_SEED COUNT

z3 searches the whole parameter space, and also lines through small rationals, which it finishes more often.
Both include every boundary point, algebraic or not. The formulas favour degenerate cases: leading
coefficients that vanish, shared and repeated factors, tangencies, and polynomials that vanish on a whole line.
"""
import ast
import collections
import json
import os
import random
import re
import subprocess
import sys
from pathlib import Path

REALQE = os.environ.get("REALQE", str(Path(__file__).resolve().parents[2] / "build" / "realqe"))
RELATIONS = ["=", "=", "!=", "<", "<=", ">", ">="]
VALUES = ["0", "0", "1", "(- 1)", "2", "(- 2)", "(/ 1 2)", "(- (/ 3 2))"]
OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
# A count of z3's steps, so that a slow machine gets the same verdicts.
Z3_STEPS = 60000
Z3_SECONDS = 10
REALQE_SECONDS = 10
BATCH = 50
# z3 proved the answer everywhere, or on the lines that it finished, or nowhere; or realqe ran out of time.
VERDICTS = ("proved", "lines", "unchecked", "slow")


def term(text):
    """A polynomial in SMT-LIB."""
    def write(node):
        if isinstance(node, ast.UnaryOp):
            return f"(- {write(node.operand)})"
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Pow):
            return f"(* 1 {' '.join([write(node.left)] * node.right.value)})"
        if isinstance(node, ast.BinOp):
            return f"({OPERATORS[type(node.op)]} {write(node.left)} {write(node.right)})"
        return node.id if isinstance(node, ast.Name) else str(node.value)

    return write(ast.parse(text.replace("^", "**"), mode="eval").body)


class Generator:
    """Makes formulas as pairs: realqe's text, and SMT-LIB."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.parameters = ["a", "b", "c"][:self.random.choice([1, 1, 2, 2, 2, 3])]
        self.earlier = []

    def small(self):
        return self.random.choice([-3, -2, -1, -1, 1, 1, 2, 3])

    def sparse(self, variables, degree, terms):
        monomials = [[f"({self.small()})"] + self.random.choices(variables, k=self.random.randint(0, degree))
                     for _ in range(terms)]
        return " + ".join("*".join(monomial) for monomial in monomials)

    def polynomial(self, bound):
        pick = self.random.choice
        everything = self.parameters + bound + bound
        x, a, b = pick(bound or self.parameters), pick(self.parameters), pick(self.parameters + bound)
        line = self.sparse(everything, 1, 2)
        old = pick([text for text in self.earlier if set(re.findall("[a-z]", text)) <= set(everything)] or [line])
        shapes = [
            lambda: self.sparse(everything, 2, 3),
            lambda: f"{x}^2 + {self.sparse(everything, 2, 2)}",
            lambda: f"{x}^3 + {self.sparse(everything, 2, 3)}",
            lambda: f"{x}^4 + {a}*{x} + {line}",
            lambda: f"{x} + {line}",
            lambda: f"({a} + ({self.small()}))*{x}^{pick([1, 2, 3])} + {self.sparse(everything, 2, 2)}",
            lambda: f"{a}*({x}^{pick([1, 2, 3])} + ({self.small()})) + {b}*({x} + ({self.small()}))",
            lambda: f"({a}^2 - 2)*{x}^3 + ({b} - {a})*{x} + {b}^2 - 2",
            lambda: f"{x}^2 + {b}^2 - {pick(['1', '2', a])}",
            lambda: f"({old})*({line})",
            lambda: f"({line})^2*({self.sparse(everything, 1, 2)})",
            lambda: f"{old} + ({line})^2",
        ]
        index = self.random.randrange(len(shapes))
        text = shapes[index]()
        if index < 9:
            self.earlier.append(text)
        return text

    def atom(self, bound):
        text, relation = self.polynomial(bound), self.random.choice(RELATIONS)
        return f"{text} {relation} 0", f"({'distinct' if relation == '!=' else relation} {term(text)} 0)"

    def combine(self, left, right):
        word, symbol = self.random.choice([("and", "and")] * 5 + [("or", "or")] * 2 + [("->", "=>"), ("<->", "=")])
        return f"({left[0]}) {word} ({right[0]})", f"({symbol} {left[1]} {right[1]})"

    def formula(self, bound, quantifiers):
        if quantifiers == 0:
            result = self.atom(bound)
            for _ in range(self.random.choice([0, 1, 1, 1, 2])):
                result = self.combine(result, self.atom(bound))
            return result
        variable = self.random.choice(["x", "y", "a"] if self.random.random() < 0.1 else ["xy"[len(bound) % 2]])
        body = self.formula(bound + [variable], quantifiers - 1)
        if self.random.random() < 0.7:
            result = f"exists {variable}: {body[0]}", f"(exists (({variable} Real)) {body[1]})"
        else:
            result = f"forall {variable}: not ({body[0]})", f"(forall (({variable} Real)) (not {body[1]}))"
        return self.combine(self.atom(bound), result) if self.random.random() < 0.2 else result


def make_case(seed):
    generator = Generator(seed)
    pick = generator.random.choice
    text, smtlib = generator.formula([], pick([1, 1, 2]) if len(generator.parameters) < 3 else 1)
    request = {"kind": "eliminate", "formula": text, "equivalence": pick(["exact", "exact", "almost", "inner"])}
    assume = "true"
    if generator.random.random() < 0.2:
        request["assume"], assume = generator.atom([])
    lines = [" ".join(f"(= {name} {pick(VALUES)})" for name in generator.parameters if name != free)
             for free in generator.parameters if len(generator.parameters) > 1]
    return request, smtlib, assume, lines


def broken_promise(smtlib, result):
    """Where the result is not what its equivalence promises, in SMT-LIB."""
    answer = re.search(r"\(assert (.*)\)\s*\(check-sat\)", result["exports"]["smtlib"], re.S)[1]
    excused = f"(or false {' '.join(f'(= {term(poly)} 0)' for poly in result['exceptional'])})"
    if result["equivalence"] == "inner":
        excused = f"(and {excused} (not {answer}))"
    return f"(and (not {excused}) (xor {smtlib} {answer}))"


def ask_z3(questions):
    """The verdict on each formula in a, b and c. One process takes them all, since starting it costs the most."""
    declarations = "".join(f"(declare-const {name} Real)" for name in "abc")
    verdicts = []
    while len(verdicts) < len(questions):
        script = f"(set-option :rlimit {Z3_STEPS}){declarations}" + "".join(
            f"(push)(assert {question})(check-sat-using (then simplify propagate-values nlqsat))(pop)\n"
            for question in questions[len(verdicts):])
        output = subprocess.run(["z3", "-in", f"-T:{Z3_SECONDS}"], input=script, text=True, capture_output=True,
                                check=False).stdout
        if "unknown constant" in output or "invalid" in output:
            raise ValueError(f"z3 could not read {script}: {output}")
        verdicts += [line for line in output.splitlines() if line in ("sat", "unsat", "unknown")]
        if len(verdicts) < len(questions):
            verdicts.append("unknown")  # z3 hung or crashed on this one
    return verdicts


def solve(request):
    """The result, or a verdict."""
    run = subprocess.run([REALQE, "solve", "--json", "--threads", "1", "--timeout", str(REALQE_SECONDS), "-"],
                         input=json.dumps(request), text=True, capture_output=True, check=False)
    if run.returncode != 0:
        return "slow" if run.returncode == 3 else f"exit status {run.returncode}: {run.stderr}"
    result = json.loads(run.stdout)
    if request["equivalence"] == "exact" and result["exceptional"] or "0" in result["exceptional"]:
        return "a bad exceptional list"
    return result


def judge(seeds):
    """For each seed one of VERDICTS, or the description of a fault."""
    verdicts, claims, lines, answers = {}, {}, {}, {}
    for seed in seeds:
        request, smtlib, assume, lines[seed] = make_case(seed)
        answers[seed] = solve(request)
        if isinstance(answers[seed], str):
            verdicts[seed] = answers[seed]
        else:
            claims[seed] = f"(and {assume} {broken_promise(smtlib, answers[seed])})"
    found = {seed: [verdict] for seed, verdict in zip(claims, ask_z3(list(claims.values())))}
    retries = [(seed, line) for seed in claims if found[seed] == ["unknown"] for line in lines[seed]]
    for (seed, _), verdict in zip(retries, ask_z3([f"(and {line} {claims[seed]})" for seed, line in retries])):
        found[seed].append(verdict)
    for seed, said in found.items():
        verdicts[seed] = "proved" if said[0] == "unsat" else "lines" if "unsat" in said else "unchecked"
        if "sat" in said:
            verdicts[seed] = f"z3 disagrees with {answers[seed]['formula']}, except {answers[seed]['exceptional']}"
    return verdicts


def main(first, count):
    tally = collections.Counter()
    for start in range(first, first + count, BATCH):
        for seed, verdict in judge(range(start, min(start + BATCH, first + count))).items():
            if verdict == "slow" or verdict not in VERDICTS:
                print(f"seed {seed}: {json.dumps(make_case(seed)[0])}: {verdict}", flush=True)
            tally[verdict if verdict in VERDICTS else "faults"] += 1
        if tally.total() % 500 == 0 or tally.total() == count:
            print(dict(tally), flush=True)
    return int(tally["faults"] > 0)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    sys.exit(main(int(sys.argv[1]), int(sys.argv[2])))
