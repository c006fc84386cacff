"""Finite systems that take msolve or the release minutes."""
import bench_engine
import harness
import problems


def main() -> None:
    bench_engine.finite_systems(problems.finite_systems(large=True))
    if harness.unit():
        print(f"\nQ is {harness.unit():.3g} s.")
