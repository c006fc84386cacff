"""From SymPy, NumPy and Python values to the text of a request. Whatever has no exact spelling is refused."""
import contextlib
import numbers
from decimal import Decimal
from typing import Any, Iterable, Iterator

import sympy
from sympy.core.function import AppliedUndef

from .errors import refusal
from .logic import RELATIONS, Exists, Quantifier, Stable, as_formula, root_relation
from .names import Names

FUNCTIONS = {sympy.Abs: "abs", sympy.sign: "sign", sympy.Min: "min", sympy.Max: "max"}
ANGLE_FUNCTIONS = (sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc, sympy.exp)
CONNECTIVES = {sympy.And: " and ", sympy.Or: " or ", sympy.Implies: " -> "}
SIGNS = (("is_zero", "="), ("is_positive", ">"), ("is_negative", "<"), ("is_nonnegative", ">="),
         ("is_nonpositive", "<="), ("is_nonzero", "!="))
SETS = (sympy.Interval, sympy.Union, sympy.FiniteSet)
SUM, PRODUCT, POWER, ATOM = range(4)


def digits(value: Any) -> str:
    """str() refuses a very long integer."""
    return f"{Decimal(int(value)):f}"


def decimal(value: Any) -> str:
    """The decimal that a float prints as."""
    number = Decimal(str(value))
    if not number.is_finite():
        raise refusal(f"{value} is not a real number")
    text = f"{number:f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def number(value: Any) -> str | None:
    """A number of Python or NumPy, or None for anything else."""
    if isinstance(value, bool):
        return None
    if isinstance(value, numbers.Rational):
        return digits(value.numerator) + (f"/{digits(value.denominator)}" if value.denominator != 1 else "")
    return decimal(value) if isinstance(value, (numbers.Real, Decimal)) else None


def is_grid(term: Any) -> bool:
    return isinstance(term, AppliedUndef) or (isinstance(term, sympy.Indexed) and not is_variable(term))


def is_variable(term: Any) -> bool:
    return isinstance(term, sympy.Symbol) or (
        isinstance(term, sympy.Indexed) and all(index.is_Integer for index in term.indices))


def label(term: Any) -> Any:
    """The symbol that stands for the name of x[1], u[n, j] or u(n, j)."""
    return term.base.label if isinstance(term, sympy.Indexed) else sympy.Symbol(term.func.__name__)


def bracket(text: str, level: int, least: int) -> str:
    return text if level >= least else f"({text})"


class Writer:
    """Writes the parts of one request. `used` gathers the free variables that stand outside indices and angles."""

    def __init__(self, names: Names) -> None:
        self.names = names
        self.used: dict[Any, None] = {}
        self.indexed: dict[str, Any] = {}  # such as x[1], by the text that was sent
        self.steps: dict[Any, Any] = {}  # h, for an index x that is written x + h
        self.allows_complex = False
        self.allows_grid = False
        self.in_angle = False

    @contextlib.contextmanager
    def scope(self) -> Iterator[dict[Any, None]]:
        """Gives the variables that are used within. Those that the caller leaves there count outside too."""
        outer, self.used = self.used, {}
        yield self.used
        self.used = {**outer, **self.used}

    def variable(self, variable: Any) -> str:
        if isinstance(variable, (str, sympy.Symbol)):
            return self.names.of(variable)
        if not is_variable(variable):
            raise refusal(f"expected a symbol or a name, not {variable!r}")
        text = f"{self.names.of(label(variable))}[{','.join(map(str, variable.indices))}]"
        self.indexed[text] = variable
        return text

    def assumptions(self, variable: Any, meaning: Any = None, must_be_real: bool = True) -> list[str]:
        """What SymPy takes for granted about the variable, as conditions on it or on what it stands for."""
        arithmetic = (variable.is_algebraic, variable.is_rational, variable.is_integer) != (None, None, None)
        if variable.is_real is False or (must_be_real and arithmetic and not variable.is_zero):
            raise refusal(f"the assumptions on {variable} cannot be honoured: every variable ranges over the real "
                          "numbers, and only its sign can be assumed")
        relation = next((relation for name, relation in SIGNS if getattr(variable, name)), None)
        if relation is None:
            return []
        return [f"{self.variable(variable) if meaning is None else self.term(meaning)} {relation} 0"]

    def term(self, value: Any) -> str:
        if isinstance(value, str):
            return value
        if isinstance(value, sympy.Basic):
            return self.spell(value)[0]
        if (text := number(value)) is not None:
            return text
        if isinstance(value, numbers.Complex) and not isinstance(value, bool):
            imaginary = f" + ({decimal(value.imag)})*{self.part(sympy.I, ATOM)}" if value.imag else ""
            return decimal(value.real) + imaginary
        raise refusal(f"expected a number, text or a SymPy expression, not {type(value).__name__}")

    def part(self, term: Any, least: int) -> str:
        return bracket(*self.spell(term), least)

    def spell(self, term: Any) -> tuple[str, int]:
        """The text, and how tightly it binds."""
        if isinstance(term, (sympy.Rational, sympy.Float)):
            text = str(number(term)) if term.is_Rational else decimal(term)
            return text, SUM if text[0] == "-" else PRODUCT if "/" in text else ATOM
        if isinstance(term, sympy.Poly):
            return self.spell(term.as_expr())
        if isinstance(term, sympy.UnevaluatedExpr):
            return self.spell(term.args[0])
        if not isinstance(term, sympy.Expr) or term.is_Matrix:
            raise refusal(f"expected an expression, not {term}")
        if is_variable(term):
            if not self.in_angle:
                self.used[term] = None
            return self.variable(term), ATOM
        if term.is_Add:
            parts = [self.spell(part)[0] for part in term.args]
            return parts[0] + "".join(f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in parts[1:]), SUM
        if term.is_Mul or (term.is_Pow and term.exp.is_Number and term.exp.is_negative):
            return self.product(sympy.Mul.make_args(term))
        if term.is_Pow:
            return self.power(term.base, term.exp)
        return self.call(term), ATOM

    def product(self, factors: Iterable[Any]) -> tuple[str, int]:
        above, below, negative = [], [], False
        for factor in factors:
            if factor.is_Number and factor.is_negative:
                factor, negative = -factor, not negative
            if factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative:
                below.append(bracket(*self.power(factor.base, -factor.exp), POWER))
            elif factor.is_Rational:
                above += [digits(factor.p)] if factor.p != 1 else []
                below += [digits(factor.q)] if factor.q != 1 else []
            else:
                above.append(self.part(factor, POWER))
        return "-" * negative + "/".join(["*".join(above) or "1", *below]), SUM if negative else PRODUCT

    def power(self, base: Any, exponent: Any) -> tuple[str, int]:
        exponent = sympy.Rational(decimal(exponent)) if exponent.is_Float else exponent
        if not exponent.is_Rational:
            raise refusal(f"an exponent must be a rational number, not {exponent}")
        if exponent == 1:
            return self.spell(base)
        # SymPy's odd root of a negative number is not real, so it must be undefined there.
        if exponent.q == 2 or (exponent.q % 2 == 1 and exponent.q > 1 and not base.is_nonnegative):
            text, exponent = f"sqrt({self.term(base)})", 2 * exponent
        else:
            text = self.part(base, ATOM)
        return (text, ATOM) if exponent == 1 else (f"{text}^{self.part(exponent, ATOM)}", POWER)

    def call(self, term: Any) -> str:
        if (term is sympy.I and self.allows_complex) or (term is sympy.pi and self.in_angle):
            return str(term)
        if term.func in FUNCTIONS:
            return f"{FUNCTIONS[term.func]}({', '.join(map(self.term, term.args))})"
        if isinstance(term, ANGLE_FUNCTIONS):
            outer, self.in_angle = self.in_angle, True
            text = f"{term.func.__name__}({self.term(term.args[0])})"
            self.in_angle = outer
            return text
        if self.allows_grid and is_grid(term):
            return self.grid(term)
        if self.allows_grid and isinstance(term, sympy.Derivative):
            if not is_grid(term.expr) or [str(variable) for variable in term.variables] != ["t"]:
                raise refusal(f"{term} cannot stand in a stencil: only the first derivative of a grid function in t "
                              "can, so write the others as differences")
            return self.grid(term.expr, "'")
        raise refusal(f"{term} is not supported here: a term is made of real variables, rational numbers, + - * /, "
                      "rational powers, Abs, sign, Min and Max, and sin and cos of angles")

    def grid(self, term: Any, prime: str = "") -> str:
        indices = []
        for index in grid_indices(term):
            base = next((symbol for symbol in index.free_symbols if symbol in self.steps), None)
            offset = index if base is None else sympy.expand((index - base) / self.steps[base])
            if not (offset.is_Rational or offset.is_Float) or len(index.free_symbols & self.steps.keys()) > 1:
                raise refusal(f"the index {index} of {term} is not one symbol plus a multiple of its step")
            shift = self.term(offset) if offset != 0 or base is None else ""
            indices.append(shift if base is None else self.names.of(base) + "+" * bool(offset > 0) + shift)
        return f"{self.names.of(label(term))}{prime}[{','.join(indices)}]"

    def learn_steps(self, expressions: Iterable[Any]) -> None:
        """Finds each index's symbol and step, so that u(t + dt, x - h) can be written u[t+1,x-1]."""
        uses = [use for expression in expressions for use in expression.atoms(sympy.Indexed, AppliedUndef)]
        indices = sorted({index for use in uses for index in grid_indices(use)}, key=sympy.default_sort_key)
        # In x + h alone either could be the step. The index is the one that is never scaled, negated or left out.
        for index in sorted(indices, key=lambda index: len(index.free_symbols)):
            bases = [symbol for symbol in index.free_symbols if symbol in self.steps] or [
                symbol for symbol in index.free_symbols
                if all(other.coeff(symbol) == 1 for other in indices if other.has(symbol))]
            if len(bases) == 1:
                offsets = [other - bases[0] for other in indices if other.has(bases[0]) and other != bases[0]]
                self.steps[bases[0]] = offsets[0].as_coeff_Mul()[1] if offsets else 1

    def formula(self, value: Any) -> str:
        value = as_formula(value)
        if value in (sympy.true, sympy.false):
            return str(value).lower()
        if isinstance(value, sympy.Rel):
            return self.relation(value)
        if isinstance(value, Quantifier):
            return self.quantifier(value)
        if isinstance(value, Stable):
            return self.stable(value)
        if isinstance(value, sympy.Contains) and isinstance(value.args[1], SETS):
            return self.formula(value.args[1].as_relational(value.args[0]))
        if value.func not in (*CONNECTIVES, sympy.Not, sympy.Equivalent, sympy.Xor, sympy.ITE):
            raise refusal(f"{value} is not supported in a formula")
        parts = [self.formula(part) if isinstance(part, sympy.Rel) else f"({self.formula(part)})"
                 for part in value.args]
        if value.func in CONNECTIVES:
            return CONNECTIVES[value.func].join(parts)
        if isinstance(value, sympy.Equivalent):
            return " and ".join(f"({parts[0]} <-> {part})" for part in parts[1:])
        if isinstance(value, sympy.ITE):
            return f"({parts[0]} -> {parts[1]}) and ({parts[0]} or {parts[2]})"
        text = f"not ({parts[0]})" if isinstance(value, sympy.Not) else parts[0]
        for part in parts[1:]:
            text = f"not ({text} <-> {part})"
        return text

    def relation(self, relation: Any) -> str:
        left, right = relation.args
        operator = "=" if relation.rel_op == "==" else relation.rel_op
        if isinstance(left, root_relation) and right == 1 and operator in ("=", "!="):
            signs, k, y, *coefficients = left.args
            polynomial = sum(c * y ** i for i, c in enumerate(reversed(coefficients)))
            if not is_variable(y):
                raise refusal(f"{left} can be sent only while its third argument is a symbol")
            text = f"{self.term(y)} {RELATIONS[int(signs)]} root({k}, {self.term(polynomial)})"
            return text if operator == "=" else f"not ({text})"
        if left.is_Matrix and right.is_Matrix and left.shape == right.shape and operator == "=":
            return f"({self.formula([sympy.Eq(*pair) for pair in zip(left.as_explicit(), right.as_explicit())])})"
        if left.is_infinite or right.is_infinite:
            return self.formula(relation.func(*(side if side.is_infinite else 0 for side in relation.args)))
        if isinstance(left, sympy.CRootOf) and is_variable(right):
            return self.relation(relation.reversed)
        if is_variable(left) and isinstance(right, sympy.CRootOf):
            return self.root(self.term(left), operator, right)
        for piecewise in sorted(relation.atoms(sympy.Piecewise), key=sympy.default_sort_key)[:1]:
            text = "false"
            for value, condition in reversed(piecewise.args):
                test = self.formula(condition)
                case = self.formula(relation.xreplace({piecewise: value}))
                text = f"((({test}) and ({case})) or (not ({test}) and {text}))"
            return text
        for root in sorted(relation.atoms(sympy.CRootOf), key=sympy.default_sort_key)[:1]:
            holder = self.names.fresh()
            body = self.formula(relation.xreplace({root: holder}))
            self.used.pop(holder, None)
            return f"(exists {self.names.of(holder)}: {self.root(self.names.of(holder), '=', root)} and {body})"
        return f"{self.term(left)} {operator} {self.term(right)}"

    def root(self, name: str, operator: str, root: Any) -> str:
        if not root.is_real:
            raise refusal(f"{root} is not real")
        terms = (f"({number(coefficient)})*{name}^{power}" for (power,), coefficient in root.poly.terms())
        return f"{name} {operator} root({root.index + 1}, {' + '.join(terms)})"

    def quantifier(self, quantifier: Any) -> str:
        variables, body = quantifier.args
        with self.scope() as used:
            text = self.formula(body)
            ranges = [condition for variable in variables if variable in used
                      for condition in self.assumptions(variable)]
            for variable in variables:
                used.pop(variable, None)
        exists = isinstance(quantifier, Exists)
        if ranges:
            text = f"{' and '.join(ranges)} {'and' if exists else '->'} ({text})"
        return f"{'exists' if exists else 'forall'} {', '.join(map(self.variable, variables))}: {text}"

    def stable(self, predicate: Any) -> str:
        variables, system = predicate.args
        with self.scope() as used:
            if variables:
                text = f"{self.term(system)}, {self.variable(variables[0])}"
                used.pop(variables[0], None)
            else:
                text = "[" + ", ".join(f"[{', '.join(map(self.term, row))}]" for row in system.tolist()) + "]"
        return f"{type(predicate).__name__.lower()}({text})"


def grid_indices(term: Any) -> list[Any]:
    indices = term.indices if isinstance(term, sympy.Indexed) else term.args
    return [index.xreplace({item: item.label for item in index.atoms(sympy.Idx)}) for index in indices]
