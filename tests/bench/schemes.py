"""Builds the stencils of common schemes as text, for the benchmarks and tests of `check`."""
from fractions import Fraction
from itertools import combinations
from math import comb, factorial, prod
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


def shallow_water(at: Callable[..., str]) -> dict[str, str]:
    """On Arakawa's C grid, with the Courant number c and the Coriolis number f."""
    def mean(name: str, i: int, j: int) -> str:
        return f"({at(name)} + {at(name, i)} + {at(name, 0, j)} + {at(name, i, j)})/4"
    return {"h": f"-c*({at('u', 1)} - {at('u')} + {at('v', 0, 1)} - {at('v')})",
            "u": f"-c*({at('h')} - {at('h', -1)}) + f*{mean('v', -1, 1)}",
            "v": f"-c*({at('h')} - {at('h', 0, -1)}) - f*{mean('u', 1, -1)}"}


def lax_wendroff(dimensions: int) -> list[str]:
    at = writer(dimensions, level="n")
    terms = [f"- {a}*{along(at, 'u', k, centred(2))} + {a}^2/2*{along(at, 'u', k, centred(2, 2))}"
             for k, a in enumerate("abc"[:dimensions])]
    for j, k in combinations(range(dimensions), 2):
        terms += [f"+ ({s * t})/4*{'abc'[j]}*{'abc'[k]}*{at('u', *(s * (m == j) + t * (m == k) for m in range(3)))}"
                  for s in (1, -1) for t in (1, -1)]
    return [f"{writer(dimensions, level='n+1')('u')} = {at('u')} {' '.join(terms)}"]


# D2Q5 for advection and diffusion, with the relaxation rate w.
LATTICE = ["rho[n,i,j] = " + " + ".join(f"f{k}[n,i,j]" for k in range(5))] + [
    f"f{k}[n+1,i{i:+d},j{j:+d}] = (1 - w)*f{k}[n,i,j] + w*({1 if k else 2} + ({3 * i})*a)/6*rho[n,i,j]"
    for k, (i, j) in enumerate([(0, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])]


def interval_polynomial(order: int, percent: int) -> dict[str, str]:
    """(s + 1)^order with a tolerance on each coefficient but the first."""
    sides = {f"a{k}": tuple(Fraction(comb(order, k) * (100 + d), 100) for d in (-percent, percent))
             for k in range(order)}
    return {"hurwitz": f"s^{order} + " + " + ".join(f"a{k}*s^{k}" for k in range(order)), "region": box(**sides)}


def lags(count: int) -> dict[str, str]:
    """A PI controller on lags, whose time constants and gain have a tolerance of 20 percent."""
    sides = {f"T{k}": (Fraction(8, 10 * k), Fraction(12, 10 * k)) for k in range(1, count + 1)}
    return {"hurwitz": f"s*{'*'.join(f'({name}*s + 1)' for name in sides)} + K*(s + 0.3)",
            "region": box(K=(0.4, 0.6), **sides)}
