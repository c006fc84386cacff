"""The six problems of Hong and Safey El Din [HS12], judged by meaning: at rational parameters, the answer agrees
with the sentence that is left, as another method decides it."""
import json
import random
import re
import unittest
from fractions import Fraction

from daemon import ROOT, THREADS, Daemon, uninstrumented

# Half-angle tangents of the frequencies at which a scheme is searched for growth.
TANGENTS = [Fraction(sign * k, 8) ** 2 * sign for k in (1, 2, 3, 4, 5, 6, 7, 8, 10, 13, 20, 200) for sign in (1, -1)]
CIRCLE = [(float((1 - t * t) / (1 + t * t)), float(2 * t / (1 + t * t))) for t in TANGENTS]


class Papers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.daemon = Daemon("--threads", THREADS).start()
        cls.addClassCleanup(cls.daemon.close)

    def judge(self, name, points, truth_at, **fields):
        request = json.loads((ROOT / "examples" / f"{name}.json").read_text()) | fields
        job = self.daemon.solve(request)
        self.assertEqual(job["state"], "done")
        truths = set()
        for point in points:
            at = dict(zip(job["result"]["parameters"], point))
            reply = self.daemon.get(f"/v1/jobs/{job['id']}/point?at=" + ",".join(f"{k}:{v}" for k, v in at.items()))
            self.assertFalse(reply.json["exceptional"], at)
            self.assertEqual(reply.json["inside"], truth_at(request["formula"], at), at)
            truths.add(reply.json["inside"])
        self.assertEqual(truths, {False, True})
        return job["result"]

    def by_sampling(self, formula, at):
        sentence = re.sub(r"\w+", lambda word: f"({at[word[0]]})" if word[0] in at else word[0], formula)
        return self.daemon.solve({"kind": "decide", "formula": sentence, "method": "sampling"})["result"]["truth"]

    @staticmethod
    def by_search(formula, at):
        growth = compile(formula.rpartition(" and ")[2].removesuffix("> 0").replace("^", "**"), "growth", "eval")
        values = {name: float(value) for name, value in at.items()}
        return any(eval(growth, dict(values, c1=c1, s1=s1, c2=c2, s2=s2)) > 1e-12
                   for c1, s1 in CIRCLE for c2, s2 in CIRCLE)

    @staticmethod
    def points(count, size):
        draw = random.Random(2012)
        return [[Fraction(draw.randint(-996, 996), 997) * size for _ in range(2)] for _ in range(count)]

    def test_ibvp(self):
        self.judge("ibvp", self.points(10, 2), self.by_sampling)

    def test_lax_wendroff(self):
        self.judge("lax-wendroff", self.points(40, 1),
                   lambda _, at: sum(abs(value) ** (2 / 3) for value in at.values()) > 1)

    def test_leveque(self):
        self.judge("leveque", [[a + Fraction(1, 2), b + Fraction(1, 2)] for a, b in self.points(30, 1)],
                   self.by_search)

    @uninstrumented
    def test_maccormack(self):
        self.assertEqual(self.judge("maccormack", self.points(30, 1), self.by_search)["certainty"], "proved")
        self.judge("maccormack", self.points(30, 1), self.by_search, method="variant")

    def test_stab1(self):
        self.judge("stab1", self.points(8, Fraction(3, 2)), self.by_sampling)

    @uninstrumented
    def test_stab2(self):
        self.judge("stab2", self.points(8, 2), self.by_sampling)
