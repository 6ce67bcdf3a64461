"""BP-OSD and Relay-BP, on one model or on the two bases together."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any

from qbp_stim.decoders import _kernel
from qbp_stim.decoders.base import Method, Solver, each_error
from qbp_stim.decoders.methods.native import batch_decoder, ensemble_decoder
from qbp_stim.decoders.model import ErrorModel
from qbp_stim.support.arguments import require_integer, require_real

MAX_ITERATIONS = 10_000


@dataclass(frozen=True)
class _KernelMethod(Method):
    max_iter: int
    scaling: float
    osd_order: int = 10
    osd_depth: float = 5.0

    def __post_init__(self) -> None:
        self._check("max_iter", require_integer, minimum=1, maximum=MAX_ITERATIONS)
        self._check("scaling", require_real, minimum=0.1, maximum=1)
        self._check("osd_order", require_integer, minimum=0, maximum=1000)
        self._check("osd_depth", require_real, minimum=0, maximum=1e9)

    def version(self) -> str:
        return "3"

    def solver(self, model: ErrorModel) -> Solver:
        return batch_decoder(model, self.batch_settings(), self.scaling).solve

    def correlated(self) -> Method:
        for unused in {"scaling", "osd_order"} & self.options().keys():
            raise ValueError(f"{self.name}'s {unused} has no effect with detectors=correlated; leave it out")
        return Correlated(self)

    @abstractmethod
    def batch_settings(self) -> _kernel.BatchSettings: ...

    @abstractmethod
    def ensemble_settings(self) -> _kernel.EnsembleSettings: ...


@dataclass(frozen=True)
class BpOsd(_KernelMethod):
    """Layered min-sum, then ordered statistics with a combination sweep where it does not converge."""

    name = "qbp-bposd"
    max_iter: int = 6
    scaling: float = 0.7

    def batch_settings(self) -> _kernel.BatchSettings:
        return _kernel.BatchSettings(iterations=self.max_iter, osd_order=self.osd_order, osd_depth=self.osd_depth)

    def ensemble_settings(self) -> _kernel.EnsembleSettings:
        return Relay(max_iter=self.max_iter, osd_depth=self.osd_depth, legs=1).ensemble_settings()


@dataclass(frozen=True)
class Relay(_KernelMethod):
    """Relay-BP (arXiv:2506.01779): legs of min-sum with random memory strengths, each starting from the last.

    Legs are shorter than in the paper, and ordered statistics finishes each one that does not converge. The run
    ends when `solutions` legs have converged, and the answer takes the lightest parts of all legs' corrections.
    """

    name = "qbp-relay"
    max_iter: int = 8
    scaling: float = 0.85
    legs: int = 16
    solutions: int = 5
    gamma_min: float = -0.4
    gamma_max: float = 0.4

    def __post_init__(self) -> None:
        super().__post_init__()
        for field in ("legs", "solutions"):
            self._check(field, require_integer, minimum=1, maximum=MAX_ITERATIONS)
        self._check("gamma_min", require_real, minimum=-1, maximum=1)
        self._check("gamma_max", require_real, minimum=self.gamma_min, maximum=1)

    def batch_settings(self) -> _kernel.BatchSettings:
        return _kernel.BatchSettings(solutions=self.solutions, osd_order=self.osd_order, **self._search())

    def ensemble_settings(self) -> _kernel.EnsembleSettings:
        return _kernel.EnsembleSettings(patience=self.solutions, **self._search())

    def _search(self) -> dict[str, Any]:
        memory = {"least_memory": self.gamma_min, "most_memory": self.gamma_max}
        return {"iterations": self.max_iter, "legs": self.legs, "osd_depth": self.osd_depth, **memory}


@dataclass(frozen=True)
class Correlated(Method):
    """Sum-product propagation within each basis and between them, with the effort that `method` allows."""

    method: _KernelMethod

    def version(self) -> str:
        return "3"

    def solver(self, model: ErrorModel) -> Solver:
        return ensemble_decoder(model, self.method.ensemble_settings(), model.observables).solve

    def corrector(self, model: ErrorModel) -> Solver:
        # The search needs the true observables, to tell logical classes apart.
        return ensemble_decoder(model, self.method.ensemble_settings(), each_error(model)).solve

    def spelled(self, **more: Any) -> str:
        return self.method.spelled(**more | {"detectors": "correlated"})


#: The settings with which other methods call on the ensemble. Only doubtful shots use many legs.
THOROUGH_RELAY = Relay(max_iter=12, legs=24, solutions=4, gamma_max=0.2)
