"""The daemon: what it adds to a job, how many it takes, how it bears a large database, and how workers add up."""
import itertools
import json
import os
import resource
import selectors
import socket
import sqlite3
import statistics
import sys
import tempfile
import time
from contextlib import ExitStack, closing
from pathlib import Path

import harness

sys.path.insert(0, str(harness.ROOT / "tests" / "e2e"))
import daemon as daemons  # noqa: E402
from cluster import NATS_SERVER, Broker, Worker  # noqa: E402
from daemon import Daemon, children, easy, until  # noqa: E402

CLIENTS = 64
WAITERS = 1000
NUMBERS = itertools.count(1)


def message(method: str, path: str, request: dict | None = None) -> bytes:
    body = json.dumps(request) if request else ""
    return f"{method} {path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()


def submission(query: str = "") -> bytes:
    return message("POST", "/v1/jobs" + query, easy(next(NUMBERS)))


class Link:
    """A kept connection, with as little work on this side as possible."""

    def __init__(self, daemon: Daemon):
        self.socket = socket.create_connection(("127.0.0.1", daemon.port), 120)

    def receive(self) -> bytes:
        data = b""
        while True:
            block = self.socket.recv(1 << 16)
            assert block, "the daemon closed the connection"
            data += block
            head, found, body = data.partition(b"\r\n\r\n")
            if found and len(body) == int(head.partition(b"Content-Length: ")[2].split()[0]):
                assert head.startswith(b"HTTP/1.1 20"), data
                return body

    def seconds(self, sent: bytes) -> float:
        start = time.perf_counter()
        self.socket.sendall(sent)
        self.receive()
        return time.perf_counter() - start

    def close(self) -> None:
        self.socket.close()


def load(daemon: Daemon, seconds: float, query: str = "") -> tuple[int, float]:
    """Each client submits again as soon as it has its reply. Returns the jobs and the time that they took."""
    with selectors.DefaultSelector() as selector:
        start, count = time.perf_counter(), 0
        for link in [Link(daemon) for _ in range(CLIENTS)]:
            selector.register(link.socket, selectors.EVENT_READ, link)
            link.socket.sendall(submission(query))
        while selector.get_map():
            for key, _ in selector.select():
                key.data.receive()
                count += 1
                if time.perf_counter() - start < seconds:
                    key.fileobj.sendall(submission(query))
                else:
                    selector.unregister(key.fileobj)
                    key.data.close()
        return count, time.perf_counter() - start


def commit_seconds() -> float:
    """One row in one durable commit, with the daemon's settings and on its disk."""
    with tempfile.TemporaryDirectory() as folder, closing(sqlite3.connect(Path(folder, "one.db"))) as database:
        database.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE jobs (request)")
        start, count = time.perf_counter(), 0
        while time.perf_counter() - start < 2:
            with database:
                database.execute("INSERT INTO jobs VALUES (?)", [json.dumps(easy(count))])
            count += 1
        return (time.perf_counter() - start) / count


def megabytes(daemon: Daemon) -> float:
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) / 1024


def processor_seconds(process_id: int) -> float:
    fields = Path(f"/proc/{process_id}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def trivial_job(commit: float) -> list:
    with Daemon() as daemon, closing(Link(daemon)) as link:
        pairs = [(link.seconds(submission("?wait=60")), harness.solve(easy(next(NUMBERS)), 1).seconds)
                 for _ in range(100)]
    served, alone = (statistics.median(column) for column in zip(*pairs))
    return ["trivial job with ?wait= (ms)", served * 1000, "twice solve, plus a commit", (2 * alone + commit) * 1000,
            served / (2 * alone + commit), "at most 1"]


def submissions(commit: float) -> list:
    with Daemon("--workers", "0", "--max-queue", "10000000") as daemon:
        count, seconds = load(daemon, 3)
    return [f"jobs stored a second from {CLIENTS} clients, with no worker", count / seconds,
            "single commits a second", 1 / commit, count / seconds * commit, "at least 1"]


def solved(commit: float) -> list:
    with Daemon("--workers", "2") as daemon:
        count, seconds = load(daemon, 3, "?wait=60")
    return [f"trivial jobs solved a second for {CLIENTS} clients, by two workers", count / seconds,
            "single commits a second", 1 / commit, count / seconds * commit, None]


def local_rows(commit: float) -> list[list]:
    return [trivial_job(commit), submissions(commit), solved(commit), waiting_clients(), *large_database()]


def against_release(rows: list[list], commit: float) -> list:
    """For each row that is a time or a rate, how many times as long this build takes."""
    if not harness.release():
        return [None] * len(rows)
    with harness.using_release(daemons):
        earlier = local_rows(commit)
    return [row[1] / old[1] if "(ms)" in row[0] else old[1] / row[1] if " a second " in row[0] else None
            for row, old in zip(rows, earlier)]


def waiting_clients() -> list:
    with Daemon("--workers", "0") as daemon, ExitStack() as stack:
        job_id = daemon.submit(easy())
        links = [stack.enter_context(closing(Link(daemon))) for _ in range(WAITERS)]
        for link in links:
            link.socket.sendall(message("GET", f"/v1/jobs/{job_id}?wait=600"))
        until(lambda: daemon.metrics()["realqe_waiting_clients"] == WAITERS)
        daemon.post(f"/v1/jobs/{job_id}/cancel")
        answered = sum(json.loads(link.receive())["state"] == "cancelled" for link in links)
        return [f"clients held, then answered (in {megabytes(daemon):.0f} MiB)", answered, "clients", WAITERS,
                answered / WAITERS, "1"]


def fill(daemon: Daemon, jobs: int) -> list[str]:
    """Stores that many copies of an answered job, each with keys of its own. Returns some of their ids."""
    daemon.start().solve(easy(0))
    daemon.stop()
    with closing(sqlite3.connect(daemon.database)) as database:
        database.executescript(f"""
            PRAGMA synchronous = OFF; PRAGMA journal_mode = OFF; PRAGMA cache_size = -500000;
            WITH RECURSIVE series (n) AS (SELECT 2 UNION ALL SELECT n + 1 FROM series WHERE n < {jobs})
            INSERT INTO jobs (id, state, kind, limit_seconds, limit_megabytes, question, request_digest, solver,
                              created, started, finished)
            SELECT printf('%08x-0000-7000-8000-000000000000', n), state, kind, limit_seconds, limit_megabytes,
                   lower(hex(randomblob(32))), request_digest, solver, created, started, finished
            FROM series, (SELECT * FROM jobs LIMIT 1);
            INSERT INTO requests SELECT number, (SELECT document FROM requests) FROM jobs WHERE number > 1;
            INSERT INTO results SELECT number, (SELECT document FROM results) FROM jobs WHERE number > 1;
            """)
        ids = database.execute(f"SELECT id FROM jobs WHERE number % {jobs // 1000} = 0").fetchall()
    with open(daemon.database, "rb") as file:
        os.fsync(file.fileno())
    daemon.flags += ["--workers", "0"]
    daemon.start()
    return [job_id for job_id, in ids]


def large_database() -> list[list]:
    sizes = (100_000, 1_000_000)
    times = {}
    with ExitStack() as stack:
        daemons = [stack.enter_context(closing(Daemon())) for _ in sizes]
        ids = [fill(daemon, size) for daemon, size in zip(daemons, sizes)]
        links = [stack.enter_context(closing(Link(daemon))) for daemon in daemons]
        for turn, side in itertools.product(range(1000), range(2)):
            cursor = sizes[side] * (turn + 1) // 1000
            for name, sent in [("submit", submission()), ("read", message("GET", f"/v1/jobs/{ids[side][turn]}")),
                               ("list", message("GET", f"/v1/jobs?state=done&cursor={cursor}"))]:
                times.setdefault(name, ([], []))[side].append(links[side].seconds(sent))
        memory = megabytes(daemons[1])
    medians = {name: [1000 * statistics.median(side) for side in sides] for name, sides in times.items()}
    return [[f"{name} with 1,000,000 jobs (ms)", large, "with 100,000", small, large / small, "at most 1.5"]
            for name, (small, large) in medians.items()] + [
                ["peak memory with 1,000,000 jobs (MiB)", memory, "limit", 100, memory / 100, "under 1"]]


def batch_seconds(daemon: Daemon, request: dict, count: int) -> float:
    start = time.perf_counter()
    for job_id in [daemon.submit(request) for _ in range(count)]:
        assert daemon.job(job_id, 170)["state"] == "done"
    return time.perf_counter() - start


def weighty_request() -> tuple[dict, float]:
    """The first of the papers' problems that takes long beside its delivery, and how long.

    A large result does not do: carrying it takes processor time that a lone worker leaves free, and two do not.
    """
    for name in ("leveque", "ibvp", "stab1", "stab2", "maccormack"):
        request = {**json.loads((harness.ROOT / "examples" / f"{name}.json").read_text()), "cache": False}
        run = harness.solve(request, 1, 60)
        if run.status == 0 and run.cpu_seconds > 0.15 and len(run.output) < 200_000:
            break
    return request, run.cpu_seconds


def remote_workers() -> None:
    request, seconds = weighty_request()
    count = 2 * max(round(8 / seconds), 1)
    with ExitStack() as stack:
        broker = stack.enter_context(closing(Broker())).start()
        daemon = stack.enter_context(Daemon("--workers", "0", "--nats", broker.url))
        batches = []
        for _ in range(2):
            stack.enter_context(closing(Worker(broker.url))).wait_until_connected()
            batches.append(batch_seconds(daemon, request, count))
        harness.table(f"A batch of {count} jobs on remote workers with one thread each",
                      ["one worker (s)", "two workers (s)", "ratio", "target"],
                      [[*batches, batches[0] / batches[1], "at least 1.8"]])

        for _ in range(6):
            stack.enter_context(closing(Worker(broker.url))).wait_until_connected()
        relay = next(child for child in children(daemon.process.pid)
                     if b"--relay" in Path(f"/proc/{child}/cmdline").read_bytes())
        parts = {"the daemon's thread": daemon.process.pid, "its relay": relay, "the broker": broker.process.pid}
        before = {name: processor_seconds(part) for name, part in parts.items()}
        jobs, seconds = load(daemon, 5, "?wait=60")
        costs = {name: (processor_seconds(part) - before[name]) / jobs for name, part in parts.items()}
    harness.table(f"Trivial jobs through the broker: {jobs / seconds:.0f} a second, with everything on this machine",
                  ["part", "processor time for a job (ms)", "jobs a second that fill one core"],
                  [[name, cost * 1000, 1 / cost] for name, cost in costs.items()])


def main() -> None:
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 1 << 16), most))
    commit = commit_seconds()
    rows = local_rows(commit)
    harness.table("The daemon", ["measure", "value", "against", "value", "ratio", "target", harness.RELEASE_COLUMN],
                  [[*row, ratio] for row, ratio in zip(rows, against_release(rows, commit))])
    if NATS_SERVER:
        remote_workers()
    else:
        print("nats-server is not installed: remote workers are skipped")


if __name__ == "__main__":
    main()
