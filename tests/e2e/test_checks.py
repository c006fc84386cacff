"""Checks of large schemes and loops, against amplification factors in floating point and known limits.
REALQE_TEST_ROUNDS multiplies the random rounds."""
import cmath
import itertools
import json
import math
import os
import random
import subprocess
import sys
import unittest
from fractions import Fraction

from daemon import REALQE, ROOT, THREADS, validate

sys.path.append(str(ROOT / "tests" / "bench"))
import schemes  # noqa: E402
from schemes import advection, box, centred, staged, transport, upwind  # noqa: E402

ROUNDS = int(os.environ.get("REALQE_TEST_ROUNDS", 1))
PAST = "1/10^12"
DIFFUSION = centred(2, 2)


def run(request, *flags, seconds=30):
    return subprocess.run([REALQE, "solve", "--json", "--threads", THREADS, "--timeout", str(seconds), *flags, "-"],
                          input=json.dumps(request), text=True, capture_output=True, timeout=120, check=False)


def radius(method, z):
    if method == "ab2":
        middle = (1 + 1.5 * z) / 2
        return max(abs(middle + sign * cmath.sqrt(middle ** 2 - z / 2)) for sign in (1, -1))
    order = {"euler": 1, "heun": 2, "ssprk3": 3, "rk4": 4}[method]
    return abs(sum(z ** k / math.factorial(k) for k in range(order + 1)))


def symbol(stencil, angle):
    return sum(float(weight) * cmath.exp(1j * offset * angle) for offset, weight in stencil.items())


class Case(unittest.TestCase):
    def check(self, region, **fields):
        done = run({"kind": "check", "region": region, **fields})
        self.assertIn(done.returncode, (0, 1), done.stderr)
        result = json.loads(done.stdout)
        validate(result, "result")
        self.assertEqual(result["certainty"], "proved")
        return result

    def assert_limit(self, region, past=PAST, **fields):
        """The region holds with 0 for {}, and fails with `past`. The prover says both."""
        for margin, holds in (("0", True), (past, False)):
            result = self.check(region.replace("{}", margin), **fields)
            self.assertEqual(result["holds"], holds, region)
            self.assertIn("Bernstein subdivision", result["method"])


class RandomOperators(Case):
    """Each term has a parameter of its own, on a box that is scaled to just past a mode that grows."""

    def draw(self, rng):
        dimensions = rng.choice([1, 2, 2, 2, 3])
        stencils = [upwind(1), upwind(3), upwind(5), centred(2), centred(4)]
        same = rng.choice([None, rng.choice(stencils)])
        terms = [("abc"[axis], axis, {m: -w for m, w in (same or rng.choice(stencils)).items()})
                 for axis in range(dimensions)]
        sides = {name: (rng.choice([0, 0, 1]), rng.randint(2, 4)) for name, _, _ in terms}
        if rng.random() < 0.6:
            terms += [("r", axis, DIFFUSION) for axis in range(dimensions)]
            sides["r"] = (Fraction(rng.randint(0, 1), 4), Fraction(rng.randint(1, 3), 2))
        return dimensions, terms, sides

    def eigenvalues(self, dimensions, terms, points):
        count = {1: 90, 2: 20, 3: 8}[dimensions]
        symbols = [[symbol(stencil, 2 * math.pi * k / count) for k in range(count)] for _, _, stencil in terms]
        return [sum(float(point[name]) * values[mode[axis]] for (name, axis, _), values in zip(terms, symbols))
                for point in points for mode in itertools.product(range(count), repeat=dimensions)]

    def system(self, method, dimensions, terms):
        operator = transport(*terms)
        if method != "ab2":
            return {"scheme": staged(operator, dimensions, method)}
        new, now, old = (schemes.writer(dimensions, level=level) for level in ("n+1", "n", "n-1"))
        return {"scheme": [f"{new('u')} = {now('u')} + 3/2*({operator(now)['u']}) - ({operator(old)['u']})/2"]}

    def test_verdicts_agree_with_floating_point(self):
        held = 0
        for seed in range(10 * ROUNDS):
            rng = random.Random(seed)
            method = ["ssprk3", "heun", "rk4", "ab2", "euler"][seed % 5]
            dimensions, terms, sides = self.draw(rng)
            corners = [dict(zip(sides, corner)) for corner in itertools.product(*sides.values())]
            limit = 2.0
            for z in self.eigenvalues(dimensions, terms, corners):
                step = limit / 2 if radius(method, limit * z) > 1 + 1e-9 else 0
                while step > 1e-6 * limit:
                    limit -= step if radius(method, (limit - step) * z) > 1 + 1e-9 else 0
                    step /= 2
            for share in (1.000001, 0.8):
                scale = Fraction(math.ceil(limit * share * 10 ** 7), 10 ** 7)
                region = box(**{name: (low * scale, high * scale) for name, (low, high) in sides.items()})
                with self.subTest(seed=seed, method=method, region=region):
                    result = self.check(region, **self.system(method, dimensions, terms))
                    self.assertFalse(result["holds"] and share > 1)
                    held += result["holds"]
                    if not result["holds"]:
                        point = {name: Fraction(value) for name, value in result["counterexample"].items()}
                        self.assertTrue(all(low * scale <= point[name] <= high * scale
                                            for name, (low, high) in sides.items()))
                        angles = [float(angle) for angle in result["growth"]["frequency"].values()]
                        z = sum(point[name] * symbol(stencil, angles[axis]) for name, axis, stencil in terms)
                        self.assertAlmostEqual(radius(method, z), float(result["growth"]["modulus"]), 6)
        self.assertGreater(held, 4 * ROUNDS)


class KnownLimits(Case):
    def test_regions_that_touch_the_boundary(self):
        ftcs = transport(*advection_terms(centred(2)), *(("r", axis, DIFFUSION) for axis in range(3)))
        fromm = {-2: Fraction(1, 4), -1: Fraction(-5, 4), 0: Fraction(3, 4), 1: Fraction(1, 4)}
        for region, scheme in [
            ("a^2 + b^2 + c^2 <= 2*r + {} and 0 <= r <= 1/6", staged(ftcs, 3, "euler")),
            ("a >= 0, b >= 0, c >= 0, a + b + c <= 1 + {}", staged(advection(fromm, "abc"), 3, "heun")),
            ("a >= 0, b >= 0, (a + b)^2 <= 8 + {}", staged(advection(centred(2), "ab"), 2, "rk4")),
            ("0 <= a <= 1/3 + {}", staged(schemes.galerkin(1), 1, "heun")),
            ("0 <= c <= 1 + {} and 0 <= f <= 2", staged(schemes.shallow_water, 2, "rk4")),
            ("27*a^2 <= 1 + {}, 27*b^2 <= 1, 27*c^2 <= 1", schemes.lax_wendroff(3)),
            ("a^2 + b^2 <= 1/4 + {}", schemes.lax_wendroff(2)),
        ]:
            with self.subTest(region):
                self.assert_limit(region, scheme=scheme)

    def test_growth_at_long_waves_only(self):
        result = self.check(box(a=(0, "1e-6"), b=(0, "1e-6")), scheme=staged(advection(upwind(5), "ab"), 2, "heun"))
        self.assertFalse(result["holds"])
        self.assertLess(float(result["growth"]["excess"]), 1e-30)

    def test_discontinuous_galerkin(self):
        """The limits are 0.2097 and 0.1453."""
        self.assert_limit("0 <= a <= 0.209 + {}", "0.001", scheme=staged(schemes.galerkin(2), 1, "ssprk3"))
        self.assert_limit("0 <= a <= 0.145 + {}", "0.001", scheme=staged(schemes.galerkin(3), 1, "rk4"))

    def test_stages_that_are_not_one_method_are_not_taken_for_one(self):
        """RK4 is stable up to 2.83. With forward Euler for one quantity, no step is."""
        def waves(at):
            return {"u": f"a*({at('v', 1)} - {at('v')})", "v": f"a*({at('u')} - {at('u', -1)})"}
        scheme = staged(waves, 1, "rk4")
        self.assert_limit("0 <= a and a^2 <= 2 + {}", scheme=scheme)
        self.assertFalse(self.check("0 < a <= 1/10", scheme=[*scheme[:-1], staged(waves, 1, "euler")[-1]])["holds"])

    def test_implicit_integrators(self):
        slope = transport(*advection_terms(upwind(5)))(schemes.writer(3))["u"]
        for integrator in ("crank-nicolson", "bdf2"):
            with self.subTest(integrator):
                self.assert_limit("dt = 1, a >= 0, b >= 0, c >= -{}", semidiscrete=[f"u'[i,j,k] = {slope}"],
                                  integrator=integrator)
        self.assertFalse(self.check(box(dt=(1, 1), a=(0, 1), b=(0, 0), c=(0, 0)), integrator="bdf4",
                                    semidiscrete=[f"u'[i,j,k] = {slope}"])["holds"])

    def test_an_eigenvalue_at_the_pole_of_the_integrator_is_singular(self):
        """The power makes the scheme too large to expand before the region's equations are used."""
        growing = "v'[j] = v[j]"
        pole = {"semidiscrete": [growing, "u'[j] = (a + b + c + d)^3*(u[j+1] - 2*u[j] + u[j-1])"],
                "integrator": {"A": [["1/2", 0], ["1/2", "1/2"]], "b": ["1/2", "1/2"]}}
        region = "dt = 2 and 0 <= a <= 1 and b = 0 and c = 0 and d = 0"
        result = self.check(region, **pole)
        self.assertEqual((result["holds"], result["singular"]), (False, True))
        for request in ({**pole, "assume": region},
                        {"semidiscrete": [growing, "u'[j] = a*b*(u[j+1] - 2*u[j] + u[j-1])"],
                         "integrator": "backward-euler", "assume": "dt = 1 and a > 0 and b > 0"}):
            self.assertEqual(json.loads(run({"kind": "stability", **request}).stdout)["formula"], "false")

    def test_lattice_boltzmann(self):
        """Beyond a = 1/3 a weight is negative, and frequency zero is no longer the worst."""
        self.assert_limit("0 <= w <= 2 + {} and -1/3 <= a <= 1/3", scheme=schemes.LATTICE)
        self.assertFalse(self.check("1 <= w <= 1.9 and 0 <= a <= 0.7", scheme=schemes.LATTICE)["holds"])

    def test_toleranced_loops(self):
        lags = "*".join(f"(T{k}*s + 1)" for k in range(4))
        self.assert_limit(box(**{f"T{k}": (0.8, 1.2) for k in range(4)}) + " and 0 <= K < 4 + {}",
                          hurwitz=f"{lags} + K")
        for percent, holds in ((2, True), (20, False)):
            self.assertEqual(self.check(**schemes.interval_polynomial(12, percent))["holds"], holds)


def advection_terms(stencil):
    return [(f"-{speed}", axis, stencil) for axis, speed in enumerate("abc")]


class Planner(Case):
    def test_decide_uses_the_prover_on_bounded_sentences(self):
        sentence = "forall x, y: 0 <= x <= 1 and 0 <= y <= 1 -> x^5*y + y^5*x <= x^6 + y^6 - {}"
        for margin, truth in (("0", True), ("x*y/10^9", False)):
            request = {"kind": "decide", "formula": sentence.format(margin), "method": "positivity"}
            result = json.loads(run(request).stdout)
            self.assertEqual((result["truth"], result["method"]), (truth, "Bernstein subdivision"))

    def test_variant_elimination_proves_its_walls(self):
        done = run({"kind": "eliminate", "equivalence": "exact", "method": "variant",
                    "formula": "forall c, s, e, t: c^2 + s^2 = 1 and e^2 + t^2 = 1 -> "
                               "(1 - a*(1 - c) - b*(1 - e))^2 + (a*s + b*t)^2 <= 1"}, "--trace")
        self.assertRegex(done.stderr, r"positivity: work [\d.]+, answered")
        same = f"({json.loads(done.stdout)['formula']}) <-> (a >= 0 and b >= 0 and a + b <= 1)"
        self.assertTrue(self.check("true", formula=same)["holds"])

    def test_a_check_at_its_limit_says_what_is_proved(self):
        """The sum of squares is zero at an irrational point, where subdivision never ends."""
        bowl = " + ".join(f"(3*{v}^5 + {v} + {w}/{k + 7} - 1)^2*(1 + {w})^3"
                          for k, (v, w) in enumerate(zip("abcde", "bcdea")))
        for claim in ({"hurwitz": f"s + {bowl}"}, {"formula": f"{bowl} >= 0"}):
            done = run({"kind": "check", "region": box(**dict.fromkeys("abcde", (0, 1))), **claim}, seconds=2)
            self.assertEqual(done.returncode, 3)
            self.assertRegex(done.stdout + done.stderr, r"\d% of the proof is done; the doubt lies near a = 0\.")


if __name__ == "__main__":
    unittest.main()
