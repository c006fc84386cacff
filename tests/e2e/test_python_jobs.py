"""The Python package's jobs, with the real program and the real daemon: failures, progress, retries and Ctrl-C."""
import http.server
import signal
import subprocess
import sys
import threading
import unittest
from unittest import mock

import sympy

from daemon import Daemon, children, easy, endless, process_state, solver_of, until
from package import VARIABLES, realqe

# A shell ignores Ctrl-C in its background jobs, and their children would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Either:
    """What must hold for both ways of solving."""

    def test_an_error_has_its_place(self):
        with self.assertRaises(realqe.BadRequest) as caught:
            realqe.stability(scheme=["r = 1", "u[n+1,j] =\n u[n,j] + * r"], **self.way)
        error = caught.exception
        self.assertEqual((error.pointer, error.line, error.column), ("/scheme/1", 2, 11))
        self.assertTrue(str(error).endswith("     u[n,j] + * r\n              ^"), error)

    def test_a_long_job_reports_progress_until_its_limit(self):
        seen = []
        with self.assertRaises(realqe.LimitReached) as caught:
            realqe.solve(endless(), timeout=2.5, progress=seen.append, **self.way)
        self.assertEqual(caught.exception.code, "time-limit")
        self.assertTrue(seen and all(progress.step for progress in seen))

    def test_an_answer_and_its_picture(self):
        result = realqe.solve(easy(3), **self.way)
        self.assertEqual(result.formula, sympy.Symbol("a") >= 3)
        self.assertIn("<svg", result.plot(window=(0, 5)).svg)

    def interrupt(self, is_at_work):
        code = f"import realqe; realqe.solve({endless('interrupted')!r}, timeout=100, progress=True, **{self.way!r})"
        with subprocess.Popen([sys.executable, "-c", code], env=VARIABLES, stderr=subprocess.PIPE) as caller:
            self.addCleanup(caller.kill)
            self.assertEqual(caller.stderr.read(8), b"\rrealqe:")
            found = is_at_work(caller.pid)
            caller.send_signal(signal.SIGINT)
            self.assertIn(b"KeyboardInterrupt", caller.stderr.read())
        return found


class WithProgram(Either, unittest.TestCase):
    way = {"threads": 1}

    def test_ctrl_c_ends_the_solver(self):
        solver = self.interrupt(lambda caller: solver_of(children(caller)[0]))
        until(lambda: process_state(solver) is None)

    def test_a_missing_program_says_how_to_get_it(self):
        with mock.patch.dict("os.environ", PATH=""), self.assertRaisesRegex(realqe.Unavailable, "make install"):
            realqe.solve(easy())


class Relay(http.server.BaseHTTPRequestHandler):
    """Stands before the daemon, and treats each request as the next of `server.faults` says."""

    def relay(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        fault = self.server.faults.pop(0) if self.server.faults else None
        if isinstance(fault, int):
            status, reply = fault, b"<html>"
        else:
            headers = {name: value for name, value in self.headers.items() if name.lower() == "idempotency-key"}
            answer = self.server.daemon.request(self.command, self.path, body or None, headers)
            status, reply = answer.status, answer.body
        if fault == "interrupt":
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        if not isinstance(fault, str):
            self.send_response(status)
            self.send_header("Location", "/v1/jobs")
            self.end_headers()
            self.wfile.write(reply)

    do_GET = do_POST = relay

    def log_message(self, *_):
        pass


class WithDaemon(Either, unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.daemon = cls.enterClassContext(Daemon(token="a-token-for-this-test-alone"))
        cls.way = {"server": cls.daemon.url, "token": cls.daemon.token}

    def states(self, name):
        return [job["state"] for job in self.daemon.get(f"/v1/jobs?name={name}").json["jobs"]]

    def relay(self, *faults):
        server = self.enterContext(http.server.ThreadingHTTPServer(("127.0.0.1", 0), Relay))
        server.daemon, server.faults = self.daemon, list(faults)
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        self.addCleanup(server.shutdown)
        return f"http://127.0.0.1:{server.server_port}"

    def test_ctrl_c_cancels_the_job(self):
        self.interrupt(lambda _: until(lambda: self.states("interrupted") == ["running"]))
        self.assertEqual(self.states("interrupted"), ["cancelled"])

    def test_ctrl_c_during_the_submission_cancels_it_too(self):
        with self.assertRaises(KeyboardInterrupt):
            realqe.solve(endless("early"), timeout=100, server=self.relay("interrupt"))
        self.assertEqual(self.states("early"), ["cancelled"])

    def test_a_lost_reply_makes_no_second_job(self):
        result = realqe.solve(easy(5, name="again"), server=self.relay(503, "lose", 429))
        self.assertEqual((result.json["formula"], self.states("again")), ("a >= 5", ["done"]))

    def test_it_gives_up_on_what_is_no_daemon(self):
        for faults, retry, words in (([302], 30, "302"), ([200], 30, "not answer as"), (["lose"] * 9, 0, "reach")):
            with self.assertRaisesRegex(realqe.Unavailable, words):
                realqe.solve(easy(), server=self.relay(*faults), retry=retry)

    def test_a_job_that_is_cancelled_elsewhere(self):
        def cancel(_):
            job = self.daemon.get("/v1/jobs?name=elsewhere").json["jobs"][0]
            self.daemon.post(f"/v1/jobs/{job['id']}/cancel")

        self.assertRaises(realqe.Cancelled, realqe.solve, endless("elsewhere"), progress=cancel, **self.way)

    def test_the_token(self):
        with self.assertRaises(realqe.Unavailable) as caught:
            realqe.solve(easy(), server=self.daemon.url, token="wrong")
        self.assertEqual(caught.exception.code, "unauthorized")
        with mock.patch.dict("os.environ", REALQE_TOKEN=self.daemon.token):
            self.assertTrue(realqe.decide("exists x: x > 0", server=self.daemon.url))
