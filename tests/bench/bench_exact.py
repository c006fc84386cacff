"""Exact elimination and sentences, beside QEPCAD B and z3, with one time limit.

QEPCAD B gets the prenex form, with its free variables in order of appearance. Its time is the one that it reports
after its initialization, and realqe's is the one in its result, so neither includes starting a process.
The cases are those that realqe was developed to pass, so they are no fair sample: they favour it.
"""
import ast
import collections
import itertools
import json
import math
import os
import re
from fractions import Fraction

import harness
import problems

LIMIT = float(os.environ.get("BENCH_EXACT_SECONDS", 2))
# QEPCAD B reports whole milliseconds, and at times 0.
RESOLUTION = 0.001
RELATION = r"<=|>=|!=|=|<|>"
CONNECTIVES = {"<->": ("<==>", "="), "->": ("==>", "=>"), "or": ("\\/", "or"), "and": ("/\\", "and")}


def expand(node):
    """A polynomial, as coefficients by sorted tuples of variables."""
    if isinstance(node, ast.Name):
        return {(node.id,): Fraction(1)}
    if isinstance(node, ast.Constant):
        return {(): Fraction(str(node.value))}
    if isinstance(node, ast.UnaryOp):
        return multiply({(): -1 if isinstance(node.op, ast.USub) else 1}, expand(node.operand))
    left, right = expand(node.left), expand(node.right)
    if isinstance(node.op, ast.Pow):
        power = {(): Fraction(1)}
        for _ in range(int(right[()])):
            power = multiply(power, left)
        return power
    if isinstance(node.op, (ast.Mult, ast.Div)):
        return multiply(left, right if isinstance(node.op, ast.Mult) else {(): 1 / right[()]})
    sign = 1 if isinstance(node.op, ast.Add) else -1
    return {key: left.get(key, 0) + sign * right.get(key, 0) for key in {**left, **right}}


def multiply(left, right):
    product = collections.defaultdict(Fraction)
    for (first, a), (second, b) in itertools.product(left.items(), right.items()):
        product[tuple(sorted(first + second))] += a * b
    return product


def outermost(text, pattern):
    """The matches of `pattern` outside all brackets."""
    return [found for found in re.finditer(pattern, text)
            if text.count("(", 0, found.start()) == text.count(")", 0, found.start())]


def parse(text):
    """A tree of tuples: (quantifier, variables, body), (connective, left, right), or (relation, terms)."""
    text = text.strip()
    if block := re.match(r"(exists|forall)\b([^:]*):(.*)", text, re.S):
        return block[1], re.findall(r"\w+", block[2]), parse(block[3])
    # A quantifier's body runs to the end.
    end = min([found.start() for found in outermost(text, r"\b(exists|forall)\b")], default=len(text))
    for word, pattern in zip(CONNECTIVES, ("<->", "->", r"\bor\b", r"\band\b")):
        if found := outermost(text[:end], pattern):
            return word, parse(text[:found[0].start()]), parse(text[found[0].end():])
    if re.match(r"not\b", text):
        return "->", parse(text[3:]), parse("1 = 0")
    if not (found := outermost(text, RELATION)):
        return parse(text[1:-1])
    if len(found) > 1:
        return "and", parse(text[:found[1].start()]), parse(text[found[0].end():])
    difference = f"({text[:found[0].start()]}) - ({text[found[0].end():]})".replace("^", "**")
    terms = expand(ast.parse(difference, mode="eval").body)
    scale = math.lcm(*(value.denominator for value in terms.values()))
    return found[0][0], [(int(value * scale), key) for key, value in terms.items() if value] or [(0, ())]


def qepcad_matrix(tree, negated, prefix, free, names):
    """Moves the quantifiers to `prefix`, renaming their variables, and lists the others in `free`."""
    if tree[0] in ("exists", "forall"):
        for name in tree[1]:
            names = {**names, name: f"q{len(prefix)}"}
            prefix.append(("E" if (tree[0] == "exists") != negated else "A", names[name]))
        return qepcad_matrix(tree[2], negated, prefix, free, names)
    if tree[0] in CONNECTIVES:
        left = qepcad_matrix(tree[1], negated != (tree[0] == "->"), prefix, free, names)
        return f"[{left} {CONNECTIVES[tree[0]][0]} {qepcad_matrix(tree[2], negated, prefix, free, names)}]"
    terms = [f"{'-' if value < 0 else '+'} {abs(value)} " +
             " ".join(names.get(name) or free.setdefault(name, f"p{len(free)}") for name in key)
             for value, key in tree[1]]
    return f"{' '.join(terms).lstrip('+')} {tree[0].replace('!=', '/=')} 0"


def smtlib(tree):
    if tree[0] in ("exists", "forall"):
        return f"({tree[0]} ({' '.join(f'({name} Real)' for name in tree[1])}) {smtlib(tree[2])})"
    if tree[0] in CONNECTIVES:
        return f"({CONNECTIVES[tree[0]][1]} {smtlib(tree[1])} {smtlib(tree[2])})"
    terms = [f"(* {value if value >= 0 else f'(- {-value})'} {' '.join(key)} 1)" for value, key in tree[1]]
    return f"({tree[0].replace('!=', 'distinct')} (+ 0 {' '.join(terms)}) 0)"


def peer_scripts(text):
    tree, prefix, free = parse(text), [], {}
    matrix = qepcad_matrix(tree, False, prefix, free, {})
    variables = ",".join([*free.values(), *(name for _, name in prefix)])
    quantifiers = "".join(f"({kind} {name})" for kind, name in prefix)
    declarations = "".join(f"(declare-const {name} Real)" for name in free)
    command = "(apply (using-params qe :qe-nonlinear true))" if free else "(check-sat)"
    return (f"[]\n({variables})\n{len(free)}\n{quantifiers}[{matrix}].\nfinish\n",
            f"{declarations}(assert {smtlib(tree)}){command}\n")


def z3_seconds(script):
    if not harness.peer("z3"):
        return None
    run = harness.measure(["z3", "-in"], script, LIMIT)
    answered = re.match(r"(un)?sat\b|\(goals", run.output) and not re.search(r"\((exists|forall) ", run.output)
    return run.seconds if run.status == 0 and answered else None


def requests() -> dict[str, dict]:
    """The acceptance cases, or without them the examples of these kinds."""
    cases = harness.cases("exact-*", "eliminate-*", "decide-*", "stretch-exact-*", "stretch-decide-*")
    return ({name: case["request"] for name, case in cases.items()} or
            {name: problems.example(name) for name in ("quartic", "decide")})


def main():
    rows, to_release = [], []
    for name, request in requests().items():
        qepcad_script, z3_script = peer_scripts(request["formula"])
        run, against = harness.compare(request, threads=1, limit=LIMIT)
        to_release.append(against)
        ours = json.loads(run.output)["seconds"] if run.status == 0 else None
        theirs = harness.qepcad_seconds(qepcad_script, LIMIT, 20000000)
        # A case that only QEPCAD B answers counts as if realqe had finished at the limit.
        ratio = None if theirs is None else max(theirs, RESOLUTION) / (ours or LIMIT)
        rows.append([name, ours, theirs, z3_seconds(z3_script), ratio])
    counts = [f"{sum(row[column] is not None for row in rows)} of {len(rows)}" for column in (1, 2, 3)]
    mean = harness.geometric_mean([row[4] for row in rows if row[4] is not None])
    harness.table(f"Exact elimination and sentences: seconds, with a limit of {LIMIT:g}",
                  ["case", "realqe", "QEPCAD B", "z3", "times faster than QEPCAD B", harness.RELEASE_COLUMN],
                  [[*row, against] for row, against in zip(rows, to_release)] +
                  [["answered; geometric mean", *counts, mean, None]])
    print("\nThese are realqe's own acceptance cases or examples, so they favour it over the peers.")


if __name__ == "__main__":
    main()
