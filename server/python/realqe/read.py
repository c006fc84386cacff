"""From the text of an answer to SymPy. A reply is parsed, and never evaluated as Python."""
import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, Callable, Mapping

import sympy

from .errors import Error
from .logic import RELATIONS, root_relation

TOKEN = re.compile(r"\s*(\d+(?:\.\d+)?|[^\W\d][\w']*(?:\[[-\d,]+\])?|<->|->|[<>!]=|\S)")
COMPARISONS = {"<": sympy.Lt, "=": sympy.Eq, "<=": sympy.Le, ">": sympy.Gt, "!=": sympy.Ne, ">=": sympy.Ge}
FUNCTIONS = {"sqrt": sympy.sqrt, "abs": sympy.Abs, "sign": sympy.sign, "min": sympy.Min, "max": sympy.Max,
             "sin": sympy.sin, "cos": sympy.cos, "tan": sympy.tan, "exp": sympy.exp}
SIGNS = {relation: signs for signs, relation in RELATIONS.items()}
X = sympy.Symbol("x")
MOST_EXPANDED_DEGREE = 4  # beyond it, clearing a denominator makes the coefficients far longer


def fraction(text: str) -> Fraction:
    """By way of Decimal, since int() refuses a very long number."""
    above, _, below = text.partition("/")
    return Fraction(Decimal(above)) / Fraction(Decimal(below or "1"))


def rational(text: str) -> Any:
    return sympy.Rational(*fraction(text).as_integer_ratio())


def bound(text: str) -> Fraction | float:
    return {"infinity": math.inf, "-infinity": -math.inf}.get(text) or fraction(text)


class Parser:
    """Recursive descent, with a method for each level of precedence. `symbol` gives the meaning of a name."""

    def __init__(self, text: str, symbol: Callable[[str], Any]) -> None:
        self.tokens: list[str] = ["", *reversed(TOKEN.findall(text))]
        self.symbol = symbol
        self.named: dict[str, Any] = {}

    def accept(self, *choices: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in choices else None

    def expect(self, token: str) -> None:
        if self.accept(token) is None:
            raise Error(f"cannot read the answer: expected {token or 'its end'!r} at {self.tokens[-1]!r}")

    def take(self) -> str:
        if not self.tokens[-1]:
            raise Error("cannot read the answer: it ends too early")
        return self.tokens.pop()

    def series(self, separator: str, item: Callable[[], Any]) -> list[Any]:
        items = [item()]
        while self.accept(separator):
            items.append(item())
        return items

    def definition(self) -> None:
        name = self.take()
        self.expect("=")
        self.named[name] = self.sum()

    def formula(self) -> Any:
        if self.accept("let"):
            self.series(",", self.definition)
            self.expect("in")
        left = self.implication()
        while self.accept("<->"):
            left = sympy.Equivalent(left, self.implication())
        return left

    def implication(self) -> Any:
        left = self.joined("or", sympy.Or, lambda: self.joined("and", sympy.And, self.negation))
        return sympy.Implies(left, self.implication()) if self.accept("->") else left

    def joined(self, word: str, join: Callable[..., Any], item: Callable[[], Any]) -> Any:
        items = self.series(word, item)
        return join(*items) if len(items) > 1 else items[0]

    def negation(self) -> Any:
        if self.accept("not"):
            return sympy.Not(self.negation())
        left = self.sum()
        comparisons = []
        while relation := self.accept(*COMPARISONS):
            if self.accept("root"):
                comparisons.append(self.root(left, relation))
            else:
                right = self.sum()
                # Left alone, SymPy spends long on trying to decide each comparison.
                comparisons.append(COMPARISONS[relation](left, right, evaluate=left.is_Number and right.is_Number))
                left = right
        return sympy.And(*comparisons) if comparisons else left

    def root(self, variable: Any, relation: str) -> Any:
        self.expect("(")
        index = self.primary()
        self.expect(",")
        coefficients = sympy.Poly(self.sum(), variable).all_coeffs()
        self.expect(")")
        if not all(coefficient.is_Rational for coefficient in coefficients):
            return sympy.Eq(root_relation(SIGNS[relation], index, variable, *coefficients), 1, evaluate=False)
        roots = sympy.Poly(coefficients, X).sqf_part().real_roots()
        return COMPARISONS[relation](variable, roots[index - 1], evaluate=False) if index <= len(roots) else sympy.false

    def sum(self) -> Any:
        terms = [self.product()]
        while sign := self.accept("+", "-"):
            terms.append(self.product() if sign == "+" else -self.product())
        return sympy.Add(*terms) if len(terms) > 1 else terms[0]

    def product(self) -> Any:
        factors = [self.power()]
        while sign := self.accept("*", "/"):
            factors.append(self.power() if sign == "*" else 1 / self.power())
        return sympy.Mul(*factors) if len(factors) > 1 else factors[0]

    def power(self) -> Any:
        if self.accept("-"):
            return -self.power()
        base = self.primary()
        return base ** self.power() if self.accept("^") else base

    def primary(self) -> Any:
        token = self.take()
        if token == "(" or (token in FUNCTIONS and self.accept("(")):
            items = self.series(",", self.formula) if token != "(" else [self.formula()]
            self.expect(")")
            return FUNCTIONS[token](*items) if token != "(" else items[0]
        if token[0].isdecimal():
            return rational(token)
        if token in ("true", "false"):
            return sympy.true if token == "true" else sympy.false
        if not token[0].isidentifier():
            raise Error(f"cannot read the answer: unexpected {token!r}")
        return self.named[token] if token in self.named else self.symbol(token)


def parse(text: str, symbol: Callable[[str], Any]) -> Any:
    parser = Parser(text, symbol)
    value = parser.formula()
    parser.expect("")
    return value


def polynomial(text: str) -> Any:
    return sympy.Poly(parse(text, lambda _: X), X, domain="QQ")


def root_between(text: str, interval: list[str]) -> tuple[Any, Any]:
    """The only root in the interval, as a rational, a simple radical or a CRootOf; and its minimal polynomial."""
    low, high = map(rational, interval)
    factors = (factor for factor, _ in polynomial(text).factor_list()[1])
    minimal = next(factor for factor in factors if factor.eval(low) * factor.eval(high) <= 0)
    return sympy.rootof(minimal, len(minimal.intervals(sup=low)) if minimal.degree() > 1 else 0), minimal


def number(value: str | Mapping[str, Any], name: str = "", shared: Any = ()) -> Any:
    """`shared` are the result's parametrizations, in which the number is the variable `name`."""
    if isinstance(value, str):
        return rational(value)
    if "polynomial" in value:
        return root_between(value["polynomial"], value["interval"])[0]
    family = value["parametrization"]
    if isinstance(family, int):
        family = {**shared[family], "numerator": shared[family]["numerators"][name]}
    root, minimal = root_between(family["polynomial"], value["root"])
    above, below = (polynomial(family[part]).rem(minimal) for part in ("numerator", "denominator"))
    if minimal.degree() <= MOST_EXPANDED_DEGREE:
        return sympy.expand((above * below.invert(minimal)).rem(minimal).as_expr().xreplace({X: root}))
    return (above.as_expr() / below.as_expr()).xreplace({X: root})
