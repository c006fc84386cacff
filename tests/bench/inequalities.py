"""The inequality behind a check, derived with SymPy and written in SMT-LIB, so that z3 can be asked the same.
It covers explicit schemes for one quantity, and Hurwitz polynomials."""
import re
from typing import Iterator

import sympy
from sympy.polys.rings import PolyElement

GRID_FUNCTION = re.compile(r"(\w+)\[([^\]]*)\]")


def parse(text: str) -> sympy.Expr:
    names = {name: sympy.Symbol(name) for name in re.findall(r"[A-Za-z_]\w*", text)}
    return sympy.sympify(text, names, rational=True)


def term(poly: PolyElement) -> str:
    def monomials() -> Iterator[str]:
        for powers, number in poly.terms():
            size = f"(/ {abs(number.numerator)} {number.denominator})"
            factors = "".join(f" {name}" * power for name, power in zip(poly.ring.symbols, powers))
            yield f"(* 1 {size if number > 0 else f'(- {size})'}{factors})"
    return f"(+ 0 0 {' '.join(monomials())})"


def region(text: str, ring: sympy.polys.rings.PolyRing) -> list[str] | None:
    """A conjunction of chains of comparisons."""
    if " or " in text:
        return None
    chains = [re.split(r"(<=|>=|<|>|=)", part) for part in text.split(" and ")]
    return [f"({chain[k]} {term(ring(parse(chain[k - 1]) - parse(chain[k + 1])))} 0)"
            for chain in chains for k in range(1, len(chain), 2)]


def names_in(text: str) -> list[str]:
    return sorted(set(re.findall(r"[A-Za-z_]\w*", text)) - {"and", "or"})


def hurwitz(request: dict) -> tuple[sympy.polys.rings.PolyRing, list[str]]:
    """Some coefficient, or some determinant of Lienard and Chipart, is not positive."""
    ring = sympy.ring(names_in(request["region"]), sympy.QQ)[0]
    coefficients = [ring(c) for c in sympy.Poly(parse(request["hurwitz"]), sympy.Symbol("s")).all_coeffs()]
    padded = dict(enumerate(coefficients))
    minors = [sympy.polys.matrices.DomainMatrix([[padded.get(2 * j - i + 1, ring.zero) for j in range(order)]
                                                 for i in range(order)], (order, order), ring.to_domain()).det()
              for order in range(len(coefficients) - 2, 1, -2)]
    return ring, [f"(or {' '.join(f'(<= {term(poly)} 0)' for poly in coefficients + minors)})"]


def von_neumann(request: dict) -> tuple[sympy.polys.rings.PolyRing, list[str]] | None:
    """|G| > 1, or for a real three-level scheme z^2 - G z + 1, |G| > 2. Each stage's real and imaginary part is
    defined in cosines and sines, so z3 may expand it or not."""
    sides = [equation.split("=") for equation in request["scheme"]]
    targets = [GRID_FUNCTION.fullmatch(left.strip()) for left, _ in sides]
    if not all(targets) or [t for t in targets if "n" in t[2]] != targets[-1:]:
        return None
    if any(left.strip() in right for left, right in sides):
        return None
    axes = targets[-1][2].split(",")[1:]
    stages = [f"{part}_{target[1]}" for target in targets for part in ("re", "im")]
    circles = [f"{part}_{axis}" for axis in axes for part in ("cos", "sin")]
    ring = sympy.ring([*names_in(request["region"]), *circles, *stages], sympy.QQ)[0]
    facts = [f"(= {term(ring(parse(f'cos_{axis}^2 + sin_{axis}^2')))} 1)" for axis in axes]
    definitions = ""
    for target, (_, right) in zip(targets, sides):
        found = sorted(set(GRID_FUNCTION.findall(right)))
        linear = parse(GRID_FUNCTION.sub(lambda match: f"U{found.index(match.groups())}", right))
        total = [ring.zero, ring.zero]
        for k, (name, indices) in enumerate(found):
            if indices.startswith("n-1"):
                continue
            x, y = (ring.one, ring.zero) if indices[0] == "n" else (ring(parse(f"{p}_{name}")) for p in ("re", "im"))
            for axis, index in zip(axes, indices.split(",")[-len(axes):]):
                offset = int(index[len(axis):] or 0)
                cos, sin = ring(parse(f"cos_{axis}")), ring(parse(f"sin_{axis}")) * (1 if offset > 0 else -1)
                for _ in range(abs(offset)):
                    x, y = x * cos - y * sin, x * sin + y * cos
            weight = ring(linear.diff(sympy.Symbol(f"U{k}")))
            total = [total[0] + weight * x, total[1] + weight * y]
        definitions += f"(let ((re_{target[1]} {term(total[0])}) (im_{target[1]} {term(total[1])})) "
    norm = term(ring(parse(f"{stages[-2]}^2 + {stages[-1]}^2")))
    return ring, [*facts, f"{definitions}(> {norm} {4 if 'n-1' in sides[-1][1] else 1}){')' * len(targets)}"]


def script(request: dict) -> str | None:
    """Satisfiable just if the check fails. None for a system of another kind."""
    found = hurwitz(request) if "hurwitz" in request else von_neumann(request)
    bounds = found and region(request["region"], found[0])
    if not bounds:
        return None
    return "\n".join(["(set-logic QF_NRA)", *(f"(declare-const {name} Real)" for name in found[0].symbols),
                      *(f"(assert {fact})" for fact in bounds + found[1]), "(check-sat)"])
