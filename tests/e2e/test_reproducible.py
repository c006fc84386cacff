"""A result depends on the request alone; and the fields and flags that steer or show the planner."""
import json
import signal
import subprocess
import tempfile
import time
import unittest

from daemon import REALQE, ROOT, realqe

SAMPLE = ["leveque", "ibvp", "stab1", "quartic", "decide", "sphere-caps", "critical-values", "regular-point",
          "linked-tori", "robot-arm", "stability/richtmyer", "stability/leapfrog", "ci/checks/transport"]
ARM = ("exists x, y, u, v: x^2 + y^2 = 1 and u^2 + v^2 = 4 and a = x*u - y*v + x and b = x*v + y*u + y "
       "and y > 0")


def outcome(request, threads, paused=False):
    """The result without its timings, and the work that it took."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        command = [REALQE, "solve", "--json", "--trace", "--threads", str(threads), "-e", json.dumps(request)]
        with subprocess.Popen(command, stdout=out, stderr=errors) as process:
            while paused and process.poll() is None:
                process.send_signal(signal.SIGSTOP)
                time.sleep(0.015)
                process.send_signal(signal.SIGCONT)
                time.sleep(0.005)
        out.seek(0)
        errors.seek(0)
        result = json.load(out)
        del result["seconds"]
        result["steps"] = [step["name"] for step in result["steps"]]
        return result, errors.read().splitlines()[-1]


def solve(*flags, **request):
    return realqe("solve", "--json", *flags, "-", text=json.dumps(request))


class Reproducible(unittest.TestCase):
    def test_threads_and_pauses_change_nothing(self):
        requests = [json.loads((ROOT / "examples" / f"{name}.json").read_text()) for name in SAMPLE]
        for request in requests + [{"formula": ARM}, {"formula": ARM, "equivalence": "exact"}]:
            with self.subTest(request.get("name")):
                expected = outcome(request, 1)
                self.assertIn("in all: work", expected[1])
                self.assertEqual(outcome(request, 2), expected)
                self.assertEqual(outcome(request, 3, paused=True), expected)

    def test_a_seed_gives_other_choices_and_the_same_meaning(self):
        formula = "x^2 + y^2 + z^2 + w^2 = 1 and x*y + z^3 = w"
        results = [json.loads(solve("--seed", seed, kind="sample", formula=formula).stdout) for seed in range(4)]
        self.assertGreater(len({json.dumps(result["points"]) for result in results}), 1)
        self.assertEqual(json.loads(solve(kind="sample", formula=formula, seed=2).stdout)["points"],
                         results[2]["points"])
        for seed in (-1, 1.5, "1"):
            self.assertIn("seed: expected a whole number", solve(formula="x > 0", seed=seed).stderr)

    def test_each_method_can_be_forced(self):
        for method, name in [("variant", "variant elimination"), ("substitution", "virtual substitution"),
                             ("cells", "cylindrical decomposition"), ("open-cells", "open decomposition")]:
            result = json.loads(solve(formula="exists x, y: x^2 + y^2 = 1 and x*y > a", method=method).stdout)
            self.assertIn(name, result["method"])
            same = f"forall a: 2*a = 1 or 2*a = -1 or a = 0 or (({result['formula']}) <-> 2*a < 1)"
            self.assertTrue(json.loads(solve(formula=same).stdout)["truth"], method)
        for method, name in [("covering", "covering"), ("substitution", "virtual substitution"),
                             ("cells", "cylindrical decomposition"), ("sampling", "sampling")]:
            done = solve("--trace", kind="decide", formula="exists x, y: x^2 + y^2 = 1 and x*y > 1", method=method)
            result = json.loads(done.stdout)
            self.assertEqual((result["truth"], name in result["method"]), (False, True))
            self.assertRegex(done.stderr, rf"(?m)^trace: {method}: work [\d.]+, answered$")

    def test_a_forced_method_that_does_not_apply_says_so(self):
        done = solve(formula="forall x: exists y: y^3 + a*x*y > x", method="variant")
        self.assertEqual(done.returncode, 4)
        self.assertIn("variant", done.stderr)
        self.assertEqual(solve(formula="exists x: x > a", method="covering").returncode, 2)
