"""How time and memory grow with degree, variables and coefficient size. Each ratio is to the first row."""
import random

import harness

LIMIT = 60


def dense(generator: random.Random, degree: int, bits: int) -> str:
    """A polynomial on the unit circle, whose coefficients are linear in the parameters."""
    def coefficient() -> str:
        return "(" + " + ".join(f"({generator.randint(-2**bits, 2**bits)}){name}" for name in ("*a", "*b", "")) + ")"

    return " + ".join(f"{coefficient()}*c^{power}*s^{odd}" for odd in (0, 1) for power in range(degree + 1 - odd))


def on_circle(degree: int, bits: int) -> dict:
    level = 4 * degree * 2**bits
    return {"formula": f"exists c, s: c^2 + s^2 = 1 and {dense(random.Random(1), degree, bits)} > {level}"}


def on_sphere(count: int) -> dict:
    names = [f"y{i}" for i in range(count)]
    form = " + ".join(f"({i + 1} - a)*{name}^2 + b*{name}" for i, name in enumerate(names))
    return {"formula": f"exists {', '.join(names)}: {' + '.join(f'{name}^2' for name in names)} = 1 and {form} > 0"}


def series(title: str, requests: dict[int, dict]) -> None:
    rows = []
    for size, request in requests.items():
        run, to_release = harness.compare(request, limit=LIMIT)
        if run.status != 0:
            rows.append([size, f"no answer in {LIMIT} s", to_release, None, run.megabytes])
            break
        rows.append([size, run.seconds, to_release, run.seconds / rows[0][1] if rows else 1.0, run.megabytes])
    harness.table(f"Growth with {title}", [title, "seconds", harness.RELEASE_COLUMN, "ratio", "MiB"], rows)


def main() -> None:
    series("degree", {degree: on_circle(degree, 3) for degree in (2, 4, 8, 12, 16, 20)})
    series("quantified variables", {count: on_sphere(count) for count in (2, 4, 8, 12, 20)})
    series("bits in a coefficient", {bits: on_circle(4, bits) for bits in (3, 10, 30, 100, 300)})
