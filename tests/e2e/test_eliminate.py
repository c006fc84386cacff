"""The kind `eliminate` and the planner, through `realqe solve`."""
import json
import shutil
import subprocess
import unittest

import differential_eliminate
from daemon import REALQE, THREADS


def run(request, *flags):
    return subprocess.run([REALQE, "solve", *flags, "--threads", THREADS, "--timeout", "120", "-"],
                          input=json.dumps(request), text=True, capture_output=True, check=False)


def solve(**request):
    done = run(request, "--json")
    if done.returncode != 0:
        raise AssertionError(done.stderr)
    return json.loads(done.stdout)


def eliminate(formula, equivalence="exact", **fields):
    return solve(kind="eliminate", formula=formula, equivalence=equivalence, **fields)


class Elimination(unittest.TestCase):
    def assert_valid(self, claim, variables):
        self.assertTrue(solve(kind="decide", formula=f"forall {', '.join(variables)}: {claim}")["truth"], claim)

    def assert_keeps_promise(self, result, truth, assume="true"):
        answer = result["formula"]
        excused = "".join(f" or {poly} = 0" for poly in result["exceptional"])
        self.assert_valid(f"({assume}) -> ((({answer}) <-> ({truth})){excused})", result["parameters"])
        if result["equivalence"] == "inner":
            self.assert_valid(f"({assume}) and ({answer}) -> ({truth})", result["parameters"])
        if result["equivalence"] == "exact":
            self.assertEqual(result["exceptional"], [])

    def test_a_guess_over_circles_is_exact_whichever_variable_is_the_cosine(self):
        circles = "p^2 + q^2 = 1 and u^2 + v^2 = 1"
        for c, s, d, t in [("p", "q", "u", "v"), ("q", "p", "(-u)", "v"), ("(-q)", "(-p)", "v", "(-u)")]:
            for growth, stable in [
                (f"(1 - a*(1 - {c}) - b*(1 - {d}))^2 + (a*{s} + b*{t})^2 - 1", "a >= 0 and b >= 0 and a + b <= 1"),
                (f"({c} + {d})^2/4 + (a*{s} + b*{t})^2 - 1", "a^2 + b^2 <= 1/2"),
                (f"a*{c} + b*{d} - 1", "-1 <= a + b <= 1 and -1 <= a - b <= 1"),
            ]:
                with self.subTest(growth):
                    result = eliminate(f"forall p, q, u, v: {circles} -> {growth} <= 0", method="guess")
                    self.assertEqual(result["certainty"], "proved")
                    self.assert_keeps_promise(result, stable)
                    result = eliminate(f"exists v, p, u, q: {circles} and {growth} > 0", method="guess")
                    self.assert_keeps_promise(result, f"not ({stable})")

    def test_a_curved_equation_does_not_hide_a_sphere(self):
        result = eliminate("exists x, y, z: x = y*z + y^2 and x^2 + y^2 + z^2 = 1 and x*a > 1", "almost")
        self.assertEqual(result["method"], "variant elimination")
        other = eliminate("exists y, z: (y*z + y^2)^2 + y^2 + z^2 = 1 and (y*z + y^2)*a > 1")
        self.assert_keeps_promise(result, other["formula"])

    def test_a_guess_declines_what_it_cannot_prove(self):
        for body in ["p^2 + q^2 = 1 and u^2 + v^2 = 1 and a*p + b*u >= 1",
                     "p^2 + q^2 = 1 and u^2 + v^2 = 2 and a*p + b*u > 1",
                     "p^2 + q^2 = 1 and u^2 + v^2 = 1 and a*p + b*u > 1 and q*v > a",
                     "p^2 + q^2 = 1 and u^2 + v^2 = 1 and a*p*u + b*q + v > 3"]:
            self.assertEqual(run({"formula": f"exists p, q, u, v: {body}", "method": "guess"}).returncode, 4, body)

    def test_each_equivalence_keeps_its_promise(self):
        for formula, truth in [
            ("exists x: x >= 0 and x^3 + a*x + b < 0", "b < 0 or 4*a^3 + 27*b^2 < 0"),
            ("forall x: x^4 + a*x + b > 0", "256*b^3 > 27*a^4"),
            ("exists u, v: a = u*v and b = u^2 and v^2 <= 1", "a^2 <= b"),
            ("not exists x, y: x^2 + y^2 = 1 and a^2*x^2 > 0", "a = 0"),
            ("not forall x, y: x^2 + y^2 = 1 -> a^2*x^2 <= 0", "a != 0"),
            ("exists x, y: x*y = 1 and a > x^2", "a > 0"),
            ("forall e: e > 0 -> exists x: x > 0 and (a*x - 1)^2 < e*x^2", "a >= 0"),
            ("exists x: x = a and exists a: x = a^2 and forall b: b^2 >= 0", "a >= 0"),
            ("(exists x: x^2 = a) <-> not (exists x: a*x = 1)", "a <= 0"),
            ("exists y: y > root(1, y^3 - 3*y + a) and y < root(3, y^3 - 3*y + a)", "a^2 < 4"),
            ("exists x, y, u, v: x^2 + y^2 = 1 and u^2 + v^2 = 4 and a = x*u - y*v + x and b = x*v + y*u + y",
             "a^2 + b^2 >= 1 and a^2 + b^2 <= 9"),
        ]:
            for equivalence in ("exact", "almost", "inner"):
                with self.subTest(formula=formula, equivalence=equivalence):
                    self.assert_keeps_promise(eliminate(formula, equivalence), truth)

    def test_answers_are_short_and_without_roots(self):
        for formula, atoms in [("exists x: x^2 + b*x + c = 0", 1), ("exists x: x^2 = 2 and a > x^3", 2),
                               ("exists x, y, z: x + y + z = 0 and x*y + y*z + z*x = a and x*y*z = b", 1),
                               ("a > 0 and a*b > 1 and b > 0 and a + b > 1", 2)]:
            answer = eliminate(formula)["formula"]
            self.assertNotIn("root", answer)
            self.assertEqual(answer.count(" and ") + answer.count(" or ") + 1, atoms, answer)

    def test_almost_drops_thin_cases_and_names_them(self):
        result = eliminate("exists x: a*x^2 + b*x + c = 0 and a != 0", "almost")
        self.assertEqual(result["exceptional"], ["a"])
        self.assertNotIn(" and ", result["formula"])

    def test_almost_still_describes_a_curve(self):
        result = eliminate("exists c, s: c^2 + s^2 = 1 and x = 2*c*s and y = 2*c^2", "almost")
        self.assert_valid(f"({result['formula']}) <-> x^2 + y^2 = 2*y", "xy")

    def test_an_assumption_shortens_the_answer(self):
        for assume in ("a > 0", "exists t: a*t^2 = 1"):
            result = eliminate("forall x: a*x^2 + b >= 0", assume=assume)
            self.assertEqual(result["formula"], "b >= 0")
        for equivalence in ("almost", "inner"):
            result = eliminate("exists x, y: x^2 + y^2 = 1 and a*x > b", equivalence, assume="a = b")
            self.assert_valid(f"a = b -> (({result['formula']}) <-> a < 0)", "ab")

    def test_the_result_names_parameters_method_and_exports(self):
        result = eliminate("exists x: x + a > b")
        self.assertEqual((result["formula"], result["parameters"]), ("true", ["a", "b"]))
        self.assertEqual(result["certainty"], "proved")
        self.assertIn("substitution", result["method"])
        self.assertEqual(set(result["exports"]), {"smtlib", "latex", "sympy", "mathematica"})

    def test_a_witness_survives_the_elimination_of_inner_quantifiers(self):
        result = solve(kind="decide", formula="exists m: (forall x: x^4 - 4*x >= m) and exists x: x^4 - 4*x = m")
        self.assertEqual(result["witness"], {"m": "-3"})

    def test_bad_requests_are_refused(self):
        for request, word in [({"formula": "x > 0", "equivalence": "exactly"}, "equivalence"),
                              ({"formula": "x > 0", "assume": "x >"}, "assume"), ({}, "formula")]:
            done = run({"kind": "eliminate", **request})
            self.assertEqual(done.returncode, 2)
            self.assertIn(word, done.stderr)

    @unittest.skipUnless(shutil.which("z3"), "z3 is not installed")
    def test_z3_finds_no_broken_promise(self):
        verdicts = list(differential_eliminate.judge(range(40)).values())
        self.assertEqual([verdict for verdict in verdicts if verdict not in differential_eliminate.VERDICTS], [])
        self.assertGreater(verdicts.count("proved"), 25)


if __name__ == "__main__":
    unittest.main()
