"""Plots of solved jobs, rasterized by librsvg and compared with truth that is computed here in fractions."""
import cmath
import io
import math
import random
import re
import subprocess
import tempfile
import unittest
from fractions import Fraction
from pathlib import Path
from xml.etree import ElementTree

from PIL import Image

from daemon import REALQE, Daemon

SCALE = 2
CLEARANCE_PIXELS = 3
ADVECTION_DIFFUSION = ["u[n+1,j] = u[n,j] - c/2*(u[n,j+1] - u[n,j-1]) + d*(u[n,j+1] - 2*u[n,j] + u[n,j-1])"]
UPWIND3 = {"kind": "limit", "semidiscrete": ["u'[j] = -(2*u[j+1] + 3*u[j] - 6*u[j-1] + u[j-2])/6"], "integrator": "rk4"}
UPWIND3_LIMIT = 1.745268


def astroid(a, b):
    return (1 - a * a - b * b) ** 3 >= 27 * a * a * b * b


def rk4(z):
    return 1 + z + z ** 2 / 2 + z ** 3 / 6 + z ** 4 / 24


def upwind3(theta):
    return -(2 * cmath.exp(1j * theta) + 3 - 6 * cmath.exp(-1j * theta) + cmath.exp(-2j * theta)) / 6


def is_ink(colour):
    return max(colour) < 110


def is_red(colour):
    return colour[0] > 150 and colour[1] < 110


class Raster:
    def __init__(self, svg: bytes):
        root = ElementTree.fromstring(svg)
        self.root = root
        self.text = list(root.itertext())
        self.frame = [Fraction(word) for word in root.get("data-frame").split(",")]
        self.window = [Fraction(word) for word in root.get("data-window").split(",") if word]
        png = subprocess.run(["rsvg-convert", "--zoom", str(SCALE)], input=svg, capture_output=True, check=True).stdout
        self.image = Image.open(io.BytesIO(png)).convert("RGB")

    def point(self, column, row) -> tuple[Fraction, Fraction]:
        """The coordinates of a pixel's centre."""
        left, top, width, height = self.frame
        x0, x1, y0, y1 = self.window
        across = (Fraction(2 * column + 1, 2 * SCALE) - left) / width
        down = (Fraction(2 * row + 1, 2 * SCALE) - top) / height
        return x0 + across * (x1 - x0), y1 - down * (y1 - y0)

    def pixel(self, x, y) -> tuple[int, int]:
        left, top, width, height = self.frame
        x0, x1, y0, y1 = self.window
        return int(SCALE * (left + width * (x - x0) / (x1 - x0))), int(SCALE * (top + height * (y1 - y) / (y1 - y0)))

    def colour(self, x, y) -> tuple[int, int, int]:
        return self.image.getpixel(self.pixel(x, y))

    def ring(self) -> complex:
        """The centre of the ring around what goes unstable first."""
        path = next(node for node in self.root.iter() if node.get("stroke-width") == "2.2")
        column, row, radius = map(float, re.match(r"M(\S+) (\S+?)a(\S+)", path.get("d")).groups())
        return complex(*self.point(round(SCALE * (column + radius)), round(SCALE * row)))

    def tint(self, column, row) -> str:
        """Paper and grid lines are grey; where blue and orange overlap, the mixture is dark."""
        red, _, blue = self.image.getpixel((column, row))
        return "orange" if red > blue + 25 else "blue" if blue > red + 25 else "both" if red < 215 else "none"

    def samples(self, truth, count: int = 300):
        """(pixel, value of `truth`) at seeded pixels around which that value does not change."""
        generator = random.Random(7)
        left, top, width, height = (int(SCALE * value) for value in self.frame)
        reach = CLEARANCE_PIXELS * SCALE
        for _ in range(count):
            column = generator.randrange(left + reach, left + width - reach)
            row = generator.randrange(top + reach, top + height - reach)
            near = {truth(*self.point(column + i, row + j)) for i in (-reach, 0, reach) for j in (-reach, 0, reach)}
            if len(near) == 1:
                yield (column, row), near.pop()


class Plots(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.daemon = Daemon().start()
        cls.addClassCleanup(cls.daemon.close)

    def draw(self, request: dict, query: str = "") -> Raster:
        reply = self.daemon.get(f"/v1/jobs/{self.daemon.solve(request)['id']}/plot.svg?{query}")
        self.assertEqual(reply.status, 200, reply.text)
        return Raster(reply.body)

    def assert_tints(self, raster: Raster, expected, kinds: int):
        samples = list(raster.samples(expected))
        self.assertGreater(len(samples), 240)
        self.assertEqual(len({tint for _, tint in samples}), kinds)
        self.assertEqual([(pixel, tint) for pixel, tint in samples if raster.tint(*pixel) != tint], [])

    def assert_region(self, raster: Raster, truth):
        self.assert_tints(raster, lambda x, y: "blue" if truth(x, y) else "none", 2)

    def test_a_region_with_cusps_whole_and_magnified(self):
        request = {"formula": "(1 - a^2 - b^2)^3 >= 27*a^2*b^2"}
        self.assert_region(self.draw(request), astroid)
        self.assert_region(self.draw(request, "window=0.9999,0.99998,-1e-6,1e-6"), astroid)

    def test_a_slice_of_an_eliminated_formula(self):
        request = {"formula": "exists y: x^2 + y^2 + z^2 = r and x + y > 0", "equivalence": "exact"}
        self.assert_region(self.draw(request, "x=z&y=x&at=r:3/2"),
                           lambda z, x: 2 * (x * x + z * z) <= 3 and (x > 0 or 2 * (2 * x * x + z * z) < 3))

    def test_a_check_lies_over_the_stable_region(self):
        raster = self.draw({"kind": "check", "scheme": ADVECTION_DIFFUSION, "region": "0 <= c <= 1 and 0 <= d <= 1/4"})
        tints = {(False, False): "none", (True, False): "blue", (False, True): "orange", (True, True): "both"}
        self.assertIn("counterexample", raster.text)
        self.assert_tints(raster, lambda c, d: tints[c * c <= 2 * d <= 1, 0 <= c <= 1 and 0 <= 4 * d <= 1], 4)

    def test_the_command_takes_a_window(self):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "region.svg"
            subprocess.run([REALQE, "solve", "--threads", "1", "--plot", path, "--plot-option", "window=-3,3,-1,2",
                            "-e", "exists x: x^2 + b*x + c = 0"], capture_output=True, check=True)
            raster = Raster(path.read_bytes())
        self.assertEqual(raster.window, [-3, 3, -1, 2])
        self.assert_region(raster, lambda b, c: b * b >= 4 * c)

    def test_no_line_joins_the_branches_of_a_hyperbola(self):
        raster = self.draw({"formula": "x*y = 1 or y = 10^9*(x - 3/2)"}, "window=-2,2,-2,2")
        self.assertEqual([raster.tint(*raster.pixel(*point)) for point in ((0, 0.3), (0.8, 1.25), (1.5, -0.3))],
                         ["none", "blue", "blue"])

    def assert_shaded(self, raster: Raster, stable):
        """What is drawn over the shading covers a few of the samples."""
        samples = list(raster.samples(lambda x, y: stable(complex(x, y))))
        self.assertEqual({truth for _, truth in samples}, {False, True})
        self.assertLess(sum(raster.tint(*pixel) != ("blue" if truth else "none") for pixel, truth in samples), 10)

    def test_the_spectrum_at_a_limit_touches_the_integrators_region(self):
        raster = self.draw(UPWIND3, "view=spectrum")
        self.assert_shaded(raster, lambda z: abs(rk4(z)) <= 1)
        for eigenvalue in (UPWIND3_LIMIT * upwind3(k * math.pi / 8) for k in (-7, -2, 1, 3, 8)):
            self.assertTrue(is_ink(raster.colour(eigenvalue.real, eigenvalue.imag)), eigenvalue)
        self.assertAlmostEqual(abs(rk4(raster.ring())), 1, delta=0.03)
        self.assertLess(min(abs(raster.ring() - UPWIND3_LIMIT * upwind3(k / 200)) for k in range(-628, 628)), 0.02)
        self.assertNotIn("unstable", raster.text)

    def test_the_regions_of_multistep_and_implicit_methods(self):
        def roots(a, b, c):
            return [(-b + sign * cmath.sqrt(b * b - 4 * a * c)) / (2 * a) for sign in (1, -1)]

        factors = {"ab2": lambda z: roots(1, -1 - 1.5 * z, z / 2), "bdf2": lambda z: roots(1.5 - z, -2, 0.5),
                   "crank-nicolson": lambda z: [(2 + z) / (2 - z)]}
        for name, factor in factors.items():
            with self.subTest(name):
                self.assert_shaded(self.draw(UPWIND3 | {"integrator": name}, "view=spectrum"),
                                   lambda z: max(map(abs, factor(z))) <= 1)

    def test_the_modulus_is_red_where_it_exceeds_one(self):
        raster = self.draw(UPWIND3, "view=modulus&at=dt:2")
        moduli = {theta: abs(rk4(2 * upwind3(theta))) for theta in (0.5, 1, 1.5, 2, 2.2, 2.8, 3)}
        self.assertEqual({modulus > 1 for modulus in moduli.values()}, {False, True})
        for theta, modulus in moduli.items():
            self.assertTrue((is_red if modulus > 1 else is_ink)(raster.colour(theta, modulus)), theta)
        self.assertNotIn("first to go unstable", raster.text)

    def test_the_modulus_follows_the_direction_that_grows(self):
        request = {"kind": "stability", "amplification": "1 + a*sin(p)*sin(q) - (2 - cos(p) - cos(q))/4"}
        raster = self.draw(request, "view=modulus&at=a:-1")
        self.assertIn("modulus along the direction (1, −1)", raster.text)
        self.assertTrue(is_red(raster.colour(1, 1 + math.sin(1) ** 2 - (1 - math.cos(1)) / 2)))

    def test_the_roots_of_a_loop_at_its_gain_margin(self):
        raster = self.draw({"kind": "limit", "hurwitz": "1 + K/(s + 1)^3"})
        self.assert_shaded(raster, lambda s: s.real < 0)
        for root in ((-3, 0), (0, math.sqrt(3)), (0, -math.sqrt(3))):
            self.assertTrue(is_ink(raster.colour(*root)), root)
        self.assertAlmostEqual(abs(raster.ring().imag), math.sqrt(3), delta=0.02)
        self.assertEqual(raster.tint(*raster.pixel(-0.5, math.sqrt(3) / 2)), "orange")

    def test_a_failed_check_has_its_modes_under_its_region(self):
        request = {"kind": "check", "scheme": ADVECTION_DIFFUSION, "region": "0 <= c <= 1 and 0 <= d <= 1/4"}
        self.assertLessEqual({"checked region", "modulus of the largest factor", "unstable"},
                             set(self.draw(request).text))
        self.assertNotIn("modulus of the largest factor", self.draw(request, "view=region").text)

    def test_views_that_do_not_exist_are_refused(self):
        loop = {"kind": "stability", "hurwitz": "s^2 + s/a + 1"}
        for request, query, status, words in [
                (loop, "view=bode", 400, "must be region"), (loop, "view=roots", 400, "needs a value for a"),
                (loop, "view=roots&at=a:0", 400, "no meaning"), (loop, "view=modulus&at=a:1", 422, "view=roots"),
                (UPWIND3, "view=region", 422, "view=system"), (UPWIND3, "x=dt", 400, "no plot option x"),
                (UPWIND3, "window=0,1,0,1", 400, "one panel"), ({"formula": "a > b"}, "view=system", 422, "region")]:
            with self.subTest(query):
                reply = self.daemon.get(f"/v1/jobs/{self.daemon.solve(request)['id']}/plot.svg?{query}")
                self.assertEqual(reply.status, status)
                self.assertIn(words, reply.json["detail"])

    def test_a_count_has_a_colour_for_each_number(self):
        request = {"kind": "count", "formula": "x^3 + p*x + q = 0", "variables": ["x"]}
        raster = self.draw(request)
        self.assertLessEqual({"1 solution", "3 solutions"}, set(raster.text))
        self.assert_tints(raster, lambda p, q: "orange" if 4 * p ** 3 + 27 * q * q < 0 else "blue", 2)
        point = f"/v1/jobs/{self.daemon.solve(request)['id']}/point?at=p:-3,q:"
        self.assertEqual([self.daemon.get(point + q).json.get("count") for q in ("1.99", "2", "2.01")], [3, None, 1])

    def test_an_optimum_lies_on_its_feasible_set(self):
        raster = self.draw({"kind": "optimize", "maximize": "x + y", "formula": "x^2 + y^2 <= 2"})
        self.assertIn("objective ≥ 1.8", raster.text)
        self.assertTrue(is_red(raster.colour(1, 1)))
        self.assertEqual([raster.tint(*raster.pixel(x, x)) for x in (0.3, 0.93, 1.2)], ["blue", "both", "none"])

    def test_the_slice_of_a_check_passes_through_its_region(self):
        raster = self.draw({"kind": "check", "hurwitz": "s^3 + a*s^2 + b*s + c",
                            "region": "30 <= a <= 31 and 40 <= b <= 41 and 5 <= c <= 6"})
        self.assertEqual(raster.tint(*raster.pixel(30.43, 40.43)), "both")

    def test_the_colours_of_an_approximate_region_are_true(self):
        def largest_factor(dt, nu):
            return max(abs(rk4(dt * complex(2 * nu * (math.cos(k / 20) - 1), math.sin(k / 20)))) for k in range(64))

        raster = self.draw({"kind": "stability", "equivalence": "approximate", "integrator": "rk4",
                            "semidiscrete": ["u'[j] = -(u[j+1] - u[j-1])/2 + nu*(u[j+1] - 2*u[j] + u[j-1])"],
                            "assume": "0 <= dt <= 3 and 0 <= nu <= 1"})
        self.assertLessEqual({"proved stable", "proved unstable", "in doubt"}, set(raster.text))
        seen = []
        for dt, nu in ((i / 7, k / 19) for i in range(1, 21) for k in range(1, 19)):
            red, green, blue = raster.colour(dt, nu)
            if blue > red + 25 or (red > green + 25 and blue >= green):
                seen.append((blue > red, largest_factor(dt, nu) <= 1))
        self.assertGreater(len(seen), 300)
        self.assertEqual(set(seen), {(True, True), (False, False)})
