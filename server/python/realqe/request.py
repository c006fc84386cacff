"""A request whose fields hold SymPy, NumPy and Python values, as the JSON that is sent."""
from typing import Any, Iterator, Mapping

import sympy
from sympy.core.function import AppliedUndef

from .errors import BadRequest, refusal
from .names import Names
from .write import Writer, is_grid, is_variable, label, number

FORMULAS = ("formula", "assume", "region")
TERMS = ("minimize", "maximize", "polynomial", "tolerance", "at_least")
STENCILS = ("scheme", "semidiscrete")
STATES = ("amplification", "hurwitz", "schur")
# The field that takes what SymPy assumes about the free variables.
ASSUMED_IN = {"eliminate": "assume", "stability": "assume", "check": "region", "limit": "region",
              "optimize": "formula", "count": "formula", "sample": "formula", "roadmap": "formula"}


def plain(value: Any) -> Any:
    """Matrices, arrays and other collections as lists. NumPy's scalars stay, so that each prints as its own type."""
    if isinstance(value, sympy.MatrixExpr):
        value = value.as_explicit()
    if isinstance(value, (sympy.MatrixBase, sympy.NDimArray)):
        return value.tolist()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (set, frozenset)):
        return sorted(value, key=str)
    if type(value).__module__.startswith("numpy") and hasattr(value, "ndim"):
        array = value.__array__()
        if array.ndim == 0:
            return array.item() if array.dtype.kind in "bU" else array[()]
        return [plain(item) for item in array]
    return [plain(item) for item in value] if isinstance(value, (list, tuple, sympy.Tuple)) else value


def leaves(value: Any) -> Iterator[Any]:
    if isinstance(value, dict):
        value = [*(key for key in value if not isinstance(key, str)), *value.values()]
    if isinstance(value, list):
        for item in value:
            yield from leaves(item)
    else:
        yield value


def symbols_of(expression: Any) -> set[Any]:
    """With the names of indexed variables and grid functions."""
    return {*expression.atoms(sympy.Symbol), *map(label, expression.atoms(sympy.Indexed, AppliedUndef))}


def listed(value: Any) -> list[Any]:
    return list(leaves(value)) if isinstance(value, list) else [value]


class Request:
    """`symbols` are the caller's symbols for names that occur only in text. With `is_json`, a bool is a formula."""

    def __init__(self, fields: Mapping[str, Any], symbols: Any = (), is_json: bool = False) -> None:
        self.fields = {name: plain(value) for name, value in fields.items() if value is not None}
        self.is_json = is_json
        declared = listed(plain(symbols))
        if not all(map(is_variable, declared)):
            raise refusal("symbols: expected a list of SymPy symbols")
        expressions = [leaf for leaf in leaves([self.fields, declared]) if isinstance(leaf, sympy.Basic)]
        mathematics = [self.fields.get(name) for name in (*FORMULAS, *TERMS, *STENCILS, *STATES)]
        mathematics += [self.fields["integrator"]] if isinstance(self.fields.get("integrator"), dict) else []
        texts = [leaf for leaf in leaves(mathematics) if isinstance(leaf, str)]
        self.has_text = bool(texts)
        reserved = ["I", "i"] if "amplification" in self.fields else ["I"] if self.fields.keys() & STENCILS else []
        self.names = Names((symbol for item in expressions for symbol in symbols_of(item)), texts, reserved)
        self.writer = Writer(self.names)
        self.definitions: dict[Any, Any] = {}
        self.json = {name: self.field(name, value) for name, value in self.fields.items()}
        for symbol in declared:
            self.writer.variable(symbol)
        self.add_assumptions(declared)

    def field(self, name: str, value: Any) -> Any:
        self.writer.allows_grid = name in STENCILS
        self.writer.allows_complex = name in (*STENCILS, "amplification")
        try:
            return self.convert(name, value)
        except BadRequest as error:
            message = f"{name}: {error}"
            raise BadRequest(message, {**error.problem, "detail": message, "pointer": f"/{name}"}) from None

    def convert(self, name: str, value: Any) -> Any:
        writer = self.writer
        if name in FORMULAS:
            return self.formula(value)
        if name in TERMS:
            return writer.term(value)
        if name in STENCILS:
            writer.learn_steps(item for item in listed(value) if isinstance(item, sympy.Basic))
            texts = [text for item in listed(value) for text in self.equations(item)]
            return value if isinstance(value, str) else texts
        if name in STATES:
            return self.state(value)
        if name in ("variable", "parameter"):
            return writer.variable(value)
        if name == "variables" and not isinstance(value, str):
            writer.used.update(dict.fromkeys(filter(is_variable, listed(value))))
            return [writer.variable(item) for item in listed(value)]
        if name == "integrator" and isinstance(value, dict):
            return {key: self.entries(part if key == "A" else listed(part)) for key, part in value.items()}
        if name == "points" and isinstance(value, list) and all(isinstance(point, dict) for point in value):
            return [{writer.variable(key): writer.term(item) for key, item in point.items()} for point in value]
        return self.setting(value)

    def setting(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {key: self.setting(item) for key, item in value.items()}
        if isinstance(value, list):
            return [self.setting(item) for item in value]
        if value is None or isinstance(value, (str, bool)):
            return value
        if number(value) is None:
            raise refusal(f"this field cannot hold a {type(value).__name__}")
        return int(value) if int(value) == value else float(value)

    def entries(self, value: Any) -> Any:
        return [self.entries(item) for item in value] if isinstance(value, list) else self.writer.term(value)

    def formula(self, value: Any) -> Any:
        if isinstance(value, str) or (isinstance(value, bool) and self.is_json):
            return value
        if isinstance(value, list):
            return {"and": [self.formula(item) for item in value]}
        if not isinstance(value, dict):
            return self.writer.formula(value)
        word = next((word for word in ("exists", "forall") if word in value), None)
        if word is None or "body" not in value:
            return {key: [self.formula(item) for item in part] if isinstance(part, list) and key != "not"
                    else self.formula(part) for key, part in value.items()}
        with self.writer.scope() as used:
            body = self.formula(value["body"])
            bound = listed(value[word])
            names = [self.writer.variable(item) for item in bound]
            ranges = []
            for variable in dict.fromkeys([*filter(is_variable, bound), *used]):
                if self.writer.variable(variable) in " ".join(names).replace(", ", " ").split():
                    ranges += self.writer.assumptions(variable)
                    used.pop(variable, None)
        if ranges:
            body = {"and" if word == "exists" else "implies": [" and ".join(ranges), body]}
        return {**value, word: value[word] if isinstance(value[word], str) else names, "body": body}

    def equations(self, item: Any) -> list[str]:
        """An expression that is no equation equals zero."""
        if isinstance(item, str):
            return [item]
        if not isinstance(item, (sympy.Eq, sympy.Expr)):
            raise refusal(f"expected an equation, such as Eq(u[n + 1, j], u[n, j]), not {item!r}")
        left, right = item.args if isinstance(item, sympy.Eq) else (item, sympy.S.Zero)
        if left.is_Matrix and right.is_Matrix and left.shape == right.shape:
            return [text for pair in zip(listed(plain(left)), listed(plain(right)))
                    for text in self.equations(sympy.Eq(*pair, evaluate=False))]
        if is_variable(left):
            self.definitions[left] = right
        return [f"{self.writer.term(left)} = {self.writer.term(right)}"]

    def state(self, value: Any) -> Any:
        if isinstance(value, sympy.Eq):
            return self.equations(value)[0]
        if not isinstance(value, list):
            return self.writer.term(value)
        if any(isinstance(row, list) for row in value):
            return self.entries(value)
        if any(number(item) is not None for item in value):
            raise refusal("a list of coefficients could be in either order; give sympy.Poly(coefficients, s)")
        return [self.state(item) for item in value]

    def meaning(self, variable: Any) -> Any:
        """A defined name in terms of the parameters, or None where it depends on more than those."""
        for _ in self.definitions:
            variable = variable.xreplace(self.definitions)
        is_stage = any(is_grid(part) or part in self.definitions for part in sympy.preorder_traversal(variable))
        return None if is_stage or variable.has(sympy.I, sympy.sin, sympy.cos, sympy.tan, sympy.exp) else variable

    def add_assumptions(self, declared: list[Any]) -> None:
        """SymPy has already used them: with a positive `a`, `a > 0` arrives here as true."""
        for name, default in (("hurwitz", "s"), ("schur", "z")):
            system = self.fields.get(name)
            if isinstance(system, sympy.Poly) and system.is_univariate and "variable" not in self.json:
                self.json["variable"] = self.field("variable", system.gen)
            if system is not None and not (isinstance(system, list) and system and isinstance(system[0], list)):
                own = self.names.symbol(self.json.get("variable", default))
                self.definitions[own] = own  # it is no parameter, and neither is what depends on it
        kind = self.json.get("kind", "eliminate")
        variables = dict.fromkeys([*self.writer.used, *declared]) if kind in ASSUMED_IN else {}
        conditions = []
        for variable in variables:
            must_be_real = kind not in ("eliminate", "stability") and variable in self.writer.used
            if variable not in self.definitions:
                conditions += self.writer.assumptions(variable, must_be_real=must_be_real)
            elif (meaning := self.meaning(variable)) is not None:
                conditions += self.writer.assumptions(variable, meaning, must_be_real)
        if conditions:
            field = ASSUMED_IN[kind]
            self.json["kind"] = kind
            given = [self.json[field]] if field in self.json else []
            self.json[field] = {"and": [*given, *sorted(conditions)]} if given else " and ".join(sorted(conditions))

    def plot_options(self, options: Mapping[str, Any]) -> dict[str, str]:
        def text(name: str, value: Any) -> str:
            if name in ("x", "y", "z"):
                return self.name_of(value)
            if isinstance(value, dict):
                return ",".join(f"{self.name_of(key)}:{self.writer.term(item)}" for key, item in value.items())
            return ",".join(map(self.writer.term, listed(value)))

        return {name: text(name, plain(value)) for name, value in options.items() if value is not None}

    def name_of(self, variable: Any) -> str:
        """Also for a symbol that an answer has made from a name in text."""
        known = not isinstance(variable, sympy.Basic) or symbols_of(variable) <= self.names.sent.keys()
        return self.writer.variable(variable) if known else str(variable)
