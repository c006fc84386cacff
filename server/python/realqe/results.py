"""Results, in the caller's own symbols. Each member is converted when it is first read."""
import base64
import html
import os
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, Mapping, NamedTuple

import sympy

from . import read
from .errors import Error
from .program import Program
from .request import Request
from .server import Server

DRAWING_SECONDS = 120.0
DISPLAY_SECONDS = 15.0  # for a picture that nobody asked for by name


class Point(dict[Any, Any]):
    """Exact values by symbol, fit for `subs`. A symbol's name works as a key too."""

    def __missing__(self, name: Any) -> Any:
        for symbol, value in self.items():
            if isinstance(name, str) and getattr(symbol, "name", str(symbol)) == name:
                return value
        raise KeyError(name)


class Picture:
    """An SVG document, which a notebook shows."""

    def __init__(self, svg: str) -> None:
        self.svg = svg

    def save(self, path: str | os.PathLike[str]) -> None:
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg


class Page:
    """Writes the words and the mathematics of an answer as plain text."""

    def words(self, text: str) -> str:
        return text

    def math(self, value: Any) -> str:
        return str(value)

    def number(self, value: Any) -> str:
        """An irrational number is also given in decimals."""
        if value.is_Rational or value.is_infinite:
            return self.math(value)
        return (self.math(value) + self.words(", about ") if len(str(value)) < 100 else self.words("about ")) + str(
            value.evalf(10))

    def point(self, point: Mapping[Any, Any]) -> str:
        shown = {symbol: value if value.is_Rational else value.evalf(10) for symbol, value in point.items()}
        return self.words(", ").join(f"{self.math(symbol)} = {self.math(value)}" for symbol, value in shown.items())


class LatexPage(Page):
    def words(self, text: str) -> str:
        return rf"\text{{{text}}}"

    def math(self, value: Any) -> str:
        return str(sympy.latex(value))


class Result:
    """What every result has. `json` is the raw result, and `request` the JSON that was sent."""

    def __init__(self, document: dict[str, Any], request: Request, solver: Program | Server) -> None:
        self.json = document
        self.request = request.json
        self.kind: str = document["kind"]
        self.method: str = document["method"]
        self.certainty: str = document["certainty"]
        self.seconds: float = document["seconds"]
        self.cut_short: bool = document.get("cut_short", False)
        self.warnings: list[str] = document["warnings"]
        self.notes: list[str] = document.get("notes", [])
        self._request = request
        self._solver = solver

    def _symbol(self, name: str) -> Any:
        indexed = self._request.writer.indexed
        return indexed[name] if name in indexed else self._request.names.symbol(name)

    def _parse(self, text: str) -> Any:
        return read.parse(text, self._symbol)

    def _point(self, values: Mapping[str, Any] | None) -> Point | None:
        if values is None:
            return None
        key = sympy.Symbol if "smtlib" in self.request else self._parse
        shared = self.json.get("parametrizations", ())
        return Point({key(name): read.number(value, name, shared) for name, value in values.items()})

    def _parse_all(self, member: str) -> list[Any]:
        return [self._parse(text) for text in self.json.get(member, [])]

    def _lines(self, page: Page) -> list[str]:
        return [page.words("see the member json")]

    def _all_lines(self, page: Page) -> list[str]:
        return self._lines(page) + [page.words("not proved: it rests on random choices")] * (self.certainty != "proved")

    def plot(self, **options: Any) -> Picture:
        """The options are those of plot.svg, as in `plot(x=a, window=(0, 1, 0, 2), at={c: 0.5})`."""
        return self._draw(options, DRAWING_SECONDS)

    def _draw(self, options: Mapping[str, Any], seconds: float) -> Picture:
        return Picture(self._solver.draw(self.request, self.json, self._request.plot_options(options), seconds))

    @cached_property
    def _svg(self) -> str | None:
        try:
            return self._draw({}, DISPLAY_SECONDS).svg
        except Error:
            return None

    def __bool__(self) -> bool:
        raise TypeError(f"a result of the kind {self.kind} is neither true nor false; look at one of its members")

    def __str__(self) -> str:
        return "\n".join(self._all_lines(Page()) + [f"note: {note}" for note in self.notes])

    def __repr__(self) -> str:
        return f"<realqe {self.kind}: {'; '.join(self._all_lines(Page()))}>"

    def _repr_latex_(self) -> str:
        return "$$\\begin{array}{l}" + r" \\ ".join(self._all_lines(LatexPage())) + "\\end{array}$$"

    def _repr_svg_(self) -> str | None:
        return self._svg

    def _repr_html_(self) -> str:
        """A notebook shows just one form, so this has both the answer and the picture."""
        parts = [f"<p>{html.escape(text)}</p>" for text in (self._repr_latex_(), *self.notes)]
        if self._svg is not None:
            data = base64.b64encode(self._svg.encode()).decode()
            parts.append(f'<img alt="A picture of the answer" src="data:image/svg+xml;base64,{data}">')
        return f"<div>{''.join(parts)}</div>"


class SystemResult(Result):
    """For the kinds that take a scheme or a polynomial."""

    @cached_property
    def parameters(self) -> list[Any]:
        return self._parse_all("parameters")

    @cached_property
    def amplification(self) -> Any:
        """The amplification factor that was derived, if there is just one, and otherwise None."""
        text = self.json.get("derivation", {}).get("amplification")
        return text and read.parse(text, lambda name: sympy.I if name == "I" else self._symbol(name))

    def _frequency(self, values: Mapping[str, str] | None) -> Point | None:
        return Point({self._symbol(name): float(value) for name, value in values.items()}) if values else None

    @property
    def root(self) -> complex | None:
        """Of a polynomial: the root that is unstable, or becomes so first."""
        root = self.json.get("root")
        return complex(float(root["real"]), float(root["imaginary"])) if root else None


def exceptions(exceptional: list[Any], page: Page) -> list[str]:
    if len(exceptional) > 3 or sum(map(sympy.count_ops, exceptional)) > 60:
        return [page.words(f"except perhaps where one of {len(exceptional)} exceptional polynomials is zero")]
    zeros = page.words(" or ").join(f"{page.math(polynomial)} = 0" for polynomial in exceptional)
    return [page.words("except perhaps where ") + zeros] if exceptional else []


def mode(frequency: Mapping[Any, float], page: Page) -> str:
    return page.words(", ").join(f"{page.math(angle)} = {value:.10g}" for angle, value in frequency.items())


class Region(SystemResult):
    """Of `eliminate` and `stability`."""

    @cached_property
    def formula(self) -> Any:
        """A SymPy Boolean. It is right, as `equivalence` promises, wherever no `exceptional` polynomial is zero."""
        return self._parse(self.json["formula"])

    @cached_property
    def exceptional(self) -> list[Any]:
        return self._parse_all("exceptional")

    @property
    def equivalence(self) -> str:
        return str(self.json["equivalence"])

    @property
    def coverage(self) -> float | None:
        """Of an approximate answer: a lower bound on its share of the true set's volume."""
        return float(read.fraction(str(self.json["coverage"]))) if "coverage" in self.json else None

    @cached_property
    def ranges(self) -> Any:
        """With one parameter, its values as a SymPy set; otherwise None."""
        if "ranges" not in self.json:
            return None
        parts = [sympy.Interval(-sympy.oo if part["low"] is None else read.number(part["low"]),
                                sympy.oo if part["high"] is None else read.number(part["high"]),
                                not part["low_closed"], not part["high_closed"]) for part in self.json["ranges"]]
        return sympy.Union(*parts)

    @cached_property
    def necessary_only(self) -> Any:
        """The stable parameters at which von Neumann's condition may not be sufficient."""
        return self._parse(self.json.get("necessary_only", "false"))

    def _lines(self, page: Page) -> list[str]:
        share = [page.words(f"a part of the set, with at least {int(100 * self.coverage)} percent of its volume")
                 ] if self.coverage is not None else []
        return [page.math(self.formula), *share, *exceptions(self.exceptional, page)]


class Decision(Result):
    """Of `decide` and `regular_point`. It is true where its `truth` is."""

    @property
    def truth(self) -> bool:
        return bool(self.json["truth"])

    @cached_property
    def witness(self) -> Point | None:
        """An example for a true `exists`, or a counterexample to a false `forall`."""
        return self._point(self.json.get("witness"))

    @property
    def output(self) -> str | None:
        """The responses to an SMT-LIB script."""
        return self.json.get("output")

    def __bool__(self) -> bool:
        return self.truth

    def _lines(self, page: Page) -> list[str]:
        place = page.words(", as at ") + page.point(self.witness) if self.witness else ""
        return [page.words(str(self.truth).lower()) + place]


class Check(SystemResult):
    """Of `check`. It is true where it `holds`."""

    @property
    def holds(self) -> bool:
        return bool(self.json["holds"])

    @cached_property
    def counterexample(self) -> Point | None:
        return self._point(self.json.get("counterexample"))

    @cached_property
    def formula(self) -> Any:
        """The set that the region should lie in, where it was cheap or `stable_set` was asked for; otherwise None."""
        return self._parse(self.json["formula"]) if "formula" in self.json else None

    @property
    def frequency(self) -> Point | None:
        """Of a scheme: a mode that grows at the counterexample, in radians."""
        return self._frequency(self.json.get("growth", {}).get("frequency"))

    @property
    def growth(self) -> float | None:
        """The factor by which it grows in each step."""
        return float(self.json["growth"]["modulus"]) if "growth" in self.json else None

    def __bool__(self) -> bool:
        return self.holds

    def _lines(self, page: Page) -> list[str]:
        if self.holds:
            return [page.words("holds at every point of the region")]
        place = page.words(" at ") + page.point(self.counterexample) if self.counterexample else ""
        lines = [page.words("does not hold") + place]
        if self.growth is not None:
            subject = page.words("the mode ") + mode(self.frequency, page) if self.frequency else page.words("it")
            lines.append(subject + page.words(f" grows by a factor of {self.json['growth']['modulus']} each step"))
        elif self.root is not None:
            lines.append(page.words(f"there is a root at {self.root:.10g}"))
        elif self.json.get("singular"):
            lines.append(page.words("a denominator is zero there, or the equations have no unique solution"))
        return lines


class Bounded(Result):
    @property
    def bounds(self) -> tuple[Fraction | float, Fraction | float]:
        """Proved bounds that agree to `digits` digits: two Fractions, or twice math.inf or -math.inf."""
        low, high = self.json["bounds"]
        return read.bound(low), read.bound(high)

    @cached_property
    def value(self) -> Any:
        """The exact value, which may be infinite; None for a limit that is known only by its bounds."""
        if isinstance(self.bounds[0], float):
            return sympy.sympify(self.bounds[0])
        return read.number(self.json["value"]) if "value" in self.json else None

    @cached_property
    def at(self) -> Point | None:
        """Where the optimum is attained, or near which stability is first lost."""
        return self._point(self.json.get("at"))

    def __float__(self) -> float:
        return float(sum(self.bounds) / 2)

    def _amount(self, page: Page) -> str:
        exact = self.json.get("value")
        if isinstance(self.bounds[0], float) or (exact is not None and (
                isinstance(exact, str) or len(exact.get("polynomial", "")) in range(1, 60))):
            return page.number(self.value)
        return page.words("about ") + f"{float(self):.{min(self.json['digits'], 15)}g}"


class Limit(Bounded, SystemResult):
    """Of `limit`. With `at_least`, it is true where it `holds`."""

    @property
    def parameter(self) -> Any:
        return self._symbol(self.json["parameter"])

    @property
    def holds(self) -> bool | None:
        return self.json.get("holds")

    @property
    def frequency(self) -> Point | None:
        """Of a scheme: the mode that grows first, in radians."""
        return self._frequency(self.json.get("frequency"))

    def __bool__(self) -> bool:
        return super().__bool__() if self.holds is None else self.holds

    def _lines(self, page: Page) -> list[str]:
        lines = [page.words("limit of ") + page.math(self.parameter) + page.words(": ") + self._amount(page)]
        if self.holds is not None:
            verdict = "which is at least " if self.holds else "which is below the required "
            lines.append(page.words(verdict + self.json["at_least"]))
        if self.frequency:
            lines.append(page.words("first to grow: the modes near ") + mode(self.frequency, page))
        elif self.root is not None:
            lines.append(page.words(f"first to go unstable: the root at {self.root:.10g}"))
        others = {symbol: value for symbol, value in (self.at or {}).items() if symbol != self.parameter}
        if others and (self.frequency or self.root is not None):
            lines.append(page.words("worst near ") + page.point(others))
        return lines


class Optimum(Bounded):
    """Of `optimize`."""

    @property
    def feasible(self) -> bool:
        return bool(self.json["feasible"])

    @property
    def attained(self) -> bool:
        return bool(self.json["attained"])

    def _lines(self, page: Page) -> list[str]:
        if not self.feasible:
            return [page.words("no point meets the constraints")]
        words = ("infimum", "minimum") if self.json["goal"] == "minimize" else ("supremum", "maximum")
        place = [page.words("at ") + page.point(self.at)] if self.at else []
        return [page.words(f"{words[self.attained]}: ") + self._amount(page), *place]


class Count(Result):
    """Of `count`."""

    @cached_property
    def regions(self) -> dict[int | float, Any]:
        """Where there are so many solutions, as a SymPy Boolean for each number. That may be math.inf."""
        regions: dict[int | float, Any] = {}
        for region in self.json["regions"]:
            number = float("inf") if region["count"] == "infinite" else region["count"]
            regions[number] = regions.get(number, sympy.false) | self._parse(region["formula"])
        return regions

    @cached_property
    def exceptional(self) -> list[Any]:
        return self._parse_all("exceptional")

    def _lines(self, page: Page) -> list[str]:
        lines = [page.words(f"{'infinitely many' if isinstance(number, float) else number} where ") + page.math(formula)
                 for number, formula in self.regions.items()]
        return lines + exceptions(self.exceptional, page)


class Sample(Result):
    """Of `sample`."""

    @cached_property
    def points(self) -> list[Point]:
        """At least one in every connected component."""
        return [self._point(point["at"]) or Point() for point in self.json["points"]]

    def _lines(self, page: Page) -> list[str]:
        return [page.words(f"points: {len(self.json['points'])}")]


class CriticalValue(NamedTuple):
    value: Any
    critical: bool
    asymptotic: bool


class CriticalValues(Result):
    """Of `critical_values`."""

    @cached_property
    def values(self) -> list[CriticalValue]:
        return [CriticalValue(read.number(item["value"]), item["critical"], item["asymptotic"])
                for item in self.json["values"]]

    def _lines(self, page: Page) -> list[str]:
        return [page.number(item.value) for item in self.values] or [page.words("none")]


class Roadmap(Result):
    """Of `roadmap`. The graph and the paths are in `json`."""

    @property
    def components(self) -> int:
        return int(self.json["components"])

    @property
    def labels(self) -> list[int]:
        """The component of each point of the request."""
        return list(self.json["labels"])

    def _lines(self, page: Page) -> list[str]:
        return [page.words(f"connected components: {self.components}")]


CLASSES: dict[str, type[Result]] = {
    "eliminate": Region, "stability": Region, "decide": Decision, "regular-point": Decision, "check": Check,
    "limit": Limit, "optimize": Optimum, "count": Count, "sample": Sample, "critical-values": CriticalValues,
    "roadmap": Roadmap,
}
