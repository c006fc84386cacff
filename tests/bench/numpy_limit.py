"""The usual way to a stability limit, as a baseline: bisection on numpy eigenvalues at 2,000 frequencies.

Standard input has {"mass", "stiffness", "integrator"}. The first two map offsets to matrices, for M u' = L u.
"""
import json
import sys

import numpy as np

FREQUENCIES = 2000
SLACK = 1e-12
ENDLESS = 128
# The stability function's numerator and denominator, from the constant term up.
RUNGE_KUTTA = {
    "euler": ([1, 1], [1]),
    "heun": ([1, 1, 1 / 2], [1]),
    "ssprk3": ([1, 1, 1 / 2, 1 / 6], [1]),
    "rk4": ([1, 1, 1 / 2, 1 / 6, 1 / 24], [1]),
    "dopri5": ([1, 1, 1 / 2, 1 / 6, 1 / 24, 1 / 120, 1 / 600], [1]),
    "backward-euler": ([1], [1, -1]),
    "crank-nicolson": ([2, 1], [2, -1]),
}
# rho and sigma, likewise.
MULTISTEP = {
    "leapfrog": ([-1, 0, 1], [0, 2, 0]),
    "ab2": ([0, -2, 2], [-1, 3, 0]),
    "ab3": ([0, 0, -12, 12], [5, -16, 23, 0]),
    "bdf2": ([1, -4, 3], [0, 0, 2]),
    "bdf3": ([-2, 9, -18, 11], [0, 0, 0, 6]),
    "bdf4": ([3, -16, 36, -48, 25], [0, 0, 0, 0, 12]),
    "bdf5": ([-12, 75, -200, 300, -300, 137], [0, 0, 0, 0, 0, 60]),
    "bdf6": ([10, -72, 225, -400, 450, -360, 147], [0, 0, 0, 0, 0, 0, 60]),
}


def symbol(stencil: dict[str, list[list[float]]]) -> np.ndarray:
    angles = np.linspace(0, np.pi, FREQUENCIES)[:, None, None]
    return sum(np.exp(1j * int(offset) * angles) * np.array(matrix) for offset, matrix in stencil.items())


def radius(integrator: str, points: np.ndarray) -> float:
    if integrator in RUNGE_KUTTA:
        above, below = (np.polyval(part[::-1], points) for part in RUNGE_KUTTA[integrator])
        return np.abs(above / below).max()
    rho, sigma = map(np.array, MULTISTEP[integrator])
    coefficients = rho - points[:, None] * sigma
    companions = np.tile(np.eye(len(rho) - 1, k=1, dtype=complex), (len(points), 1, 1))
    companions[:, -1] = -coefficients[:, :-1] / coefficients[:, -1:]
    return np.abs(np.linalg.eigvals(companions)).max()


def limit(integrator: str, spectrum: np.ndarray) -> float:
    low, high = 0.0, 2.0 ** -6
    while radius(integrator, high * spectrum) <= 1 + SLACK:
        low, high = high, 2 * high
        if high > ENDLESS:
            return np.inf
    while high - low > 1e-6 * high and high > 1e-6:
        middle = (low + high) / 2
        low, high = (middle, high) if radius(integrator, middle * spectrum) <= 1 + SLACK else (low, middle)
    return low


def main() -> None:
    task = json.load(sys.stdin)
    spectrum = np.linalg.eigvals(np.linalg.solve(symbol(task["mass"]), symbol(task["stiffness"])))
    print(limit(task["integrator"], spectrum.ravel()))


if __name__ == "__main__":
    main()
