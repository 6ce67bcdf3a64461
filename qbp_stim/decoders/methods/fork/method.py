"""The method `qbp-fork`."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qbp_stim.decoders.base import Answers, Method, Packed, Solver, paced, pack, rebuilt_for_priors
from qbp_stim.decoders.memory_basis import links_bases
from qbp_stim.decoders.methods.fork.annealing import annealing_corrector
from qbp_stim.decoders.methods.fork.ensemble import ensemble_corrector
from qbp_stim.decoders.methods.fork.lattice import read_lattice
from qbp_stim.decoders.methods.fork.start import effects
from qbp_stim.decoders.methods.matching import Matching, is_graph
from qbp_stim.decoders.methods.propagation import THOROUGH_RELAY, BpOsd, Relay
from qbp_stim.decoders.model import ErrorModel
from qbp_stim.support.arguments import require_integer

# Few enough that the unpacked corrections stay small.
_SHOTS_PER_CALL = 64


@dataclass(frozen=True)
class Fork(Method):
    """For (p, q, 0) products of repetition codes: annealing in the X sector, an ensemble of BP runs in the Z sector.

    `sweeps` limits the first and `legs` the second. A shot that settles early uses less.
    """

    name = "qbp-fork"
    sweeps: int = 800
    legs: int = 16

    def __post_init__(self) -> None:
        self._check("sweeps", require_integer, minimum=1, maximum=1_000_000)
        self._check("legs", require_integer, minimum=1, maximum=10_000)

    def version(self) -> str:
        return "/".join(["2", *(method().version() for method in (BpOsd, Relay, Matching))])

    def correlated(self) -> Method:
        return _CorrelatedFork(self.sweeps, self.legs)

    def pick(self, model: ErrorModel) -> Method:
        if not model.checks.nnz:
            return BpOsd()
        lattice = read_lattice(model)
        # With q = 1 the fork has one branch, and its toric code is not hidden.
        if lattice.q == 1 and is_graph(model):
            return Matching()
        # With noisy measurements, neither search improves much on Relay-BP.
        return Relay() if lattice.shape[-1] > 1 else self

    def solver(self, model: ErrorModel) -> Solver:
        # A window is a model of its own.
        method = Fork.pick(self, model)
        return rebuilt_for_priors(model, self._fixed_solver) if method is self else method.solver(model)

    def _fixed_solver(self, model: ErrorModel) -> Callable[[Packed], Answers]:
        lattice = read_lattice(model)
        if lattice.sector == "X":
            correct = annealing_corrector(model, lattice, self.sweeps)
        else:
            correct = ensemble_corrector(model, lattice, self.legs)

        def solve(events: Packed) -> Answers:
            flips = np.empty((len(events), (model.observables.shape[0] + 7) // 8), np.uint8)
            statuses = np.empty(len(events), np.uint8)
            for shots in paced(len(events), _SHOTS_PER_CALL):
                corrections, statuses[shots] = correct(events[shots])
                flips[shots] = pack(effects(model.observables, corrections))
            return flips, statuses

        return solve


@dataclass(frozen=True)
class _CorrelatedFork(Fork):
    """Where errors link the two bases, the fork's searches would see only one."""

    def version(self) -> str:
        return f"{super().version()}/{THOROUGH_RELAY.correlated().version()}"

    def pick(self, model: ErrorModel) -> Method:
        return THOROUGH_RELAY.correlated() if links_bases(model) else Fork.pick(self, model)
