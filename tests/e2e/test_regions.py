"""Stable sets, exact and approximate, against root counts in exact arithmetic."""
import functools
import itertools
import json
import math
import random
import re
import subprocess
import unittest
from dataclasses import dataclass
from fractions import Fraction as F

from daemon import REALQE, ROOT, THREADS, validate

# Weights by offset, of dt times the operator over its parameter.
UPWIND = {-1: 1, 0: -1}
CENTRED = {-1: F(1, 2), 1: F(-1, 2)}
FROMM = {-2: F(-1, 4), -1: F(5, 4), 0: F(-3, 4), 1: F(-1, 4)}
UPWIND3 = {-2: F(-1, 6), -1: 1, 0: F(-1, 2), 1: F(-1, 3)}
CENTRED4 = {-2: F(-1, 12), -1: F(2, 3), 1: F(-2, 3), 2: F(1, 12)}
DIFFUSION = {-1: 1, 0: -2, 1: 1}
DIFFUSION4 = {-2: F(-1, 12), -1: F(4, 3), 0: F(-5, 2), 1: F(4, 3), 2: F(-1, 12)}
TANGENTS = [F(0), None] + [sign * t for t in (F(1), F(1, 2), F(2), F(1, 32)) for sign in (1, -1)]


def run(request):
    return subprocess.run([REALQE, "solve", "--json", "--threads", THREADS, "-"], input=json.dumps(request), text=True,
                          capture_output=True, timeout=300, check=False)


def solve(**request):
    done = run({"kind": "stability", **request})
    assert done.returncode in (0, 1), (request, done.stderr)
    return json.loads(done.stdout)


@functools.cache
def compiled(text):
    return compile(re.sub(r"(?<![\w^])(\d+)", r"F(\1)", text).replace("^", "**").replace(" = ", " == "), "", "eval")


def value_of(text, point):
    """A formula or a polynomial of an answer, at a rational point."""
    names = {"F": F, "true": True, "false": False, **point}
    if text.startswith("let "):
        definitions, text = text[4:].split(" in ")
        for name, poly in (definition.split(" = ") for definition in definitions.split(", ")):
            names[name] = value_of(poly, point)
    return eval(compiled(text), names)


@dataclass(frozen=True)
class Gaussian:
    re: F
    im: F = F(0)

    def __add__(self, other):
        return Gaussian(self.re + other.re, self.im + other.im)

    def __mul__(self, other):
        if not isinstance(other, Gaussian):
            return Gaussian(self.re * other, self.im * other)
        return Gaussian(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def conjugate(self):
        return Gaussian(self.re, -self.im)

    def norm(self):
        return self.re**2 + self.im**2


ONE = Gaussian(F(1))


def in_closed_disc(poly):
    """Miller's test; the constant coefficient comes first."""
    if len(poly) == 1:
        return True
    reduced = [poly[-1].conjugate() * c + poly[0] * r.conjugate() * -1 for c, r in zip(poly, reversed(poly))][1:]
    if all(c.norm() == 0 for c in reduced):
        return in_closed_disc([c * k for k, c in enumerate(poly)][1:])
    return poly[-1].norm() > poly[0].norm() and in_closed_disc(reduced)


@functools.cache
def wave(tangent, offset):
    """exp(I * offset * angle), where None is the tangent of half of pi."""
    base = ONE * -1 if tangent is None else Gaussian(1 - tangent**2, 2 * tangent) * (1 / (1 + tangent**2))
    return math.prod([base if offset > 0 else base.conjugate()] * abs(offset), start=ONE)


@dataclass
class Scheme:
    """Terms are (parameter, direction, stencil). `stages` is a Runge-Kutta method's order, or 0 for leapfrog."""
    terms: list
    stages: int

    def dimensions(self):
        return 1 + max(direction for _, direction, _ in self.terms)

    def at(self, name, direction=0, offset=0):
        return name + ",".join(f"{index}{offset:+d}" if k == direction and offset else index
                               for k, index in enumerate("ijk"[:self.dimensions()])) + "]"

    def operator(self, name):
        return " + ".join(f"{parameter}*({weight})*{self.at(name, direction, offset)}"
                          for parameter, direction, stencil in self.terms for offset, weight in stencil.items())

    def equations(self):
        if self.stages == 0:
            return [f"{self.at('u[n+1,')} = {self.at('u[n-1,')} + 2*({self.operator('u[n,')})"]
        names = ["u[n,"] + [f"v{k}[" for k in range(1, self.stages)] + ["u[n+1,"]
        return [f"{self.at(names[k + 1])} = {self.at('u[n,')} + ({self.operator(names[k])})/{self.stages - k}"
                for k in range(self.stages)]

    def is_bounded(self, point, tangents):
        z = sum((wave(tangents[direction], offset) * (point.get(parameter, 1) * weight)
                 for parameter, direction, stencil in self.terms for offset, weight in stencil.items()), ONE * 0)
        if self.stages == 0:
            return in_closed_disc([ONE * -1, z * -2, ONE])
        factor = ONE
        for k in range(self.stages, 0, -1):
            factor = ONE + z * factor * F(1, k)
        return in_closed_disc([factor * -1, ONE])

    def seems_stable(self, point):
        return all(self.is_bounded(point, t) for t in itertools.product(TANGENTS, repeat=self.dimensions()))

    def is_refuted(self, point):
        """Where the usual frequencies miss the growth, a check proposes one."""
        if not self.seems_stable(point):
            return True
        found = solve(kind="check", scheme=self.equations(), region=" and ".join(f"{v} = {point[v]}" for v in point))
        angles = found.get("growth", {}).get("frequency", {})
        return not found["holds"] and not self.is_bounded(point, [F(math.tan(float(a) / 2)) for a in angles.values()])


def random_scheme(rng):
    def scaled(stencil):
        scale = rng.choice([1, 1, 2, F(1, 2)])
        return {offset: scale * weight for offset, weight in stencil.items()}

    family = rng.randrange(4)
    if family == 0:
        stencil = rng.choice([UPWIND, FROMM, UPWIND3, DIFFUSION, DIFFUSION4, CENTRED])
        return Scheme([("a", 0, scaled(stencil)), ("b", 1, scaled(stencil))], rng.randint(1, 4))
    if family == 1:
        stencil = rng.choice([CENTRED, CENTRED4])
        return Scheme([("a", 0, scaled(stencil)), ("b", 1, scaled(stencil))], 0)
    advection, diffusion = scaled(rng.choice([UPWIND, CENTRED])), scaled(DIFFUSION)
    if family == 2:
        return Scheme([("a", 0, advection), ("b", 0, diffusion)], rng.randint(1, 2))
    return Scheme([("a", 0, advection), ("a", 1, scaled(advection)), ("b", 0, diffusion), ("b", 1, diffusion)], 1)


class Differential(unittest.TestCase):
    def test_random_schemes_agree_with_root_counts(self):
        rng = random.Random(18)
        grid = [F(k, 8) for k in (-4, -1, 0, 1, 2, 4, 6, 8, 16)]
        on_boundary = 0
        for _ in range(12):
            scheme, equivalence = random_scheme(rng), rng.choice(["almost", "inner", "exact"])
            with self.subTest(scheme=scheme.equations(), equivalence=equivalence):
                result = solve(scheme=scheme.equations(), equivalence=equivalence)
                self.assertFalse(equivalence == "exact" and result["exceptional"])
                points = [{"a": a, "b": b} for a in grid for b in grid]
                edge = [p for p in points if value_of(result["formula"], p) and not all(
                    value_of(result["formula"], {**p, v: p[v] + F(step, 999)}) for v in p for step in (1, -1))]
                on_boundary += len(edge)
                for point in rng.sample(points, 8) + rng.sample(edge, min(len(edge), 3)):
                    if all(value_of(poly, point) != 0 for poly in result["exceptional"]):
                        verdict = scheme.seems_stable if value_of(result["formula"], point) else scheme.is_refuted
                        self.assertTrue(verdict(point), (point, result["formula"]))
        self.assertGreater(on_boundary, 30)


class Exact(unittest.TestCase):
    def assert_region(self, scheme, expected, **more):
        result = solve(scheme=scheme, **more)
        self.assertEqual((result["certainty"], result["exceptional"]), ("proved", []))
        names = ", ".join(result["parameters"])
        claim = f"forall {names}: ({more.get('assume', 'true')}) -> (({result['formula']}) <-> ({expected}))"
        self.assertTrue(solve(kind="decide", formula=claim)["truth"], result["formula"])
        self.assertLessEqual(len(result["formula"]), 2 * len(expected) + 10)
        return result

    def test_centred_advection_and_diffusion_in_three_dimensions(self):
        terms = [(name, k, CENTRED) for k, name in enumerate("abc")] + [("r", k, DIFFUSION) for k in range(3)]
        self.assert_region(Scheme(terms, 1).equations(), "a^2 + b^2 + c^2 <= 2*r and r <= 1/6", assume="r > 0")

    def test_the_default_answer_has_its_boundary(self):
        mixed = " + m/4*(u[n,i+1,j+1] - u[n,i+1,j-1] - u[n,i-1,j+1] + u[n,i-1,j-1])"
        scheme = Scheme([("r", 0, DIFFUSION), ("s", 1, DIFFUSION)], 1).equations()[0] + mixed
        self.assert_region([scheme], "m^2 <= 4*r*s and r + s <= 1/2", assume="r > 0 and s > 0")

    def test_a_margin_that_vanishes_on_a_line_does_not_hide_its_unstable_part(self):
        scheme = "u[n+1,j] = u[n-1,j] - a*(u[n,j+1] - u[n,j-1]) + 2*r*(u[n-1,j+1] - 2*u[n-1,j] + u[n-1,j-1])"
        self.assert_region([scheme], "a^2 <= 1", assume="r = 0")
        result = solve(scheme=[scheme], equivalence="exact")
        self.assertEqual([value_of(result["formula"], {"a": F(a), "r": F(0)}) for a in (1, 2)], [True, False])

    def test_physical_parameters_are_named_and_solved_for_the_step(self):
        scheme = Scheme([("nu*dt/dx^2", 0, DIFFUSION), ("nu*dt/dy^2", 1, DIFFUSION)], 2).equations()
        result = solve(scheme=scheme, assume="nu > 0 and dt > 0 and dx > 0 and dy > 0")
        self.assertEqual(result["readable"], "dt <= dx^2*dy^2/(2*dx^2*nu + 2*dy^2*nu)")

    def test_a_denominator_that_may_be_negative_keeps_its_sign(self):
        self.assert_region(Scheme([("c*dt/dx", 0, UPWIND)], 1).equations(),
                           "dx != 0 and c*dt*dx >= 0 and c*dt*dx <= dx^2")

    def test_an_irrational_bound_is_shown_as_a_decimal(self):
        result = solve(scheme=Scheme([("a", 0, UPWIND3), ("b", 1, UPWIND3)], 3).equations())
        self.assertEqual(result["readable"], "a >= 0 and b >= 0 and a + b <= 1.62589…")

    def test_readable_answers_are_valid_input_with_the_same_meaning(self):
        for text in ("0 <= x and x <= 1 and 2*x + 2*y < 3 and x + y > -1/5", "x*y > 1 or (x < 0 and x > -2 and y = 3)",
                     "x^2 + y^2 >= 1 and x^2 + y^2 <= 4 and x != y", "(x < -1 or x > 1) and x - y <= 2"):
            result = solve(kind="eliminate", formula=text, equivalence="exact")
            claim = f"forall x, y: ({result.get('readable', result['formula'])}) <-> ({text})"
            self.assertTrue(solve(kind="decide", formula=claim)["truth"], result)

    def test_a_step_is_solved_for_among_many_names(self):
        names = " + ".join(f"a{k}" for k in range(45))
        result = solve(kind="eliminate", formula=f"dt*(z^2 + z + 1) <= w and {names} > 0")
        self.assertIn("dt <= w/(z^2 + z + 1)", result["readable"])

    def test_the_papers_lax_wendroff_region(self):
        scheme = Scheme([("a", 0, CENTRED), ("b", 1, CENTRED), ("a^2/2", 0, DIFFUSION), ("b^2/2", 1, DIFFUSION)], 1)
        mixed = " + a*b/4*(u[n,i+1,j+1] - u[n,i+1,j-1] - u[n,i-1,j+1] + u[n,i-1,j-1])"
        self.assert_region([scheme.equations()[0] + mixed], "(1 - a^2 - b^2)^3 >= 27*a^2*b^2 and a^2 + b^2 <= 1")

    def test_the_papers_maccormack_region(self):
        scheme = json.loads((ROOT / "examples/stability/maccormack-2d.json").read_text())["scheme"]
        self.assert_region(scheme, "(1 - a^2 - b^2)^3 >= 27*a^2*b^2 and a^2 + b^2 <= 1")

    def test_a_lattice_scheme_is_too_large_for_its_margins(self):
        moves = {(0, 0): F(4, 9), **{m: F(1, 9 * 4**(m[0] * m[1] != 0))
                                     for m in itertools.product((-1, 0, 1), repeat=2) if m != (0, 0)}}
        scheme = [f"f{k}[n+1,i{x:+d},j{y:+d}] = (1 - w)*f{k}[n,i,j] + w*{weight}*("
                  + " + ".join(f"({1 + 3 * (x * p + y * q)})*f{m}[n,i,j]" for m, (p, q) in enumerate(moves)) + ")"
                  for k, ((x, y), weight) in enumerate(moves.items())]
        self.assert_region(scheme, "0 <= w <= 2")

    def test_an_envelope_is_closed(self):
        scheme = Scheme([("a", 0, CENTRED), ("b", 0, DIFFUSION)], 3)
        result = solve(scheme=scheme.equations(), assume="a >= 0 and b >= 0", equivalence="exact")
        self.assertEqual(result["exceptional"], [])
        for a, b in itertools.product((0, 1, F(12, 7), F(7, 4), 2, F(9, 4)), (0, F(1, 50), F(1, 4), F(5, 8), F(2, 3))):
            point = {"a": F(a), "b": F(b)}
            verdict = scheme.seems_stable if value_of(result["formula"], point) else scheme.is_refuted
            self.assertTrue(verdict(point), point)


class Approximate(unittest.TestCase):
    def test_a_scheme_is_stable_inside_and_unstable_in_the_excluded_boxes(self):
        scheme = Scheme([("a", 0, UPWIND3), ("b", 0, DIFFUSION)], 3)
        result = solve(scheme=scheme.equations(), assume="0 <= a <= 2 and 0 <= b <= 1", equivalence="approximate")
        validate(result, "result")
        self.assertLessEqual(len(result["formula"]), 400)
        self.assertEqual((result["certainty"], result["box"]), ("proved", {"a": ["0", "2"], "b": ["0", "1"]}))
        self.assertGreaterEqual(result["coverage"], 0.95)
        rng = random.Random(4)
        points = [{"a": F(rng.randint(-20, 200), 100), "b": F(rng.randint(-10, 100), 100)} for _ in range(200)]
        inside = [point for point in points if value_of(result["formula"], point)]
        self.assertGreater(len(inside), 40)
        self.assertTrue(all(map(scheme.seems_stable, inside)))
        for box in rng.sample(result["excluded"], 12):
            self.assertTrue(scheme.is_refuted({name: (F(low) + F(high)) / 2 for name, (low, high) in box.items()}))

    def test_coverage_is_a_lower_bound(self):
        ring = "((x^2 + 2*y^2 + x*y + x + 1)^4 - 30)^2 <= 700"
        result = solve(kind="eliminate", formula=ring, assume="-2 <= x <= 2 and -2 <= y <= 2",
                       equivalence="approximate")
        self.assertLessEqual(len(result["formula"]), 400)
        grid = [{"x": F(2 * i + 1, 24), "y": F(2 * j + 1, 24)} for i in range(-24, 24) for j in range(-24, 24)]
        covered = [point for point in grid if value_of(result["formula"], point)]
        self.assertTrue(all(value_of(ring, point) for point in covered))
        share = len(covered) / sum(value_of(ring, point) for point in grid)
        self.assertTrue(0.85 < result["coverage"] <= share + 0.02, (share, result["coverage"]))

    def test_an_excluded_box_is_false_beyond_the_assumption_too(self):
        text = "(3*a + b + 1)^7 + 5*(a - 2*b)^5 <= 2000 or a + b > 1"
        result = solve(kind="eliminate", formula=text, assume="a >= 0 and b >= 0 and a + b <= 1",
                       equivalence="approximate")
        self.assertGreaterEqual(result["coverage"], 0.95)
        self.assertGreater(len(result["excluded"]), 20)
        for box in result["excluded"]:
            self.assertLessEqual(F(box["a"][1]) + F(box["b"][1]), 1, box)

    def test_a_short_exact_answer_is_kept(self):
        result = solve(scheme=Scheme([("a", 0, UPWIND), ("b", 1, UPWIND)], 1).equations(),
                       assume="0 <= a <= 2 and 0 <= b <= 2", equivalence="approximate")
        self.assertEqual((result["formula"], result["coverage"]), ("a >= 0 and b >= 0 and a + b <= 1", 1))

    def test_it_needs_bounds(self):
        for more in ({}, {"assume": "a >= 0"}, {"assume": "0 <= a and a <= -1"}):
            done = run({"kind": "stability", "scheme": Scheme([("a", 0, UPWIND)], 1).equations(),
                        "equivalence": "approximate", **more})
            self.assertEqual(done.returncode, 2)
            self.assertIn("assume", done.stderr + done.stdout)


class Advice(unittest.TestCase):
    def test_a_job_that_reaches_its_limit_names_the_other_questions(self):
        scheme = Scheme([("a", 0, FROMM), ("b", 1, UPWIND3), ("r", 0, DIFFUSION4), ("s", 1, DIFFUSION)], 4)
        done = subprocess.run([REALQE, "solve", "--timeout", "1", "-"], text=True, capture_output=True, check=False,
                              input=json.dumps({"kind": "stability", "scheme": scheme.equations()}), cwd=ROOT)
        for name in ("approximate", "limit", "check"):
            self.assertIn(f'"{name}"', done.stderr)

    def test_a_long_answer_does_too(self):
        result = solve(scheme=Scheme([("a", 0, UPWIND3), ("b", 1, UPWIND3)], 3).equations())
        self.assertGreater(len(result["formula"]), 2000)
        self.assertIn('"approximate"', " ".join(result["warnings"]))
