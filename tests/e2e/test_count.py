"""The kind count: its result, its text and its errors."""
import json
import unittest

from daemon import realqe, validate


def run(*flags, **fields):
    return realqe("solve", *flags, "-", text=json.dumps({"kind": "count", **fields}))


class Count(unittest.TestCase):
    def test_regions_in_one_parameter_have_ranges(self):
        result = json.loads(run("--json", formula="x^3 - 3*x = a and x > 0", variables=["x"]).stdout)
        validate(result, "result")
        ends = {region["count"]: [(part["low"], part["high"]) for part in region["ranges"]]
                for region in result["regions"]}
        self.assertEqual(ends, {0: [(None, "-2")], 1: [("0", None)], 2: [("-2", "0")]})

    def test_infinitely_many_solutions_are_said_plainly(self):
        self.assertIn("infinitely many solutions everywhere", run(formula="x*y = a", variables=["x", "y"]).stdout)

    def test_unknowns_must_be_listed_once_and_occur(self):
        for fields in ({}, {"variables": []}, {"variables": ["y"]}, {"variables": ["x", "x"]}):
            done = run(formula="x^2 = a", **fields)
            self.assertEqual(done.returncode, 2)
            self.assertIn("variables", done.stderr)

    def test_a_hard_system_with_too_few_equations_is_refused_with_the_reason(self):
        done = run(formula="x^3 + y^3*z + z^2*x = a*b + c and x*y*z + x^2 > a - c*y", variables=["x", "y", "z"])
        self.assertNotIn(done.returncode, (0, 1))
        self.assertIn("leave 2 of the unknowns free", done.stderr)

    def test_no_parameter_gives_one_number(self):
        result = json.loads(run("--json", formula="x^4 = 2 and y^2 = x", variables=["x", "y"]).stdout)
        self.assertEqual([(region["count"], region["formula"]) for region in result["regions"]], [(2, "true")])
