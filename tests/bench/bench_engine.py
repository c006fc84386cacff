"""The modular engine: finite systems against msolve, and the kernels."""
import ast
import functools
import operator
import os
import re
import subprocess
import sys
import tempfile
from fractions import Fraction
from math import lcm
from pathlib import Path

import harness
import problems

# Quicker systems show mostly the start of a process.
SECONDS_TO_COUNT = 0.5
LIMIT = 300
sys.setrecursionlimit(10000)  # a sum is read as a deep tree
LOOPS = {"sweep": "row reduction", "matrix": "matrix times vector", "dot": "dot product", "axpy": "axpy"}


class Polynomial:
    """Just enough to expand an equation, since msolve reads only sums of terms."""

    def __init__(self, terms):
        self.terms = {variables: factor for variables, factor in terms.items() if factor}

    def __add__(self, other):
        return Polynomial({key: self.terms.get(key, 0) + other.terms.get(key, 0) for key in self.terms | other.terms})

    def __mul__(self, other):
        terms = {}
        for left, a in self.terms.items():
            for right, b in other.terms.items():
                key = tuple(sorted(left + right))
                terms[key] = terms.get(key, 0) + a * b
        return Polynomial(terms)

    def __neg__(self):
        return self * constant(-1)

    def __sub__(self, other):
        return self + -other

    def __truediv__(self, other):
        return self * constant(1 / other.terms[()])

    def __pow__(self, other):
        return functools.reduce(Polynomial.__mul__, [self] * int(other.terms[()]), constant(1))

    def __str__(self):
        scale = lcm(*(factor.denominator for factor in self.terms.values()))
        return "".join(f"{int(factor * scale):+}" + "".join(f"*{name}^{key.count(name)}" for name in sorted(set(key)))
                       for key, factor in self.terms.items()).lstrip("+")


def constant(value):
    return Polynomial({(): Fraction(value)})


OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
             ast.Pow: operator.pow, ast.USub: operator.neg}


def expand(node):
    if isinstance(node, ast.Name):
        return Polynomial({(node.id,): Fraction(1)})
    if isinstance(node, ast.Constant):
        return constant(node.value)
    operands = [node.operand] if isinstance(node, ast.UnaryOp) else [node.left, node.right]
    return OPERATORS[type(node.op)](*map(expand, operands))


def msolve(formula):
    """Real solutions by msolve on one thread, with the variables in their natural order."""
    names = sorted(set(re.findall(r"[A-Za-z]\w*", formula)) - {"and"}, key=lambda name: (len(name), name))
    sides = [equation.replace("^", "**").split("=") for equation in formula.split(" and ")]
    equations = [str(expand(ast.parse(f"({left}) - ({right})", mode="eval").body)) for left, right in sides]
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "system.ms"
        source.write_text(",".join(names) + "\n0\n" + ",\n".join(equations) + "\n")
        return harness.measure(["msolve", "-t", "1", "-f", str(source), "-o", str(source) + ".out"], limit=LIMIT)


def finite_systems(requests: dict[str, dict]) -> None:
    rows, ratios = [], {}
    for name, request in requests.items():
        ours, to_release = harness.compare(request, threads=1, limit=LIMIT)
        theirs = msolve(request["formula"]) if harness.peer("msolve") else None
        row = [name, ours.cpu_seconds if ours.status == 0 else "failed", to_release, ours.megabytes]
        if theirs and theirs.status == 0 and ours.status == 0:
            ratio = ours.cpu_seconds / max(theirs.cpu_seconds, 0.001)
            ratios[name] = (ratio, theirs.cpu_seconds > SECONDS_TO_COUNT)
            row += [theirs.cpu_seconds, theirs.megabytes, ratio, ours.megabytes / theirs.megabytes]
        rows.append(row + [None] * (8 - len(row)))
    harness.table("Finite systems, processor seconds on one thread",
                  ["system", "seconds", harness.RELEASE_COLUMN, "MB", "msolve", "its MB", "time ratio", "memory ratio"],
                  rows)
    if ratios:
        large = [ratio for ratio, is_large in ratios.values() if is_large]
        print(f"\nGeometric mean of the time against msolve: "
              f"{harness.geometric_mean([ratio for ratio, _ in ratios.values()]):.2f} on all {len(ratios)} systems, "
              f"and {harness.geometric_mean(large):.2f} on the {len(large)} that take it over {SECONDS_TO_COUNT} s. "
              f"The others show mostly the start of a process. This processor {'has' if has_ifma() else 'lacks'} "
              "AVX-512 IFMA, on which the ratio depends.")


def has_ifma() -> bool:
    return "avx512ifma" in Path("/proc/cpuinfo").read_text()


def kernels():
    program = harness.BUILD / "bench" / "engine_kernels"
    build = os.environ.get("BUILD", "build")
    subprocess.run(["make", "-s", f"BUILD={build}", f"{build}/bench/engine_kernels"], check=True,
                   stdout=subprocess.DEVNULL)
    lines = [line.split() for line in harness.measure([str(program)]).output.splitlines()]
    rates = {(kernel, loop): float(rate) for kernel, loop, rate in lines}
    harness.table("Kernels, on data in the first-level cache",
                  ["kernel", "loop", "10^9 products/s", "against portable", "share of multiply throughput"],
                  [[kernel, LOOPS[loop], rate / 1e9, rate / rates["portable", loop], rate / rates[kernel, "peak"]]
                   for (kernel, loop), rate in rates.items() if loop in LOOPS])


def main():
    cases = {name.removeprefix("sample-").removeprefix("zerodim-"): case["request"]
             for name, case in harness.cases("sample-zerodim-*", "finite/*").items() if "katsura-10" not in name}
    finite_systems({**cases, **problems.finite_systems()})
    kernels()
