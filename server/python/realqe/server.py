"""Solving with a daemon."""
import contextlib
import http.client
import json
import secrets
import time
import urllib.error
import urllib.parse
import urllib.request
from typing import Any, Mapping

from .errors import Cancelled, Error, Unavailable, from_problem
from .progress import Report

WAIT = "?wait=1"
SILENCE_SECONDS = 60.0
CANCEL_SECONDS = 5.0
FIRST_PAUSE, LONGEST_PAUSE = 0.1, 4.0
PASSING = (429, 502, 503, 504)


class NoRedirects(urllib.request.HTTPRedirectHandler):
    """The token goes only to the server that the caller named."""

    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Server:
    """Runs one job, and then draws it."""

    def __init__(self, url: str, token: str | None, retry: float) -> None:
        parts = urllib.parse.urlsplit(url if "://" in url else f"http://{url}")
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.username or parts.query:
            raise ValueError("server: expected a URL such as http://127.0.0.1:8080, with no user or query")
        token = (token or "").strip()
        if not (token.isascii() and token.isprintable()):
            raise ValueError("token: expected printable ASCII on one line")
        self.url = f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/')}"
        self.headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.retry = retry
        self.path = ""

    def exchange(self, path: str, body: bytes | None, key: str, seconds: float) -> tuple[int, str, bytes]:
        """The status, Retry-After and body. The status is 0, and the body a reason, if there was no reply."""
        headers = {**self.headers, **({"Idempotency-Key": key, "Content-Type": "application/json"} if key else {})}
        request = urllib.request.Request(self.url + path, body, headers)
        try:
            try:
                reply = urllib.request.build_opener(NoRedirects).open(request, timeout=seconds)
            except urllib.error.HTTPError as error:
                reply = error
            with reply:
                return reply.status, reply.headers.get("Retry-After", ""), reply.read()
        except (OSError, http.client.HTTPException) as error:
            return 0, "", str(getattr(error, "reason", error)).encode()

    def call(self, path: str, body: bytes | None = None, key: str = "", seconds: float = SILENCE_SECONDS) -> bytes:
        """Tries again while the daemon is away or busy. The key makes that safe for a submission."""
        pause, end = FIRST_PAUSE, None
        while True:
            status, later, reply = self.exchange(path, body, key, seconds)
            if 200 <= status < 300:
                return reply
            end = end or time.monotonic() + self.retry
            left = end - time.monotonic()
            if (status != 0 and status not in PASSING) or left <= 0:
                raise self.failure(status, reply, body)
            time.sleep(min(max(pause, int(later) if later.isdecimal() else 0), left))
            pause = min(2 * pause, LONGEST_PAUSE)

    def failure(self, status: int, reply: bytes, body: bytes | None) -> Error:
        if status == 0:
            return Unavailable(f"cannot reach the daemon at {self.url}: {reply.decode()}")
        with contextlib.suppress(ValueError):
            problem = json.loads(reply)
            if isinstance(problem, dict) and "code" in problem:
                return from_problem(problem, json.loads(body) if body else None)
        return Unavailable(f"{self.url} answered with HTTP status {status}, and not as a realqe daemon does")

    def job(self, reply: bytes) -> dict[str, Any]:
        with contextlib.suppress(ValueError):
            job = json.loads(reply)
            if isinstance(job, dict) and "state" in job and isinstance(job.get("id"), str):
                self.path = f"/v1/jobs/{urllib.parse.quote(job['id'], safe='')}"
                return job
        raise Unavailable(f"{self.url} did not answer as a realqe daemon does")

    def solve(self, request: Mapping[str, Any], report: Report) -> dict[str, Any]:
        body, key = json.dumps(request).encode(), secrets.token_hex(16)
        try:
            job = self.job(self.call(f"/v1/jobs{WAIT}", body, key))
            # The reply to a submission may leave out a large result.
            while job["state"] in ("queued", "running") or (job["state"] == "done" and not job.get("result")):
                report(job.get("progress") or {"step": job["state"], "done": 0, "total": 0})
                job = self.job(self.call(self.path + WAIT))
        except Error:
            raise
        except BaseException:
            self.cancel(body, key)
            raise
        if job["state"] == "failed":
            raise from_problem(job["error"], request)
        if job["state"] != "done":
            raise Cancelled(f"the job {job['id']} was cancelled")
        return dict(job["result"])

    def cancel(self, body: bytes, key: str) -> None:
        """If the submission itself was interrupted, sending it again is the way to learn the job's id."""
        with contextlib.suppress(Error):
            if not self.path:
                self.job(self.exchange("/v1/jobs", body, key, CANCEL_SECONDS)[2])
            self.exchange(f"{self.path}/cancel", b"", "", CANCEL_SECONDS)

    def draw(self, request: Mapping[str, Any], result: Mapping[str, Any], options: Mapping[str, str],
             seconds: float) -> str:
        """The daemon has the request and the result, and a time limit of its own."""
        return self.call(f"{self.path}/plot.svg?{urllib.parse.urlencode(options)}", seconds=seconds).decode()
