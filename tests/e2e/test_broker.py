"""A broker that is full, that holds what nobody wants, or that two daemons use; and a slice of the soak."""
import json
import os
import signal
import time
import unittest

from cluster import Broker, Worker
from daemon import Daemon, children, easy, padded, realqe, until, validate
from soak import is_relay, soak

SMALL_BROKER = "max_payload: 16384\njetstream { max_file_store: 200KB }"


def is_kept_out(daemon: Daemon) -> bool:
    return "another daemon" in daemon.get("/healthz").json.get("nats_error", "")


class Cluster(unittest.TestCase):
    def keep(self, thing):
        self.addCleanup(thing.close)
        return thing

    def serve(self, *flags: str) -> Daemon:
        daemon = self.keep(Daemon("--workers", "0", "--nats", self.broker.url, *flags)).start()
        until(lambda: daemon.get("/healthz").json["nats"] == "connected", 60)
        return daemon

    def setUp(self):
        self.broker = self.keep(Broker()).configure(SMALL_BROKER).start()
        self.daemon = self.serve()

    def assert_broker_empties(self):
        until(lambda: self.broker.stored_messages() == 0 and self.broker.ask("$JS.API.INFO")["storage"] == 0, 60)


class Full(Cluster):
    def test_a_backlog_larger_than_the_broker_drains(self):
        backlog = [self.daemon.submit(padded(number, (10_000, 50_000)[number % 2])) for number in range(16)]
        until(lambda: self.daemon.metrics()["realqe_nats_full"])
        self.keep(Worker(self.broker.url))
        for number, job_id in enumerate(backlog):
            self.assertTrue(self.daemon.is_right(self.daemon.job(job_id, 120), number))
        self.assert_broker_empties()

    def test_a_request_larger_than_the_broker_fails_alone(self):
        self.keep(Worker(self.broker.url))
        large = self.daemon.submit(padded(1, 400_000))
        self.assertTrue(self.daemon.is_right(self.daemon.solve(easy()), 2))
        job = self.daemon.job(large, 120)
        validate(job, "job")
        self.assertIn("does not fit in the broker", job["error"]["detail"])
        self.assert_broker_empties()

    def test_a_result_larger_than_the_broker_arrives(self):
        self.keep(Worker(self.broker.url))
        request = {"formula": f"y > {'v' * 100}^4000"}
        result = self.daemon.solve(request)["result"]
        self.assertGreater(len(json.dumps(result)), 300_000)
        solved = realqe("solve", "--json", "-", text=json.dumps(request))
        self.assertEqual(result["exports"], json.loads(solved.stdout)["exports"])
        self.assert_broker_empties()

    def test_a_broker_filled_by_another_queue_shows_and_fails_nothing(self):
        other = self.serve("--nats-queue", "other")
        backlog = [other.submit(padded(number, 15_000)) for number in range(16)]
        until(lambda: other.metrics()["realqe_nats_full"])
        job_id = self.daemon.submit(easy())
        until(lambda: "full" in self.daemon.get("/healthz").json.get("nats_error", ""))
        for each in backlog:
            other.request("DELETE", f"/v1/jobs/{each}")
        self.keep(Worker(self.broker.url))
        self.assertTrue(self.daemon.is_right(self.daemon.job(job_id, 120), 2))
        until(lambda: self.daemon.get("/healthz").json["status"] == "ok")


class Leftovers(Cluster):
    def test_pieces_of_a_job_that_is_gone_are_removed(self):
        self.assertNotIn("error", self.broker.ask("realqe.part.no-such-job.7.0", "piece"))
        self.assert_broker_empties()

    def test_traffic_behind_a_long_job_is_not_taken_for_stranded(self):
        (solver,) = children(self.keep(Worker(self.broker.url)).wait_until_connected().process.pid)
        os.kill(solver, signal.SIGSTOP)
        job_id = self.daemon.submit(easy())
        until(lambda: self.daemon.job(job_id)["state"] == "running")
        self.keep(Worker(self.broker.url))
        end = time.monotonic() + 7
        while time.monotonic() < end:
            self.assertEqual(self.daemon.solve(easy(cache=False))["state"], "done")
            time.sleep(0.05)
        self.daemon.post(f"/v1/jobs/{job_id}/cancel")
        self.assert_broker_empties()
        self.assertNotIn("lost track", self.daemon.log_file.read_text())

    def test_a_removed_consumer_is_made_again(self):
        self.assertTrue(self.broker.ask("$JS.API.CONSUMER.DELETE.realqe-outcomes.daemon")["success"])
        self.keep(Worker(self.broker.url))
        self.assertTrue(self.daemon.is_right(self.daemon.solve(easy()), 2))


class TwoDaemons(Cluster):
    def test_the_second_stays_out_until_the_first_has_gone(self):
        self.keep(Worker(self.broker.url))
        second = self.keep(Daemon("--workers", "0", "--nats", self.broker.url)).start()
        until(lambda: is_kept_out(second), 60)
        health = second.get("/healthz").json
        validate(health, "health")
        self.assertEqual(health["status"], "degraded")
        self.assertIn("--nats-queue", second.log("broker")[-1]["error"])
        waiting = second.submit(easy(3))
        self.assertTrue(self.daemon.is_right(self.daemon.solve(easy(4)), 4))
        self.assertEqual(second.job(waiting)["state"], "queued")
        self.daemon.kill()
        self.assertTrue(second.is_right(second.job(waiting, 120), 3))

    def test_of_two_that_got_in_one_leaves(self):
        relay = next(filter(is_relay, children(self.daemon.process.pid)))
        os.kill(relay, signal.SIGSTOP)
        second = self.serve()
        os.kill(relay, signal.SIGCONT)
        until(lambda: is_kept_out(self.daemon) or is_kept_out(second), 60)
        holder = self.daemon if is_kept_out(second) else second
        self.keep(Worker(self.broker.url))
        self.assertTrue(holder.is_right(holder.solve(easy()), 2))


class Soak(unittest.TestCase):
    def test_a_slice(self):
        run = soak(30, 300, seed=2)
        self.assertEqual((run.kills.total(), run.endings.total()), (30, 30))
