"""One function for each kind of request. Each takes the request's fields and the settings of `solve` as keywords."""
import contextlib
import inspect
import json
import os
import re
import warnings
from decimal import Decimal
from typing import Any, Callable, Mapping, TypeVar

import sympy

from . import results
from .errors import Error, InputWarning
from .program import Program
from .progress import Progress, reporting
from .request import Request
from .server import Server

Kind = TypeVar("Kind", bound=results.Result)
# Such as "xy beside x and y", which cannot be a slip in a SymPy expression.
ABOUT_SPELLING = re.compile(r"line \d+, column \d+: '| is read as a real parameter| are read as two variables")


def solve(request: Mapping[str, Any] | str | sympy.Basic | None = None, /, *, server: str | None = None,
          token: str | None = None, retry: float = 30, program: str | os.PathLike[str] = "realqe",
          threads: int | None = None, timeout: float | None = None,
          progress: bool | Callable[[Progress], object] | None = None, symbols: Any = (), **fields: Any) -> Any:
    """Solves a request of any kind, or a formula alone, and gives that kind's Result. Other keywords are fields.

    server: the URL of a daemon. Without it, `program` is run from PATH, on `threads` threads.
    token: for the daemon; by default $REALQE_TOKEN.
    retry: how many seconds to keep trying while the daemon is away or its queue is full.
    timeout: the job's time limit in seconds.
    progress: whether to show it, or a function to call with it; by default it shows on a terminal and in a notebook.
    symbols: the caller's symbols for free names that occur only in text.
    """
    if isinstance(request, str) and request.lstrip().startswith("{"):
        with contextlib.suppress(ValueError):
            request = json.loads(request, parse_float=Decimal)
    fields = {**(request if isinstance(request, Mapping) else {"formula": request}), **fields}
    if timeout is not None:
        fields["limits"] = {**(fields.get("limits") or {}), "seconds": timeout}
    sent = Request(fields, symbols, is_json=isinstance(request, Mapping))
    token = os.environ.get("REALQE_TOKEN") if token is None else token
    solver: Program | Server = Program(program, threads) if server is None else Server(server, token, retry)
    with reporting(progress) as report:
        document = solver.solve(sent.json, report)
    result = results.CLASSES.get(document["kind"], results.Result)(document, sent, solver)
    for warning in result.warnings:
        if sent.has_text or not ABOUT_SPELLING.search(warning):
            warnings.warn(warning, InputWarning, stacklevel=caller_level())
    return result


def caller_level() -> int:
    """How far above `solve` the first frame outside this module is."""
    frame, level = inspect.currentframe(), 0
    while frame is not None and frame.f_globals is globals():
        frame, level = frame.f_back, level + 1
    return level


def ask(kind: str, answer: type[Kind], **keywords: Any) -> Kind:
    result = solve(kind=kind, **keywords)
    if not isinstance(result, answer):
        raise Error(f"the answer to a request of the kind {kind} has the kind {result.kind}")
    return result


def eliminate(formula: Any, **keywords: Any) -> results.Region:
    """A formula without quantifiers that says the same. Fields: assume, equivalence, method."""
    return ask("eliminate", results.Region, formula=formula, **keywords)


def decide(formula: Any = None, **keywords: Any) -> results.Decision:
    """Whether a sentence is true, or the script `smtlib` satisfiable."""
    return ask("decide", results.Decision, formula=formula, **keywords)


def stability(**keywords: Any) -> results.Region:
    """The parameters at which a system is stable. The system is one of the fields scheme, semidiscrete (with
    integrator), amplification, hurwitz and schur. Others: variable, tolerance, zero_frequency, assume, equivalence."""
    return ask("stability", results.Region, **keywords)


def check(*, region: Any, **keywords: Any) -> results.Check:
    """Whether a system is stable, or `formula` holds, at every point of the region."""
    return ask("check", results.Check, region=region, **keywords)


def limit(**keywords: Any) -> results.Limit:
    """The largest L such that a system is stable at every point of `region` with 0 < `parameter` < L. Other fields:
    digits, at_least."""
    return ask("limit", results.Limit, **keywords)


def optimize(*, minimize: Any = None, maximize: Any = None, formula: Any = None, **keywords: Any) -> results.Optimum:
    """The exact infimum or supremum of an expression where the formula holds."""
    return ask("optimize", results.Optimum, minimize=minimize, maximize=maximize, formula=formula, **keywords)


def count(formula: Any, variables: Any, **keywords: Any) -> results.Count:
    """The number of real solutions in the variables, for each value of the other symbols."""
    return ask("count", results.Count, formula=formula, variables=variables, **keywords)


def sample(formula: Any, **keywords: Any) -> results.Sample:
    """A point in every connected component of a set. Field: variables."""
    return ask("sample", results.Sample, formula=formula, **keywords)


def roadmap(formula: Any, **keywords: Any) -> results.Roadmap:
    """The connected components of a set, and paths between `points`. Other fields: variables, method."""
    return ask("roadmap", results.Roadmap, formula=formula, **keywords)


def critical_values(polynomial: Any, **keywords: Any) -> results.CriticalValues:
    """The real generalized critical values of a polynomial on the whole space."""
    return ask("critical-values", results.CriticalValues, polynomial=polynomial, **keywords)


def regular_point(polynomial: Any, **keywords: Any) -> results.Decision:
    """Whether the zero set of a polynomial has a real regular point."""
    return ask("regular-point", results.Decision, polynomial=polynomial, **keywords)


def assert_stable(*, region: Any = None, at_least: Any = None, **keywords: Any) -> None:
    """Raises AssertionError, with the counterexample, unless a system is stable at every point of the region. With
    `at_least`, it is the limit of `parameter` that must reach that number."""
    __tracebackhide__ = True  # pytest then points at the caller
    result = (check(region=sympy.true if region is None else region, **keywords) if at_least is None
              else limit(region=region, at_least=at_least, **keywords))
    if not result:
        raise AssertionError(f"{'stability ' if at_least is None else 'the '}{'; '.join(str(result).splitlines())}")
