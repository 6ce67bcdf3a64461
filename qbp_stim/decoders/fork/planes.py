"""The Z sector: belief propagation on whole cells, then matching in the planes that conserve parity.

The checks δa + δb of one ab-plane see each error twice or not at all, so each plane is a toric code with the qubits
for its edges. Belief propagation tells a plane, through its weights, what the planes that cross it have seen.
"""


import numpy as np
import numpy.typing as npt
from scipy import sparse

from qbp_stim.decoders.fork import _fork
from qbp_stim.decoders.fork.lattice import Lattice
from qbp_stim.decoders.fork.start import log_odds
from qbp_stim.decoders.guard import Bits
from qbp_stim.decoders.model import ErrorModel


class Beliefs:
    """Belief propagation with the checks of each cell as one."""

    def __init__(self, model: ErrorModel, lattice: Lattice) -> None:
        detectors = model.checks.shape[0]
        # A detector outside the lattice, such as a redundant check, is a cell of its own.
        leaders, bits = np.arange(detectors), np.ones(detectors, np.int64)
        for grids in lattice.checks.values():
            for place, grid in enumerate(grids):
                leaders[grid[grid >= 0]], bits[grid[grid >= 0]] = grids[0][grid >= 0], 1 << place
        cells = np.unique(leaders, return_inverse=True)[1]
        self._to_patterns = sparse.csr_matrix((bits, (cells, np.arange(detectors))))
        patterns = self._to_patterns @ model.checks
        self._kernel = _fork.Propagation(
            1 / (1 + np.exp(log_odds(model.priors))),
            *(array.astype(np.int64) for array in (patterns.indptr, patterns.indices, patterns.data)),
        )
        self._errors = len(model.priors)

    def odds(self, events: Bits, iterations: int) -> tuple[npt.NDArray[np.float64], bool]:
        odds = np.empty(self._errors)
        return odds, self._kernel.run((self._to_patterns @ events).astype(np.uint8), iterations, odds)
