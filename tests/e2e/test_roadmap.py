"""Roadmaps: counts that are known, paths that lie in the set, and agreement between methods and coordinates."""
import itertools
import json
import math
import random
import re
import subprocess
import unittest
from fractions import Fraction

from daemon import REALQE, THREADS

TOLERANCE = 1e-9


def run(request, threads=THREADS):
    return subprocess.run([REALQE, "solve", "--json", "--threads", str(threads), "-"], timeout=300, check=False,
                          input=json.dumps({"kind": "roadmap", **request}), capture_output=True, text=True)


def roadmap(formula, variables, points=(), method="auto", threads=THREADS):
    done = run({"formula": formula, "variables": list(variables), "method": method,
                "points": [dict(zip(variables, map(str, point))) for point in points]}, threads)
    if done.returncode != 0:
        raise AssertionError(f"{method} on {formula}: {done.stderr}")
    return json.loads(done.stdout)


def function(text):
    """A polynomial as a function of a dictionary. Exact on fractions."""
    source = re.sub(r"(?<![\w.])(?<!\*\*)(\d+)/(\d+)(?!\d*\*\*)", r"F(\1, \2)", text.replace("^", "**"))
    code = compile(source.strip(), "polynomial", "eval")
    return lambda values: eval(code, {"F": Fraction}, values)


def conditions(formula):
    """A conjunction as pairs of a relation and the difference of its sides."""
    parts = (re.fullmatch(r"(.*?)(<=|>=|!=|<|>|=)(.*)", part).groups() for part in formula.split(" and "))
    return [(relation, function(f"({left}) - ({right})")) for left, relation, right in parts]


def holds(relation, value, slack):
    return {"=": abs(value) <= slack, "<=": value <= slack, ">=": value >= -slack, "<": value < 0, ">": value > 0,
            "!=": value != 0}[relation]


def interval(number):
    return [Fraction(end) for end in (number["interval"] if isinstance(number, dict) else (number, number))]


def wells(count, level):
    return " + ".join(f"(x{i}^2 - 1)^2" for i in range(count)) + f" = {level}", [f"x{i}" for i in range(count)]


def random_polynomial(generator, variables, degree):
    monomials = [m for d in range(degree + 1) for m in itertools.combinations_with_replacement(variables, d)]
    chosen = generator.sample(monomials[1:], min(len(monomials) - 1, 4)) + [(), generator.choice(monomials[-3:])]
    return " + ".join("*".join((f"({generator.choice([-5, -3, -2, -1, 1, 2, 3, 4])})",) + m) for m in chosen)


def random_set(generator, variables, degrees):
    atoms = [f"{random_polynomial(generator, variables, degree)} {generator.choice(['=', '<', '<=', '>', '!='])} 0"
             for degree in degrees]
    return generator.choice([" and ", " and ", " or "]).join(atoms)


def points_in(formula, variables, generator):
    """A few points of a small grid that lie in a conjunction or disjunction."""
    parts = [conditions(part) for part in formula.split(" or ")]
    grid = list(itertools.product(range(-3, 4), repeat=len(variables)))
    generator.shuffle(grid)
    inside = (point for point in grid if any(
        all(holds(relation, side(dict(zip(variables, point))), 0) for relation, side in part) for part in parts))
    return list(itertools.islice(inside, 5))


def skew(formula, variables, points, generator):
    """The set and the points after a random unimodular change of coordinates."""
    points = [list(point) for point in points]
    for _ in range(len(variables) + 1):
        target, source = generator.sample(range(len(variables)), 2)
        factor, shift = generator.choice([-1, 1, 2]), generator.randint(-1, 1)
        formula = re.sub(rf"\b{variables[target]}\b",
                         f"({variables[target]} + ({factor})*{variables[source]} + ({shift}))", formula)
        for point in points:
            point[target] -= factor * point[source] + shift
    return formula, variables, points


def answer(result):
    return result["components"], result["labels"]


class KnownSets(unittest.TestCase):
    def check(self, methods, table):
        for (formula, variables, count), method in itertools.product(table, methods):
            with self.subTest(formula=formula, method=method):
                self.assertEqual(roadmap(formula, variables, method=method)["components"], count)

    def test_regular_sets_by_every_general_method(self):
        self.check(["cells", "divide", "classical"], [
            ("x^3 > x", "x", 2), ("x^2 = 2", "xy", 2), ("true", "xy", 1), ("false", "xy", 0),
            ("x^2 + y^2 < 0", "xy", 0), ("x*y = 1", "xy", 2), ("x*y >= 0", "xy", 1), ("x*y > 0", "xy", 2),
            ("x*y > 0 or (x = 0 and y = 0)", "xy", 1), ("x^2 = 1 and y^2 = 2", "xy", 4),
            ("x^2 + y^2 = 1 and x != 0", "xy", 2), ("x*y*z = 1", "xyz", 4), ("x^2 - y^2 - z^2 = 1", "xyz", 2),
            ("(x > 0 and y > 0 and z > 0) or (x <= 0 and y <= 0 and z <= 0)", "xyz", 1),
            ("x^2 + y^2 + z^2 = 1 and x*y*z != 0", "xyz", 8), ("x^2 + y^2 + z^2 = 1 and x*y*z = 0", "xyz", 1)])

    def test_touching_is_connected_and_missing_by_a_hair_is_not(self):
        balls = "x^2 + y^2 + z^2 + w^2 {0} 1 or (x - 2 - ({1}))^2 + y^2 + z^2 + w^2 {0} 1"
        self.check(["auto"], [(balls.format("<=", 0), "xyzw", 1), (balls.format("<", 0), "xyzw", 2),
                              (balls.format("=", "1e-20"), "xyzw", 2), (balls.format("=", "-1e-20"), "xyzw", 1)])
        self.check(["cells", "divide"], [("x^2 - y^2 - z^2 = 1e-24", "xyz", 2), ("x^2 - y^2 - z^2 = -1e-24", "xyz", 1)])

    def test_singular_sets(self):
        self.check(["auto"], [
            ("true", "", 1), ("y^2 = x^3 - x^2", "xy", 2), ("y^2 = x^3 and x > 0", "xy", 2),
            ("x^2 = y^2*z", "xyz", 1), ("x^2 = y^2*z and z != 0", "xyz", 2), ("x*z = y and x^2 + y^2 > 0", "xyz", 2),
            ("x^2 + y^2 = z^2 + w^2", "xyzw", 1), ("x^2 + y^2 + z^2 = w^2 and w != 0", "xyzw", 2),
            ("(x^2 - 1)^2 + y^2 + z^2 + w^2 = 0", "xyzw", 2)])

    def test_the_divide_step_passes_through_nodes(self):
        four_bar = "a^2 + b^2 = 1 and c^2 + d^2 = 1 and (a + c - 1)^2 + (b + d)^2 = 1"
        self.check(["divide", "classical"], [
            ("y^2 = x^3 - x^2", "xy", 2), ("x^2 + y^2 + z^2 <= 0", "xyz", 1), ("x^2 + y^2 <= z^2", "xyz", 1),
            ("x^2 + y^2 < z^2", "xyz", 2), ("x^2 + y^2 + z^2 - 2*x*y*z = 1", "xyz", 1), ("a*d = b*c", "abcd", 1),
            (*wells(3, 1), 1), (*wells(3, 2), 1), (*wells(3, 3), 2), (*wells(4, 1), 1), (four_bar, "abcd", 1),
            ("x^2 + y^2 = 1 and (x - 2)^2 + y^2 = 1", "xy", 1)])

    def test_implied_equations_do_not_stop_the_divide_step(self):
        rows = "a^2 + b^2 = 1 and c^2 + d^2 = 1 and a*c + b*d = 0"
        self.check(["divide"], [(rows + " and a^2 + c^2 = 1 and b^2 + d^2 = 1 and a*b + c*d = 0", "abcd", 2)])

    def test_curves_in_space(self):
        self.check(["curve", "auto"], [
            ("(y = x and z = 0) or (y = -x and z = 1)", "xyz", 2),
            ("x*y = 0 and y*z = 0 and z*x = 0", "xyz", 1),
            ("x*y = 0 and y*z = 0 and z*x = 0 and x + y + z != 0", "xyz", 6),
            ("y^2 = x^3 - x^2 and z = x*y and w^2 = x + 1", "xyzw", 4),
            ("x*y = 1 and z*(x - 1) = 1 and w = z^2", "xyzw", 3),
            ("(y = 0 and z = 0 and w = 0) or (x = 1 and y = 0 and z = 0 and w^2 = 2)", "xyzw", 3),
            ("x^2 + y^2 + z^2 = 4 and (x - 1)^2 + y^2 = 1 and w = x*z", "xyzw", 1),
            ("x^2 + y^2 + z^2 = 4 and (x - 1)^2 + y^2 = 1 and w = x*z and x < 2", "xyzw", 2)])

    def test_the_divide_step_answers_in_four_variables(self):
        for level, count in (("1/2", 16), ("3/2", 1), ("7/2", 2)):
            result = roadmap(*wells(4, level))
            self.assertEqual((result["components"], result["method"]), (count, "divide-and-conquer roadmap"))

    def test_a_point_at_which_doubles_overflow_gets_its_label(self):
        far = 10**100
        points = [(2 * far**2 + 1, 2 * far**2, 2 * far, 0), (1, 0, 0, 0), (-1, 0, 0, 0)]
        result = roadmap("x^2 = y^2 + z^2 + 1", "xyzw", points)
        self.assertEqual((result["components"], result["labels"]), (2, [0, 0, 1]))

    def test_the_tree_halves_the_dimension(self):
        def shape(node):
            self.assertGreater(node["count"], 0)
            return [shape(child) for child in node["children"]] or node["dimension"]

        sphere = "a^2 + 2*b^2 + 3*c^2 + 4*d^2 + 5*e^2 = 1"
        tree = roadmap(sphere, "abcde", [(1, 0, 0, 0, 0)])["tree"]
        self.assertEqual([(child["role"], child["dimension"]) for child in tree["children"]],
                         [("critical locus", 2), ("fibre", 2)])
        self.assertEqual(shape(tree), [[1, 1], [1, 1]])
        tree = roadmap(sphere, "abcde", [(1, 0, 0, 0, 0)], method="classical")["tree"]
        self.assertEqual(shape(tree), [1, [1, [1, 1]]])

    def test_threads_do_not_change_the_graph(self):
        one, three = (roadmap(*wells(3, "3/2"), method="divide", threads=threads) for threads in (1, 3))
        self.assertEqual((one["graph"], one["tree"]), (three["graph"], three["tree"]))


class Paths(unittest.TestCase):
    CASES = [
        ("(x^2 + y^2 + z^2 + 3)^2 = 16*(x^2 + y^2)", "xyz", [(3, 0, 0), (-1, 0, 0), (0, 2, 1)], ["cells", "divide"]),
        ("x^2 + y^2 >= 1 and y^2 < 4 and x*y <= 3", "xy", [(1, 0), (-2, 1), ("1/3", "-3/2")], ["cells", "divide"]),
        ("x^2 = y^2*z", "xyz", [(0, 0, -2), (1, 1, 1), (-2, 1, 4), (0, 0, 0)], ["cells"]),
        ("x^2 + y^2 + z^2 = w^2", "xyzw", [(1, 2, 2, 3), (0, 0, 0, 0), (0, 1, 0, -1)], ["divide"]),
        ("x^2 + y^2 <= z^2", "xyz", [(0, 1, 2), (0, 0, 0), (0, 1, -1)], ["divide"]),
        ("(x^2 + y^2)^2 = x^2 - y^2 and z = x*y and w = x + z", "xyzw", [(1, 0, 0, 1), (-1, 0, 0, -1)], ["curve"]),
        ("a^2 + b^2 = 1 and c^2 + d^2 = 1 and b + d < 1", "abcd", [(1, 0, 1, 0), (-1, 0, "-3/5", "4/5")], ["auto"]),
    ]

    @classmethod
    def setUpClass(cls):
        cls.results = [(formula, points, roadmap(formula, variables, points, method))
                       for formula, variables, points, methods in cls.CASES for method in methods]

    def test_pieces_join_from_point_to_point(self):
        for _, points, result in self.results:
            vertices, edges = result["graph"]["vertices"], result["graph"]["edges"]
            self.assertEqual([(path["from"], path["to"]) for path in result["paths"]],
                             list(itertools.combinations(range(len(points)), 2)))
            for path in result["paths"]:
                pieces = path["pieces"]
                for piece in pieces:
                    edge = edges[piece["edge"]]
                    self.assertEqual({piece["from"], piece["to"]}, {edge["from"], edge["to"]})
                self.assertEqual([piece["to"] for piece in pieces[:-1]], [piece["from"] for piece in pieces[1:]])
                for end, side in (("from", 0), ("to", -1)):
                    vertex = vertices[pieces[side][end]]
                    self.assertEqual(list(vertex["at"].values()), list(map(str, points[path[end]])))
                    self.assertEqual(path["polyline"][side], vertex["position"])

    def test_vertices_and_polylines_lie_in_the_set(self):
        for formula, _, result in self.results:
            parts = conditions(formula)
            for vertex in result["graph"]["vertices"]:
                box = {name: interval(number) for name, number in vertex["at"].items()}
                self.assertTrue(all(0 <= high - low <= Fraction(1, 2 ** 100) for low, high in box.values()))
                corner = {name: low for name, (low, _) in box.items()}
                self.assertTrue(all(holds(relation, side(corner), 1e-24) for relation, side in parts), vertex)
            for line in result["graph"]["edges"] + result["paths"]:
                for point in line["polyline"]:
                    values = dict(zip(result["variables"], point))
                    self.assertTrue(all(holds(relation, side(values), TOLERANCE) for relation, side in parts), point)

    def test_vertices_satisfy_their_descriptions_and_those_of_their_edges(self):
        for _, _, result in self.results:
            graph = result["graph"]
            polynomials = {name: function(text) for name, text in graph["polynomials"].items()}
            coordinates = {name: function(text) for name, text in graph["coordinates"].items()}
            claims = [(vertex["where"], vertex) for vertex in graph["vertices"]]
            claims += [(edge["within"], graph["vertices"][edge[end]]) for edge in graph["edges"]
                       for end in ("from", "to")]
            for text, vertex in claims:
                values = {name: interval(number)[0] for name, number in vertex["at"].items()}
                values.update({name: form(values) for name, form in coordinates.items()})
                names = re.findall(r"= root\(\d+, (\w+)\)", text) + re.findall(r"(p\d+) = 0", text)
                multipliers = re.findall(r"\bm\w*", text)
                self.assertLess(least_residual([polynomials[name] for name in names], values, multipliers),
                                TOLERANCE, text)


def least_residual(polynomials, values, multipliers):
    """How nearly the polynomials, which are linear in the multipliers, can be made to vanish."""
    def column(chosen):
        return [polynomial({**values, **{name: int(name == chosen) for name in multipliers}})
                for polynomial in polynomials]

    def reduce(vector):
        for unit in units:
            overlap = sum(a * b for a, b in zip(vector, unit))
            vector = [a - overlap * b for a, b in zip(vector, unit)]
        return vector

    constant, units = column(None), []
    for name in multipliers:
        vector = reduce([float(a - b) for a, b in zip(column(name), constant)])
        units.append([a / math.hypot(*vector) for a in vector])
    return math.hypot(*reduce([float(a) for a in constant]))


class Properties(unittest.TestCase):
    def samples(self, seed, count):
        generator = random.Random(seed)
        for index in range(count):
            variables, degrees = [("xy", [4]), ("xy", [3, 2]), ("xyz", [3]), ("xyz", [2, 1])][index % 4]
            formula = random_set(generator, variables, degrees)
            yield generator, (formula, variables, points_in(formula, variables, generator))

    def test_the_two_methods_agree(self):
        compared = 0
        for _, (formula, variables, points) in self.samples(1, 32):
            done = run({"formula": formula, "variables": list(variables), "method": "divide",
                        "points": [dict(zip(variables, point)) for point in points]})
            if "dependent gradients" in done.stderr:
                continue
            compared += 1
            with self.subTest(formula=formula):
                self.assertEqual(answer(json.loads(done.stdout)), answer(roadmap(formula, variables, points, "cells")))
        self.assertGreater(compared, 24)

    def test_the_count_survives_a_change_of_coordinates(self):
        samples = list(self.samples(2, 12))
        generator = samples[0][0]
        for _ in range(4):
            formula = random_set(generator, "xyzw", [2, 1])
            samples.append((generator, (formula, "xyzw", points_in(formula, "xyzw", generator))))
        for generator, sample in samples:
            with self.subTest(formula=sample[0]):
                self.assertEqual(answer(roadmap(*sample)), answer(roadmap(*skew(*sample, generator))))


class Refusals(unittest.TestCase):
    def test_bad_requests_name_their_fault(self):
        disc = {"formula": "x^2 + y^2 <= 1 and x > 0"}
        for request, words in [
                ({**disc, "points": [{"x": 0.5, "y": 0}, {"x": "-1/2", "y": 0}]},
                 r"points\[1\].*x = -1/2, y = 0.*fails x > 0"),
                ({**disc, "points": [{"x": 1}]}, "y has no value"),
                ({**disc, "points": [{"x": 1, "y": "half"}]}, r"points\[0\].y.*not a rational"),
                ({**disc, "points": [{"x": 1, "y": [0]}]}, r"points\[0\].y"),
                ({**disc, "points": [[1, 0]]}, "expected an object"),
                ({**disc, "points": 3}, "list of points"),
                ({**disc, "variables": ["x"]}, "also has y"),
                ({**disc, "variables": ["x", "y", "x"]}, "twice"),
                ({**disc, "variables": ["x", "y", "a + b"]}, "not the name"),
                ({**disc, "method": "guess"}, "method"),
                ({"formula": "exists y: y^2 = x"}, "quantifiers")]:
            done = run(request)
            self.assertEqual(done.returncode, 2, request)
            self.assertRegex(done.stderr, words)

    def test_a_method_refuses_what_it_does_not_cover(self):
        done = run({"formula": "x^2 = y^2*z", "method": "curve"})
        self.assertEqual(done.returncode, 4)
        self.assertIn("not a curve", done.stderr)
