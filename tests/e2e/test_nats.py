"""Workers on other machines, through a real broker."""
import json
import os
import shutil
import signal
import subprocess
import unittest

from cluster import Broker, Worker
from daemon import Daemon, children, easy, endless, process_state, realqe, solver_of, until, validate


class Cluster(unittest.TestCase):
    def keep(self, thing):
        self.addCleanup(thing.close)
        return thing

    def serve(self, url: str, *flags: str) -> Daemon:
        daemon = self.keep(Daemon("--workers", "0", "--nats", url, *flags)).start()
        until(lambda: daemon.get("/healthz").json["nats"] == "connected")
        return daemon


class Remote(Cluster):
    def setUp(self):
        self.broker = self.keep(Broker()).start()
        self.daemon = self.serve(self.broker.url)

    def add_worker(self) -> Worker:
        return self.keep(Worker(self.broker.url)).wait_until_connected()

    def hold_in_mid_job(self, number: int) -> tuple[Worker, int, str]:
        """A worker whose solving process is frozen on easy(number), so that the job lasts until it is thawed."""
        worker = self.add_worker()
        (solver,) = children(worker.process.pid)
        os.kill(solver, signal.SIGSTOP)
        job_id = self.daemon.submit(easy(number))
        until(lambda: self.daemon.job(job_id)["state"] == "running")
        return worker, solver, job_id

    def assert_answered_once(self, job_id: str, number: int):
        job = self.daemon.job(job_id, 60)
        validate(job, "job")
        self.assertTrue(self.daemon.is_right(job, number))
        until(lambda: self.broker.stored_messages() == 0)
        self.assertEqual([line["id"] for line in self.daemon.log("job")].count(job_id), 1)

    def test_losing_a_worker(self):
        worker, solver, job_id = self.hold_in_mid_job(1)
        worker.process.kill()
        until(lambda: process_state(solver) is None)
        self.add_worker()
        self.assert_answered_once(job_id, 1)

    def test_a_crashed_solver_and_a_stopped_worker_give_their_job_back(self):
        worker, solver, job_id = self.hold_in_mid_job(2)
        os.kill(solver, signal.SIGKILL)
        self.assert_answered_once(job_id, 2)
        job_id = self.daemon.running(self.daemon.submit(endless()))["id"]
        worker.process.terminate()
        self.assertEqual(worker.process.wait(30), 0)
        solver_of(self.add_worker().process.pid)

    def test_losing_the_broker(self):
        _, solver, job_id = self.hold_in_mid_job(3)
        self.broker.kill()
        until(lambda: self.daemon.get("/healthz").json["status"] == "degraded")
        self.assertEqual(self.daemon.metrics()["realqe_nats_connected"], 0)
        later = self.daemon.submit(easy(4))
        os.kill(solver, signal.SIGCONT)
        self.broker.start()
        self.assert_answered_once(job_id, 3)
        self.assert_answered_once(later, 4)

    def test_losing_the_broker_with_its_storage(self):
        job_id = self.daemon.submit(easy(5))
        until(self.broker.stored_messages)
        self.broker.kill()
        shutil.rmtree(self.broker.folder / "data")
        self.broker.start()
        self.add_worker()
        self.assert_answered_once(job_id, 5)

    def test_losing_the_daemon(self):
        worker, solver, job_id = self.hold_in_mid_job(6)
        self.daemon.kill()
        os.kill(solver, signal.SIGCONT)
        until(lambda: '"state":"done"' in worker.log())
        self.daemon.start()
        self.assert_answered_once(job_id, 6)

    def test_a_second_delivery_or_outcome_changes_nothing(self):
        self.add_worker()
        job = self.daemon.solve(easy(7))
        release = realqe("--version").stdout.strip()
        for topic, facts, body in [("job", {"seconds": 60, "megabytes": 100}, easy(8)),
                                   ("outcome", {"state": "done", "seconds": 1}, {"formula": "false"})]:
            until(lambda: self.broker.stored_messages() == 0)
            message = json.dumps({"release": release, **facts}) + "\n" + json.dumps(body)
            self.assertNotIn("error", self.broker.ask(f"realqe.{topic}.{job['id']}", message))
        self.assert_answered_once(job["id"], 7)
        self.assertEqual(self.daemon.job(job["id"]), job)

    def test_limits_progress_and_cancel(self):
        worker = self.add_worker()
        self.assertEqual(self.daemon.solve(endless(limits={"seconds": 0.2}))["error"]["code"], "time-limit")
        self.assertEqual(self.daemon.solve(endless(limits={"megabytes": 1}))["error"]["code"], "memory-limit")
        job = self.daemon.running(self.daemon.submit(endless()))
        validate(job, "job")
        solver = solver_of(worker.process.pid)
        for job_id in (self.daemon.submit(endless("behind")), job["id"]):
            self.daemon.post(f"/v1/jobs/{job_id}/cancel")
        until(lambda: process_state(solver) is None, 5)
        self.assert_answered_once(self.daemon.submit(easy(9)), 9)

    def test_a_worker_of_another_version_is_turned_away(self):
        config = self.broker.ask("$JS.API.STREAM.INFO.realqe-jobs")["config"]
        self.broker.ask("$JS.API.STREAM.UPDATE.realqe-jobs", {**config, "description": "realqe 99.0.0"})
        done = realqe("worker", "--nats", self.broker.url)
        self.assertEqual(done.returncode, 4)
        self.assertRegex(done.stderr, "incompatible version.*99.0.0")
        self.daemon.restart()
        job_id = self.daemon.submit(easy(10))
        until(self.broker.stored_messages)
        self.add_worker()
        self.assert_answered_once(job_id, 10)

    def test_local_and_remote_workers_share_the_queue(self):
        self.daemon.flags += ["--workers", "1"]
        self.daemon.restart()
        self.add_worker()
        for job_id in [self.daemon.submit(endless(label)) for label in "ab"]:
            self.daemon.running(job_id)
        until(lambda: self.daemon.metrics()["realqe_remote_jobs"] == 1)
        self.assertEqual(self.daemon.metrics()["realqe_workers_busy"], 1)


class Configured(Cluster):
    def test_requests_and_results_larger_than_a_message(self):
        broker = self.keep(Broker()).configure("max_payload: 8192")
        daemon = self.serve(broker.start().url)
        self.keep(Worker(broker.url))
        bound = "7" * 30_000
        job = daemon.solve({"formula": f"exists x: x > {bound} and a > x" + " " * 1_100_000})
        self.assertIn(bound, job["result"]["formula"])
        until(lambda: broker.stored_messages() == 0)

    def test_passwords_and_tls(self):
        broker = self.keep(Broker("--user", "qe", "--pass", "open-sesame"))
        # A bare root cannot resolve localhost. 127.1 is the same address under a name that is not certified.
        for name in ("ours", "other"):
            subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
                            "-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=DNS:127.0.0.1,IP:127.0.0.1",
                            "-keyout", f"{name}.key", "-out", f"{name}.pem"],
                           cwd=broker.folder, capture_output=True, check=True)
        ours, key, other = (str(broker.folder / name) for name in ("ours.pem", "ours.key", "other.pem"))
        broker.flags += ["--tlsverify", "--tlscert", ours, "--tlskey", key, "--tlscacert", ours]
        url = f"tls://qe:open-sesame@127.0.0.1:{broker.start().port}"
        flags = ["--nats-ca", ours, "--nats-cert", ours, "--nats-key", key]
        daemon = self.serve(url, *flags)
        worker = self.keep(Worker(url, *flags))
        self.assertTrue(daemon.is_right(daemon.solve(easy()), 2))

        for done in (realqe("worker", "--nats", url.replace("open", "shut"), *flags),
                     realqe("worker", "--nats", url, *flags, "--nats-ca", other),
                     realqe("worker", "--nats", url, *flags[2:]),
                     realqe("worker", "--nats", url.replace("127.0.0.1", "127.1"), *flags)):
            self.assertEqual(done.returncode, 4)
            self.assertIn("cannot connect to the broker", done.stderr)
            self.assertNotIn("sesame", done.stderr + worker.log() + daemon.log_file.read_text())
