"""The kinds limit and optimize, and ranges: known values, seeded properties, errors, and what people are shown."""
import json
import random
import tempfile
import unittest
from fractions import Fraction
from xml.etree import ElementTree

from daemon import THREADS, realqe, validate

UPWIND = "u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])"
WENO5 = "u'[j] = -(-2*u[j-3] + 15*u[j-2] - 60*u[j-1] + 20*u[j] + 30*u[j+1] - 3*u[j+2])/60"
CENTRED = "u'[j] = -(u[j+1] - u[j-1])/2"
HEAT = "u'[j] = u[j+1] - 2*u[j] + u[j-1]"


def galerkin(degree, speed="1"):
    """Upwind discontinuous Galerkin in Legendre's basis."""
    names = "ABCDE"[:degree + 1]
    return [f"{row}'[j] = {2 * m + 1}*{speed}*(" +
            " + ".join(f"({1 if k < m and (m - k) % 2 else -1})*{name}[j] + ({(-1) ** m})*{name}[j-1]"
                       for k, name in enumerate(names)) + ")" for m, row in enumerate(names)]


def run(*flags, **request):
    return realqe("solve", "--threads", THREADS, *flags, "-", text=json.dumps(request))


def number(value):
    return Fraction(value if isinstance(value, str) else value["interval"][0])


def ends(result):
    return [(part["low_closed"], *(None if part[end] is None else round(float(number(part[end])), 5)
                                   for end in ("low", "high")), part["high_closed"]) for part in result["ranges"]]


class Case(unittest.TestCase):
    def solve(self, **request):
        done = run("--json", **request)
        self.assertIn(done.returncode, (0, 1), f"{request}: {done.stderr}")
        result = json.loads(done.stdout)
        validate(result, "result")
        return result

    def assert_near(self, result, value, within="0"):
        low, high = map(Fraction, result["bounds"])
        self.assertTrue(low - Fraction(within) <= Fraction(value) <= high + Fraction(within), result["bounds"])
        self.assertLessEqual(high - low, abs(low) / 10 ** result["digits"])

    def assert_refused(self, words, **request):
        done = run(**request)
        self.assertEqual(done.returncode, 2, done.stdout)
        self.assertIn(words, done.stderr)


class Limits(Case):
    def limit(self, **fields):
        return self.solve(kind="limit", **fields)

    def test_published_limits(self):
        for equations, integrator, value in [([WENO5], "ssprk3", "1.43498"), (galerkin(2), "ssprk3", "0.20975"),
                                             (galerkin(3), "rk4", "0.14539"), (galerkin(4), "rk4", "0.10004"),
                                             ([CENTRED], "rk4", "2.82843"), ([CENTRED], "ab3", "0.72363"),
                                             (galerkin(1), "bdf5", "0.28849")]:
            self.assert_near(self.limit(semidiscrete=equations, integrator=integrator), value, "0.00001")

    def test_rational_limits_are_exact(self):
        for value, fields in [
                ("1/3", {"semidiscrete": galerkin(1), "integrator": "heun"}),
                ("1/6", {"semidiscrete": galerkin(1, "c"), "integrator": "heun", "region": "1 <= c <= 2"}),
                ("3/22", {"semidiscrete": [HEAT], "integrator": "ab3"}),
                ("0", {"semidiscrete": [CENTRED], "integrator": "heun"}),
                ("0", {"semidiscrete": galerkin(2), "integrator": "heun"}),
                ("0", {"semidiscrete": galerkin(1, "c"), "integrator": "rk4", "region": "-1/100 <= c <= 2"}),
                ("1/3", {"scheme": "u[n+1,j] = u[n,j] - dt*abs(c)*(u[n,j] - u[n,j-1])", "region": "-3 <= c <= 2"}),
                ("5/2", {"hurwitz": "1 + K/(s*(a*s + 1)*(b*s + 1))", "parameter": "K",
                         "region": "1 <= a <= 2 and 0.1 <= b <= 0.5"}),
                ("1", {"hurwitz": "s^2 + (K - 1)^2*s + 1"}),
                ("3", {"hurwitz": "s + 1/(K - 3)^2"}),
                ("3", {"hurwitz": "s + 2 - K", "region": "K < 1 or K > 3"})]:
            self.assertEqual(self.limit(**fields).get("value"), value, fields)

    def test_an_eigenvalue_on_a_pole_of_the_integrator_is_unstable(self):
        result = self.limit(semidiscrete=["v'[j] = v[j]", "u'[j] = (a + b + c + d)^3*(u[j+1] - 2*u[j] + u[j-1])"],
                            integrator={"A": [["1/2", "0"], ["1/2", "1/2"]], "b": ["1/2", "1/2"]}, parameter="a",
                            region="dt = 2 and b = 0 and c = 0 and d = 0")
        self.assertEqual(result["value"], "0")

    def test_a_limit_of_zero_at_one_irrational_frequency(self):
        """Only the mode with cos(theta) = 1/3 has no damping, and Euler's method amplifies it."""
        damping = "9*u[j+2] - 12*u[j+1] + 22*u[j] - 12*u[j-1] + 9*u[j-2]"
        result = self.limit(semidiscrete=[f"u'[j] = u[j-1] - u[j+1] - ({damping})"], integrator="euler")
        self.assertEqual(result["value"], "0")

    def test_unconditional_stability(self):
        self.assertEqual(self.limit(semidiscrete=[HEAT], integrator="bdf2")["bounds"], ["infinity"] * 2)
        self.assertIn("outside the region", run(kind="limit", scheme=UPWIND, region="a < 1/2").stdout)

    def test_a_window_of_stability_past_the_limit_does_not_count(self):
        """Each of these is stable again for larger steps: the region is not star-shaped."""
        result = self.limit(semidiscrete=["x' = -x/1000 + y", "y' = -x - y/1000"], integrator="dopri5")
        self.assertLess(Fraction(result["bounds"][1]), 2)
        self.assert_near(self.limit(semidiscrete=[CENTRED], integrator="bdf5"), "0.7108", "0.0001")

    def test_what_goes_unstable_first(self):
        self.assertEqual(self.limit(semidiscrete=[HEAT], integrator="rk4")["frequency"], {"theta_j": "3.1416"})
        self.assertEqual(self.limit(hurwitz="1 + K/(s + 1)^3")["root"], {"real": "0", "imaginary": "1.7321"})
        self.assertEqual(self.limit(hurwitz="1 + K*(1 - s)/(s + 2)")["root"]["real"], "infinity")

    def test_digits(self):
        result = self.limit(semidiscrete=galerkin(2), integrator="rk4", digits=40)
        self.assert_near(result, "0.2352", "0.0001")
        low, high = map(Fraction, self.limit(semidiscrete=[CENTRED], integrator="ssprk3", digits=30)["bounds"])
        self.assertTrue(low ** 2 < 3 < high ** 2)

    def assert_check_agrees(self, system, parameter, region="true"):
        low, high = self.limit(**system, parameter=parameter, region=region)["bounds"]

        def holds(values):
            return self.solve(kind="check", **system, region=f"({region}) and {values}")["holds"]

        if low == "infinity":
            return self.assertTrue(holds(f"0 < {parameter} < 1000"), system)
        if Fraction(low) > 0:
            self.assertTrue(holds(f"0 < {parameter} < {low}"), system)
        past = Fraction(high) * Fraction(1000001, 1000000) or Fraction(1, 1000)
        return self.assertFalse(holds(f"{low} <= {parameter} <= {past} and {parameter} > 0"), system)

    def test_checks_of_random_schemes_hold_up_to_the_limit_only(self):
        rng = random.Random(17)
        for trial in range(12):
            weights = [f"{rng.randint(low, 6)}/{rng.randint(2, 9)}" for low in (1, -6, 0, 0)]
            equation = ("u'[j] = -c*{}*(u[j+1] - u[j-1]) + ({})*(u[j+2] - u[j-2])/4 + {}*(u[j+1] - 2*u[j] + u[j-1])"
                        " - {}*(u[j+2] - 4*u[j+1] + 6*u[j] - 4*u[j-1] + u[j-2])/4").format(*weights)
            integrator = rng.choice(["euler", "heun", "ssprk3", "rk4", "ab2", "ab3", "bdf3"])
            self.assert_check_agrees({"semidiscrete": [equation], "integrator": integrator}, "dt",
                                     "1 <= c <= 2" if trial % 3 == 0 else "c = 1")

    def test_checks_of_random_loops_hold_up_to_the_margin_only(self):
        rng = random.Random(18)
        for trial in range(10):
            poles = "*".join(f"(s + {rng.randint(1, 9)}/{rng.randint(1, 4)})" for _ in range(rng.randint(2, 5)))
            loop = f"1 + K*({rng.randint(-1, 1)}*s + {rng.randint(1, 5)})/({poles}*(t*s + 1))"
            self.assert_check_agrees({"hurwitz": loop}, "K", "1/4 <= t <= 2" if trial % 2 else "t = 1")

    def test_at_least_fails_the_build(self):
        request = {"kind": "limit", "semidiscrete": [WENO5], "integrator": "ssprk3"}
        for least, status in ((1.43, 0), ("1.434983629333070", 0), ("1.434983629333071", 1), (2, 1)):
            with tempfile.NamedTemporaryFile() as report:
                self.assertEqual(run("--junit", report.name, **request, at_least=least).returncode, status, least)
                failures = [failure.get("message") for failure in ElementTree.parse(report.name).iter("failure")]
            self.assertEqual(failures, [f"limit of dt: 1.43498362…, which is below the required {least}"] * status)
        self.assertTrue(self.limit(scheme=UPWIND, at_least=1)["holds"])

    def test_errors_say_what_is_wrong(self):
        self.assert_refused("'b' does not occur", kind="limit", scheme=UPWIND, parameter="b")
        self.assert_refused("'b' does not occur", kind="limit", scheme=UPWIND + " + 0*b*u[n,j]", parameter="b")
        self.assert_refused("region is empty", kind="limit", scheme=UPWIND, region="a > 1 and a < 1/2")
        self.assert_refused("region is empty", kind="limit", scheme=UPWIND, region="a < 0")
        self.assert_refused("at_least", kind="limit", scheme=UPWIND, at_least="many")
        self.assert_refused("digits", kind="limit", scheme=UPWIND, digits=0)


class Optima(Case):
    def test_known_optima(self):
        for goal, objective, constraints, value, attained in [
                ("minimize", "(x*y - 1)^2 + x^2", "true", "0", False),
                ("minimize", "x", "y^2 = x^3", "0", True),
                ("minimize", "(x^2 + y^2 - 1)^2", "true", "0", True),
                ("minimize", "x^2*y^2*(x^2 + y^2 - 1)", "true", "-1/27", True),
                ("minimize", "a/(b + c) + b/(a + c) + c/(a + b)", "a > 0 and b > 0 and c > 0", "3/2", True),
                ("minimize", "-a*b*c*d", "a^3 + b^2 = 1 and a^2*d = c and d^2 = b", "-1/4", True),
                ("maximize", "1/((1 - w^2)^2 + (2*z*w)^2)", "0.1 <= z <= 0.3", "2500/99", True),
                ("maximize", "ki", "hurwitz(s*(s + 1)^3 + kp*s + ki, s)", "9/4", False)]:
            result = self.solve(kind="optimize", formula=constraints, **{goal: objective})
            self.assertEqual((result["value"], result["attained"], "at" in result), (value, attained, attained))

    def test_irrational_optima_on_unbounded_sets(self):
        for objective, constraints, value in [
                ("4*x^2 - 2.1*x^4 + x^6/3 + x*y - 4*y^2 + 4*y^4", "true", "-1.0316285"),
                ("x^4 + y^4 + z^4 - 4*x*y*z + x + y + z", "true", "-2.1129139"),
                ("a*b*c*d*e", "a^2 + b^2 + c^2 + d^2 + e^2 = 10 and b*c = 5*d*e and a^3 + b^3 = -1", "-2.9197004"),
                ("(x - u)^2 + (y - v)^2 + (z - w)^2", "x^2 + 2*y^2 + 3*z^2 = 1 and u + 2*v + w = 5", "1.6793191")]:
            self.assert_near(self.solve(kind="optimize", minimize=objective, formula=constraints), value, "0.0000001")

    def test_an_open_set_approaches_the_optimum_of_its_closure_only(self):
        objective = "x^4 + y^4 + z^4 - 3*x*y^2*z - x*y*z + x*z^2 + x"
        results = [self.solve(kind="optimize", minimize=objective,
                              formula=f"x^2 + y^2 + z^2 {r} 4 and 3*z + 2 {s} 3*x*y")
                   for r, s in (("<", ">"), ("<=", ">="))]
        self.assertEqual(results[0]["bounds"], results[1]["bounds"])
        self.assertEqual([result["attained"] for result in results], [False, True])
        # With weak inequalities this set gains the origin, which is no limit of it.
        result = self.solve(kind="optimize", minimize="x + y^4 + z^4 + x*y*z/9",
                            formula="x^2*(x - 1) > y^2 + z^2 and x < 2")
        self.assertEqual((result["value"], result["attained"]), ("1", False))

    def test_unbounded_and_infeasible(self):
        for objective in ("(y - x^2)^2 - x", "x^4 + y^4 + z^4 - 4*x^2*y*z + x + y"):
            self.assertEqual(self.solve(kind="optimize", minimize=objective)["bounds"], ["-infinity"] * 2)
        self.assertFalse(self.solve(kind="optimize", minimize="x", formula="x^2 + y^2 < 0")["feasible"])

    def test_no_feasible_point_beats_an_optimum(self):
        rng = random.Random(19)

        def polynomial(names, degree):
            terms = ("*".join([f"({rng.randint(-5, 5)})", *rng.choices(names, k=rng.randint(0, degree))])
                     for _ in range(6))
            return " + ".join([*names, *terms])

        def evaluate(text, point):
            return eval(text.replace("^", "**"), {}, point)

        for trial in range(18):
            names = "xyz"[:2 + trial % 2]
            squares = " + ".join(f"{name}^2" for name in names)
            objective, walls = [
                (polynomial(names, 3), [f"4 - ({squares})", f"3 + {polynomial(names, 2)}"]),
                (f"({squares})^2 + {polynomial(names, 3)}", [f"2 + {polynomial(names, 1)}"]),
                (f"({polynomial(names, 2)})/(1 + {squares})", [f"9 - ({squares})"])][trial % 3]
            result = self.solve(kind="optimize", minimize=objective, formula=" and ".join(f"{w} >= 0" for w in walls))
            points = [{name: Fraction(rng.randint(-60, 60), 20) for name in names} for _ in range(200)]
            values = [evaluate(objective, p) for p in points if all(evaluate(w, p) >= 0 for w in walls)]
            if not result["feasible"]:
                self.assertEqual(values, [])
                continue
            low = Fraction(result["bounds"][0])
            self.assertTrue(all(value >= low for value in values), objective)
            best = {name: number(result["at"][name]) if name in result["at"] else 0 for name in names}
            self.assertAlmostEqual(evaluate(objective, best), low, delta=1e-8 * (1 + abs(low)))
            self.assertTrue(all(evaluate(w, best) > -1e-20 for w in walls), objective)

    def test_errors_say_what_is_wrong(self):
        self.assert_refused("undefined everywhere", kind="optimize", minimize="sqrt(-1 - x^2)")
        self.assert_refused("undefined at every point", kind="optimize", minimize="1/x", formula="x = 0")
        self.assert_refused("not both", kind="optimize", minimize="x", maximize="x")

    def test_text(self):
        self.assertEqual(run(kind="optimize", maximize="x + y", formula="x^2 + y^2 <= 1", digits=4).stdout,
                         "maximum: 1.414…\nat x = 0.7071…, y = 0.7071…\nexactly: a root of t^2-2\n")


class Ranges(Case):
    def test_intervals_come_first(self):
        text = run(kind="eliminate", formula="exists x: x^2 = a^3 - 2*a").stdout
        self.assertEqual(text.splitlines()[0], "-1.41421… <= a <= 0 or a >= 1.41421…")

    def test_an_isolated_point_of_an_almost_exact_answer_is_kept(self):
        request = {"kind": "eliminate", "formula": "exists x, y: x^2 + y^2 <= a^2*(a - 1) and x*y >= 0",
                   "method": "variant"}
        result = self.solve(**request)
        self.assertEqual((ends(result), result["ranges_exact"]), ([(True, 0, 0, True), (True, 1, None, False)], True))
        self.assertEqual(run(**request).stdout, "a = 0 or a >= 1\n")

    def test_stable_sets_of_galerkin_schemes(self):
        for degree, integrator, high in ((1, "heun", 0.33333), (2, "heun", 0), (2, "ssprk3", 0.20975)):
            result = self.solve(kind="stability", semidiscrete=galerkin(degree), integrator=integrator)
            self.assertEqual(ends(result), [(True, 0, high, True)])

    def test_the_stable_set_agrees_with_checks_of_single_values(self):
        rng = random.Random(20)
        for _ in range(5):
            sides = ["".join(f" + ({rng.randint(-2, 2)} + ({rng.randint(-2, 2)})*a)/8*u[{level},j{shift}]"
                             for shift in ("-1", "", "+1")) for level in ("n", "n-1", "n-2")]
            scheme = "u[n+1,j] = a*u[n,j]/8" + "".join(sides)
            parts = ends(self.solve(kind="stability", scheme=scheme))
            near = {round(end + step, 4) for part in parts for end in part[1:3] for step in (-0.001, 0.001)}
            for value in near | {9}:
                inside = any(low < value < high for _, low, high, _ in parts)
                verdict = self.solve(kind="check", scheme=scheme, region=f"a = {value}")
                self.assertEqual(verdict["holds"], inside, scheme)

    def test_long_formulas_are_folded_and_points_are_short(self):
        text = run(kind="stability", semidiscrete=[WENO5], integrator="ssprk3").stdout.splitlines()
        self.assertEqual(text[0], "0 <= dt <= 1.43498…")
        self.assertIn("--json", text[1])
        text = run(kind="eliminate", formula="(a + b + c + 1)^12 > 2").stdout
        self.assertLess(len(text), 2100)
        text = run(kind="sample", formula="(3*x+z-3*y)^2*(3*x+z-3*y-2)*y^2 = 1+(z+2*x-2*y)^2").stdout
        self.assertLess(max(map(len, text.splitlines())), 200)
