"""Runs the real daemon for tests and benchmarks, on a temporary database and a free loopback port.

    with Daemon("--workers", "1") as daemon:
        job = daemon.solve({"formula": "exists x: x^2 = a"})
"""
import functools
import http.client
import json
import os
import select
import signal
import subprocess
import tempfile
import time
import unittest
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = ROOT / os.environ.get("BUILD", "build")
REALQE = os.environ.get("REALQE", str(BUILD / "realqe"))
# tests/run runs a suite that imports this twice: on one thread and on two.
THREADS = os.environ.get("TEST_THREADS", "1")
# For a test that needs the ordinary build's speed, memory or libraries.
uninstrumented = unittest.skipIf("TEST_INSTRUMENTED" in os.environ, "the build is instrumented")
# A developer's own server, broker and token must not leak into a test.
ENVIRONMENT = {name: value for name, value in os.environ.items()
               if not name.startswith("REALQE_") and not name.lower().endswith("_proxy")}


def endless(label: str = "", **fields) -> dict:
    """A request that is read at once and is far too hard to finish. Different labels give different jobs."""
    formula = ("exists x, y: forall z: exists w: (a*x^7 + b*y^6*z + c*z^5*w + d*w^4*x + x*y*z*w + 1)^2 < e and "
               "a*w^5 + b*z^7*x - c*x^3*y^5 + d*y*z + e*x*w^3 > 3 and x^5*y - z^3*w^4 + a*b*x - c*d*e*y = 2")
    return {"kind": "eliminate", "formula": formula, "equivalence": "exact", "name": label, "cache": False, **fields}


def easy(number: int = 2, **fields) -> dict:
    """A request that is solved at once. Its answer is true exactly where a >= number."""
    return {"kind": "eliminate", "formula": f"exists x: x^2 + {number} = a", "equivalence": "exact", **fields}


def padded(number: int, size: int) -> dict:
    """easy(number), with that many spaces after its formula."""
    request = easy(number)
    request["formula"] += " " * size
    return request


def realqe(*arguments: str, text: str | bytes = b"", **options) -> subprocess.CompletedProcess:
    """Runs the program to its end, with `text` on standard input."""
    done = subprocess.run([REALQE, *map(str, arguments)], input=text.encode() if isinstance(text, str) else text,
                          capture_output=True, env=ENVIRONMENT, timeout=120, check=False, **options)
    done.stdout, done.stderr = done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")
    return done


def until(condition, seconds: float = 30):
    """The first true value of `condition()`."""
    end = time.monotonic() + seconds
    while not (value := condition()):
        if time.monotonic() > end:
            raise AssertionError(f"still false after {seconds} s")
        time.sleep(0.02)
    return value


def children(process_id: int) -> list[int]:
    found = []
    listed = Path(f"/proc/{process_id}/task/{process_id}/children")
    # Not every kernel keeps that list, and reading every process is slow.
    for path in ([Path(f"/proc/{child}/stat") for child in listed.read_text().split()] if listed.exists()
                 else Path("/proc").glob("[0-9]*/stat")):
        try:
            state, parent = path.read_text().rpartition(")")[2].split()[:2]
        except (OSError, ValueError):
            continue
        if int(parent) == process_id and state != "Z":
            found.append(int(path.parent.name))
    return found


def solver_of(process_id: int) -> int:
    """The child that is solving: the only one that keeps using the processor."""
    def ticks(child: int) -> int:
        try:
            return sum(map(int, Path(f"/proc/{child}/stat").read_text().rpartition(")")[2].split()[11:13]))
        except OSError:
            return 0

    def busiest() -> int | None:
        before = {child: ticks(child) for child in children(process_id)}
        time.sleep(0.1)
        busy = [child for child in before if ticks(child) > max(before[child], 7)]
        return busy[0] if len(busy) == 1 else None

    return until(busiest)


def process_state(process_id: int) -> str | None:
    """The kernel's letter for the process, or None if it has ended."""
    try:
        state = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()[0]
    except (OSError, IndexError):
        return None
    return None if state in "ZX" else state


@functools.cache
def validator(name: str):
    import jsonschema
    return jsonschema.Draft202012Validator(json.loads((BUILD / "schema" / f"{name}.json").read_text()))


def validate(document, name: str) -> None:
    """Raises unless the document fits the schema: request, result, job, job-list, problem or health."""
    validator(name).validate(document)


@dataclass
class Reply:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def text(self) -> str:
        return self.body.decode()

    @property
    def json(self):
        return json.loads(self.body)


class Daemon:
    """`flags` go to `realqe serve`. A restart keeps the database and the port."""

    def __init__(self, *flags: str, token: str | None = None):
        self.scratch = tempfile.TemporaryDirectory(prefix="realqe-test-")
        self.folder = Path(self.scratch.name)
        self.database = self.folder / "jobs.db"
        self.log_file = self.folder / "log"
        self.flags = ["--workers", "1", "--threads", THREADS, *flags]
        self.token = token
        self.port = 0
        self.process = None
        if token:
            (self.folder / "tokens").write_text(token + "\n")
            self.flags += ["--token-file", str(self.folder / "tokens")]

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def start(self) -> "Daemon":
        command = [REALQE, "serve", "--listen", f"127.0.0.1:{self.port}", "--db", str(self.database), *self.flags]
        with open(self.log_file, "ab") as log:
            self.process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log,
                                            env=ENVIRONMENT, text=True)
        with self.process.stdout as output:
            line = output.readline() if select.select([output], [], [], 60)[0] else ""
        if "http://" not in line:
            self.kill()
            raise AssertionError(f"the daemon did not start: {self.log_file.read_text()[-2000:]}")
        self.port = int(line.rpartition(":")[2])
        return self

    def stop(self, how: int = signal.SIGTERM) -> int:
        """Returns the exit status."""
        self.process.send_signal(how)
        try:
            return self.process.wait(30)
        finally:
            self.process.kill()

    def kill(self) -> None:
        self.stop(signal.SIGKILL)

    def restart(self) -> None:
        self.stop()
        self.start()

    def close(self) -> None:
        if self.process:
            self.kill()
        self.scratch.cleanup()

    def __enter__(self) -> "Daemon":
        return self.start()

    def __exit__(self, *_) -> None:
        self.close()

    def request(self, method: str, path: str, body=None, headers: dict | None = None) -> Reply:
        """A dict is sent as JSON, and text as UTF-8."""
        body = json.dumps(body) if isinstance(body, dict) else body
        body = body.encode() if isinstance(body, str) else body
        authorization = {"Authorization": f"Bearer {self.token}"} if self.token else {}
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=180)
        try:
            connection.request(method, path, body, {**authorization, **(headers or {})})
            response = connection.getresponse()
            return Reply(response.status, response.headers, response.read())
        finally:
            connection.close()

    def get(self, path: str, headers: dict | None = None) -> Reply:
        return self.request("GET", path, None, headers)

    def post(self, path: str, body=None, headers: dict | None = None) -> Reply:
        return self.request("POST", path, body, headers)

    def submit(self, request) -> str:
        """The id of the new job."""
        reply = self.post("/v1/jobs", request)
        assert reply.status == 202, reply.text
        return reply.json["id"]

    def job(self, job_id: str, wait: float = 0) -> dict:
        reply = self.get(f"/v1/jobs/{job_id}?wait={wait}")
        assert reply.status == 200, reply.text
        return reply.json

    def solve(self, request, wait: float = 120) -> dict:
        """The job, once it has ended."""
        reply = self.post(f"/v1/jobs?wait={wait}", request)
        assert reply.status == 200, reply.text
        return reply.json

    def running(self, job_id: str) -> dict:
        """The job, once a worker has read it and is at work."""
        return until(lambda: (job := self.job(job_id))["progress"] and job["progress"]["step"] != "reading" and job)

    def is_right(self, job: dict, number: int) -> bool:
        """Whether the job holds the answer to easy(number)."""
        return job["state"] == "done" and all(
            self.get(f"/v1/jobs/{job['id']}/point?at=a:{a}").json["inside"] == (a >= number)
            for a in (number - 1, number, number + 1))

    def metrics(self) -> dict[str, float]:
        lines = (line.rpartition(" ") for line in self.get("/metrics").text.splitlines() if line[0] != "#")
        return {name: float(value) for name, _, value in lines}

    def log(self, event: str) -> list[dict]:
        lines = (json.loads(line) for line in self.log_file.read_text().splitlines() if line.endswith("}"))
        return [line for line in lines if line["event"] == event]
