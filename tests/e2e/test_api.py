"""The HTTP interface of the real daemon. Every reply is checked against the schemas."""
import http.client
import json
import os
import signal
import socket
import sqlite3
import time
import unittest
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing

from daemon import Daemon, children, easy, realqe, until, validate


class Case(unittest.TestCase):
    def assert_problem(self, reply, status: int, cause: str = "") -> dict:
        self.assertEqual(reply.status, status, reply.text)
        self.assertEqual(reply.headers["Content-Type"], "application/problem+json")
        validate(reply.json, "problem")
        self.assertEqual(reply.json["status"], status)
        self.assertIn(cause, reply.json["detail"])
        return reply.json


class Jobs(Case):
    @classmethod
    def setUpClass(cls):
        cls.daemon = Daemon().start()
        cls.addClassCleanup(cls.daemon.close)

    def test_a_job_from_submission_to_result(self):
        reply = self.daemon.post("/v1/jobs", easy(3, name="<b>x</b>"))
        self.assertEqual(reply.status, 202)
        validate(reply.json, "job")
        job = self.daemon.get(reply.headers["Location"], {"Prefer": "respond-async, wait=60"}).json
        validate(job, "job")
        self.assertTrue(self.daemon.is_right(job, 3))
        self.assertEqual((job["request"], job["name"]), (easy(3, name="<b>x</b>"), "<b>x</b>"))
        self.assertIn(job["id"], [line["id"] for line in self.daemon.log("job")])
        until(lambda: job["id"] in [line.get("job") for line in self.daemon.log("request")])

    def test_the_database_holds_the_steps(self):
        job = self.daemon.solve(easy(4))
        with closing(sqlite3.connect(self.daemon.database)) as database:
            rows = database.execute("SELECT name, seconds FROM steps WHERE id = ? ORDER BY position", [job["id"]])
            self.assertEqual(list(rows), [(step["name"], step["seconds"]) for step in job["result"]["steps"]])

    def test_a_bad_request_makes_no_job(self):
        before = self.daemon.metrics()["realqe_jobs_accepted_total"]
        request = {"formula": {"and": ["x > 0", "x < 1 and\n  y $ 2"]}}
        problem = self.assert_problem(self.daemon.post("/v1/jobs", request), 400, "line 2, column 5")
        self.assertEqual((problem["pointer"], problem["line"], problem["column"]), ("/formula/and/1", 2, 5))
        for body in ("(x+1)^99999999999999999999 > 0", "(" * 200000, '{"formula":' + "[" * 200000, b""):
            self.assert_problem(self.daemon.post("/v1/jobs", body), 400)
        self.assertEqual(self.daemon.metrics()["realqe_jobs_accepted_total"], before)

    def test_wrong_paths_methods_and_parameters(self):
        self.assert_problem(self.daemon.get("/v2/jobs"), 404)
        for method, tail in [("GET", ""), ("DELETE", ""), ("POST", "/cancel"), ("GET", "/plot.svg")]:
            self.assert_problem(self.daemon.request(method, "/v1/jobs/nothing" + tail), 404)
        reply = self.daemon.request("PUT", "/v1/jobs", easy())
        self.assert_problem(reply, 405)
        self.assertEqual(reply.headers["Allow"], "GET, HEAD, POST")
        self.assert_problem(self.daemon.post("/v1/jobs?wiat=5", easy()), 400, 'did you mean "wait"')
        for query in ("wait=soon", "wait=-1", "wait=nan"):
            self.assert_problem(self.daemon.post(f"/v1/jobs?{query}", easy()), 400, "wait")
        for name, value in [("state", "new"), ("limit", "0"), ("cursor", "x'--"), ("kind", "%ff")]:
            self.assert_problem(self.daemon.get(f"/v1/jobs?{name}={value}"), 400, name)

    def test_a_body_over_the_limit(self):
        self.assert_problem(self.daemon.post("/v1/jobs", b" " * (17 << 20)), 413, "16 MiB")
        self.assert_problem(self.daemon.post("/v1/jobs", iter([b" " * (1 << 20)] * 17)), 413, "16 MiB")
        self.assert_problem(self.daemon.post("/v1/jobs", None, {"Content-Length": str(1 << 40)}), 413)

    def test_stored_answers(self):
        first = self.daemon.solve(easy(5))
        again = self.daemon.solve(dict(reversed(easy(5, name="other", limits={"seconds": 9}).items())))
        self.assertEqual((first["cached"], again["cached"], again["result"]), (False, True, first["result"]))
        self.assertFalse(self.daemon.solve(easy(5, cache=False))["cached"])
        self.assertFalse(self.daemon.solve(easy(5, equivalence="almost"))["cached"])

    def test_an_answer_of_another_build_is_not_reused(self):
        job = self.daemon.solve(easy(6))
        with closing(sqlite3.connect(self.daemon.database)) as database, database:
            database.execute("UPDATE jobs SET solver = solver || '0' WHERE id = ?", [job["id"]])
        self.assertFalse(self.daemon.solve(easy(6))["cached"])

    def test_an_idempotency_key_gives_one_job(self):
        def post(number):
            return self.daemon.post("/v1/jobs", easy(number), {"Idempotency-Key": "build-17"})

        with ThreadPoolExecutor(8) as pool:
            self.assertEqual(len({reply.json["id"] for reply in pool.map(post, [7] * 8)}), 1)
        self.assert_problem(post(8), 422, "different request")

    def test_views_of_a_result(self):
        path = "/v1/jobs/" + self.daemon.solve(easy(9))["id"]
        picture = self.daemon.get(path + "/plot.svg?window=0,20")
        self.assertEqual((picture.status, picture.headers["Content-Type"]), (200, "image/svg+xml"))
        self.assertIn("default-src 'none'", picture.headers["Content-Security-Policy"])
        self.assertIn("(assert", self.daemon.get(path + "/export?format=smtlib").text)
        self.assert_problem(self.daemon.get(path + "/export?format=latx"), 400, 'did you mean "latex"')
        self.assert_problem(self.daemon.get(path + "/plot.svg?window=1"), 400, "window")
        self.assert_problem(self.daemon.post(path + "/cancel"), 409, "already ended")

    def test_the_dashboard_has_a_strict_policy(self):
        page = self.daemon.get("/")
        self.assertIn("default-src 'none'", page.headers["Content-Security-Policy"])
        self.assertNotIn("unsafe", page.headers["Content-Security-Policy"])
        self.assertEqual(self.daemon.get("/", {"If-None-Match": page.headers["ETag"]}).status, 304)

    def test_health_and_description(self):
        health = self.daemon.get("/healthz").json
        validate(health, "health")
        self.assertEqual(realqe("health", "--server", self.daemon.url).returncode, 0)
        description = self.daemon.get("/openapi.json").json
        self.assertEqual(description["info"]["version"], health["version"])
        for path, operations in description["paths"].items():
            for method in operations.keys() - {"parameters"}:
                job_id = self.daemon.solve(easy(10))["id"]
                reply = self.daemon.request(method.upper(), path.replace("{id}", job_id))
                self.assertIn(str(reply.status), operations[method]["responses"])
                self.assertNotIn(reply.status, (404, 405))


class Waiting(Case):
    """No job ends by itself here."""

    def setUp(self):
        self.daemon = Daemon("--workers", "0", "--max-queue", "7").start()
        self.addCleanup(self.daemon.close)

    def test_paging_filters_and_the_queue_limit(self):
        ids = [self.daemon.submit(easy(i, name=f"Job {i % 2}%")) for i in range(7)]
        full = self.daemon.post("/v1/jobs", easy(7))
        self.assert_problem(full, 429, "7 jobs")
        self.assertIn("Retry-After", full.headers)
        self.assertEqual(self.daemon.post(f"/v1/jobs/{ids[2]}/cancel").json["state"], "cancelled")
        self.assertEqual(self.daemon.request("DELETE", f"/v1/jobs/{ids[3]}").status, 204)

        def listed(query):
            found, cursor = [], ""
            while cursor is not None:
                page = self.daemon.get(f"/v1/jobs?{query}&limit=2&cursor={cursor}").json
                validate(page, "job-list")
                self.assertFalse(any("request" in job or "result" in job for job in page["jobs"]))
                found, cursor = found + [ids.index(job["id"]) for job in page["jobs"]], page["next"]
            return found

        self.assertEqual(listed("state="), [6, 5, 4, 2, 1, 0])
        self.assertEqual(listed("state=queued&name=job+0%25"), [6, 4, 0])
        self.assertEqual(listed("kind=decide"), [])
        self.assertEqual(self.daemon.metrics()['realqe_jobs{state="queued"}'], 5)

    def test_a_wait_ends_with_its_time_or_its_job(self):
        start = time.monotonic()
        reply = self.daemon.post("/v1/jobs?wait=0.2", easy())
        self.assertEqual((reply.status, reply.json["state"]), (202, "queued"))
        self.assertGreaterEqual(time.monotonic() - start, 0.2)
        self.assert_problem(self.daemon.get(reply.headers["Location"] + "/plot.svg"), 409, "queued")
        with ThreadPoolExecutor(20) as pool:
            waits = [pool.submit(self.daemon.job, reply.json["id"], 100) for _ in range(20)]
            until(lambda: self.daemon.metrics()["realqe_waiting_clients"] == 20)
            self.daemon.post(reply.headers["Location"] + "/cancel")
            self.assertEqual({wait.result()["state"] for wait in waits}, {"cancelled"})

    def test_a_client_that_hangs_up_is_dropped(self):
        with socket.create_connection(("127.0.0.1", self.daemon.port)) as client:
            client.sendall(f"GET /v1/jobs/{self.daemon.submit(easy())}?wait=999 HTTP/1.0\r\n\r\n".encode())
            until(lambda: self.daemon.metrics()["realqe_waiting_clients"] == 1)
        until(lambda: self.daemon.metrics()["realqe_waiting_clients"] == 0)

    def test_stopping_answers_those_who_wait(self):
        with ThreadPoolExecutor(1) as pool:
            wait = pool.submit(self.daemon.job, self.daemon.submit(easy()), 100)
            until(lambda: self.daemon.metrics()["realqe_waiting_clients"] == 1)
            self.assertEqual(self.daemon.stop(), 0)
            self.assertEqual(wait.result()["state"], "queued")

    def test_a_stuck_check_holds_up_nobody_else(self):
        self.daemon.submit(easy())
        (helper,) = children(self.daemon.process.pid)
        os.kill(helper, signal.SIGSTOP)
        with ThreadPoolExecutor(2) as pool:
            # They are too long to be checked as a bundle.
            posts = [pool.submit(self.daemon.post, "/v1/jobs", json.dumps(easy(number)) + " " * 5000)
                     for number in (1, 2)]
            # The stuck one got no processor time, so it is not refused as too large.
            self.assertEqual([post.result().status for post in as_completed(posts)], [202, 503])

    def at_once(self, bodies: list[bytes]) -> list[tuple[int, dict]]:
        """The replies to submissions that the daemon finds all in one turn."""
        links = [http.client.HTTPConnection("127.0.0.1", self.daemon.port, timeout=60) for _ in bodies]
        for link in links:
            self.addCleanup(link.close)
            link.request("GET", "/healthz")
            link.getresponse().read()
        self.daemon.process.send_signal(signal.SIGSTOP)
        for link, body in zip(links, bodies):
            link.request("POST", "/v1/jobs", body)
        self.daemon.process.send_signal(signal.SIGCONT)
        return [(reply.status, json.load(reply)) for reply in (link.getresponse() for link in links)]

    def test_requests_that_arrive_together_get_their_own_verdicts(self):
        with Daemon("--workers", "0") as self.daemon:
            odd = [b"exists x: x^2 = (a", b"", "exists x: x^2 = a".encode("utf-16"), b"exists x:\nx^3 = a # c\n",
                   b"exists x: (x + a + b + c + 1)^40 = 0", b"(x+1)^99999999999999999999 > 0", b'{"kind": "nonsense"}']
            bodies = [odd[i // 5] if i % 5 == 2 else json.dumps(easy(i, name=f"a\n{i}")).encode() for i in range(35)]
            for body, (status, document) in zip(bodies, self.at_once(bodies)):
                alone = self.daemon.post("/v1/jobs", body)
                self.assertEqual(status, alone.status, body)
                for field in ("request", "name", "kind", "detail"):
                    self.assertEqual(document.get(field), alone.json.get(field), body)

    def test_a_stuck_bundle_loses_no_request(self):
        self.daemon.submit(easy())
        (helper,) = children(self.daemon.process.pid)
        os.kill(helper, signal.SIGSTOP)
        replies = self.at_once([json.dumps(easy(number)).encode() for number in (3, 4)])
        self.assertEqual([(status, job["request"]) for status, job in replies], [(202, easy(3)), (202, easy(4))])


class Access(Case):
    def test_tokens(self):
        with Daemon(token="first-secret") as daemon:
            for header in ("", "Bearer first-secre", "Bearer first-secrets", "Basic first-secret", "Bearer "):
                reply = daemon.get("/v1/jobs?token=first-secret", {"Authorization": header})
                self.assert_problem(reply, 401)
                self.assertIn("Bearer", reply.headers["WWW-Authenticate"])
            self.assertEqual(daemon.get("/v1/jobs", {"Host": "realqe.example"}).status, 200)
            self.assertEqual(daemon.get("/healthz", {"Authorization": ""}).status, 200)

            (daemon.folder / "tokens").write_text("\ufeff# for CI\r\n\r\n  second-secret \r\n", encoding="utf-8")
            daemon.process.send_signal(signal.SIGHUP)
            until(lambda: daemon.get("/v1/jobs").status == 401)
            self.assertEqual(daemon.get("/v1/jobs", {"Authorization": "bearer second-secret"}).status, 200)
            self.assertNotIn("secret", daemon.log_file.read_text())

            (daemon.folder / "tokens").write_text("\n")
            done = realqe("serve", "--listen", "127.0.0.1:0", "--token-file", "tokens", cwd=daemon.folder)
            self.assertEqual(done.returncode, 2)
            self.assertIn("holds no token", done.stderr)

    def test_foreign_hosts_and_origins(self):
        with Daemon("--allow-host", "qe.example") as daemon:
            for host in ("other.example", "localhost.other.example", "127.0.0.1.other.example", "localhost:80@x"):
                self.assert_problem(daemon.get("/v1/jobs", {"Host": host}), 403, "Host")
            for host in ("localhost:80", "[::1]:80", "QE.example"):
                self.assertEqual(daemon.get("/v1/jobs", {"Host": host}).status, 200)
            path = "/v1/jobs/" + daemon.submit(easy())
            for origin in ("http://other.example", "null", "http://127.0.0.1:1", daemon.url + ".other.example"):
                for method, target in [("POST", "/v1/jobs"), ("POST", path + "/cancel"), ("DELETE", path)]:
                    self.assert_problem(daemon.request(method, target, easy(), {"Origin": origin}), 403, "Origin")
            for origin in (daemon.url, "https://qe.example"):
                self.assertEqual(daemon.post("/v1/jobs", easy(), {"Origin": origin}).status, 202)

    def test_another_address_needs_a_token_or_an_opt_out(self):
        # The database cannot be made, so nothing listens even if the refusal were missing.
        done = realqe("serve", "--listen", "0.0.0.0:0", "--db", "/dev/null/jobs.db")
        self.assertEqual(done.returncode, 2)
        self.assertIn("--no-auth", done.stderr)
        self.assertIn("database", realqe("serve", "--listen", "0.0.0.0:0", "--db", "/dev/null/x", "--no-auth").stderr)

    def test_a_path_cannot_forge_a_line_of_the_log(self):
        with Daemon() as daemon:
            daemon.get("/%0a%ff%22")
            until(lambda: daemon.log("request"))
            self.assertEqual([json.loads(line).get("path") for line in daemon.log_file.read_text().splitlines()],
                             [None, '/\n?"'])
