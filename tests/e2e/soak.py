"""Kills the daemon, the workers, their children and the broker under load, on loopback.

After each round of kills every accepted job must end, and the broker must empty. For the first half of the rounds the
daemon is spared, and for the second half one worker, so that their memory and descriptors can be watched.
"""
import argparse
import http.client
import itertools
import os
import random
import signal
import sqlite3
import sys
import threading
import time
from collections import Counter
from contextlib import ExitStack, closing, suppress
from pathlib import Path

from cluster import Broker, Worker
from daemon import Daemon, children, padded, until

KILLS_IN_A_ROUND = 500
DRAIN_SECONDS = 300
# Allocators and caches settle within this; a leak of a kibibyte for each job or kill does not.
SETTLING_KIBIBYTES = 4096
DESCRIPTORS_OF_A_CHILD = 3
# Messages and storage are so small that requests go in pieces, and that the broker is often full.
BROKER_CONFIGURATION = "max_payload: 8192\njetstream { max_file_store: 200KB }"


def request_of(number: int) -> dict:
    return padded(number, 20_000 if number % 10 == 0 else 0)


class Load(threading.Thread):
    """Submits a job for each permit, again under the same key until it is accepted."""

    def __init__(self, daemon: Daemon):
        super().__init__(daemon=True)
        self.server = daemon
        self.permits = threading.Semaphore(0)
        self.accepted: dict[str, int] = {}

    def submit(self, number: int) -> bool:
        with suppress(OSError, http.client.HTTPException):
            reply = self.server.post("/v1/jobs", request_of(number), {"Idempotency-Key": str(number)})
            if reply.status == 202:
                self.accepted[reply.json["id"]] = number
                return True
        return False

    def run(self) -> None:
        for number in itertools.count():
            self.permits.acquire()
            while not self.submit(number):
                time.sleep(0.02)


def usage(process_id: int) -> tuple[int, int]:
    """Kibibytes of private memory, and descriptors other than those that lead to children."""
    status = Path(f"/proc/{process_id}/status").read_text()
    descriptors = len(os.listdir(f"/proc/{process_id}/fd")) - DESCRIPTORS_OF_A_CHILD * len(children(process_id))
    return int(status.partition("RssAnon:")[2].split()[0]), descriptors


def is_relay(process_id: int) -> bool:
    with suppress(OSError):
        return b"--relay" in Path(f"/proc/{process_id}/cmdline").read_bytes()
    return False


class Soak:
    def __init__(self, stack: ExitStack, seed: int):
        self.chance = random.Random(seed)
        self.broker = stack.enter_context(closing(Broker())).configure(BROKER_CONFIGURATION).start()
        self.daemon = stack.enter_context(Daemon("--nats", self.broker.url, "--workers", "0"))
        self.workers = [Worker(self.broker.url) for _ in range(3)]
        stack.callback(lambda: [worker.close() for worker in self.workers])
        self.load = Load(self.daemon)
        self.load.start()
        self.kills: Counter[str] = Counter()
        self.endings: Counter[str] = Counter()
        self.readings: dict[str, list[tuple[int, int]]] = {}

    def kill_child(self, parent: int, spares_relay: bool) -> str | None:
        victims = [child for child in children(parent) if not (spares_relay and is_relay(child))]
        if victims:
            with suppress(ProcessLookupError):
                os.kill(self.chance.choice(victims), signal.SIGKILL)
                return "child"
        return None

    def strike(self, spares_daemon: bool) -> str | None:
        """Returns what was killed."""
        target = self.chance.choices(["daemon", "broker", "worker", "daemon's child", "solver"],
                                     [0 if spares_daemon else 4, 1, 6, 2, 6])[0]
        if target == "daemon's child":
            return self.kill_child(self.daemon.process.pid, spares_daemon)
        if target == "solver":
            return self.kill_child(self.chance.choice(self.workers).process.pid, False)
        if target == "worker":
            index = self.chance.randrange(0 if spares_daemon else 1, len(self.workers))
            self.assert_alive(self.workers[index])
            self.workers[index].close()
            self.workers[index] = Worker(self.broker.url)
            return target
        victim = self.daemon if target == "daemon" else self.broker
        self.assert_alive(victim)
        victim.kill()
        victim.start()
        return target

    def assert_alive(self, party: Daemon | Broker | Worker) -> None:
        assert party.process.poll() is None, f"{type(party).__name__} ended by itself: {party.process.returncode}"

    def drain(self, jobs: int) -> None:
        """Every job ends as it should, and is then deleted, so that the database's cache does not grow."""
        until(lambda: len(self.load.accepted) == jobs, DRAIN_SECONDS)
        end = time.monotonic() + DRAIN_SECONDS
        for job_id, number in self.load.accepted.items():
            job = self.daemon.job(job_id, max(end - time.monotonic(), 0))
            assert job["request"] == request_of(number), job
            assert job["state"] == "done" or (job["error"] or {}).get("code") == "crashed", f"stuck or failed: {job}"
            assert job["state"] != "done" or number == 0 or str(number) in job["result"]["formula"], job
            self.endings[job["state"]] += 1
        while self.broker.stored_messages() > 0:
            assert time.monotonic() < end, f"the broker does not empty: {self.broker.ask('$JS.API.STREAM.LIST')}"
            time.sleep(0.2)
        with closing(sqlite3.connect(self.daemon.database)) as database:
            assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
            assert database.execute("SELECT count(*) FROM jobs").fetchall() == [(jobs,)]
        for job_id in self.load.accepted:
            assert self.daemon.request("DELETE", f"/v1/jobs/{job_id}").status == 204
        self.load.accepted.clear()

    def measure(self, name: str, process_id: int) -> None:
        """A connection that is being opened or closed holds a descriptor for a moment, so the least counts."""
        samples = []
        for _ in range(5):
            samples.append(usage(process_id))
            time.sleep(0.05)
        readings = self.readings.setdefault(name, [])
        readings.append((min(memory for memory, _ in samples), min(descriptors for _, descriptors in samples)))
        assert readings[-1][0] <= readings[0][0] + SETTLING_KIBIBYTES, f"the {name}'s memory grows: {readings}"
        assert readings[-1][1] <= readings[0][1] + 2, f"the {name}'s descriptors grow: {readings}"

    def round(self, kills: int, spares_daemon: bool, end: float) -> None:
        jobs = 0
        while jobs < kills and time.monotonic() < end:
            self.load.permits.release()
            jobs += 1
            time.sleep(self.chance.uniform(0, 0.04))
            self.kills[until(lambda: self.strike(spares_daemon))] += 1
            until(lambda: len(self.load.accepted) > jobs - 8, DRAIN_SECONDS)
        self.drain(jobs)
        if spares_daemon:
            self.measure("daemon", self.daemon.process.pid)
            self.measure("relay", next(filter(is_relay, children(self.daemon.process.pid))))
        else:
            self.measure("worker", self.workers[0].process.pid)


def soak(kills: int, seconds: float, seed: int, tells: bool = False) -> Soak:
    """Raises if anything is wrong. No kill is made after that many seconds."""
    start = time.monotonic()
    with ExitStack() as stack:
        run = Soak(stack, seed)
        while (done := run.kills.total()) < kills and time.monotonic() < start + seconds:
            spares_daemon = done < kills // 2 and time.monotonic() < start + seconds / 2
            run.round(min(KILLS_IN_A_ROUND, (kills + 1) // 2, kills - done), spares_daemon, start + seconds)
            if tells:
                print(f"{time.monotonic() - start:5.0f} s: kills {dict(run.kills)}, jobs {dict(run.endings)}",
                      flush=True)
    return run


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=10_000)
    parser.add_argument("--seconds", type=float, default=3600)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))
    run = soak(options.kills, options.seconds, options.seed, True)
    for name, readings in run.readings.items():
        print(f"{name}: {readings[0][0]} to {readings[-1][0]} KiB, {readings[0][1]} to {readings[-1][1]} descriptors")
    print(f"{run.kills.total()} of {options.kills} kills, {run.endings.total()} jobs, none lost or stuck")
    return 0 if run.kills.total() == options.kills else 1


if __name__ == "__main__":
    sys.exit(main())
