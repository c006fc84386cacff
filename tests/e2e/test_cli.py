"""`realqe solve`: its output, its exit statuses and its limits."""
import json
import os
import pty
import resource
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

from daemon import ENVIRONMENT, REALQE, ROOT, easy, endless, realqe, uninstrumented, validate


def solve(request, *flags, **options):
    return realqe("solve", "--threads", "1", *flags, "-", text=json.dumps(request), **options)


class Solve(unittest.TestCase):
    def test_json_output_is_the_result_alone(self):
        done = solve(easy(), "--json")
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        result = json.loads(done.stdout)
        validate(result, "result")
        self.assertEqual(result["certainty"], "proved")
        self.assertLessEqual(sum(step["seconds"] for step in result["steps"]), result["seconds"] + 0.01)

    def test_a_watched_run_gives_the_same_answer(self):
        plain, watched = (json.loads(solve(easy(), "--json", *flags).stdout) for flags in ([], ["--timeout=60"]))
        self.assertEqual(plain["formula"], watched["formula"])

    def test_the_default_kind_follows_from_the_formula(self):
        for formula, kind in [("forall x: x^2 >= 0", "decide"), ("forall x: x^2 >= a", "eliminate")]:
            self.assertEqual(json.loads(realqe("solve", "--json", "-e", formula).stdout)["kind"], kind)

    def test_a_bad_request_names_its_cause(self):
        for request, cause in [
            ({"fromula": "x > 0"}, 'did you mean "formula"'),
            ({"kind": "elimnate", "formula": "x > 0"}, 'did you mean "eliminate"'),
            (easy(limits={"second": 1}), 'did you mean "seconds"'),
            (easy(limits={"seconds": -1}), "limits.seconds"),
            (easy(limits=5), "limits: expected an object"),
            (easy(cache="no"), "cache: expected true or false"),
            (easy(name="n" * 1001), "name: longer"),
            ({"hurwitz": "s + a"}, '"kind" is missing'),
            ({}, '"formula" is missing'),
            ({"formula": "x > 0 and\n  y >"}, "line 2"),
        ]:
            with self.subTest(cause):
                done = solve(request, "--json")
                self.assertEqual((done.returncode, done.stdout), (2, ""))
                self.assertIn(cause, done.stderr)

    def test_misuse_names_its_cause(self):
        for arguments, cause in [
            (["slove"], "did you mean 'solve'"), (["solve"], "give a FILE"), (["solve", "--jsno", "-"], "'--json'"),
            (["solve", "--threads", "two", "-"], "whole number"), (["solve", "--timeout"], "needs a value"),
            (["solve", "absent.json"], "cannot open"), (["solve", "x > 0"], "use -e"), (["solve", "/"], "cannot read"),
            (["serve", "--listen", "nowhere"], "HOST:PORT"), (["worker"], "--nats URL"),
        ]:
            with self.subTest(cause):
                done = realqe(*arguments)
                self.assertEqual(done.returncode, 2)
                self.assertIn(cause, done.stderr)

    def test_every_flag_is_documented(self):
        manual = (ROOT / "docs" / "cli.md").read_text()
        for command in ("solve", "serve", "submit", "worker", "health"):
            done = realqe(command, "--help")
            self.assertEqual(done.returncode, 0)
            for line in done.stdout.splitlines():
                if line.startswith("  -"):
                    self.assertIn(f"`{line.split()[0].rstrip(',')}", manual)

    def test_limits_exit_with_3_and_name_the_step(self):
        for request, flags, limit in [
            (endless(), ["--timeout", "0.2"], "time limit of 0.2 seconds"),
            (endless(limits={"seconds": 0.2}), [], "time limit of 0.2 seconds"),
            (endless(limits={"megabytes": 1}), [], "memory limit of 1 megabyte"),
        ]:
            with self.subTest(limit):
                done = solve(request, *flags)
                self.assertEqual((done.returncode, done.stdout), (3, ""))
                self.assertRegex(done.stderr, limit + r's? was reached in the step "\w')

    @uninstrumented
    def test_a_failed_allocation_exits_with_3(self):
        def confine():
            resource.setrlimit(resource.RLIMIT_DATA, (24 << 20, 24 << 20))

        done = solve({"formula": {"and": [f"(a + b + c + d + {i})^30 > 0" for i in range(20)]}}, preexec_fn=confine)
        self.assertEqual((done.returncode, done.stdout), (3, ""))
        self.assertIn("memory was reached in the step", done.stderr)

    def test_several_files_give_a_line_each_and_the_worst_status(self):
        with tempfile.TemporaryDirectory() as folder:
            paths = [Path(folder, name) for name in ("bad", "good")]
            paths[0].write_text("x >")
            paths[1].write_text(json.dumps(easy()))
            done = realqe("solve", "--json", *paths)
        problem, result = map(json.loads, done.stdout.splitlines())
        validate(problem, "problem")
        validate(result, "result")
        self.assertEqual(done.returncode, 2)

    def test_a_junit_report_is_written_even_after_a_limit(self):
        with tempfile.TemporaryDirectory() as folder:
            report = Path(folder, "report.xml")
            self.assertEqual(solve(endless("slow", limits={"megabytes": 1}), "--junit", report).returncode, 3)
            self.assertIn("memory limit", ElementTree.parse(report).find(".//testcase/error").get("message"))

    def test_a_check_that_does_not_hold_exits_with_1(self):
        for region, status in [("a > 1", 0), ("a >= 1", 1)]:
            self.assertEqual(solve({"kind": "check", "formula": "a^2 > 1", "region": region}).returncode, status)

    def test_the_demo(self):
        request = ROOT / "examples" / "toy.json"
        done = subprocess.run([ROOT / "examples" / "demo", request], env={**ENVIRONMENT, "REALQE": REALQE}, text=True,
                              capture_output=True, timeout=60, check=True)
        alone = realqe("solve", request).stdout
        self.assertTrue(alone)
        self.assertIn(alone, done.stdout)

    def test_plot_writes_a_picture(self):
        with tempfile.TemporaryDirectory() as folder:
            picture = Path(folder, "region.svg")
            self.assertEqual(solve(easy(), "--plot", picture, "--plot-option", "window=0,5").returncode, 0)
            self.assertIn("<svg", picture.read_text())
            self.assertEqual(solve(easy(), "--plot", Path(folder, "absent", "region.svg")).returncode, 4)

    def test_an_answer_that_cannot_be_written_is_a_failure(self):
        with open("/dev/full", "w") as full:
            done = subprocess.run([REALQE, "solve", "-e", "1 < 2"], stdout=full, stderr=subprocess.PIPE, check=False)
        self.assertEqual(done.returncode, 4)

    def test_control_characters_do_not_reach_the_terminal(self):
        done = solve({"\x1b[2J": 1})
        self.assertIn("\\x1b[2J", done.stderr)
        self.assertNotIn("\x1b", done.stderr)

    def test_a_terminal_shows_progress(self):
        screen, terminal = pty.openpty()
        subprocess.run([REALQE, "solve", "--threads", "1", "--timeout", "0.6", "-e", json.dumps(endless())],
                       stderr=terminal, env={**ENVIRONMENT, "TERM": "xterm"}, timeout=60, check=False)
        shown = os.read(screen, 1 << 16).decode()
        os.close(screen)
        os.close(terminal)
        self.assertRegex(shown, r"\d s  \w")

    def test_the_examples_fit_the_schema(self):
        paths = sorted((ROOT / "examples").glob("**/*.json"))
        self.assertTrue(paths)
        for path in paths:
            with self.subTest(path.name):
                validate(json.loads(path.read_text()), "request")
