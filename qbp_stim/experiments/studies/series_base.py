"""What a run needs of a series: the experiments of one family, noise, basis and decoder, over sizes and rates."""

import hashlib
import json
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import sinter
import stim

from qbp_stim.analysis.families import SEED
from qbp_stim.circuits.noise.models import noise_model
from qbp_stim.experiments.studies.settings import AnyDecoder, Sweep
from qbp_stim.sampling.jobs import Job, Quota

#: Where a search begins. A poor start costs it a round or two.
_START = {"capacity": 0.06, "phenomenological": 0.025, "circuit": 0.003}


@dataclass(frozen=True, eq=False, kw_only=True)
class Series(ABC):
    sweep: Sweep
    noise: str
    decoder: AnyDecoder

    @property
    @abstractmethod
    def qubits(self) -> dict[int, int]:
        """For each size, smallest first; a guide to its cost."""

    @property
    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """The metadata that all sizes and rates share."""

    @abstractmethod
    def owns(self, row: sinter.TaskStats) -> bool: ...

    @abstractmethod
    def add_size(self, size: int, max_size: int) -> bool:
        """Adds a size above the others. False if the family has no such member, or none within the limits."""

    @abstractmethod
    def resume(self, rows: Iterable[sinter.TaskStats]) -> None:
        """Carries on from earlier rows of this series, which must have come from the same circuits."""

    @abstractmethod
    def _point(self, size: int, rate: float) -> tuple[Callable[[], stim.Circuit], dict[str, Any]]:
        """What builds the circuit on a worker, and its metadata."""

    @property
    def sizes(self) -> list[int]:
        return list(self.qubits)

    def has(self, size: int, rate: float) -> bool:
        return True

    @property
    def start_rate(self) -> float:
        return _START[noise_model(self.noise, 0).level]

    @property
    def highest_rate(self) -> float:
        """The highest that the noise model allows, short of flips more likely than not."""
        for rate in (float(f"{rate:.2g}") for rate in np.geomspace(0.9, 1e-6, 150)):
            try:
                model = noise_model(self.noise, rate)
            except ValueError:
                continue
            if max(model.data, model.measurement, model.reset) <= 0.5:
                return rate
        return self.start_rate

    def job(self, size: int, rate: float, quota: Quota, *, per_qubit: bool, seed: int | str | None = None) -> Job:
        circuit, metadata = self._point(size, rate)
        return Job(
            circuit=circuit,
            decoder_name=self.decoder.name,
            decoder=self.decoder,
            # The order of keys is part of a task's id. Sorted is how the file stores them.
            metadata=json.loads(json.dumps(metadata if seed is None else {**metadata, SEED: seed}, sort_keys=True)),
            quota=quota,
            per_qubit=per_qubit,
        )


def fingerprint(circuit: stim.Circuit | str) -> str:
    return hashlib.sha256(str(circuit).encode()).hexdigest()[:12]
