"""The method `qbp-fork`."""

from dataclasses import dataclass

import numpy as np

from qbp_stim.algebra.validation import require_integer
from qbp_stim.decoders.base import Method, Packed, Solver, Statuses, pack
from qbp_stim.decoders.fork.annealing import annealing_corrector
from qbp_stim.decoders.fork.ensemble import ensemble_corrector
from qbp_stim.decoders.fork.lattice import read_lattice
from qbp_stim.decoders.fork.start import corrector
from qbp_stim.decoders.model import ErrorModel
from qbp_stim.decoders.native import BpOsd, Relay


@dataclass(frozen=True)
class Fork(Method):
    name = "qbp-fork"
    sweeps: int = 800
    legs: int = 16

    def __post_init__(self) -> None:
        self._check("sweeps", require_integer, minimum=1, maximum=1_000_000)

    def version(self) -> str:
        return "0"

    def solver(self, model: ErrorModel) -> Solver:
        if not model.checks.nnz:
            return BpOsd().solver(model)
        lattice = read_lattice(model)
        # Misread checks make short cycles of their own, which Relay-BP copes with best.
        relay = corrector(model, Relay()) if lattice.shape[-1] > 1 else None
        if lattice.sector == "X":
            correct = annealing_corrector(model, lattice, relay or corrector(model), self.sweeps)
        else:
            correct = ensemble_corrector(model, lattice, relay, self.legs)

        def solve(events: Packed) -> tuple[Packed, Statuses]:
            corrections, statuses = correct(events)
            return np.ascontiguousarray(pack((model.observables @ corrections.T).T & 1)), statuses

        return solve
