"""The method `qbp-fork`."""

from dataclasses import dataclass

import numpy as np

from qbp_stim.algebra.validation import require_integer
from qbp_stim.decoders.base import Method, Packed, Solver, Statuses, pack
from qbp_stim.decoders.fork.annealing import annealing_corrector
from qbp_stim.decoders.fork.lattice import read_lattice
from qbp_stim.decoders.fork.start import corrector
from qbp_stim.decoders.model import ErrorModel
from qbp_stim.decoders.native import BpOsd, Relay


@dataclass(frozen=True)
class Fork(Method):
    name = "qbp-fork"
    sweeps: int = 1000

    def __post_init__(self) -> None:
        self._check("sweeps", require_integer, minimum=1, maximum=1_000_000)

    def version(self) -> str:
        return "0"

    def solver(self, model: ErrorModel) -> Solver:
        if not model.checks.nnz:
            return BpOsd().solver(model)
        lattice = read_lattice(model)
        if lattice.sector == "Z":
            return Relay().solver(model)
        correct = annealing_corrector(model, lattice, corrector(model), self.sweeps)

        def solve(events: Packed) -> tuple[Packed, Statuses]:
            corrections, statuses = correct(events)
            return np.ascontiguousarray(pack((model.observables @ corrections.T).T & 1)), statuses

        return solve
