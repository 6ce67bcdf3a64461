"""The method `qbp-auto`: the best that we have for each model."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from qbp_stim.decoders.base import Method, Solver, UnsuitableModel
from qbp_stim.decoders.memory_basis import links_bases
from qbp_stim.decoders.methods.fork.method import Fork
from qbp_stim.decoders.methods.matching import Matching, is_graph
from qbp_stim.decoders.methods.propagation import THOROUGH_RELAY, Relay
from qbp_stim.decoders.model import ROUND, ErrorModel

# On phenomenological X-cube, the ensemble is level with Relay-BP at 750 detectors and fails less often at 2,744.
_MOST_DETECTORS_FOR_RELAY = 2500


@dataclass(frozen=True)
class Auto(Method):
    name = "qbp-auto"

    def version(self) -> str:
        return f"2/{Fork().version()}"

    def solver(self, model: ErrorModel) -> Solver:
        return self.pick(model).solver(model)

    def correlated(self) -> Method:
        return self

    def pick(self, model: ErrorModel) -> Method:
        if is_graph(model):
            return Matching()
        with suppress(UnsuitableModel):
            if isinstance(fork := Fork().pick(model), Fork):
                return fork
        # The ensemble gains from errors that link the bases, and does not tire on large models.
        one_round = len(np.unique(model.coordinate(ROUND), equal_nan=False)) == 1
        if (one_round or model.checks.shape[0] <= _MOST_DETECTORS_FOR_RELAY) and not links_bases(model):
            return Relay()
        return THOROUGH_RELAY.correlated()
