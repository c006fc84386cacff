"""The kind decide from the command line: sentences, JSON trees, scripts, and a slice of the comparison with z3."""
import json
import shutil
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path

import differential_decide
from daemon import THREADS, realqe

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def solve(**request):
    return realqe("solve", "--json", "--threads", THREADS, "-", text=json.dumps({"kind": "decide", **request}).encode())


def result(**request) -> dict:
    return json.loads(solve(**request).stdout)


class Decide(unittest.TestCase):
    def test_a_false_universal_has_a_counterexample(self):
        answer = result(formula="forall x, y: x^2 + y^2 < 4 -> x*y < 1")
        x, y = (Fraction(answer["witness"][name]) for name in "xy")
        self.assertFalse(answer["truth"])
        self.assertTrue(x * x + y * y < 4 and x * y >= 1)

    def test_an_irrational_witness_is_enclosed(self):
        witness = result(formula="exists x, y: x^2 = 2 and y^3 = x and y > 0")["witness"]
        low, high = map(Fraction, witness["y"]["interval"])
        self.assertTrue(0 < low and low**6 < 2 < high**6)

    def test_a_tree_means_what_its_text_does(self):
        def square(bound):
            return {"forall": ["x"], "body": {"implies": [f"x > {bound}", {
                "exists": "y", "body": {"and": ["y^2 = x", {"not": "y = 0"}, {"iff": [True, {"or": ["y > 0"]}]}]}}]}}
        self.assertTrue(result(formula=square(0))["truth"])
        self.assertFalse(result(formula=square(-1))["truth"])

    def test_faults_name_their_place(self):
        for request, cause in [({"formula": {"not": {"and": ["x > 0", "x >"]}}}, "formula.not.and[1]"),
                               ({"formula": {"exist": ["x"], "body": "x > 0"}}, "exists"),
                               ({"formula": {"and": ["1 > 0"], "or": []}}, "exactly one"),
                               ({"formula": {"exists": ["x y"], "body": "x > 0"}}, "name of one variable"),
                               ({"formula": "exists x: x > a"}, "a is free"),
                               ({"formula": "true", "smtlib": "(check-sat)"}, "either"),
                               ({"smtlib": "(set-logic QF_NIA)\n(declare-const n Int)(assert (> n 0))"}, "line 2")]:
            with self.subTest(cause):
                done = solve(**request)
                self.assertEqual(done.returncode, 2)
                self.assertIn(cause, done.stderr + done.stdout)

    def test_a_script_gives_its_last_answer_and_a_model(self):
        answer = result(smtlib="(declare-const |a b| Real)(declare-const p Bool)(push 1)(assert false)(check-sat)"
                               "(pop 1)(assert (and p (= (* 2 |a b|) 1)))(check-sat)")
        self.assertEqual((answer["truth"], answer["output"]), (True, "unsat\nsat\n"))
        self.assertEqual(answer["witness"], {"a b": "1/2", "p": "1"})

    def test_a_script_file_prints_as_a_solver_does(self):
        text = (EXAMPLES / "circles.smt2").read_text()
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "saved.smt2"
            pasted = text.replace("-", "\u2212").replace("(set\u2212", "(set-")
            for body in (text.encode(), text.replace("\n", "\r\n").encode("utf-16"), pasted.encode()):
                path.write_bytes(body)
                self.assertEqual(realqe("solve", str(path)).stdout, "sat\n((x (/ 3.0 5.0))\n (y (/ 4.0 5.0)))\nunsat\n")

    @unittest.skipUnless(shutil.which("z3"), "z3 is not installed")
    def test_random_problems_agree_with_z3(self):
        tally, reports = differential_decide.compare(0, 150)
        self.assertEqual(reports, [])
        self.assertGreater(min(tally["sat", "sat"], tally["unsat", "unsat"]), 25)
