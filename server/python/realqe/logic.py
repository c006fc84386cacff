"""What a formula can say and SymPy cannot. These combine with SymPy's own by &, |, ~ and >>."""
from typing import Any

import sympy
from sympy.logic.boolalg import Boolean

from .errors import refusal

RELATIONS = {1: "<", 2: "=", 3: "<=", 4: ">", 5: "!=", 6: ">="}


def as_formula(value: Any) -> Any:
    """A list stands for the conjunction of its items."""
    if isinstance(value, (list, tuple)):
        return sympy.And(*map(as_formula, value))
    if isinstance(value, bool):
        raise refusal(f"a formula is Python's {value}, which is what == and != give; write Eq(p, q) or Ne(p, q), or "
                      "sympy.true or sympy.false if that is meant")
    if not isinstance(value, Boolean) or isinstance(value, sympy.Symbol):
        raise refusal(f"expected a SymPy relation, such as x > 0 or Eq(x, 1), not {value!r}")
    return value


class Binder(Boolean):  # type: ignore[misc]
    """Its first argument is a tuple of the symbols that it binds in the second."""

    @property
    def free_symbols(self) -> Any:
        return self.args[1].free_symbols - set(self.args[0])

    def _eval_subs(self, old: Any, new: Any) -> Any:
        bound, body = self.args
        if old.free_symbols & set(bound):
            return self
        fresh = {symbol: sympy.Dummy(symbol.name, **symbol.assumptions0) for symbol in bound if new.has(symbol)}
        return Boolean.__new__(type(self), bound.xreplace(fresh), body.xreplace(fresh).subs(old, new))


class Quantifier(Binder):
    def __new__(cls, variables: Any, body: Any) -> Any:
        listed = [variables] if isinstance(variables, sympy.Expr) and not variables.is_Matrix else list(variables)
        if not listed or not all(isinstance(item, (sympy.Symbol, sympy.Indexed)) for item in listed):
            raise refusal(f"{cls.__name__} binds a SymPy symbol or a list of them, not {variables!r}")
        return Boolean.__new__(cls, sympy.Tuple(*listed), as_formula(body))

    def _latex(self, printer: Any) -> str:
        variables = ", ".join(map(printer._print, self.args[0]))
        return rf"\left(\{type(self).__name__.lower()} {variables} \colon {printer._print(self.args[1])}\right)"


class Exists(Quantifier):
    """Exists(x, body) or Exists([x, y], body). A list as the body is a conjunction."""


class ForAll(Quantifier):
    """ForAll(x, body) or ForAll([x, y], body)."""


class Stable(Binder):
    def __new__(cls, *arguments: Any) -> Any:
        if isinstance(arguments[0], sympy.Tuple):  # SymPy rebuilds an object from its args
            return Boolean.__new__(cls, *arguments)
        system, *variable = arguments
        if isinstance(system, sympy.Expr) and not system.is_Matrix:
            if len(variable) != 1 or not isinstance(variable[0], sympy.Symbol):
                raise refusal(f"{cls.__name__} takes a polynomial and its variable, or a square matrix alone")
            return Boolean.__new__(cls, sympy.Tuple(*variable), system)
        if isinstance(system, str) or variable:
            raise refusal(f"{cls.__name__} takes a SymPy expression and its variable, or a square matrix alone")
        return Boolean.__new__(cls, sympy.Tuple(), sympy.ImmutableMatrix(system))


class Hurwitz(Stable):
    """Hurwitz(p, s) or Hurwitz(matrix): every root or eigenvalue has a negative real part."""


class Schur(Stable):
    """Schur(p, z) or Schur(matrix): every root or eigenvalue has a modulus below 1."""


class root_relation(sympy.Function):  # type: ignore[misc]
    """root_relation(signs, k, y, *coefficients) is 1 where y is below (signs & 1), at (signs & 2) or above (signs & 4)
    the k-th distinct real root of the polynomial, and otherwise 0. It is evaluated once the coefficients are numbers.
    """

    @classmethod
    def eval(cls, signs: Any, k: Any, y: Any, *coefficients: Any) -> Any:
        if not all(value.is_Rational or value.is_Float for value in coefficients):
            return None
        polynomial = sympy.Poly([sympy.Rational(str(value)) for value in coefficients], sympy.Dummy())
        roots = polynomial.sqf_part().real_roots() if polynomial.degree() > 0 else []
        if len(roots) < k:
            return sympy.S.Zero
        relation = sympy.Rel(y, roots[k - 1], {"=": "=="}.get(RELATIONS[int(signs)], RELATIONS[int(signs)]))
        return sympy.Integer(int(bool(relation))) if relation in (sympy.true, sympy.false) else None

    def _latex(self, printer: Any) -> str:
        signs, k, y, *coefficients = self.args
        symbol = {"<=": r"\le", ">=": r"\ge", "!=": r"\ne"}.get(RELATIONS[int(signs)], RELATIONS[int(signs)])
        variable = y if y.is_Symbol else sympy.Dummy("t")
        polynomial = printer._print(sum(c * variable ** i for i, c in enumerate(reversed(coefficients))))
        return rf"\left[{printer._print(y)} {symbol} \operatorname{{root}}_{{{k}}}\left({polynomial}\right)\right]"
