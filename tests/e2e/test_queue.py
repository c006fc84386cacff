"""The life of jobs in the real daemon: limits, cancelling, fairness, crashes, restarts and the database."""
import os
import signal
import sqlite3
import unittest
from contextlib import closing
from pathlib import Path

from daemon import Daemon, children, easy, endless, process_state, realqe, solver_of, until, validate


def serve(database):
    return realqe("serve", "--listen", "127.0.0.1:0", "--db", database)


class Queue(unittest.TestCase):
    def start(self, *flags) -> Daemon:
        daemon = Daemon(*flags).start()
        self.addCleanup(daemon.close)
        return daemon

    def test_a_result_survives_a_restart(self):
        daemon = self.start()
        job = daemon.solve(easy())
        self.assertTrue(daemon.is_right(job, 2))
        daemon.restart()
        self.assertEqual(daemon.job(job["id"]), job)
        self.assertTrue(daemon.solve(easy())["cached"])

    def test_limits_defaults_and_ceilings(self):
        daemon = self.start("--seconds", "0.2", "--max-seconds", "0.3", "--megabytes", "500")
        for request, seconds in [(endless(), 0.2), (endless(limits={"seconds": 99}), 0.3)]:
            job = daemon.solve(request)
            validate(job, "job")
            self.assertEqual((job["state"], job["limits"]), ("failed", {"seconds": seconds, "megabytes": 500}))
            self.assertEqual(job["error"]["detail"],
                             f'the time limit of {seconds} seconds was reached in the step "{job["error"]["step"]}"')

    def test_the_memory_limit_costs_one_job(self):
        daemon = self.start()
        job = daemon.solve(endless(limits={"megabytes": 1}))
        self.assertEqual((job["error"]["code"], job["attempts"]), ("memory-limit", 1))
        self.assertTrue(daemon.is_right(daemon.solve(easy()), 2))

    def test_a_worker_that_never_polls_is_stopped_at_the_time_limit(self):
        daemon = self.start()
        for child in children(daemon.process.pid)[:1]:
            os.kill(child, signal.SIGSTOP)
        self.assertEqual(daemon.solve(endless(limits={"seconds": 0.2}))["error"]["code"], "time-limit")

    def test_cancel_and_delete_end_the_process(self):
        daemon = self.start()
        for method, tail in [("POST", "/cancel"), ("DELETE", "")]:
            job = daemon.running(daemon.submit(endless()))
            validate(job, "job")
            solver = solver_of(daemon.process.pid)
            self.assertLess(daemon.request(method, f"/v1/jobs/{job['id']}{tail}").status, 300)
            until(lambda: process_state(solver) is None, 5)
        self.assertTrue(daemon.is_right(daemon.solve(easy()), 2))

    def test_a_short_job_passes_long_ones(self):
        daemon = self.start()
        long_jobs = [daemon.submit(endless(str(i))) for i in range(5)]
        self.assertTrue(daemon.is_right(daemon.solve(easy(), 30), 2))
        self.assertEqual([daemon.job(each)["state"] for each in long_jobs], ["running"] + ["queued"] * 4)
        daemon.post(f"/v1/jobs/{long_jobs[0]}/cancel")
        self.assertEqual(daemon.running(long_jobs[1])["attempts"], 1)

    def test_a_job_that_keeps_crashing_is_given_up(self):
        daemon = self.start()
        job_id = daemon.submit(endless())
        for attempt in (1, 2, 3):
            until(lambda: daemon.job(job_id)["attempts"] == attempt)
            os.kill(solver_of(daemon.process.pid), signal.SIGKILL)
        job = daemon.job(job_id, 60)
        self.assertEqual((job["state"], job["error"]["code"]), ("failed", "crashed"))
        self.assertRegex(job["error"]["detail"], "signal 9.*after 3 attempts")
        self.assertTrue(daemon.is_right(daemon.solve(easy()), 2))

    def test_sigterm_queues_the_running_job_again(self):
        daemon = self.start()
        job_id = daemon.running(daemon.submit(endless()))["id"]
        daemon.process.send_signal(signal.SIGTERM)
        until(lambda: daemon.log("stopping"))
        self.assertEqual(daemon.stop(), 0)
        daemon.flags += ["--workers", "0"]
        job = daemon.start().job(job_id)
        self.assertEqual((job["state"], job["attempts"]), ("queued", 0))

    def test_no_worker_outlives_a_killed_daemon(self):
        daemon = self.start()
        job_id = daemon.running(daemon.submit(endless()))["id"]
        workers = children(daemon.process.pid)
        daemon.kill()
        until(lambda: not any(map(process_state, workers)), 5)
        self.assertEqual(daemon.start().running(job_id)["attempts"], 2)

    def test_a_job_under_which_the_daemon_keeps_dying_is_given_up(self):
        daemon = self.start()
        job_id = daemon.submit(endless())
        for _ in range(8):
            daemon.kill()
            daemon.start()
        self.assertIn("the daemon died", daemon.job(job_id)["error"]["detail"])

    def test_a_worker_has_no_privilege_socket_or_database(self):
        daemon = self.start()
        daemon.running(daemon.submit(endless()))
        process = Path(f"/proc/{solver_of(daemon.process.pid)}")
        self.assertIn("NoNewPrivs:\t1", (process / "status").read_text())
        self.assertEqual({os.readlink(path).partition(":")[0] for path in (process / "fd").iterdir()},
                         {"/dev/null", "pipe"})
        self.assertNotIn(b"PATH=", (process / "environ").read_bytes().replace(b"LD_LIBRARY_PATH=", b""))

    def test_ended_jobs_expire(self):
        daemon = self.start("--workers", "0", "--retain-days", "0.000002")
        waiting, ended = daemon.submit(easy()), daemon.submit(easy())
        daemon.post(f"/v1/jobs/{ended}/cancel")
        until(lambda: daemon.get(f"/v1/jobs/{ended}").status == 404)
        self.assertEqual(daemon.job(waiting)["state"], "queued")

    def test_a_live_backup_can_be_served(self):
        daemon = self.start()
        job = daemon.solve(easy())
        copy = Daemon()
        self.addCleanup(copy.close)
        with closing(sqlite3.connect(daemon.database)) as database:
            database.execute("VACUUM INTO ?", [str(copy.database)])
        self.assertEqual(copy.start().job(job["id"]), job)

    def test_a_second_daemon_is_refused_under_any_name(self):
        daemon = self.start()
        (daemon.folder / "alias").symlink_to(daemon.database)
        done = serve(daemon.folder / "alias")
        self.assertEqual(done.returncode, 4)
        self.assertIn("another realqe daemon", done.stderr)
        self.assertTrue(daemon.is_right(daemon.solve(easy()), 2))

    def test_a_newer_or_foreign_database_is_refused_and_left_alone(self):
        daemon = self.start()
        daemon.stop()
        for name, sql, cause in [("jobs.db", "PRAGMA user_version = 999", "version 999) is newer"),
                                 ("other.db", "CREATE TABLE accounts (name)", "another program")]:
            path = daemon.folder / name
            with closing(sqlite3.connect(path)) as database:
                database.execute(sql)
            before = path.read_bytes()
            done = serve(path)
            self.assertEqual((done.returncode, path.read_bytes()), (4, before))
            self.assertIn(cause, done.stderr)
