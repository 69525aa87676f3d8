"""The weak oscillations of E z' = J z by SciPy's ARPACK, for the benchmark `arpack`.

    python arpack_peer.py MATRICES.json

Shifts climb the imaginary axis. Each finds the eigenvalues nearest to it, and the next one is placed so that the discs
together cover every mode between the axis and the damping ratio. It prints JSON whose `seconds` leaves out the reading.
"""
import json
import sys
import time

import numpy as np
import scipy.sparse as sparse
import scipy.sparse.linalg as linalg

NEAREST = 20
TOLERANCE = 1e-8


def nearest(jacobian, mass, shift, count):
    factors = linalg.splu((jacobian - shift * mass).tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
    inverse = linalg.LinearOperator(jacobian.shape, lambda x: factors.solve(mass @ x), dtype=complex)
    return shift + 1 / linalg.eigs(inverse, count, tol=TOLERANCE, return_eigenvectors=False)


def weak_modes(jacobian, mass, damping, lowest, highest):
    slope = damping / np.sqrt(1 - damping**2)
    found, shifts, covered, step, count = [], 0, lowest, 0.1 * lowest, NEAREST
    while covered < highest:
        centre = covered + step
        shift = complex(-slope * centre / 2, centre)
        values = nearest(jacobian, mass, shift, count)
        shifts += 1
        # Half the height of the part of the sector that lies inside the disc.
        reach = np.sqrt(max(0, np.abs(values - shift).max() ** 2 - shift.real**2))
        found += [value for value in values if -value.real < slope * value.imag]
        if reach == 0:
            count *= 2
        elif reach < step:
            step = 0.8 * reach
        else:
            covered, step, count = centre + reach, 0.8 * reach, NEAREST
    return found, shifts


def main():
    with open(sys.argv[1]) as file:
        given = json.load(file)
    jacobian = sparse.csr_matrix((given["jacobian"], given["columns"], given["starts"]))
    jacobian.eliminate_zeros()
    mass = sparse.diags(np.array(given["isState"], dtype=float)).tocsr()
    started = time.perf_counter()
    modes, shifts = weak_modes(jacobian, mass, given["damping"], given["lowest"], given["highest"])
    seconds = time.perf_counter() - started
    print(json.dumps({"seconds": seconds, "shifts": shifts, "modes": [[mode.real, mode.imag] for mode in modes]}))


main()
