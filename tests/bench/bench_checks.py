"""Checks beside z3 on the same inequality, and how their time grows with the size of a scheme or a loop."""
import importlib.util
import statistics
from typing import Iterator

import harness
import schemes
from schemes import advection, box, centred, staged, transport, upwind

LIMIT = 10


def check(request: dict) -> float | None:
    """The median processor seconds of three runs on one thread, or None without an answer."""
    runs = [harness.solve({**request, "kind": "check"}, 1, LIMIT) for _ in range(3)]
    return statistics.median(run.cpu_seconds for run in runs) if all(run.status in (0, 1) for run in runs) else None


def z3(request: dict) -> float | str | None:
    """Its processor seconds on the root conditions, which it is given ready made."""
    if not harness.peer("z3") or importlib.util.find_spec("sympy") is None:
        return None
    script = importlib.import_module("inequalities").script(request)
    if script is None:
        return "not one inequality"
    run = harness.measure(["z3", "-in"], script, LIMIT)
    return run.cpu_seconds if run.output.strip() in ("sat", "unsat") else f"none in {LIMIT} s"


def beside_z3() -> None:
    rows = []
    for name, case in harness.cases("checks/*").items():
        ours, theirs = check(case["request"]), z3(case["request"])
        rows.append([name, ours, theirs, theirs / ours if ours and isinstance(theirs, float) else None])
    harness.table("Checks (goal: a median under 0.5 s)", ["case", "CPU seconds", "z3", "z3 over ours"], rows)
    if times := [row[1] or LIMIT for row in rows]:
        print(f"\nmedian {statistics.median(times):.3g} s, geometric mean {harness.geometric_mean(times):.3g} s")


def with_diffusion(order: int, dimensions: int) -> schemes.Operator:
    """No diagonal decides this operator, so it needs a polygon."""
    return transport(*((f"-{speed}", axis, upwind(order)) for axis, speed in enumerate("abcd"[:dimensions])),
                     *(("r", axis, centred(2, 2)) for axis in range(dimensions)))


def stencils(order: int, dimensions: int, method: str | int) -> list[dict]:
    speeds = "abcd"[:dimensions]
    region = box(**dict.fromkeys(speeds, (0, f"0.8/{dimensions}")))
    return [{"scheme": staged(advection(upwind(order), speeds), dimensions, method), "region": region},
            {"scheme": staged(with_diffusion(order, dimensions), dimensions, method),
             "region": f"{region} and 0 <= r <= 0.1/{dimensions}"}]


def families() -> Iterator[tuple[str, list[str], dict[int, list[dict]]]]:
    both = ["advection", "with diffusion"]
    yield "stencil width (upwind, 2-D, RK4)", both, {order + 1: stencils(order, 2, "rk4") for order in (3, 5, 7, 9, 13)}
    yield "stages (fifth-order upwind, 2-D)", both, {stages: stencils(5, 2, stages) for stages in (3, 4, 7, 8, 12)}
    yield "dimensions (fifth-order upwind, SSPRK3)", both, {
        count: stencils(5, count, "ssprk3") for count in (1, 2, 3, 4)}
    yield "toleranced parameters", ["interval polynomial", "PI on lags"], {
        count: [schemes.interval_polynomial(count, 2), schemes.lags(count - 1)] for count in (3, 4, 6, 8, 10, 12)}


def growth() -> None:
    for title, columns, sizes in families():
        times = {size: [check(request) for request in requests] for size, requests in sizes.items()}
        first = next(iter(times.values()))
        harness.table(f"Growth with {title}",
                      ["size", *(part for column in columns for part in (f"{column}, CPU seconds", "over the first"))],
                      [[size, *(part for time, base in zip(row, first)
                                for part in (time, time and base and time / base))]
                       for size, row in times.items()])


def main() -> None:
    beside_z3()
    growth()


if __name__ == "__main__":
    main()
