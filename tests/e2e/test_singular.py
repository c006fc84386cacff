"""Roadmaps by deformation: singular, thin and distant sets, against cells and against sets with known components."""
import itertools
import json
import math
import os
import random
import re
import unittest
from fractions import Fraction

from test_roadmap import answer, conditions, function, holds, points_in, roadmap, run, skew

SEED = int(os.environ.get("SINGULAR_SEED", 1))
ROUNDS = int(os.environ.get("SINGULAR_ROUNDS", 1))

# Cusps, tacnodes, umbrellas, real parts of low dimension, equations that are not radical, and seams.
SHAPES = ["{a}^2 - {b}^3 {r} 0", "{a}*({a} - {b}^2) {r} 0", "{a}^2 - {b}^2*{q} {r} 0", "{a}^2 + {q}^2 = 0",
          "{q}^2 = {a}^2*{b} and {c} {r} 0", "{q} = {a}^2 and {q} = -{a}^2", "{a}^2 - {b}^3 < 0 or {a}^2 + {c}^2 = 0",
          "{q}*{a} > 0 or {a} = 0 and {c} >= 0"]

# In the variables a and b: the polynomial, the number of components of its zeros, and points with their components.
FACTORS = [
    ("b^2 - a^3", 1, {(0, 0): 0, (1, -1): 0}),
    ("b^2 - a^2*(a - 1)", 2, {(0, 0): 0, (2, 2): 1, (1, 0): 1}),
    ("a^2 + b^2 - 1", 1, {(1, 0): 0, (0, -1): 0}),
    ("a*b - 1", 2, {(1, 1): 0, (-1, -1): 1}),
]


def deform(formula, variables, points=()):
    return roadmap(formula, variables, points, "deformation")


def rename(text, names):
    return re.sub(r"\b[ab]\b", lambda found: names["ab".index(found[0])], text)


def first_seen(labels):
    return [list(dict.fromkeys(labels)).index(label) for label in labels]


def singular_set(generator, shape, variables):
    def linear():
        terms = [f"({generator.choice([-2, -1, 1, 1])})*{name}" for name in generator.sample(variables, 2)]
        return f"({' + '.join(terms)} + ({generator.randint(-1, 1)}))"

    return shape.format(a=linear(), b=linear(), c=linear(), q=f"({linear()}*{linear()} + {linear()})",
                        r=generator.choice(["=", "=", "<=", ">=", "<", "!="]))


class Properties(unittest.TestCase):
    def test_counts_and_labels_are_those_of_cells(self):
        generator = random.Random(SEED)
        for _, variables, shape in itertools.product(range(ROUNDS), ("xy", "xyz"), SHAPES):
            formula = singular_set(generator, shape, variables)
            points = points_in(formula, variables, generator)[:3]
            with self.subTest(formula=formula, points=points):
                self.assertEqual(answer(deform(formula, variables, points)),
                                 answer(roadmap(formula, variables, points, "cells")))

    def test_unions_of_strata_through_one_point_are_those_of_cells(self):
        generator = random.Random(SEED)
        curves = ["x", "y", "x - y", "x + y - 1", "y - x^2", "x^2 + y^2", "x^2 + y^2 - 2*x", "y^2 - x^3", "x*y - 1"]
        for _ in range(8 * ROUNDS):
            chosen = generator.sample(curves, 3)
            formula = " or ".join(" and ".join(f"{curve} {generator.choice(['<', '>', '=', '=', '!=', '<=', '>='])} 0"
                                               for curve in generator.sample(chosen, 2)) for _ in range(3))
            points = points_in(formula, "xy", generator)[:3]
            with self.subTest(formula=formula, points=points):
                self.assertEqual(answer(deform(formula, "xy", points)), answer(roadmap(formula, "xy", points, "cells")))

    def check_product(self, generator, form, factors, variables, lift=lambda point: point):
        """The components of a product are the products of components, in any linear coordinates."""
        (first, first_count, first_points), (second, second_count, second_points) = factors
        pairs = generator.sample(list(itertools.product(first_points, second_points)), 3)
        formula = form.format(rename(first, "xy"), rename(second, "zw"))
        with self.subTest(formula=formula, points=pairs):
            self.assertEqual(answer(deform(*skew(formula, variables, [lift(p + q) for p, q in pairs], generator))),
                             (first_count * second_count,
                              first_seen([(first_points[p], second_points[q]) for p, q in pairs])))

    def test_products_in_four_and_five_variables(self):
        generator = random.Random(SEED)
        singular, regular = FACTORS[:2], FACTORS[2:]
        for _ in range(ROUNDS):
            self.check_product(generator, "{} = 0 and {} = 0", generator.choices(singular, k=2), "xyzw")
            self.check_product(generator, "({})^2 + ({})^2 = 0", generator.choices(regular, k=2), "xyzw")
            self.check_product(generator, "{} = 0 and {} = 0 and v = x*z",
                               [generator.choice(singular), generator.choice(regular)], "xyzwv",
                               lambda point: point + (point[0] * point[2],))


class KnownSets(unittest.TestCase):
    def test_seams_join_only_what_borders(self):
        lobes = "(x^2 + y^2)^2 < x^2 - y^2 or "
        for formula, variables, count in [
                ("x^3 > y^2 or x^2 + y^4 = 0", "xy", 1), (lobes + "x^2 + y^2 = 0", "xy", 1),
                (lobes + "(x - 1)^2 + y^2 = 0", "xy", 2), ("x^2 < y^2*z or x = 0 and y = 0 and z = -1", "xyz", 3),
                ("y^2 + z^2 + w^2 < x^3 or x^2 + y^2 + z^2 + w^2 = 0", "xyzw", 1)]:
            with self.subTest(formula=formula):
                self.assertEqual(deform(formula, variables)["components"], count)

    def test_seams_that_no_fixed_bridge_or_patch_settles(self):
        for formula, count in [
                ("10^40*y^2 < x^3 or x^2 + y^2 = 0", 1), ("y^2 < x^7 or x^2 + y^2 = 0", 1),
                ("y^2 < x^2*(x - 1/10^12) or x^2 + y^2 = 0", 2),
                # The first bridge has a point that is isolated.
                ("(x - 2*y - 1)^2 < (x - y - 1)^3 or (x - 2*y - 1)^2 + (x + y - 1)^2 = 0", 1),
                # Two regions touch where the equations nearly hold, towards infinity.
                ("x*y != 1 or y^2 - y + x*y = 1", 2)]:
            with self.subTest(formula=formula):
                self.assertEqual(deform(formula, "xy")["components"], count)

    def test_many_walls_and_many_factors(self):
        walls = " and ".join(f"{2 * k}*x - y <= {k * k}" for k in range(-10, 10))
        self.assertEqual(answer(deform(f"y^2 = x^3 and {walls}", "xy", [(0, 0), (400, 8000), (1, 1)])), (2, [0, 1, 0]))
        circles = "*".join(f"((x - {k})^2 + y^2 - 1)" for k in (0, 2, 4, 6, 9, 11, 13, 16, 18, 20, 22, 24))
        self.assertEqual(answer(deform(f"{circles} = 0", "xy", [(-1, 0), (8, 0), (7, 0)])), (3, [0, 1, 0]))

    def test_a_thinner_ring_takes_no_more_arcs(self):
        def arcs(width):
            result = roadmap(f"1 < x^2 + y^2 and x^2 + y^2 < 1 + {width}", "xy",
                             [(1 + width / 4, 0), (-1 - width / 4, 0)], "divide")
            self.assertEqual(answer(result), (1, [0, 0]))
            return sum(len(result["graph"]["edges"][piece["edge"]]["guide"]) for piece in result["paths"][0]["pieces"])

        self.assertLess(arcs(Fraction(1, 10**40)), 3 * arcs(Fraction(1, 10**10)))

    def test_a_thin_tube_is_gone_round(self):
        radius = Fraction(1, 10**8)
        points = [(1, 0, radius), (-1, 0, -radius)]
        self.assertEqual(answer(deform(f"(x^2 + y^2 - 1)^2 + z^2 = {radius**2}", "xyz", points)), (1, [0, 0]))

    def test_ovaloids_that_touch_are_joined_and_no_others(self):
        touching = "((x - 1)^4 + y^4 + z^2 + w^2 + v^2 - 1)*((x + 1)^4 + y^2 + z^2 + w^4 + 2*v^2 - 1) = 0"
        ends = [(2, 0, 0, 0, 0), (-2, 0, 0, 0, 0)]
        self.assertEqual(answer(deform(*skew(touching, "xyzwv", ends, random.Random(SEED)))), (1, [0, 0]))
        # The three points of contact leave the last circle out, and then the one that crosses it is needed.
        circles = "(x^2 + y^2 - 1)*((x - 2)^2 + y^2 - 1)*((x - 1)^2 + y^2 - 4)*((x - {})^2 + y^2 - 4) = 0"
        self.assertEqual([deform(circles.format(x), "xy")["components"] for x in ("9/2", 6)], [1, 2])

    def test_vertices_on_a_singular_curve_solve_their_descriptions(self):
        graph = deform("(x^2 + y^2 - 1)^2 + (z - x*y)^2 = 0", "xyz")["graph"]
        for vertex in graph["vertices"]:
            where = re.sub(r"\bp\d+\b", lambda name: f"({graph['polynomials'][name[0]]})", vertex["where"])
            near = " and ".join(f"({name} - ({Fraction(at)}))^2 < 1/10^20"
                                for name, at in zip("xyz", vertex["position"]))
            done = run({"kind": "decide", "formula": f"exists x, y, z: ({where}) and {near} and z = x*y"})
            self.assertIs(json.loads(done.stdout)["truth"], True)

    def test_a_path_comes_from_far_out_on_a_cusp(self):
        self.assertEqual(answer(deform("y^2 + z^2 = x^3", "xyz", [(10**40, 10**60, 0), (1, 0, 1)])), (1, [0, 0]))

    def test_an_arc_may_end_exactly_on_a_wall(self):
        formula = "1000*x*y >= 1 and x^2 + y^2 > 0 and x >= 1 and x + y > 1"
        for k in range(24):
            self.assertEqual(answer(deform(formula, "xy", [(10**6, 10**12), (2, 2 + k)])), (1, [0, 0]))

    def test_distant_sets_and_points(self):
        far = 10**60
        self.assertEqual(answer(deform(f"y^2 = (x - {far})^2*(x - {far} - 1)", "xy", [(far, 0), (far + 2, 2)])),
                         (2, [0, 1]))
        self.assertEqual(answer(deform("y^2 = x^2*(x - 1)", "xy", [(10**8 + 1, 10**12 + 10**4), (0, 0), (1, 0)])),
                         (2, [0, 1, 0]))
        self.assertEqual(answer(deform("x^2 >= y^2 + 1", "xy", [(2 * far, far), (1, 0), (-far, 1)])), (2, [0, 0, 1]))


class Paths(unittest.TestCase):
    # The set; the same with equations that measure the distance from it; and points.
    CASES = [
        ("(x^2 + y^2 - 1)^2 + (z - x*y)^2 = 0", "x^2 + y^2 = 1 and z = x*y", "xyz", [(1, 0, 0), (-1, 0, 0)]),
        ("y^2 = x^3 and z^2 + w^2 = 1", None, "xyzw", [(1, 1, 1, 0), (1, -1, -1, 0)]),
        ("y^2 + z^2 <= x^2*(1 - x^2)^3", None, "xyz", [(1, 0, 0), (-1, 0, 0)]),
        ("x^2 = y^2*z and x^2 + y^2 + z^2 < 4", None, "xyz", [(0, 0, -1), (1, 1, 1)]),
        ("1 < x^2 + y^2 and x^2 + y^2 < 1 + 1/1000000000000", None, "xy",
         [(1, Fraction(1, 10**7)), (Fraction(1, 10**7), -1)]),
    ]
    SHARES = [Fraction(k, 7) for k in range(8)]

    @classmethod
    def setUpClass(cls):
        cls.results = [(formula, conditions(measure or formula), deform(formula, variables, points))
                       for formula, measure, variables, points in cls.CASES]

    def test_polylines_stay_near_the_set_between_their_corners(self):
        for formula, parts, result in self.results:
            self.assertEqual(len(result["paths"]), 1)
            for line in result["graph"]["edges"] + result["paths"]:
                for start, end in itertools.pairwise(line["polyline"]):
                    middle = [(a + b) / 2 for a, b in zip(start, end)]
                    for point, slack in ((start, 1e-8), (middle, 0.05)):
                        values = dict(zip(result["variables"], point))
                        self.assertTrue(all(holds(relation.replace("<", "<=")[:2], side(values), slack)
                                            for relation, side in parts), (formula, point))

    def test_guides_are_unbroken_and_stay_where_they_retract_into_the_set(self):
        for formula, _, result in self.results:
            graph = result["graph"]
            polynomials = {name: function(text) for name, text in graph["polynomials"].items()}
            for edge in graph["edges"]:
                arcs = [[tuple(coordinate({"s": s}) for coordinate in coordinates) for s in self.SHARES]
                        for coordinates in (list(map(function, arc)) for arc in edge["guide"])]
                self.assertEqual([arc[-1] for arc in arcs[:-1]], [arc[0] for arc in arcs[1:]])
                for end, point in (("from", arcs[0][0]), ("to", arcs[-1][-1])):
                    self.assertLess(math.dist(graph["vertices"][edge[end]]["position"], point), 1e-4)
                strict = [part for part in conditions(formula) if part[0] == "<"]
                potential = function(edge.get("potential", "0"))
                for point in itertools.chain(*arcs):
                    values = dict(zip(result["variables"], map(Fraction, point)))
                    self.assertTrue(all(side(values) < 0 for _, side in strict), (formula, point))
                    values.update({name: polynomial(values) for name, polynomial in polynomials.items()
                                   if re.search(rf"\b{name}\b", edge.get("potential", ""))})
                    self.assertTrue(0 <= potential(values) < 1, (formula, point))
