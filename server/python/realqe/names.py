"""The names under which the caller's symbols travel. A symbol keeps its own name where a request can hold it, and
otherwise gets a similar one that nothing else in the request has."""
import itertools
import re
import unicodedata
from typing import Any, Iterable

import sympy

from .errors import refusal

PLAIN = re.compile(r"[A-Za-zΔ][A-Za-z0-9_]*|[α-ξρσ-ωΓΘΛΞΣΦΨΩ](?:[0-9]*|_[A-Za-z0-9_]+)")
# The text syntax takes these in any letter case.
KEYWORDS = set("and or not exists forall implies iff let in true false".split())
WORDS = set("""sin cos tan cot sec csc exp log ln sqrt cbrt sinh cosh tanh asin acos atan arcsin arccos arctan abs sign
    min max floor ceil root hurwitz schur erf sinc conj factorial resolve reduce fabs realabs sgn cuberoot realsqrt pow
    nthroot hypot rational element equivalent xor mod binomial power surd real_root fraction minimum maximum fmin fmax
    div rem nand nor if then else for where when with pi inf infinity oo reals identity identitymatrix eye matrix
    array trace det inverse inv transpose eig eigvals eigenvalues""".split())
# These mean something in some field, so no other symbol may be given one of them.
CONVENTIONAL = set("I i n t s z dt".split())


def similar_name(name: str) -> str:
    plain = unicodedata.normalize("NFKD", name.replace("'", "_prime"))
    letters = (unicodedata.name(letter).split()[-1].lower() if "GREEK" in unicodedata.name(letter, "") else letter
               for letter in plain)
    stem = "_".join(re.findall(r"[A-Za-z0-9]+", "".join(letters)))[:60]
    return stem if stem[:1].isalpha() else "v" + stem


class Names:
    """`symbols` are all those of a request, `texts` its parts that were given as text, and `reserved` further names
    that no symbol may keep."""

    def __init__(self, symbols: Iterable[Any], texts: Iterable[str], reserved: Iterable[str] = ()) -> None:
        self.sent: dict[Any, str] = {}
        self.owners: dict[str, Any] = {}
        ordered = sorted(set(symbols), key=lambda symbol: (
            symbol.name, getattr(symbol, "dummy_index", -1), sorted(symbol.assumptions0.items())))
        reserved = set(reserved)
        for symbol in ordered:
            if self.is_usable(symbol.name) and symbol.name not in reserved:
                self.give(symbol, symbol.name)
        text = "\n".join(texts)
        folded = re.sub("[{}]", "", unicodedata.normalize("NFKC", text))
        self.taken = CONVENTIONAL | set(re.findall(r"[A-Za-z]\w*", folded, re.ASCII))
        for symbol in ordered:
            if symbol not in self.sent:
                self.refuse_mention(symbol, text)
                self.rename(symbol)

    def rename(self, symbol: Any) -> None:
        stem = similar_name(symbol.name)
        choices = itertools.chain([stem], (f"{stem}_{number}" for number in itertools.count(1)))
        self.give(symbol, next(name for name in choices if name not in self.taken and self.is_usable(name)))

    def fresh(self) -> Any:
        symbol = sympy.Dummy("r")
        self.rename(symbol)
        return symbol

    def is_usable(self, name: str) -> bool:
        return (PLAIN.fullmatch(name) is not None and len(name) <= 100 and name not in self.owners
                and name.lower() not in KEYWORDS and name.lower() not in WORDS)

    def give(self, symbol: Any, name: str) -> None:
        self.sent[symbol] = name
        self.owners[name] = symbol

    def refuse_mention(self, symbol: Any, text: str) -> None:
        """Text that spells a renamed symbol would silently speak of something else."""
        name = symbol.name
        if name.lower() in KEYWORDS or not any(map(str.isalpha, name)) or isinstance(symbol, sympy.Dummy):
            return
        if re.search(rf"(?<!\w){re.escape(name)}(?![\w(])", text):
            why = "two different symbols have that name" if name in self.owners else "text reads that name differently"
            raise refusal(f"text cannot refer to the symbol {name}, since {why}; write that field in SymPy too")

    def of(self, variable: Any) -> str:
        """The name to send for a symbol, or for the symbol that a string names."""
        if not isinstance(variable, str):
            return self.sent[variable]
        if variable in self.owners and self.owners[variable].name == variable:
            return variable
        return next((name for symbol, name in self.sent.items() if symbol.name == variable), variable)

    def symbol(self, name: str) -> Any:
        """The caller's symbol for a name in an answer, or a plain new one."""
        return self.owners[name] if name in self.owners else sympy.Symbol(name)
