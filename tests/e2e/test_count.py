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
