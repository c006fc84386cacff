"""Roadmaps from two to six variables: the divide step and the deformation, beside the other methods."""
import json
import os

import harness

LIMIT = float(os.environ.get("ROADMAP_SECONDS", 20))
METHODS = ("divide", "classical", "cells")


def chain(count):
    """A quartic in `count` coupled variables: a double well in two of them, and a bowl in the others.

    It is an invertible linear image of (u0^2 - 1)^2 + (u1^2 - 1)^2 + u2^2 + ... = 25/16, which has two components in
    the plane and one in higher dimensions.
    """
    names = [f"x{i}" for i in range(count)]
    forms = [f"({name} + {following}/3)" for name, following in zip(names, names[1:] + names[:1])]
    terms = [f"({form}^2 - 1)^2" for form in forms[:2]] + [f"{form}^2" for form in forms[2:]]
    return {"formula": " + ".join(terms) + " = 25/16"}, 2 if count == 2 else 1


def wells(count):
    """The boundary of a tube around the edges of a cube, with two opposite points of it."""
    names = [f"x{i}" for i in range(count)]
    points = [{**dict.fromkeys(names, sign + "1"), "x0": sign + "3/2"} for sign in ("", "-")]
    return {"formula": " + ".join(f"({name}^2 - 1)^2" for name in names) + " = 25/16", "points": points}, \
        2 if count == 2 else 1


def cusps(count):
    """Two solids of revolution, each with a cusp, in coupled variables."""
    names = [f"x{i}" for i in range(count)]
    axis, *others = [f"({name} + {following}/3)" for name, following in zip(names, names[1:] + names[:1])]
    return {"formula": " + ".join(f"{form}^2" for form in others) + f" = ({axis}^2 - 1)^3*(4 - {axis}^2)"}, 2


def ring(digits):
    """An open ring of width about 10^-digits, with two opposite points of it."""
    radius = f"{4 * 10**digits + 1}/{4 * 10**digits}"
    return {"formula": f"1 < x^2 + y^2 < 1 + 1e-{digits}",
            "points": [{"x": sign + radius, "y": 0} for sign in ("", "-")]}, 1


def depth(node):
    return max((1 + depth(child) for child in node["children"]), default=0)


def curves(node):
    return sum(map(curves, node["children"])) if node["children"] else node["count"]


def solve(request, components, method):
    run = harness.solve({"kind": "roadmap", "method": method, **request}, limit=LIMIT)
    if run.status != 0:
        return None, None
    result = json.loads(run.output)
    if result["components"] != components:
        raise SystemExit(f"{method} counts {result['components']} components of {request['formula']}")
    return run, result


def family_table(title, family, counts):
    rows, methods = [], list(METHODS)
    for count in counts:
        runs = {method: solve(*family(count), method) for method in methods}
        # A method that has run out of time would do so again with more variables.
        methods = [method for method in methods if runs[method][0]]
        row = [count]
        for method in METHODS:
            run, result = runs.get(method, (None, None))
            row += [run.seconds, run.megabytes] if run else [None, None]
            if method != "cells":
                row.append(f"{depth(result['tree'])} / {curves(result['tree'])}" if run else None)
        rows.append(row + [row[4] / row[1] if row[1] and row[4] else None,
                           row[7] / row[1] if row[1] and row[7] else None,
                           harness.compare({"kind": "roadmap", **family(count)[0]}, limit=LIMIT)[1]])
    harness.table(f"{title} (a dash: no answer in {LIMIT:g} s)",
                  ["variables", "divide s", "MB", "depth / curves", "classical s", "MB", "depth / curves", "cells s",
                   "MB", "classical / divide", "cells / divide", harness.RELEASE_COLUMN], rows)


def singular_table():
    rows, cells = [], True
    for count in range(3, 7):
        run, _ = solve(*cusps(count), "deformation")
        cells = cells and solve(*cusps(count), "cells")[0]
        rows.append([count, run and run.seconds, run and run.megabytes, cells and cells.seconds,
                     run and cells and cells.seconds / run.seconds])
    harness.table(f"Roadmaps of two solids with cusps (a dash: no answer in {LIMIT:g} s)",
                  ["variables", "deformation s", "MB", "cells s", "cells / deformation"], rows)


def thin_table():
    rows = []
    for digits in (5, 10, 20, 40):
        run, result = solve(*ring(digits), "deformation")
        rows.append([f"1e-{digits}", run and run.seconds,
                     run and sum(len(edge["guide"]) for edge in result["graph"]["edges"]),
                     run and len(run.output) // 1000])
    harness.table("Roadmaps of a thin ring", ["width", "deformation s", "arcs", "kB of result"], rows)


def case_table():
    cases = harness.cases("roadmap-*", "singular/*")
    runs = {name: harness.compare(case["request"], limit=LIMIT) for name, case in cases.items()}
    if runs:
        harness.table("Roadmap cases", ["case", "seconds", harness.RELEASE_COLUMN, "MB"],
                      [[name, run.seconds if run.status == 0 else None, to_release, run.megabytes]
                       for name, (run, to_release) in runs.items()])


def main():
    family_table("Roadmaps of two coupled wells", chain, range(2, 7))
    family_table("Roadmaps of a well in every variable", wells, range(2, 6))
    singular_table()
    thin_table()
    case_table()
