"""Plots of solved jobs, rasterized by librsvg and compared with truth that is computed here in fractions."""
import io
import random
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


def astroid(a, b):
    return (1 - a * a - b * b) ** 3 >= 27 * a * a * b * b


class Raster:
    def __init__(self, svg: bytes):
        root = ElementTree.fromstring(svg)
        self.text = list(root.itertext())
        self.frame = [Fraction(word) for word in root.get("data-frame").split(",")]
        self.window = [Fraction(word) for word in root.get("data-window").split(",")]
        png = subprocess.run(["rsvg-convert", "--zoom", str(SCALE)], input=svg, capture_output=True, check=True).stdout
        self.image = Image.open(io.BytesIO(png)).convert("RGB")

    def point(self, column, row) -> tuple[Fraction, Fraction]:
        """The coordinates of a pixel's centre."""
        left, top, width, height = self.frame
        x0, x1, y0, y1 = self.window
        across = (Fraction(2 * column + 1, 2 * SCALE) - left) / width
        down = (Fraction(2 * row + 1, 2 * SCALE) - top) / height
        return x0 + across * (x1 - x0), y1 - down * (y1 - y0)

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
