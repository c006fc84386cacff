"""Failures, as exceptions."""
from typing import Any, Mapping


class Error(Exception):
    """Any failure. `problem` is the problem document, and `code` its sort, such as "time-limit"."""

    def __init__(self, message: str, problem: Mapping[str, Any] | None = None) -> None:
        super().__init__(message)
        self.problem = dict(problem or {})
        self.code: str | None = self.problem.get("code")
        self.step: str | None = self.problem.get("step")
        self.pointer: str | None = self.problem.get("pointer")
        self.line: int | None = self.problem.get("line")
        self.column: int | None = self.problem.get("column")


class BadRequest(Error, ValueError):
    """The request is at fault: in the field that `pointer` names, at `line` and `column` of its text."""


class Unsupported(Error):
    """No sound method covers the request, or a result has nothing to draw."""


class LimitReached(Error):
    """The limit on time or memory was reached, in `step`."""


class Unavailable(Error):
    """The program is missing, or the daemon cannot be reached or refuses the token."""


class Cancelled(Error):
    """Somebody else cancelled the daemon's job."""


class InputWarning(UserWarning):
    """The request may not mean what was intended."""


CLASSES: dict[str, type[Error]] = {
    "bad-request": BadRequest, "too-large": BadRequest, "unsupported": Unsupported,
    "time-limit": LimitReached, "memory-limit": LimitReached,
    "unauthorized": Unavailable, "forbidden": Unavailable, "queue-full": Unavailable, "unavailable": Unavailable,
}
EXCERPT = 50


def refusal(message: str) -> BadRequest:
    """For a fault that is found before anything is sent."""
    return BadRequest(message, {"code": "bad-request", "detail": message})


def excerpt(request: Any, problem: Mapping[str, Any]) -> str:
    """The line at fault, as it was sent, with a mark under the column."""
    try:
        for part in problem["pointer"].split("/")[1:]:
            request = request[int(part)] if isinstance(request, list) else request[part]
        line = request.split("\n")[problem["line"] - 1].replace("\t", " ")
        column = max(problem["column"] - 1, 0)
    except (LookupError, TypeError, ValueError, AttributeError):
        return ""
    start = max(column - EXCERPT, 0)
    return f"\n    {line[start:column + EXCERPT]}\n    {' ' * (column - start)}^"


def from_problem(problem: Mapping[str, Any], request: Any = None) -> Error:
    message = str(problem.get("detail", "failed for an unknown reason")) + excerpt(request, problem)
    return CLASSES.get(str(problem.get("code")), Error)(message, problem)
