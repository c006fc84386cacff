"""Kills at random moments under load, and a full disk: no accepted job is lost or ends twice.

REALQE_KILLS=200 tests/run faults    runs the long version
"""
import http.client
import itertools
import os
import random
import resource
import signal
import sqlite3
import threading
import time
import unittest
from collections import Counter
from contextlib import closing, suppress

from daemon import Daemon, children, easy, process_state, until, validate

KILLS = int(os.environ.get("REALQE_KILLS", "10"))


class Client(threading.Thread):
    """Submits jobs, each again under the same key until it is accepted, and notes every end that it sees."""

    def __init__(self, daemon: Daemon, numbers, finish: threading.Event):
        super().__init__(daemon=True)
        self.server, self.numbers, self.finish = daemon, numbers, finish
        self.accepted = {}
        self.ended = {}
        self.refusals = []

    def submit(self, number: int) -> bool:
        path = "/v1/jobs?wait=1" if number % 3 == 0 else "/v1/jobs"
        try:
            reply = self.server.post(path, easy(number), {"Idempotency-Key": str(number)})
        except (OSError, http.client.HTTPException):
            return False
        if reply.status not in (200, 202):
            self.refusals.append(reply.status)
            return False
        self.accepted[reply.json["id"]] = number
        if reply.json["timings"]["finished"]:
            self.ended[reply.json["id"]] = reply.json
        return True

    def run(self):
        while not self.finish.is_set():
            number = next(self.numbers)
            while not self.submit(number):
                time.sleep(0.02)


class Faults(unittest.TestCase):
    def assert_intact(self, daemon: Daemon, jobs: int):
        with closing(sqlite3.connect(daemon.database)) as database:
            def ask(sql):
                return database.execute(sql).fetchall()

            self.assertEqual(ask("PRAGMA integrity_check"), [("ok",)])
            self.assertEqual(ask("PRAGMA foreign_key_check"), [])
            self.assertEqual(ask("SELECT count(*) FROM jobs JOIN requests ON job = number"), [(jobs,)])
            self.assertEqual(ask("SELECT job FROM results"), ask("SELECT number FROM jobs WHERE state = 'done'"))
            self.assertEqual(ask("SELECT state, jobs FROM counts WHERE jobs != 0 ORDER BY state"),
                             ask("SELECT state, count(*) FROM jobs GROUP BY state ORDER BY state"))

    def strike(self, daemon: Daemon, chance: random.Random):
        target = chance.choice(["daemon", "worker", "both"])
        workers = children(daemon.process.pid)
        if target != "daemon":
            for worker in chance.sample(workers, chance.randint(min(1, len(workers)), len(workers))):
                with suppress(ProcessLookupError):
                    os.kill(worker, signal.SIGKILL)
        if target != "worker":
            daemon.kill()
            until(lambda: not any(map(process_state, workers)))
            daemon.start()

    def test_kills_under_load(self):
        chance = random.Random(6)
        finish = threading.Event()
        numbers = itertools.count()
        with Daemon("--workers", "2") as daemon:
            clients = [Client(daemon, numbers, finish) for _ in range(4)]
            self.addCleanup(finish.set)
            for client in clients:
                client.start()
            for _ in range(KILLS):
                before = sum(len(client.accepted) for client in clients)
                until(lambda: sum(len(client.accepted) for client in clients) > before, 120)
                time.sleep(chance.uniform(0, 0.08))
                self.strike(daemon, chance)
            finish.set()
            for client in clients:
                client.join()

            accepted = {job_id: number for client in clients for job_id, number in client.accepted.items()}
            jobs = {job_id: daemon.job(job_id, 120) for job_id in accepted}
            for job_id, job in jobs.items():
                self.assertEqual(job["request"], easy(accepted[job_id]))
                self.assertTrue(job["state"] == "done" or job["error"]["code"] == "crashed", job)
            for client in clients:
                self.assertLessEqual(set(client.refusals), {500, 503})
                self.assertEqual(client.ended, {job_id: jobs[job_id] for job_id in client.ended})
            done = [job_id for job_id, job in jobs.items() if job["state"] == "done"]
            self.assertGreater(len(done), 0.9 * len(jobs))
            for job_id in chance.sample(done, min(len(done), 2 * KILLS)):
                self.assertTrue(daemon.is_right(jobs[job_id], accepted[job_id]))
            self.assertEqual(max(Counter(line["id"] for line in daemon.log("job")).values()), 1)
            self.assert_intact(daemon, len(accepted))

    def test_a_full_disk(self):
        """A limit on the size of the daemon's files stands for the disk."""
        def leave_room(size):
            resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

        with Daemon() as daemon:
            first = daemon.solve(easy(0))
            accepted = {first["id"]: 0}
            leave_room(400_000)
            for number in range(1, 1000):
                request = easy(number)
                request["formula"] += " " * 30_000
                reply = daemon.post("/v1/jobs", request)
                if reply.status == 202:
                    accepted[reply.json["id"]] = number
                elif len(accepted) > 8:
                    break
            leave_room(4096)
            reply = daemon.post("/v1/jobs", easy())
            self.assertEqual(reply.status, 503)
            validate(reply.json, "problem")
            self.assertEqual(daemon.job(first["id"]), first)
            self.assertEqual(daemon.get("/healthz").json["database"], "failing")

            leave_room(resource.RLIM_INFINITY)
            accepted[daemon.submit(easy(1000))] = 1000
            for job_id, number in accepted.items():
                self.assertTrue(daemon.is_right(daemon.job(job_id, 60), number))
            self.assertEqual(daemon.get("/healthz").json["status"], "ok")
            self.assert_intact(daemon, len(accepted))
