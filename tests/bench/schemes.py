"""Builds the stencils of common schemes as text, for the benchmarks of `check`."""
from fractions import Fraction
from math import factorial, prod
from typing import Callable

Stencil = dict[int, Fraction]
# The right-hand side of each quantity, from a function that writes a quantity at some offsets.
Operator = Callable[[Callable[..., str]], dict[str, str]]

INDICES = "ijkl"
TABLEAUX = {
    "euler": ([[]], ["1"]),
    "heun": ([[], ["1"]], ["1/2", "1/2"]),
    "ssprk3": ([[], ["1"], ["1/4", "1/4"]], ["1/6", "1/6", "2/3"]),
    "rk4": ([[], ["1/2"], ["0", "1/2"], ["0", "0", "1"]], ["1/6", "1/3", "1/3", "1/6"]),
}


def derivative(order: int, low: int, high: int) -> Stencil:
    """The most accurate difference on the offsets from `low` to `high`, from Lagrange's basis."""
    weights = {}
    for m in range(low, high + 1):
        others = [k for k in range(low, high + 1) if k != m]
        basis = [Fraction(1, prod(m - k for k in others))]
        for k in others:
            basis = [shifted - k * same for shifted, same in zip([0, *basis], [*basis, 0])]
        weights[m] = basis[order] * factorial(order)
    return weights


def upwind(order: int) -> Stencil:
    """Of odd order. That of order 5 is WENO5 with its linear weights."""
    return derivative(1, -(order + 1) // 2, (order - 1) // 2)


def centred(order: int, of: int = 1) -> Stencil:
    return derivative(of, -order // 2, order // 2)


def along(at: Callable[..., str], name: str, axis: int, stencil: Stencil) -> str:
    return "(" + " + ".join(f"({w})*{at(name, *[0] * axis, m)}" for m, w in stencil.items() if w) + ")"


def transport(*terms: tuple[str, int, Stencil]) -> Operator:
    """u' is the sum of coefficient * stencil, each along an axis."""
    return lambda at: {"u": " + ".join(f"({c})*{along(at, 'u', axis, s)}" for c, axis, s in terms)}


def advection(stencil: Stencil, speeds: str) -> Operator:
    """`speeds` has a letter for each direction."""
    return transport(*((f"-{speed}", axis, stencil) for axis, speed in enumerate(speeds)))


def galerkin(degree: int) -> Operator:
    """Upwind discontinuous Galerkin in Legendre's basis."""
    def side(at: Callable[..., str], m: int) -> str:
        own = (f"({1 if k < m and (m - k) % 2 else -1})*{at('ABCDEFGH'[k])}" for k in range(degree + 1))
        inflow = (f"({(-1) ** m})*{at('ABCDEFGH'[k], -1)}" for k in range(degree + 1))
        return f"{2 * m + 1}*a*({' + '.join([*own, *inflow])})"
    return lambda at: {"ABCDEFGH"[m]: side(at, m) for m in range(degree + 1)}


def writer(dimensions: int, suffix: str = "", level: str = "") -> Callable[..., str]:
    def at(name: str, *offsets: int) -> str:
        shifts = [*offsets, *[0] * dimensions][:dimensions]
        indices = [f"{index}{shift:+d}" if shift else index for index, shift in zip(INDICES, shifts)]
        return f"{name}{suffix}[{','.join([level] * bool(level) + indices)}]"
    return at


def staged(operator: Operator, dimensions: int, method: str | int) -> list[str]:
    """A Runge-Kutta method, typed stage by stage. A number is the Taylor method of that order, in Horner's form."""
    if isinstance(method, int):
        rows = [["0"] * (k - 1) + [f"1/{method - k + 1}"] * (k > 0) for k in range(method + 1)]
    else:
        rows = [*TABLEAUX[method][0], TABLEAUX[method][1]]
    stages = [writer(dimensions, level="n"), *(writer(dimensions, f"s{k}") for k in range(1, len(rows) - 1)),
              writer(dimensions, level="n+1")]
    slopes = [operator(at) for at in stages[:-1]]
    return [f"{at(name)} = {stages[0](name)}" +
            "".join(f" + {weight}*({slope[name]})" for weight, slope in zip(row, slopes) if weight != "0")
            for at, row in zip(stages[1:], rows[1:]) for name in slopes[0]]


def box(**sides: tuple[object, object]) -> str:
    return " and ".join(f"{low} <= {name} <= {high}" for name, (low, high) in sides.items())
