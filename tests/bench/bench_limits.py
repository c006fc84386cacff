"""The largest stable Courant numbers of u_t + u_x = 0, each timed beside numpy_limit.py as a whole process."""
import json
import math
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import harness
import schemes

Stencil = dict[int, list[list[Fraction]]]

# Debian's packages install their modules for the system's interpreter.
PYTHON = "/usr/bin/python3" if Path("/usr/bin/python3").exists() else sys.executable
SCRIPT = [PYTHON, str(Path(__file__).with_name("numpy_limit.py"))]
EXPLICIT = ["euler", "heun", "ssprk3", "rk4", "dopri5", "leapfrog", "ab2", "ab3"]
IMPLICIT = ["backward-euler", "crank-nicolson", "bdf2", "bdf3", "bdf4", "bdf5", "bdf6"]
SECONDS = 20
AGREEMENT = 1e-4


def scalar(weights: dict[int, Fraction], mass: Fraction = Fraction(0)) -> tuple[Stencil, Stencil]:
    """`mass` is the weight of the two neighbours in a compact difference."""
    return ({-1: [[mass]], 0: [[Fraction(1)]], 1: [[mass]]}, {m: [[-w]] for m, w in weights.items()})


def galerkin(degree: int) -> tuple[Stencil, Stencil]:
    basis = range(degree + 1)
    return ({0: [[Fraction(k == m) for k in basis] for m in basis]},
            {0: [[Fraction(2 * m + 1) * (1 if k < m and (m - k) % 2 else -1) for k in basis] for m in basis],
             -1: [[Fraction(2 * m + 1) * (-1) ** m for _ in basis] for m in basis]})


OPERATORS = {
    "upwind 1": scalar(schemes.upwind(1)),
    "upwind 2": scalar(schemes.derivative(1, -2, 0)),
    "upwind 3, WENO3": scalar(schemes.upwind(3)),
    "WENO5": scalar(schemes.upwind(5)),
    "WENO7": scalar(schemes.upwind(7)),
    **{f"centred {order}": scalar(schemes.centred(order)) for order in (2, 4, 6)},
    "compact 4": scalar({-1: Fraction(-3, 4), 1: Fraction(3, 4)}, Fraction(1, 4)),
    "compact 6": scalar({-2: Fraction(-1, 36), -1: Fraction(-7, 9), 1: Fraction(7, 9), 2: Fraction(1, 36)},
                        Fraction(1, 3)),
    **{f"DG {degree}": galerkin(degree) for degree in (1, 2, 3)},
}


def equations(mass: Stencil, stiffness: Stencil) -> list[str]:
    def side(stencil: Stencil, row: int, prime: str) -> str:
        return " + ".join(f"({weight})*{name}{prime}[j{offset:+d}]" for offset, matrix in stencil.items()
                          for name, weight in zip("uvwx", matrix[row]) if weight)
    return [" = ".join((side(mass, row, "'"), side(stiffness, row, ""))) for row in range(len(mass[0]))]


def shown(result: dict) -> str:
    """A rational as it is, and any other number cut off after six digits, which keeps it stable."""
    if "infinity" in result["bounds"] or isinstance(result.get("value"), str):
        return result.get("value", "∞")
    low = Fraction(result["bounds"][0])
    places = 5 - math.floor(math.log10(low))
    return f"{math.floor(low * 10 ** places) / 10 ** places:.{places}f}"


def compare(operator: str, integrator: str, baseline: bool) -> tuple[str, harness.Run, harness.Run | None, bool]:
    """The limit, both runs, and whether the script agrees."""
    mass, stiffness = OPERATORS[operator]
    ours = harness.solve({"kind": "limit", "semidiscrete": equations(mass, stiffness), "integrator": integrator},
                         limit=SECONDS)
    if ours.status != 0:
        raise SystemExit(f"{operator} with {integrator} ended with {ours.status}")
    result = json.loads(ours.output)
    if not baseline:
        return shown(result), ours, None, True
    task = {"mass": mass, "stiffness": stiffness, "integrator": integrator}
    theirs = harness.measure(SCRIPT, json.dumps(task, default=float))
    low = math.inf if "infinity" in result["bounds"] else float(Fraction(result["bounds"][0]))
    agrees = math.isclose(low, float(theirs.output), rel_tol=AGREEMENT, abs_tol=AGREEMENT / 10)
    if not agrees and float(theirs.output) < low:
        raise SystemExit(f"{operator} with {integrator}: {low} is proved, and the script finds {theirs.output}")
    return shown(result), ours, theirs, agrees


def main() -> None:
    baseline = subprocess.run([PYTHON, "-c", "import numpy"], capture_output=True, check=False).returncode == 0
    if not baseline:
        print("numpy is not installed: its comparisons are skipped")
    runs = {(operator, integrator): compare(operator, integrator, baseline)
            for operator in OPERATORS for integrator in EXPLICIT + IMPLICIT}
    for title, integrators in (("explicit", EXPLICIT), ("implicit", IMPLICIT)):
        harness.table(f"Largest stable Courant numbers: {title} integrators", ["operator", *integrators],
                      [[operator, *(runs[operator, name][0] for name in integrators)] for operator in OPERATORS])

    def times(name: str, keys: list[tuple[str, str]]) -> list:
        def mean(side: int, clock: str) -> float:
            return harness.geometric_mean([getattr(runs[key][side], clock) for key in keys])

        row = [name, mean(1, "seconds"), max(runs[key][1].seconds for key in keys)]
        ratios = (mean(1, clock) / mean(2, clock) for clock in ("seconds", "cpu_seconds"))
        return row + ([mean(2, "seconds"), *ratios] if baseline else [None] * 3)

    groups = {name: [key for key in runs if key[1] == name] for name in EXPLICIT + IMPLICIT} | {"all": list(runs)}
    harness.table("Seconds for a limit, as geometric means (goal: a ratio of at most 1)",
                  ["integrator", "realqe", "its slowest", "numpy", "ratio", "in processor time"],
                  [times(*group) for group in groups.items()])
    missed = [key for key, run in runs.items() if not run[3]]
    print(f"\nThe script misses a slow growth, and finds too large a limit, for {len(missed)} of {len(runs)} pairs. "
          f"Of those, these have a limit above 0: {[key for key in missed if runs[key][0] != '0']}")


if __name__ == "__main__":
    main()
