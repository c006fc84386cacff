"""Inputs that the benchmarks make for themselves: the classical finite systems, and schemes as QEPCAD B likes them."""
import json
import re
from pathlib import Path

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def example(name: str) -> dict:
    return json.loads((EXAMPLES / f"{name}.json").read_text(encoding="utf-8"))


def cyclic(n: int) -> list[str]:
    sums = [" + ".join("*".join(f"x{(i + j) % n + 1}" for j in range(k)) for i in range(n)) for k in range(1, n)]
    return sums + ["*".join(f"x{i + 1}" for i in range(n)) + " - 1"]


def katsura(n: int) -> list[str]:
    def convolution(m: int) -> str:
        return " + ".join(f"x{abs(i)}*x{abs(m - i)}" for i in range(m - n, n + 1))

    total = " + ".join(f"x{abs(i)}" for i in range(-n, n + 1))
    return [f"{total} - 1"] + [f"{convolution(m)} - x{m}" for m in range(n)]


def eco(n: int) -> list[str]:
    sums = [" + ".join([f"x{k}"] + [f"x{i}*x{i + k}" for i in range(1, n - k)]) for k in range(1, n)]
    total = " + ".join(f"x{i}" for i in range(1, n))
    return [f"({terms})*x{n} - {k}" for k, terms in enumerate(sums, 1)] + [f"{total} + 1"]


def noon(n: int) -> list[str]:
    names = [f"x{i + 1}" for i in range(n)]
    return [f"10*{x}*({' + '.join(f'{y}^2' for y in names if y != x)}) - 11*{x} + 10" for x in names]


def reimer(n: int) -> list[str]:
    return ["-1" + "".join(f" {'+-'[i % 2]} 2*x{i + 1}^{k}" for i in range(n)) for k in range(2, n + 2)]


def finite_systems(large: bool = False) -> dict[str, dict]:
    sizes = ([(katsura, 10), (eco, 12), (noon, 7)] if large else
             [(cyclic, 5), (cyclic, 7), (eco, 10), (katsura, 6), (katsura, 9), (noon, 6), (reimer, 5)])
    return {f"{family.__name__}-{n}": {"kind": "sample", "formula": " and ".join(f"{left} = 0" for left in family(n))}
            for family, n in sizes}


def qepcad_form(name: str) -> str:
    """An example `exists c1, s1, c2, s2: ... and P > 0` in the tangents t and u of the half angles, without its
    denominators and content, and with the parameters a and b on open cells only. Needs SymPy."""
    import sympy
    a, b, t, u = sympy.symbols("a b t u")
    circles = {f"{letter}{index}": top / (1 + tangent**2) for index, tangent in ((1, t), (2, u))
               for letter, top in (("c", 1 - tangent**2), ("s", 2 * tangent))}
    growth = example(name)["formula"].rpartition(" and ")[2].removesuffix(" > 0")
    numerator = sympy.cancel(sympy.together(sympy.sympify(growth, locals=circles))).as_numer_denom()[0]
    terms = sympy.Poly(numerator, a, b, t, u).primitive()[1].terms()[::-1]
    text = " ".join(f"{'-' if value < 0 else '+'} {abs(value)} " +
                    " ".join(f"{letter}^{power}" for letter, power in zip("abtu", powers) if power)
                    for powers, value in terms)
    text = re.sub(r"\^1\b|(?<=[+-]) 1(?= [a-z])", "", text).lstrip("+")
    return f"[{name}]\n(a,b,t,u)\n2\n(E t)(E u)[{text} > 0].\nmeasure-zero-error\nfinish\n"
