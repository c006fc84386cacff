"""The Python package against the real program: what goes in, and what comes back."""
import html
import itertools
import math
import random
import re
import unittest
import warnings
from decimal import Decimal
from fractions import Fraction

import numpy
import sympy
from sympy import Eq, Rational, Symbol, sqrt, symbols

from daemon import ROOT
from package import realqe
from realqe import Exists, ForAll, names, read

a, b, c, s, x, y = symbols("a b c s x y")
n, j = symbols("n j", integer=True)
u = sympy.IndexedBase("u")


def upwind(speed):
    return Eq(u[n + 1, j], u[n, j] - speed * (u[n, j] - u[n, j - 1]))


def exactly(formula, **keywords):
    return realqe.eliminate(formula, equivalence="exact", **keywords)


class Case(unittest.TestCase):
    def setUp(self):
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", realqe.InputWarning)

    def assert_same(self, formula, expected, variables, values=(-2, -1, 0, Rational(1, 2), 1, 3)):
        self.assertLessEqual(formula.free_symbols, set(variables))
        for point in itertools.product(values, repeat=len(variables)):
            at = dict(zip(variables, map(sympy.S, point)))
            self.assertEqual(bool(formula.subs(at)), bool(expected.subs(at)), (formula, expected, at))


class Kinds(Case):
    def test_text_in_and_sympy_out(self):
        region = realqe.stability(scheme=["u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])"], equivalence="exact")
        self.assert_same(region.formula, (a >= 0) & (a <= 1), [a])
        self.assertEqual(region.ranges, sympy.Interval(0, 1))
        self.assertEqual((region.json["kind"], region.parameters), ("stability", [a]))
        self.assertEqual(region.amplification.subs(Symbol("theta_j"), sympy.pi), 1 - 2 * a)
        self.assertIs(realqe.solve({"formula": True}).truth, True)
        self.assertEqual(realqe.solve('{"kind": "limit", "hurwitz": [[-1, 0.1], ["k", -1]]}').value, 10)
        self.assertEqual(realqe.solve(Exists(x, Eq(x**2, a)), equivalence="exact").formula, a >= 0)

    def test_limits(self):
        limit = realqe.limit(semidiscrete="u'[j] = -(u[j+1] - u[j-1])/2", integrator="rk4")
        low, high = limit.bounds
        self.assertIsInstance(low, Fraction)
        self.assertTrue(low**2 <= 8 <= high**2 and high - low < 1e-8)
        self.assertAlmostEqual(abs(limit.frequency["theta_j"]), math.pi / 2, 3)
        gain = realqe.limit(hurwitz=1 + a / (s + 1)**3, parameter=a, at_least=Fraction(17, 2))
        self.assertEqual((gain.value, gain.parameter, bool(gain)), (8, a, False))
        self.assertAlmostEqual(abs(gain.root.imag), math.sqrt(3), 3)
        endless = realqe.limit(hurwitz=s + a)
        self.assertEqual((endless.bounds, endless.value), ((math.inf, math.inf), sympy.oo))
        self.assertRaises(TypeError, bool, endless)

    def test_optima_are_exact_numbers(self):
        best = realqe.optimize(maximize=x + y, formula=x**2 + y**2 <= 1)
        self.assertEqual(best.value, sqrt(2))
        self.assertEqual(best.at, {x: 1 / sqrt(2), y: 1 / sqrt(2)})
        quintic = realqe.optimize(minimize=x, formula=[Eq(x**5 - 4 * x + 1, 0), x > 0])
        self.assertEqual(quintic.value, sympy.CRootOf(x**5 - 4 * x + 1, 1))
        self.assertFalse(realqe.optimize(minimize=1 / x, formula=x > 0).attained)
        self.assertFalse(realqe.optimize(minimize=x, formula=x**2 < 0).feasible)

    def test_points_satisfy_their_equations(self):
        equations = [x**2 + y**2 - 3, x**3 - y - 1]
        points = realqe.sample([Eq(equation, 0) for equation in equations]).points
        self.assertEqual(len(points), 2)
        for point, equation in itertools.product(points, equations):
            self.assertLess(abs(equation.subs({key: value.evalf(30) for key, value in point.items()})), 1e-25)

    def test_the_other_kinds(self):
        regions = realqe.count(Eq(x**2, a), x).regions
        self.assertEqual([[number for number in regions if regions[number].subs(a, at)] for at in (-1, 1)], [[0], [2]])
        roadmap = realqe.roadmap(x * y > 1, points=[{x: 2, y: 1.5}, {"x": -2, "y": Fraction(-3, 2)}])
        self.assertEqual((roadmap.components, sorted(roadmap.labels)), (2, [0, 1]))
        self.assertEqual([item.value for item in realqe.critical_values(x**3 - 3 * x).values], [-2, 2])
        self.assertFalse(realqe.regular_point(x**2 + y**2))
        script = realqe.decide(smtlib="(declare-const |a b| Real)(assert (= |a b| 2))(check-sat)")
        self.assertEqual((script.output, script.witness["a b"]), ("sat\n", 2))
        angle = realqe.decide(Exists(x, [Eq(sympy.cos(x + sympy.pi), 1)]))
        self.assertEqual(angle.witness[sympy.cos(x)], -1)

    def test_a_failed_check_is_false_and_names_its_counterexample(self):
        realqe.assert_stable(scheme=upwind(a), region=[a >= 0, a <= 1])
        check = realqe.check(scheme=upwind(a), region=(a >= 0) & (a <= 1.01))
        self.assertFalse(check)
        self.assertTrue(1 < check.counterexample[a] <= Rational(101, 100) and check.growth > 1)
        with self.assertRaisesRegex(AssertionError, r"does not hold at a = 2; the mode theta_j = .* grows"):
            realqe.assert_stable(scheme=upwind(a), region=Eq(a, 2))
        with self.assertRaisesRegex(AssertionError, "limit of a: 1; which is below the required 1.5"):
            realqe.assert_stable(scheme=upwind(a), at_least=1.5)

    def test_a_notebook_gets_the_typeset_answer_and_the_picture(self):
        odd = Symbol("<b>")
        region = realqe.stability(hurwitz=s**2 + odd * s + a)
        page = region._repr_html_()
        self.assertIn(html.escape(region._repr_latex_()), page)
        self.assertIn('src="data:image/svg+xml;base64,', page)
        self.assertNotIn("<b>", page)
        self.assertIn("<svg", region.plot(x=odd, y="a", window=(0, 1.5, 0, Fraction(1, 2))).svg)
        self.assertRaises(realqe.BadRequest, region.plot, x="nothing")
        self.assertNotIn("<img", realqe.decide(smtlib="(check-sat)")._repr_html_())


class Input(Case):
    def test_a_float_is_the_decimal_that_it_prints_as(self):
        for tenth in (0.1, numpy.float32(0.1), numpy.float64(0.1), Decimal("0.10"), Fraction(1, 10), sympy.Float(0.1)):
            self.assertEqual(realqe.limit(hurwitz=[[-1, tenth], ["k", -1]]).value, 10, type(tenth))
        self.assertEqual(realqe.optimize(minimize=x**2.0 + 1e-30).value, Rational(1, 10**30))
        self.assertEqual(realqe.optimize(maximize=x, formula=x <= 10**5000).bounds[1], 10**5000)

    def test_matrices_and_arrays(self):
        for make in (sympy.Matrix, numpy.array, lambda rows: numpy.array(rows, dtype=numpy.float32), list):
            self.assertTrue(realqe.check(schur=make([[0.5, 7], [0, -0.9]]), region="true"))
            self.assertFalse(realqe.check(schur=make([[0.5, 7], [0.1, -0.9]]), region="true"))
        loop = numpy.array([[-1, 2], [1, -3]]) + a * sympy.Matrix([[1, 0], [0, 0]])
        self.assertEqual(realqe.limit(hurwitz=loop).value, Rational(1, 3))
        heun = {"A": numpy.array([[0, 0], [1, 0]]), "b": sympy.Matrix([Rational(1, 2), 0.5])}
        self.assertEqual(realqe.limit(semidiscrete="u'[j] = u[j+1] - 2*u[j] + u[j-1]", integrator=heun).value,
                         Rational(1, 2))
        self.assertEqual(realqe.limit(hurwitz=sympy.Poly([1, 2, 3, a], x)).value, 6)

    def test_stencils_from_sympy_s_own_differences(self):
        t, dt, h = symbols("t dt h", positive=True)
        f = sympy.Function("f")
        laplacian = f(t, x).diff(x, 2).as_finite_difference(h)
        forward = f(t, x).diff(t).as_finite_difference([t, t + dt])
        for system in ({"scheme": forward - laplacian},
                       {"semidiscrete": Eq(f(t, x).diff(t), laplacian), "integrator": "euler"}):
            self.assertEqual(realqe.limit(**system, parameter=dt, region=Eq(h, 0.1)).value, Rational(1, 200))
        self.assertEqual(realqe.limit(amplification=1 - a * (1 - sympy.exp(-sympy.I * x))).value, 1)

    def test_awkward_names_come_back_as_they_went(self):
        odd = [*map(Symbol, [r"\Delta t", "lambda", "and", "sin", "x y", "x_{1}", "x_1", "I", "E", "pi", "α", "αβ", "2",
                             "x'", "p", "root", "ℏ", "", '__import__("os")']),
               Symbol("x_1", real=True), sympy.Dummy("x_1"), sympy.IndexedBase("v w")[1, 2]]
        answer = exactly(Exists(x, [x > 0, *(symbol > x + number for number, symbol in enumerate(odd))])).formula
        self.assertEqual(set(answer.args), {symbol > number for number, symbol in enumerate(odd)})
        for name in ("I", "i"):
            self.assertEqual(realqe.limit(scheme=upwind(Symbol(name)), parameter=name).parameter, Symbol(name))
            self.assertEqual(realqe.limit(amplification=1 - Symbol(name) * sympy.sin(x)**2).value, 2)

    def test_text_and_symbols_are_matched_or_refused(self):
        real = Symbol("a", real=True)
        self.assertEqual(exactly("exists x: x^2 = a", symbols=[real]).formula, real >= 0)
        odd = Symbol("k!")
        self.assertEqual(exactly([odd > 0, "k < 0"]).formula.free_symbols, {odd, Symbol("k")})
        for formula in ([Symbol("x_{1}") > 0, "x_{1} < 0"], [real > a, "a > 0"]):
            self.assertRaisesRegex(realqe.BadRequest, "text cannot refer", exactly, formula)

    def test_every_word_of_the_syntax_is_known_to_be_taken(self):
        source = (ROOT / "core/formula/spelling.c").read_text()
        keywords = re.search(r"keywords\[\] = \{(.*?)\};", source, re.S)[1]
        words = re.findall(r'\{"(\w+)", TOKEN', keywords) + re.findall(r'\{"(\w+)", "\w+", FUNCTION', source)
        self.assertGreater(len(words), 50)
        self.assertEqual(set(words) - names.KEYWORDS - names.WORDS, set())

    def test_assumptions_take_part(self):
        p, q, r = symbols("p q r", positive=True)
        self.assertEqual(exactly(Exists(p, Eq(p, a))).formula, a > 0)
        self.assertEqual(exactly({"forall": [p], "body": "p > a"}).formula, a <= 0)
        self.assertTrue(realqe.check(scheme=upwind(p), region=(p > 0) & (p <= 1)))
        self.assertTrue(realqe.check(scheme=[Eq(r, a * b), upwind(r)], region=a * b <= 1))
        self.assertEqual(realqe.sample(Eq(p**2, 4)).points, [{p: 2}])
        self.assertEqual(realqe.stability(hurwitz=q**2 + p * q + 1, variable=q).formula, sympy.true)
        self.assertRaisesRegex(realqe.BadRequest, "assumptions on n", realqe.decide, Exists(n, (n > 0) & (n < 1)))

    def test_random_formulas_mean_what_they_do_in_sympy(self):
        source = random.Random(1)

        def term(depth):
            if depth == 0:
                return source.choice([a, b, a, b, sympy.S(2), Rational(-1, 3), sympy.Float(-0.5)])
            left, right = term(depth - 1), term(source.randrange(depth))
            return source.choice([left + right, left - right, left * right, -left**2, left / (right**2 + 1),
                                  sympy.Max(left, right), abs(left), sympy.Piecewise((left, a > 0), (right, True))])

        for _ in range(25):
            parts = [sympy.Rel(term(2), term(0), source.choice(["<", "<=", "==", "!=", ">"])) for _ in range(3)]
            join = source.choice([sympy.And, sympy.Or, sympy.Xor, sympy.Equivalent, sympy.ITE,
                                  lambda first, second, third: ~(first >> second) | third])
            self.assert_same(exactly(join(*parts)).formula, join(*parts), [a, b], values=(-2, 0, 1))

    def test_roots_and_predicates(self):
        self.assert_same(exactly(sympy.cbrt(a) < 1).formula, (a >= 0) & (a < 1), [a])
        self.assert_same(exactly(1 / sqrt(a) < 1).formula, a > 1, [a])
        self.assert_same(exactly(sympy.Interval.Ropen(-sympy.oo, 1).as_relational(a)).formula, a < 1, [a])
        root = sympy.CRootOf(x**3 - 3 * x + 1, 1)
        self.assertEqual(exactly([a > root, a < 2 * root + 1]).ranges.left, root)
        loop = Exists(c, (c > 2) & realqe.Hurwitz(s**3 + a * s**2 + s + c, s))
        self.assertEqual(exactly(loop).formula, a > 2)
        self.assertTrue(realqe.decide(loop.subs(a, 3) & ForAll(a, (a**2 < 1) >> realqe.Schur([[a, 1], [0, 0]]))))
        self.assertEqual(loop.subs(a, c).free_symbols, {c})

    def test_an_indexed_root_with_parameters_evaluates_and_goes_back(self):
        answer = read.parse("let p = y^2 - a in not (y < root(2, p)) -> y > root(1, y^2 - 2)", Symbol)
        expected = ((a > 0) & (y < sqrt(abs(a)))) | (y > -sqrt(2))
        self.assert_same(answer, expected, [a, y])
        self.assert_same(exactly(answer).formula, expected, [a, y])
        self.assertIn(r"\operatorname{root}_{2}", sympy.latex(answer))

    def test_what_has_no_exact_meaning_is_refused(self):
        for fields, words in [({"formula": x == 1}, "Eq"), ({"formula": [x > 0, x != 1]}, "Ne"),
                              ({"formula": x + 1}, "relation"), ({"formula": x < sympy.pi}, "pi is not supported"),
                              ({"formula": Eq(x, sympy.I)}, "I is not"), ({"formula": x < 2**y}, "exponent"),
                              ({"formula": sympy.Function("f")(x) > 0}, "not supported"),
                              ({"kind": "limit", "hurwitz": [[math.nan]]}, "not a real number"),
                              ({"kind": "limit", "hurwitz": numpy.array([1, 2, 3])}, "Poly"),
                              ({"kind": "limit", "scheme": Eq(u[n + 1, j], a * u[n, j + n])}, "index"),
                              ({"kind": "limit", "shceme": "u"}, "scheme")]:
            with self.subTest(words), self.assertRaisesRegex(realqe.BadRequest, words):
                realqe.solve(**fields)

    def test_a_reply_is_never_evaluated(self):
        for text in ("__import__('os').getpid()", "a.b", "a > ", "f(a)", "a[0].x", "(a"):
            self.assertRaises(realqe.Error, read.parse, text, Symbol)

    def test_doubtful_text_warns_at_the_caller_and_sympy_does_not(self):
        with self.assertWarns(realqe.InputWarning) as caught:
            realqe.eliminate("exists x: xy + x + y > 0")
        self.assertEqual(caught.filename, __file__)
        realqe.eliminate(Exists(x, Symbol("xy") + x**2 / 3 + y > 0))
