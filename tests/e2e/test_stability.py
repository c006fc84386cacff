"""The kinds stability and check, through `realqe solve`."""
import cmath
import json
import re
import subprocess
import unittest
from fractions import Fraction

from daemon import REALQE, ROOT, THREADS, validate

UPWIND = "u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])"
UPWIND_2D = "u[n+1,j,k] = u[n,j,k] - a*(u[n,j,k] - u[n,j-1,k]) - b*(u[n,j,k] - u[n,j,k-1])"
LEAPFROG = "u[n+1,j] = u[n-1,j] - a*(u[n,j+1] - u[n,j-1])"
BOX = ("u[n+1,j+1] + u[n+1,j] - u[n,j+1] - u[n,j] "
       "+ a*(u[n+1,j+1] - u[n+1,j] + u[n,j+1] - u[n,j]) = 0")

# The regions that textbooks give.
GALLERY = {
    "adams-bashforth-3": "0 <= h <= 6/11",
    "advection-diffusion": "c^2 <= 2*d <= 1",
    "beam-warming": "0 <= a <= 2",
    "delayed-loop": "k > 0 and (2*k + 1)^2 < 5",
    "du-fort-frankel": "r >= 0",
    "heat-3d": "nu*dt <= dx^2/6",
    "lax-friedrichs": "-1 <= a <= 1",
    "leapfrog": "-1 <= a <= 1",
    "method-of-lines": "4*g*H*dt^2 <= 3*dx^2",
    "peaceman-rachford": "true",
    "pi-controller": "0 < 9*ki < (kp + 1)*(8 - kp)",
    "richtmyer": "-1 <= a <= 1",
    "runge-kutta-4": "a^2 <= 8",
    "state-feedback": "k1 > 9.81 and k2 > 0",
    "theta-method": "2*r*(1 - 2*theta) <= 1",
    "upwind": "0 <= a <= 1",
    "wave-matrix": "-1 <= c <= 1",
    "yee": "-1 <= c <= 1",
}


def run(request: dict) -> subprocess.CompletedProcess:
    return subprocess.run([REALQE, "solve", "--json", "--threads", THREADS, "-"], input=json.dumps(request), text=True,
                          capture_output=True, timeout=120, check=False)


class Case(unittest.TestCase):
    def solve(self, request: dict) -> dict:
        done = run(request)
        self.assertIn(done.returncode, (0, 1), done.stderr)
        result = json.loads(done.stdout)
        self.assertEqual(done.returncode, int(result.get("holds") is False))
        validate(result, "result")
        return result

    def region(self, **fields) -> dict:
        return self.solve({"kind": "stability", "equivalence": "exact", **fields})

    def check(self, region: str, **fields) -> dict:
        return self.solve({"kind": "check", "region": region, **fields})

    def assert_equivalent(self, got: str, wanted: str, assume: str = "true") -> None:
        verdict = self.check(assume, formula=f"({got}) <-> ({wanted})")
        self.assertTrue(verdict["holds"], f"{got} differs from {wanted} at {verdict.get('counterexample')}")


class Regions(Case):
    def test_the_gallery_gives_the_textbook_regions(self):
        for name, wanted in GALLERY.items():
            with self.subTest(name):
                request = json.loads((ROOT / "examples" / "stability" / f"{name}.json").read_text())
                validate(request, "request")
                result = self.solve({**request, "equivalence": "exact"})
                self.assert_equivalent(result["formula"], wanted, request.get("assume", "true"))

    def test_the_derivation_is_valid_input_with_the_same_answer(self):
        for scheme, wanted in ((UPWIND, "0 <= a <= 1"), (BOX, "a != 0"),
                               ("u[n+1,j] = u[n,j] - a*(u[n+1,j] - u[n+1,j-1])", "a >= 0 or a <= -1"),
                               ("u[n+1,j] = u[n,j] + (I*a + 1/8)*(u[n,j+1] - 2*u[n,j] + u[n,j-1])", "16*a^2 <= 3/4")):
            with self.subTest(scheme):
                result = self.region(scheme=scheme)
                self.assert_equivalent(result["formula"], wanted)
                self.assert_equivalent(result["derivation"]["condition"], wanted)
                self.assert_equivalent(self.region(amplification=result["derivation"]["amplification"])["formula"],
                                       wanted)

    def test_a_vanishing_leading_coefficient(self):
        self.assert_equivalent(self.region(hurwitz="a*s^2 + s + 1")["formula"], "a >= 0")
        self.assert_equivalent(self.region(schur="a*x^2 + 2*x + 1", variable="x")["formula"],
                               "a < -3 or a = 0 or a > 1")
        self.assert_equivalent(self.region(scheme="a*u[n+1,j] = a^2*u[n,j]")["formula"], "a != 0 and a^2 <= 1")
        self.assert_equivalent(self.region(amplification="a/a*cos(t)")["formula"], "a != 0")

    def test_complex_common_factors_cancel(self):
        for factor, wanted in (("a*cos(t)^2/(1 - sin(t))", "4*a^2 <= 1"), ("a*(1 - sin(t))/(exp(I*t) - I)", "a^2 <= 1"),
                               ("a*cos(t)/(1 - sin(t))", "false")):
            with self.subTest(factor):
                self.assert_equivalent(self.region(amplification=factor)["formula"], wanted)

    def test_where_the_condition_is_necessary_only(self):
        self.assertEqual(self.region(scheme=UPWIND)["notes"], [])
        self.assertEqual(self.check("a^2 < 1", scheme=LEAPFROG)["notes"], [])
        leapfrog = self.region(scheme=LEAPFROG)
        self.assert_equivalent(leapfrog["necessary_only"], "a^2 = 1")
        self.assertIn("repeated root", leapfrog["notes"][0])
        self.assertIn("coupled", self.region(amplification=[[1, "a"], [0, "exp(I*t)"]])["notes"][0])


class Checks(Case):
    def test_boundaries_are_exact(self):
        self.assertTrue(self.check("0 <= a <= 1", scheme=UPWIND)["holds"])
        result = self.check("0 <= a <= 1 + 1e-30", scheme=UPWIND)
        beyond = Fraction(result["counterexample"]["a"]) - 1
        self.assertTrue(0 < beyond <= Fraction("1e-30"))
        self.assertAlmostEqual(float(Fraction(result["growth"]["excess"]) / beyond), 2)
        self.assertFalse(self.check("a >= 1 and b >= 1", hurwitz="s^3 + a*s^2 + b*s + 1")["holds"])
        self.assertTrue(self.check("a > 1 and b >= 1", hurwitz="s^3 + a*s^2 + b*s + 1")["holds"])

    def test_thin_regions_in_two_dimensions(self):
        for region, holds in (("a >= 0 and b >= 0 and a + b = 1", True), ("a*b = 0 and 0 <= a + b <= 1", True),
                              ("a^2 = 1/2 and a > 0 and b = 1 - a", True), ("a*b = 0 and -1e-20 <= a + b <= 1", False),
                              ("a >= 0 and b >= 0 and a + b <= 1 or a = 1 and b = 1e-9", False)):
            with self.subTest(region):
                self.assertEqual(self.check(region, scheme=UPWIND_2D)["holds"], holds)

    def test_the_reported_mode_grows_by_the_reported_factor(self):
        result = self.check("0 <= a <= 0.7 and 0 <= b <= 0.4", scheme=UPWIND_2D)
        a, b = (float(Fraction(result["counterexample"][name])) for name in "ab")
        first, second = (float(result["growth"]["frequency"][name]) for name in ("theta_j", "theta_k"))
        factor = 1 - a * (1 - cmath.exp(-1j * first)) - b * (1 - cmath.exp(-1j * second))
        self.assertGreater(abs(factor), 1)
        self.assertAlmostEqual(abs(factor), float(result["growth"]["modulus"]))

    def test_counterexamples_are_rational_where_they_can_be(self):
        point = self.check("a^2 + b^2 = 1 and 0.1 < b < 0.11", formula="a < 0")["counterexample"]
        self.assertEqual(Fraction(point["a"])**2 + Fraction(point["b"])**2, 1)
        self.assertEqual(self.check("(a^2 - 2)*(a - 7) = 0", formula="a^2 < 1")["counterexample"], {"a": "7"})
        result = self.check("a^2 = 2 and a > 0", scheme=UPWIND)
        self.assertTrue(result["counterexample"]["a"]["decimal"].startswith("1.41421356"))
        self.assertAlmostEqual(float(result["growth"]["modulus"]), 2 * 2**0.5 - 1)

    def test_a_singular_point_fails(self):
        result = self.check("-1 <= a <= 1", scheme=BOX)
        self.assertEqual((result["counterexample"], result["singular"]), ({"a": "0"}, True))
        self.assertTrue(self.check("0 <= dt <= dx", scheme=UPWIND.replace("a*", "dt/dx*"))["singular"])

    def test_the_stable_set_on_request(self):
        result = self.check("a = 1 and b = 1", scheme=UPWIND_2D, stable_set=True)
        self.assert_equivalent(result["formula"], "a >= 0 and b >= 0 and a + b <= 1", "a*b*(a + b - 1) != 0")


class Mistakes(unittest.TestCase):
    def test_each_error_has_its_place_and_its_remedy(self):
        stage = "p[j] = u[n,j] - a*u[n,j-1]"
        for fields, place, words in (
                ({"scheme": ["u[n+1,j] = u[n,j] - u[n,j]*u[n,j-1]"]}, "scheme[0], line 1, column 28", "nonlinear"),
                ({"scheme": ["u[n+1,j] = u[n,j]^2"]}, "column 12", "nonlinear"),
                ({"scheme": ["u[n+1,j] = 1/u[n,j]"]}, "column 14", "nonlinear"),
                ({"scheme": [stage, "u[n+1,j] = p[j] + q[j]"]}, "scheme[1], line 1, column 19", "defines the stage q"),
                ({"scheme": [stage, stage, "u[n+1,j] = q[j]"]}, "scheme[1]", "already defines p"),
                ({"scheme": ["u[n+1,j,k] = u[n,k,j]"]}, "column 14", "write u[n,j,k]"),
                ({"scheme": ["u[n+1,j] = u[j]"]}, "column 12", "write u[n,j]"),
                ({"scheme": ["u[n+1,j] = u - u[n,j]"]}, "column 12", "needs its indices"),
                ({"scheme": ["u[n+1,j] = u[n,2*j]"]}, "column 1", "a name plus a number"),
                ({"scheme": ["u[n+1,j] = j*u[n,j]"]}, "column 12", "constant coefficients"),
                ({"scheme": ["v[j] = u[j-1]"]}, "column 1", "nothing advances in time"),
                ({"scheme": ["u[n+1,j] = u[n,j+1000]"]}, "column 12", "at most 64"),
                ({"scheme": ["u[n+1,j] - u[n,j]"]}, "scheme[0]", "expected one equation"),
                ({"scheme": stage + "\nu[n+1,j] = p[k]"}, "scheme, line 2", "do not match"),
                ({"scheme": ["0*u[n+1,j] = u[n,j] - a*u[n-1,j]"]}, "", "newest level that cancels"),
                ({"scheme": ["u[n+1,j] + v[n+1,j] = a*u[n,j]", "u[n+1,j] + v[n+1,j] = v[n,j]"]}, "", "newest level"),
                ({"scheme": []}, "scheme", "1 to 32"),
                ({"scheme": UPWIND, "assume": "a > 0 and\n b > 0"}, "assume, line 2, column 2", "no parameter b"),
                ({"scheme": UPWIND, "region": "a < b"}, "region, line 1, column 5", "its parameters: a"),
                ({"scheme": UPWIND, "region": "1 <= a <= 0"}, "region", "empty"),
                ({"formula": "a > 0", "region": "a^2 < 0"}, "region", "empty"),
                ({"amplification": "1 - t*sin(t)"}, "column 5", "is an angle"),
                ({"amplification": "exp(t)"}, "column 1", "exp(I*t)"),
                ({"amplification": "sin(k/N)"}, "column 1", "one name"),
                ({"amplification": [["1", "a"], ["0"]]}, "amplification[1]", "square"),
                ({"hurwitz": "x^2 + a"}, "hurwitz", "`variable`"),
                ({"hurwitz": "k/s"}, "hurwitz", "its denominator"),
                ({"hurwitz": "s + a", "schur": "z"}, "schur", "not both"),
                ({}, "", "needs one of")):
            with self.subTest(fields):
                done = run({"kind": "check" if "region" in fields else "stability", **fields})
                self.assertEqual(done.returncode, 2, done.stdout)
                self.assertRegex(done.stderr, f"{re.escape(place)}.*{re.escape(words)}")
