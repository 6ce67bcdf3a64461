"""PyMatching, on the models where matching is exact."""

from dataclasses import dataclass
from importlib.metadata import version

import numpy as np

from qbp_stim.decoders.base import SOLVED, Method, Solver, Statuses, UnsuitableModel
from qbp_stim.decoders.guard import Bits, TrustingSolver, guarded
from qbp_stim.decoders.model import ErrorModel


@dataclass(frozen=True)
class Matching(Method):
    name = "pymatching"

    def version(self) -> str:
        return f"1/pymatching-{version('pymatching')}"

    def solver(self, model: ErrorModel) -> Solver:
        # PyMatching would drop such an error without a word, and a decomposed one can be miscorrected.
        most_detectors = np.bincount(model.checks.indices).max(initial=0)
        if most_detectors > 2:
            raise UnsuitableModel(
                f"matching needs every error to flip at most 2 detectors, and one here flips {most_detectors}; "
                "use qbp-bposd or, if the circuit has both X and Z detectors, pymatching:detectors=basis"
            )
        return guarded(model, _trusting_solver)


def _trusting_solver(model: ErrorModel) -> TrustingSolver:
    import pymatching

    # Left alone, parallel edges keep the observables of the first instead of the likeliest.
    matching = pymatching.Matching.from_check_matrix(
        model.checks,
        weights=np.log1p(-model.priors) - np.log(model.priors),
        faults_matrix=model.observables,
        merge_strategy="smallest-weight",
        use_virtual_boundary_node=True,
    )

    def solve(events: Bits) -> tuple[Bits, Statuses]:
        return matching.decode_batch(events), np.full(len(events), SOLVED, np.uint8)

    return solve
