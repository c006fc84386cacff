"""Exact answers to questions about real polynomials, from SymPy.

    >>> import realqe
    >>> realqe.eliminate("exists x: x^2 + b*x + c = 0").formula
    b**2 >= 4*c

There is one function for each kind of request, and its keywords are the request's fields. The solving is done by the
program `realqe`, or by a daemon.
"""
from .calls import (assert_stable, check, count, critical_values, decide, eliminate, limit, optimize, regular_point,
                    roadmap, sample, solve, stability)
from .errors import BadRequest, Cancelled, Error, InputWarning, LimitReached, Unavailable, Unsupported
from .logic import Exists, ForAll, Hurwitz, Schur, root_relation
from .progress import Progress
from .results import (Check, Count, CriticalValues, Decision, Limit, Optimum, Picture, Point, Region, Result, Roadmap,
                      Sample)

__version__ = "0.1.0"

__all__ = [
    "assert_stable", "check", "count", "critical_values", "decide", "eliminate", "limit", "optimize", "regular_point",
    "roadmap", "sample", "solve", "stability",
    "BadRequest", "Cancelled", "Error", "InputWarning", "LimitReached", "Unavailable", "Unsupported",
    "Exists", "ForAll", "Hurwitz", "Schur", "root_relation",
    "Check", "Count", "CriticalValues", "Decision", "Limit", "Optimum", "Picture", "Point", "Progress", "Region",
    "Result", "Roadmap", "Sample",
]
