"""Times scipy's solve_bvp on one 101-point director profile of a 6CHBT cell with 45° of twist.

Prints the rms volts, the median seconds and the mid-plane tilt in radians. The optional argument is the pretilt in
degrees. The symbols are those of docs/physics.md, with the depth in units of the thickness.
"""
import functools
import statistics
import sys
import timeit

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_bvp  # type: ignore[import]

Array = NDArray[np.float64]
K1, K2, K3 = 6.7e-12, 3.4e-12, 10.6e-12
EPS_PARALLEL, EPS_PERPENDICULAR = 12, 4
KAPPA, TAU, GAMMA = K3 / K1 - 1, K3 / K2 - 1, EPS_PARALLEL / EPS_PERPENDICULAR - 1
TWIST = np.pi / 4


def slopes(_: Array, state: Array, constants: Array) -> Array:
    """The Euler-Lagrange equations, for the tilt, its slope, the azimuth and the scaled potential."""
    tilt, tilt_slope = state[:2]
    sin2 = np.sin(tilt) ** 2
    twist_slope = constants[0] / ((1 - sin2) * (1 + TAU * sin2))
    field = constants[1] / (1 + GAMMA * sin2)
    torque = K2 / K1 * (TAU - 1 - 2 * TAU * sin2) * twist_slope**2 - KAPPA * tilt_slope**2 - GAMMA * field**2
    return np.array([tilt_slope, np.sin(2 * tilt) / 2 * torque / (1 + KAPPA * sin2), twist_slope, field])


def profile(vrms: float, pretilt: float) -> Array:
    potential = vrms * np.sqrt(8.8541878128e-12 * EPS_PERPENDICULAR / K1)

    def surfaces(front: Array, back: Array, _: Array) -> Array:
        return np.array([front[0] - pretilt, back[0] - pretilt, front[2], back[2] - TWIST,
                         front[3], back[3] - potential])

    # The guess has the boundary layers of the real profile; from a plain sine the solver finds the flat state.
    depths = np.linspace(0, 1, 101)
    sharpness, middle = 1.5 * vrms, np.pi / 2 * (1 - 1.1 * np.exp(-1.1 * (vrms - 0.6)))
    tilt = pretilt + (middle - pretilt) * np.tanh(sharpness / 2 * np.sin(np.pi * depths)) / np.tanh(sharpness / 2)
    guess = np.array([tilt, np.gradient(tilt, depths), TWIST * depths, potential * depths])
    solution = solve_bvp(slopes, surfaces, depths, guess, p=[TWIST * np.cos(middle) ** 2, 2 * potential], tol=1e-6,
                         max_nodes=100_000)
    if not solution.success:
        sys.exit(f"solve_bvp failed at {vrms} V: {solution.message}")
    return np.asarray(solution.sol(depths))


def main() -> None:
    pretilt = float(np.radians(float(sys.argv[1]))) if len(sys.argv) > 1 else 0.0
    for vrms in (1.2, 2.0, 3.0) if pretilt else (1.2, 2.0, 3.0, 4.2):
        seconds = timeit.repeat(functools.partial(profile, vrms, pretilt), number=1, repeat=9)
        print(vrms, statistics.median(seconds), profile(vrms, pretilt)[0, 50])


if __name__ == "__main__":
    main()
