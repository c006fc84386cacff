"""`realqe submit` and the JUnit report, against the real daemon on loopback."""
import contextlib
import json
import os
import pty
import re
import shutil
import socket
import subprocess
import tempfile
import threading
import unittest
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

from daemon import ENVIRONMENT, REALQE, ROOT, Daemon, endless

TOKEN = "a-token-for-this-test-only"
EXAMPLES = ROOT / "examples" / "ci"
CONTROLLER = str(EXAMPLES / "checks" / "controller.json")


def job_command(name: str) -> str:
    """The command that an example CI job runs."""
    return re.search(r"^ +(?:run:|-) (realqe .*)$", (EXAMPLES / name).read_text(), re.M)[1]


@contextlib.contextmanager
def forgetful_relay(port: int, lost: int):
    """Passes each call to the daemon on `port`, but hangs up in place of the first `lost` replies."""
    def relay() -> None:
        with contextlib.suppress(OSError):
            for count in range(100):
                with listener.accept()[0] as near, socket.create_connection(("127.0.0.1", port)) as far:
                    request = b""
                    while not request.endswith(b"}" if request.startswith(b"POST") else b"\r\n\r\n"):
                        request += near.recv(65536)
                    far.sendall(request.replace(b"\r\n", b"\r\nConnection: close\r\n", 1))
                    reply = b"".join(iter(lambda: far.recv(65536), b""))
                    near.sendall(reply if count >= lost else b"")

    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=relay, daemon=True).start()
        yield f"http://127.0.0.1:{listener.getsockname()[1]}"


class Submit(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.daemon = Daemon(token=TOKEN).start()
        cls.addClassCleanup(cls.daemon.close)

    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.environment = {**ENVIRONMENT, "REALQE_SERVER": self.daemon.url, "REALQE_TOKEN": TOKEN,
                            "PATH": f"{Path(REALQE).parent}:{os.environ['PATH']}"}

    def run_command(self, *command: str, **environment: str) -> subprocess.CompletedProcess:
        return subprocess.run(command, cwd=self.folder, env={**self.environment, **environment}, text=True,
                              errors="replace", capture_output=True, timeout=120, check=False)

    def submit(self, *arguments: str, **environment: str) -> subprocess.CompletedProcess:
        return self.run_command(REALQE, "submit", *arguments, **environment)

    def report(self, name: str) -> ElementTree.Element:
        return ElementTree.parse(self.folder / name).getroot().find("testsuite")

    def test_the_example_jobs_pass_and_fail(self):
        github = job_command("github-actions.yml")
        for command in (github, job_command("gitlab-ci.yml"), github.replace("submit", "solve")):
            with self.subTest(command):
                shutil.copytree(EXAMPLES / "checks", self.folder / "checks", dirs_exist_ok=True)
                done = self.run_command("sh", "-c", command)
                self.assertEqual(done.returncode, 0, done.stderr)
                self.assertEqual([self.report("stability.xml").get(key) for key in ("tests", "failures", "errors")],
                                 ["2", "0", "0"])

                transport = self.folder / "checks" / "transport.json"
                transport.write_text(transport.read_text().replace("0.125 <= d", "0.1 <= d"))
                self.assertEqual(self.run_command("sh", "-c", command).returncode, 1)
                failure = self.report("stability.xml").find("testcase[@file='checks/transport.json']/failure")
                c, d = map(Fraction, re.search(r"c = (\S+), d = (\S+):", failure.get("message")).groups())
                self.assertTrue(abs(c) <= Fraction(1, 2) and d >= Fraction(1, 10) and c * c > 2 * d)
                self.assertIn("grows by a factor of 1.0", failure.text)

    def test_several_files_give_a_line_each_and_the_worst_status(self):
        (self.folder / "bad.txt").write_text("exists x: x^2 <")
        done = self.submit("--json", "--junit", "report.xml", "bad.txt", CONTROLLER, "missing.json")
        lines = [json.loads(line) for line in done.stdout.splitlines()]
        self.assertEqual(done.returncode, 2)
        self.assertEqual((lines[0]["code"], lines[1]["holds"], len(lines)), ("bad-request", True, 3))
        self.assertEqual(self.report("report.xml").get("errors"), "2")

    def test_names_stay_text_in_the_report(self):
        name = "<a href=\"x\">&amp; ]]> α"
        path = os.fsdecode(b"odd\xff\x01<.json")
        (self.folder / path).write_text(json.dumps({"name": name, "formula": "exists x: x > 0"}))
        self.assertEqual(self.submit("--junit", "report.xml", path).returncode, 0)
        case = self.report("report.xml").find("testcase")
        self.assertEqual((case.get("name"), case.get("file")), (name, "odd??<.json"))
        self.assertEqual(self.submit("--junit", "no/such/folder.xml", CONTROLLER).returncode, 4)

    def test_flags_come_before_the_environment(self):
        refused = self.submit(CONTROLLER, REALQE_TOKEN="another")
        self.assertEqual(refused.returncode, 4)
        self.assertIn("--token-file", refused.stderr)
        (self.folder / "token").write_text(f"\ufeff{TOKEN}\r\n")
        done = self.submit("--server", self.daemon.url + "/", "--token-file", "token", CONTROLLER,
                           REALQE_TOKEN="another", REALQE_SERVER="not an address")
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(self.submit(CONTROLLER, REALQE_SERVER="not an address").returncode, 2)
        self.assertEqual(self.submit("--token", "two\r\nlines", CONTROLLER).returncode, 2)

    def test_a_lost_reply_does_not_make_a_second_job(self):
        def jobs() -> int:
            return len(self.daemon.get("/v1/jobs?limit=100").json["jobs"])

        before = jobs()
        with forgetful_relay(self.daemon.port, lost=2) as url:
            done = self.submit("--server", url, "-e", json.dumps({"formula": "exists x: x > 1", "cache": False}))
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertIn("retrying", done.stderr)
        self.assertEqual(jobs(), before + 1)

    def test_it_gives_up_on_a_server_that_is_away(self):
        with socket.socket() as unused:
            unused.bind(("127.0.0.1", 0))
            done = self.submit("--server", f"127.0.0.1:{unused.getsockname()[1]}", "--retry", "0.2", CONTROLLER)
        self.assertEqual(done.returncode, 4)
        self.assertIn("no answer from the server", done.stderr)

    def test_a_terminal_shows_progress_until_the_time_limit(self):
        ours, theirs = pty.openpty()
        with open(ours, "rb", buffering=0) as terminal, open(theirs, "wb") as errors:
            done = subprocess.run([REALQE, "submit", "--timeout", "0.3", "-e", json.dumps(endless())], stderr=errors,
                                  env={**self.environment, "TERM": "xterm"}, timeout=120, check=False)
            self.assertEqual(done.returncode, 3)
            self.assertIn(b"[1/1]", terminal.read(4096))
