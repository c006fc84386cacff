"""The kinds sample, critical-values and regular-point: their answers, exact descriptions and errors."""
import json
import re
import unittest
from fractions import Fraction
from pathlib import Path

from daemon import THREADS, Daemon, realqe, validate

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"


def run(kind, **fields):
    return realqe("solve", "--json", "--threads", THREADS, "-", text=json.dumps({"kind": kind, **fields}))


def solve(kind, **fields):
    done = run(kind, **fields)
    if done.returncode != 0:
        raise AssertionError(done.stderr)
    result = json.loads(done.stdout)
    validate(result, "result")
    return result


def value_of(polynomial, t):
    total = Fraction(0)
    for sign, coefficient, letter, power in re.findall(r"([+-]?)(?=[\dt])(\d*)\*?(t?)\^?(\d*)", polynomial):
        total += int(sign + (coefficient or "1")) * t ** (int(power or 1) if letter else 0)
    return total


def root_of(polynomial, interval, steps):
    low, high = map(Fraction, interval)
    rising = value_of(polynomial, high) > 0
    if value_of(polynomial, low) * value_of(polynomial, high) > 0:
        raise AssertionError(f"{polynomial} does not change sign on {interval}")
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (low, middle) if (value_of(polynomial, middle) > 0) == rising else (middle, high)
    return low


def katsura(size):
    def unknown(index):
        return f"x{abs(index)}" if abs(index) <= size else "0"

    span = range(-size, size + 1)
    sums = [" + ".join(f"{unknown(i)}*{unknown(m - i)}" for i in span) + f" = x{m}" for m in range(size)]
    return " and ".join(sums + [" + ".join(map(unknown, span)) + " = 1"])


class Sample(unittest.TestCase):
    def test_each_number_agrees_with_its_exact_description(self):
        result = solve("sample", formula="(x^4 + y = 3 and y^3 - x*y = 1 or x^2 = 2 and y = 7) and z = 1/3")
        forms = set()
        for point in result["points"]:
            self.assertEqual(point["at"].pop("z"), "1/3")
            for name, number in point["at"].items():
                if isinstance(number, str):
                    continue
                low, high = map(Fraction, number["interval"])
                self.assertLessEqual(high - low, Fraction(1, 2**100))
                self.assertAlmostEqual(float(number["decimal"]), float(low))
                forms.add("polynomial" in number)
                if "polynomial" in number:
                    value = root_of(number["polynomial"], number["interval"], 1)
                else:
                    shared = result["parametrizations"][number["parametrization"]]
                    t = root_of(shared["polynomial"], number["root"], 200)
                    value = value_of(shared["numerators"][name], t) / value_of(shared["denominator"], t)
                self.assertTrue(low <= value <= high)
        self.assertEqual(forms, {True, False})

    def test_a_large_finite_system_has_its_known_count(self):
        self.assertEqual(len(solve("sample", formula=katsura(7))["points"]), 44)

    def test_variables_give_the_coordinates_and_their_order(self):
        result = solve("sample", formula="2*x = 1", variables=["y", "x"])
        self.assertEqual([list(point["at"].items()) for point in result["points"]], [[("y", "0"), ("x", "1/2")]])

    def test_a_real_point_where_conjugate_planes_meet_is_found(self):
        p = "((a + b + 2*c + d - 1)^2 + (a - b + c + 3*d)^2)"
        q = "((2*a + b - c + d)^2 + (a + 3*b + c - 2*d - 2)^2)"
        for formula in (f"{p}^2 + {q}^2 = 0", f"{p} = 0 and {q} = 0 and {p} + {q} = 0"):
            self.assertEqual(solve("sample", formula=formula)["points"],
                             [{"at": {"a": "8", "b": "-7", "c": "3", "d": "-6"}}])

    def test_constant_formulas_are_answered(self):
        self.assertEqual(solve("sample", formula="1 > 2")["points"], [])
        self.assertEqual(solve("sample", formula="true")["points"], [{"at": {}}])

    def test_a_small_set_is_proved_and_one_that_needs_primes_says_so(self):
        self.assertEqual(solve("sample", formula="x*y > 1")["certainty"], "proved")
        self.assertEqual(solve("sample", formula=katsura(3))["certainty"], "probabilistic")


class Polynomials(unittest.TestCase):
    def test_values_are_marked_and_scale_with_the_polynomial(self):
        def marked(polynomial):
            values = solve("critical-values", polynomial=polynomial)["values"]
            return [(entry["value"], entry["critical"], entry["asymptotic"]) for entry in values]

        self.assertEqual(marked("-((x*y - 1)^2 + x^2)/3"), [("-1/3", True, False), ("0", False, True)])
        self.assertEqual(marked("x^2*y^2"), [("0", True, True)])
        self.assertEqual(marked("x^3 - 3*x"), [("-2", True, False), ("2", True, False)])
        self.assertEqual(marked("x + y^2"), [])

    def test_a_witness_is_a_regular_point(self):
        witness = solve("regular-point", polynomial="(x^2 - y^2*z)^2*(x^2 + y^2)")["witness"]
        x, y, z = (float(n["decimal"] if isinstance(n, dict) else Fraction(n)) for n in map(witness.get, "xyz"))
        self.assertAlmostEqual(x * x, y * y * z)
        self.assertNotEqual(y, 0)

    def test_a_polynomial_of_one_sign_has_no_regular_point(self):
        for polynomial in ("7", "x^2 + y^2", "x^4*y^2 + y^4*z^2 + z^4*x^2 - 3*x^2*y^2*z^2"):
            self.assertIs(solve("regular-point", polynomial=polynomial)["truth"], False)


class Requests(unittest.TestCase):
    def test_a_senseless_request_is_told_why(self):
        for kind, fields, reason in [
            ("sample", {"formula": "exists y: x = y"}, "quantifier"),
            ("sample", {"formula": "x > y", "variables": ["x"]}, "y is in the formula"),
            ("sample", {"formula": "x > 0", "variables": ["x", "x"]}, "twice"),
            ("critical-values", {"polynomial": "x - x + 1"}, "constant"),
            ("critical-values", {"polynomial": "x > 0"}, "polynomial"),
            ("regular-point", {"polynomial": "0"}, "zero"),
            ("regular-point", {}, "polynomial"),
        ]:
            done = run(kind, **fields)
            self.assertEqual(done.returncode, 2, fields)
            self.assertIn(reason, done.stdout + done.stderr)

    def test_the_examples_are_solved_by_the_daemon(self):
        with Daemon() as daemon:
            for name, field in [("sphere-caps", "points"), ("critical-values", "values"), ("regular-point", "witness")]:
                job = daemon.solve(json.loads((EXAMPLES / f"{name}.json").read_text()))
                self.assertTrue(job["result"][field])
                self.assertTrue(realqe("solve", EXAMPLES / f"{name}.json").stdout)
