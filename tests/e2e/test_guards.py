"""What keeps a slip or a burst from doing harm: access under systemd, queries, the cache, trials and caps."""
import http.client
import json
import re
import resource
import shlex
import sqlite3
import tempfile
import time
import unittest
from contextlib import ExitStack, closing
from pathlib import Path
from unittest import mock

from cluster import Broker
from daemon import ENVIRONMENT, ROOT, Daemon, children, easy, endless, padded, realqe, uninstrumented, until, validate


class Access(unittest.TestCase):
    def setUp(self):
        self.folder = self.enterContext(tempfile.TemporaryDirectory())
        Path(self.folder, "tokens").write_text("first-secret\n")

    def assert_needs_token(self, *flags: str):
        with Daemon(*flags) as daemon:
            self.assertEqual(daemon.get("/v1/jobs").status, 401)
            self.assertEqual(daemon.get("/v1/jobs", {"Authorization": "Bearer first-secret"}).status, 200)

    def test_the_manuals_drop_in_survives_further_options(self):
        unit = (ROOT / "deploy/systemd/realqe.service").read_text()
        name, value = re.search(r'^Environment="(\w+)=(.*)"$', (ROOT / "docs/install.md").read_text(), re.M).groups()
        # EnvironmentFile= overrides Environment=.
        variables = {name: value.replace("%d", self.folder), "REALQE_OPTIONS": "--workers 0"}
        flags = re.search(r"^ExecStart=.*realqe\.db (.*)", unit, re.M).group(1)
        self.assert_needs_token(*shlex.split(re.sub(r"\$(\w+)", lambda found: variables[found.group(1)], flags)))

    def test_a_credential_is_asked_for_without_its_flag(self):
        with mock.patch.dict(ENVIRONMENT, CREDENTIALS_DIRECTORY=self.folder):
            self.assert_needs_token()
            done = realqe("serve", "--no-auth", "--listen", "127.0.0.1:0", cwd=self.folder)
            self.assertEqual(done.returncode, 2)
            self.assertIn("contradict", done.stderr)


class Queries(unittest.TestCase):
    def test_every_route_refuses_an_unknown_parameter(self):
        with Daemon("--workers", "0") as daemon:
            job_id = daemon.submit(easy())
            for path, item in daemon.get("/openapi.json").json["paths"].items():
                for method in item.keys() & {"get", "post", "delete"}:
                    self.assertIn("400", item[method]["responses"])
                    for query in ("dry_run=true", "dry_run", "dry_run=", "=1", "%ff=1"):
                        reply = daemon.request(method.upper(), f"{path.replace('{id}', job_id)}?{query}",
                                               easy() if path == "/v1/jobs" and method == "post" else None)
                        self.assertEqual(reply.status, 400, (method, path, query))
                        self.assertIn("unknown query parameter", reply.json["detail"])
            self.assertEqual(daemon.request("DELETE", f"/v1/jobs/{job_id}?_dry_run=1").status, 400)
            self.assertEqual(daemon.get("/v1/jobs?state=done&state=failed").status, 400)
            listed = daemon.get("/v1/jobs?_=1&&state=queued&name=&state=queued").json["jobs"]
            self.assertEqual([job["id"] for job in listed], [job_id])
            self.assertEqual(daemon.get("/?job=1").status, 200)


class Submitting(unittest.TestCase):
    def test_submit_reads_numbers_as_solve_does(self):
        request = '{"kind": "roadmap", "formula": "x^2 < 4 and x != 1/3", "points": [{"x": %s}, {"x": 0}]}'
        with Daemon() as daemon:
            for number, status in [("0.33333333333333337", 2), ("1e-400", 2), ("0.5", 0), ("2.5E-1", 0)]:
                for flags in ([], ["--timeout", "100"]):
                    text = (request % number).encode("utf-16")
                    solved, submitted = (realqe(*command, *flags, "--quiet", "-", text=text)
                                         for command in (["solve"], ["submit", "--server", daemon.url]))
                    self.assertEqual((solved.returncode, submitted.returncode), (status, status), number)
                    self.assertEqual((solved.stdout, solved.stderr), (submitted.stdout, submitted.stderr))

    def test_submit_and_the_daemon_read_a_token_file_alike(self):
        with tempfile.NamedTemporaryFile() as tokens:
            tokens.write(b"# the team\r\rfirst-token-0123456789\rsecond-token-0123456789")
            tokens.flush()
            with Daemon("--token-file", tokens.name) as daemon:
                done = realqe("submit", "--server", daemon.url, "--token-file", tokens.name, "-e", "x > 0")
                self.assertEqual(done.returncode, 0, done.stderr)

    def test_submit_sends_its_seed(self):
        with Daemon() as daemon:
            done = realqe("submit", "--server", daemon.url, "--seed", 7, "-e", '{"formula": "x > 0", "seed": 1}')
            self.assertEqual(done.returncode, 0, done.stderr)
            self.assertEqual(daemon.job(daemon.get("/v1/jobs").json["jobs"][0]["id"])["request"]["seed"], 7)


class Cache(unittest.TestCase):
    def test_an_answer_that_was_cut_short_is_not_reused(self):
        """The test stands in for a remote worker, which can give any result without a race against a limit."""
        with closing(Broker().start()) as broker, Daemon("--nats", broker.url) as daemon:
            daemon.solve(easy(0))
            with closing(sqlite3.connect(daemon.database)) as database:
                (build,), = database.execute("SELECT solver FROM jobs").fetchall()
            daemon.flags += ["--workers", "0"]
            daemon.restart()
            until(lambda: daemon.get("/healthz").json["nats"] == "connected", 60)
            facts = {"release": realqe("--version").stdout.strip(), "state": "done", "seconds": 1}
            for number, (solver, result, reused) in enumerate([
                    (build, {"cut_short": True}, False), (build, {"cut_short": False}, True),
                    (build, {"warnings": ['"cut_short":true']}, True), ("another build", {}, False)], 1):
                job_id = daemon.submit(easy(number))
                broker.ask(f"realqe.outcome.{job_id}", json.dumps({**facts, "solver": solver}) + "\n"
                           + json.dumps(result, separators=(",", ":")))
                self.assertEqual(daemon.job(job_id, 60)["result"], result)
                self.assertEqual(daemon.post("/v1/jobs", easy(number)).json["cached"], reused, result)


class Trials(unittest.TestCase):
    def test_short_jobs_do_not_end_a_longer_trial(self):
        with Daemon() as daemon:
            daemon.running(daemon.submit(endless()))
            job_id = daemon.submit(endless(limits={"seconds": 1}))
            end = time.monotonic() + 60
            while daemon.job(job_id, 0.2)["state"] == "queued" and time.monotonic() < end:
                daemon.submit(easy(cache=False))
            self.assertEqual(daemon.job(job_id)["error"]["code"], "time-limit")

    def test_later_long_jobs_do_not_keep_a_short_one_from_its_trial(self):
        with Daemon() as daemon:
            daemon.running(daemon.submit(endless()))
            daemon.submit(endless())
            job_id = daemon.submit(endless(limits={"seconds": 0.1}))
            end = time.monotonic() + 60
            while daemon.job(job_id, 0.1)["state"] == "queued" and time.monotonic() < end:
                daemon.submit(endless())
            self.assertEqual(daemon.job(job_id)["error"]["code"], "time-limit")


class ProcessorTime(unittest.TestCase):
    def test_the_systems_limit_is_a_time_limit(self):
        def limit_self():
            resource.setrlimit(resource.RLIMIT_CPU, (1, 1))

        done = realqe("solve", "--threads", "1", "-", text=json.dumps(endless()), preexec_fn=limit_self)
        self.assertEqual(done.returncode, 3)
        self.assertIn("limit on processor time", done.stderr)
        with Daemon() as daemon:
            for child in children(daemon.process.pid):
                resource.prlimit(child, resource.RLIMIT_CORE, (0, 0))
                resource.prlimit(child, resource.RLIMIT_CPU, (1, 100))
            job = daemon.solve(endless())
            validate(job, "job")
            self.assertEqual((job["error"]["code"], job["attempts"]), ("time-limit", 1))
            self.assertEqual(daemon.metrics()["realqe_worker_crashes_total"], 0)


class Replies(unittest.TestCase):
    SIZE = 15_000_000

    def start_reading(self, stack: ExitStack, daemon: Daemon, job_id: str) -> http.client.HTTPResponse:
        connection = stack.enter_context(closing(http.client.HTTPConnection("127.0.0.1", daemon.port, timeout=120)))
        connection.request("GET", f"/v1/jobs/{job_id}")
        return stack.enter_context(connection.getresponse())

    @uninstrumented
    def test_slow_readers_share_one_copy_and_a_cap(self):
        with Daemon("--workers", "0") as daemon:
            first, small = daemon.submit(padded(0, self.SIZE)), daemon.submit(easy())
            # Copies made in the database spare the time of checking each.
            copies = [f"copy-{number}" for number in range(8)]
            with closing(sqlite3.connect(daemon.database, timeout=60)) as database, database:
                for copy in copies:
                    database.execute(
                        "INSERT INTO jobs (id, state, kind, limit_seconds, limit_megabytes, question, request_digest, "
                        "created) VALUES (?, 'queued', 'decide', 1, 1, '', '', 1)", [copy])
                    database.execute("INSERT INTO requests SELECT last_insert_rowid(), document FROM requests LIMIT 1")
            with ExitStack() as stack:
                readers = [self.start_reading(stack, daemon, first) for _ in range(12)]
                self.assertLess(daemon.metrics()["realqe_reply_bytes"], 2 * self.SIZE)
                statuses = [self.start_reading(stack, daemon, copy).status for copy in copies]
                self.assertEqual(statuses, [200] * 7 + [503])
                self.assertEqual(daemon.job(small)["request"], easy())
                stored = daemon.post("/v1/jobs", padded(1, self.SIZE))
                self.assertEqual((stored.status, "request" in stored.json), (202, False))
                validate(stored.json | {"request": {}, "result": None}, "job")
                daemon.request("DELETE", f"/v1/jobs/{first}")
                self.assertEqual(json.load(readers[-1])["request"], padded(0, self.SIZE))
            until(lambda: daemon.metrics()["realqe_reply_bytes"] == 0)
            self.assertEqual(daemon.job(stored.json["id"])["request"], padded(1, self.SIZE))


class Kubernetes(unittest.TestCase):
    def test_a_workers_pod_has_the_memory_that_the_daemon_grants(self):
        folder = ROOT / "deploy/kubernetes"
        granted = int(re.search(r'--max-megabytes, "(\d+)"', (folder / "daemon.yaml").read_text()).group(1))
        limit = int(re.search(r"limits: {memory: (\d+)Gi", (folder / "worker.yaml").read_text()).group(1)) << 10
        self.assertGreaterEqual(limit, 1.5 * granted)
