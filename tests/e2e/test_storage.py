"""The database when its disk is small, another program locks it, its files are removed, or it is being copied."""
import functools
import os
import resource
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

from daemon import REALQE, ROOT, Daemon, easy, padded, realqe, until, validate


def ask(path: Path, sql: str) -> list[tuple]:
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


class Storage(unittest.TestCase):
    def start(self, *flags: str) -> Daemon:
        daemon = Daemon(*flags)
        self.addCleanup(daemon.close)
        return daemon.start()

    def lock(self, daemon: Daemon) -> sqlite3.Connection:
        other = sqlite3.connect(daemon.database, timeout=60, isolation_level=None)
        self.addCleanup(other.close)
        other.execute("BEGIN IMMEDIATE")
        return other

    def assert_failing(self, daemon: Daemon, reason: str):
        health = daemon.get("/healthz").json
        validate(health, "health")
        self.assertEqual((health["status"], health["database"]), ("degraded", "failing"))
        self.assertIn(reason, health["database_error"])
        until(lambda: any(reason in line.get("error", "") for line in daemon.log("database")))


class Space(Storage):
    def test_a_result_that_does_not_fit_fails_alone(self):
        daemon = self.start()
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (1 << 20, resource.RLIM_INFINITY))
        job = daemon.solve({"formula": f"y > {'v' * 200}^9000"})
        validate(job, "job")
        self.assertIn("does not fit on the daemon's disk", job["error"]["detail"])
        self.assertEqual(daemon.post("/v1/jobs", padded(1, 2 << 20)).status, 503)
        self.assertTrue(daemon.is_right(daemon.solve(easy()), 2))
        self.assertEqual(daemon.get("/healthz").json["status"], "ok")

    def test_deleting_works_when_no_file_can_grow(self):
        daemon = self.start("--workers", "0")
        resource.prlimit(daemon.process.pid, resource.RLIMIT_FSIZE, (2 << 20, resource.RLIM_INFINITY))
        accepted = []
        while (reply := daemon.post("/v1/jobs", padded(1, 300_000))).status == 202:
            accepted.append(reply.json["id"])
        self.assert_failing(daemon, "full")
        for job_id in accepted:
            self.assertEqual(daemon.request("DELETE", f"/v1/jobs/{job_id}").status, 204)
        until(lambda: daemon.database.stat().st_size < 500_000)
        daemon.submit(padded(1, 300_000))


class RealDisk(Storage):
    """The test runs itself again in a mount namespace, where it can have a small file system of its own."""

    def fill(self, disk: Path):
        with suppress(OSError), open(disk / "other", "ab", buffering=0) as other:
            while True:
                other.write(bytes(4096))

    def use(self, disk: Path):
        daemon = Daemon("--workers", "0")
        self.addCleanup(daemon.close)
        daemon.database = disk / "jobs.db"
        daemon.start()
        accepted = []
        for size in (600_000, 50_000, 2000):
            while (reply := daemon.post("/v1/jobs", padded(1, size))).status == 202:
                accepted.append(reply.json["id"])
        self.assert_failing(daemon, "full")
        for job_id, stop in zip(accepted, (None, daemon.kill, daemon.stop)):
            self.fill(disk)
            if stop:
                stop()
                self.fill(disk)
                daemon.start()
            self.assertEqual(daemon.request("DELETE", f"/v1/jobs/{job_id}").status, 204)
            until(lambda: shutil.disk_usage(disk).free > 500_000)
            daemon.submit(padded(1, 200_000))

    def test_deleting_frees_space_even_after_a_restart(self):
        if "SMALL_DISK" in os.environ:
            self.use(Path(os.environ["SMALL_DISK"]))
            return
        with tempfile.TemporaryDirectory() as disk:
            inside = ["unshare", "-Urm", "sh", "-c", 'mount -t tmpfs -o size=4m none "$SMALL_DISK" && exec "$@"', "-"]
            run = functools.partial(subprocess.run, env={**os.environ, "SMALL_DISK": disk}, cwd=ROOT,
                                    capture_output=True, text=True, timeout=300, check=False)
            if not shutil.which("unshare") or run([*inside, "true"]).returncode != 0:
                self.skipTest("this user cannot mount a file system")
            done = run([*inside, sys.executable, "-m", "unittest", "discover", "-s", "tests/e2e",
                        "-p", Path(__file__).name, "-k", type(self).__name__])
            self.assertEqual(done.returncode, 0, done.stderr)


class Locks(Storage):
    def test_a_write_waits_for_a_lock_while_reading_goes_on(self):
        daemon = self.start()
        first = daemon.solve(easy())
        other = self.lock(daemon)
        with ThreadPoolExecutor() as pool:
            waiting = pool.submit(daemon.post, "/v1/jobs?wait=60", easy(3))
            with self.assertRaises(TimeoutError):
                waiting.result(0.3)
            other.execute("COMMIT")
            self.assertTrue(daemon.is_right(waiting.result().json, 3))

            other.execute("BEGIN IMMEDIATE")
            deletions = [pool.submit(daemon.request, "DELETE", f"/v1/jobs/{first['id']}") for _ in range(4)]
            reads = 0
            while not any(deletion.done() for deletion in deletions):
                self.assertEqual(daemon.job(first["id"]), first)
                reads += 1
                time.sleep(0.05)
            self.assertGreater(reads, 5)
            self.assertEqual({deletion.result().status for deletion in deletions}, {503})
        self.assert_failing(daemon, "write lock")
        other.execute("COMMIT")
        until(lambda: daemon.get("/healthz").json["status"] == "ok")
        self.assertEqual(daemon.job(first["id"]), first)

    def test_a_daemon_starts_and_stops_under_a_lock(self):
        daemon = self.start()
        job = daemon.solve(easy())
        self.lock(daemon)
        self.assertEqual(daemon.stop(), 0)
        self.assertEqual(daemon.start().job(job["id"]), job)


class Files(Storage):
    def test_a_removed_database_takes_no_job_and_is_rescued(self):
        daemon = self.start()
        job = daemon.solve(easy())
        for path in daemon.folder.glob("jobs.db*"):
            path.unlink()
        self.assert_failing(daemon, "removed or replaced")
        self.assertEqual(daemon.post("/v1/jobs", easy(3)).status, 503)
        self.assertEqual(daemon.job(job["id"]), job)
        daemon.stop()
        os.rename(daemon.log("database")[-1]["rescued"], daemon.database)
        self.assertEqual(daemon.start().job(job["id"]), job)

    def test_an_overwritten_database_takes_no_job_and_is_left_alone(self):
        daemon = self.start()
        job = daemon.solve(easy())
        self.assertEqual(realqe("backup", "--db", daemon.database, daemon.folder / "copy").returncode, 0)
        for contents in (b"", (daemon.folder / "copy").read_bytes()):
            daemon.database.write_bytes(contents)
            self.assertEqual(daemon.post("/v1/jobs", easy(3)).status, 503)
            self.assert_failing(daemon, "overwritten")
            daemon.stop()
            self.assertEqual(daemon.database.read_bytes(), contents)
            for path in daemon.folder.glob("jobs.db*"):
                path.unlink()
            daemon.database.write_bytes((daemon.folder / "copy").read_bytes())
            self.assertEqual(daemon.start().job(job["id"]), job)

    def test_a_moved_database_is_whole_and_can_be_put_back(self):
        daemon = self.start()
        daemon.solve(easy())
        moved = daemon.database.rename(daemon.folder / "moved")
        daemon.database.write_bytes(b"")
        self.assertEqual(daemon.post("/v1/jobs", easy(3)).status, 503)
        (daemon.folder / "copy").write_bytes(moved.read_bytes())
        self.assertEqual(ask(daemon.folder / "copy", "SELECT state FROM jobs"), [("done",)])
        moved.rename(daemon.database)
        self.assertTrue(daemon.is_right(daemon.solve(easy(4)), 4))

    def test_a_removed_log_is_made_again(self):
        daemon = self.start("--workers", "0")
        accepted = [daemon.submit(easy())]
        for suffixes in (["-wal"], ["-shm"], ["-wal", "-shm"]):
            for suffix in suffixes:
                os.remove(f"{daemon.database}{suffix}")
            accepted.append(daemon.submit(easy()))
            daemon.kill()
            self.assertEqual(daemon.start().job(accepted[-1])["state"], "queued")
        self.assertEqual(ask(daemon.database, "SELECT id FROM jobs ORDER BY number"), [(each,) for each in accepted])


class Backups(Storage):
    def test_a_backup_of_a_busy_daemon_ends_and_can_be_served(self):
        daemon = self.start("--workers", "0")
        accepted = [daemon.submit(padded(number, 2_000_000)) for number in range(4)]
        copy = Daemon("--workers", "0")
        self.addCleanup(copy.close)
        with ThreadPoolExecutor() as pool:
            backup = pool.submit(realqe, "backup", "--db", daemon.database, copy.database)
            while not backup.done():
                daemon.submit(easy())
        self.assertEqual((backup.result().returncode, backup.result().stderr), (0, ""))
        self.assertEqual([(path.name, path.stat().st_mode & 0o777) for path in copy.folder.iterdir()],
                         [("jobs.db", 0o600)])
        copy.start()
        for number, job_id in enumerate(accepted):
            self.assertEqual(copy.job(job_id)["request"], padded(number, 2_000_000))

    def test_a_backup_goes_to_standard_output_and_needs_no_lock(self):
        daemon = self.start()
        job = daemon.solve(easy())
        self.lock(daemon)
        with open(daemon.folder / "copy", "wb") as output:
            subprocess.run([REALQE, "backup", "--db", daemon.database, "-"], stdout=output, check=True, timeout=120)
        self.assertEqual(ask(daemon.folder / "copy", "SELECT id FROM jobs"), [(job["id"],)])
        self.assertEqual(list(daemon.folder.glob("*.backup*")), [])

    def test_the_copy_of_a_database_that_cannot_shrink_can(self):
        daemon = self.start()
        job = daemon.solve(easy())
        daemon.stop()
        with closing(sqlite3.connect(daemon.database)) as database:
            database.executescript("PRAGMA auto_vacuum = NONE; VACUUM")
        self.assertEqual(daemon.start().job(job["id"]), job)
        self.assertEqual(realqe("backup", "--db", daemon.database, daemon.folder / "copy").returncode, 0)
        self.assertEqual([ask(path, "PRAGMA auto_vacuum") for path in (daemon.database, daemon.folder / "copy")],
                         [[(0,)], [(2,)]])

    def test_a_backup_that_fails_says_why_and_leaves_nothing(self):
        def leave_no_room():
            resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000))

        daemon = self.start()
        before = sorted(daemon.folder.iterdir())
        for source, target, options, reason in [
                ("jobs.db", "jobs.db", {}, "exists already"), ("missing.db", "copy", {}, "No such file"),
                ("log", "copy", {}, "not a database"), ("jobs.db", "missing/copy", {}, "No such file"),
                ("jobs.db", "jobs.db-journal", {}, "for itself"),
                ("jobs.db", "copy", {"preexec_fn": leave_no_room}, "cannot write the copy")]:
            done = realqe("backup", "--db", source, target, cwd=daemon.folder, **options)
            self.assertEqual(done.returncode, 4)
            self.assertIn(reason, done.stderr)
        self.assertEqual(sorted(daemon.folder.iterdir()), before)
        self.assertEqual(realqe("backup").returncode, 2)
