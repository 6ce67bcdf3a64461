"""What a decoder knows: independent errors, each with its probability, detectors and observables."""

from typing import Any

import numpy as np
import numpy.typing as npt
import stim
from scipy import sparse

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import BinaryMatrix

#: The limit on a Stim model's errors, detectors and observables, each counted with its loops unrolled.
MAX_MODEL_SIZE = 20_000_000

# Places in a detector's coordinates, and the kinds found there.
ROUND, KIND = 2, 3
HERALD = -1


class ErrorModel:
    """A check matrix (detectors x errors) with each error's probability and, if wanted, the observables it flips.

    `priors` may be one number for all errors. `coordinates` has a row for each detector, padded with NaN.

    >>> ErrorModel([[1, 1, 0], [0, 1, 1]], 0.1, observables=[[1, 0, 0]])
    <ErrorModel: 2 detectors, 3 errors, 1 observables>
    """

    def __init__(self, checks: Any, priors: Any, *, observables: Any = None, coordinates: Any = None) -> None:
        self.checks: BinaryMatrix = gf2.as_binary_matrix(checks, "checks")
        detectors, errors = self.checks.shape
        self.observables: BinaryMatrix = gf2.as_binary_matrix(
            np.zeros((0, errors)) if observables is None else observables, "observables"
        )
        if self.observables.shape[1] != errors:
            raise ValueError(
                f"checks has {errors} columns and observables has {self.observables.shape[1]}; "
                "both need one for each error"
            )
        self.priors = _as_priors(priors, errors)
        self.coordinates = np.array(np.empty((detectors, 0)) if coordinates is None else coordinates, np.float64)
        if self.coordinates.ndim != 2 or len(self.coordinates) != detectors:
            raise ValueError(f"coordinates needs a row for each of {detectors} detectors, got {self.coordinates.shape}")

    def __repr__(self) -> str:
        detectors, errors = self.checks.shape
        return f"<ErrorModel: {detectors} detectors, {errors} errors, {self.observables.shape[0]} observables>"

    @staticmethod
    def from_dem(dem: stim.DetectorErrorModel) -> "ErrorModel":
        """Converts Stim's model, ignoring `^` and merging errors that agree in both detectors and observables.

        >>> model = ErrorModel.from_dem(stim.DetectorErrorModel("error(0.5) D0 D1 ^ D1 L0 \\n error(0.25) D0 L0"))
        >>> model.checks.toarray().tolist(), model.priors.tolist()
        ([[1], [0]], [0.5])
        """
        if not isinstance(dem, stim.DetectorErrorModel):
            raise ValueError(f"expected a stim.DetectorErrorModel, got {type(dem).__name__}")
        require_model_size(max(dem.num_errors, dem.num_detectors, dem.num_observables), "this model")
        kinds, values = _error_tokens(dem)
        errors, error_count = np.cumsum(kinds == 0) - 1, int(np.sum(kinds == 0))
        checks, observables = (
            gf2.from_entries(values[kinds == kind], errors[kinds == kind], (rows, error_count))
            for kind, rows in ((1, dem.num_detectors), (2, dem.num_observables))
        )
        return ErrorModel(checks, values[kinds == 0], observables=observables, coordinates=_coordinates(dem)).merged()

    def to_dem(self) -> stim.DetectorErrorModel:
        """The same model in Stim's form."""
        detectors = self.checks.shape[0]
        targets = [f"D{row}" for row in range(detectors)] + [f"L{row}" for row in range(self.observables.shape[0])]
        effects = self.effects()
        lines = [
            f"error({p!r}) {' '.join(targets[row] for row in effects.indices[start:stop])}"
            for p, start, stop in zip(self.priors.tolist(), effects.indptr, effects.indptr[1:], strict=False)
        ]
        for target, place in zip(targets, self.coordinates, strict=False):
            lines.append(
                f"detector({','.join(map(repr, place[~np.isnan(place)].tolist()))}) {target}".replace("()", "")
            )
        lines += [f"logical_observable {target}" for target in targets[detectors:]]
        return stim.DetectorErrorModel("\n".join(lines))

    def effects(self) -> "sparse.csc_matrix[np.uint8]":
        """A column for each error: its detectors, then its observables."""
        effects = sparse.csc_matrix(sparse.vstack([self.checks, self.observables]))
        effects.sort_indices()
        return effects

    def coordinate(self, place: int) -> npt.NDArray[np.float64]:
        """One coordinate of every detector, NaN where it has none."""
        detectors, width = self.coordinates.shape
        return self.coordinates[:, place] if place < width else np.full(detectors, np.nan)

    def with_observables(self, observables: Any) -> "ErrorModel":
        return ErrorModel(self.checks, self.priors, observables=observables, coordinates=self.coordinates)

    def on_detectors(self, detectors: gf2.Indices) -> "ErrorModel":
        """The model as seen by these detectors alone."""
        return ErrorModel(
            self.checks[detectors], self.priors, observables=self.observables, coordinates=self.coordinates[detectors]
        ).merged()

    def merged(self) -> "ErrorModel":
        """The same distribution with one error for each distinct effect, and none without effect."""
        effects = self.effects()
        starts, rows = (effects.indptr * np.int64(effects.indices.itemsize)).tolist(), effects.indices.tobytes()
        first_with_effect: dict[bytes, int] = {}
        priors = self.priors.tolist()
        for error, p in enumerate(priors):
            first = first_with_effect.setdefault(rows[starts[error] : starts[error + 1]], error)
            if first != error:
                priors[first] = priors[first] * (1 - p) + p * (1 - priors[first])
        kept = np.array([error for effect, error in first_with_effect.items() if effect], np.int64)
        return ErrorModel(
            self.checks[:, kept],
            np.array(priors)[kept],
            observables=self.observables[:, kept],
            coordinates=self.coordinates,
        )


def require_model_size(size: int, name: str) -> None:
    if size > MAX_MODEL_SIZE:
        raise ValueError(f"{name} has {size:,} errors, detectors or observables, above the limit of {MAX_MODEL_SIZE:,}")


def _as_priors(priors: Any, errors: int) -> npt.NDArray[np.float64]:
    values = np.asarray(priors)
    if values.dtype.kind not in "iuf" or values.shape not in ((), (errors,)):
        raise ValueError(
            f"priors must be one number or {errors}, one for each error; got {values.dtype} of shape {values.shape}"
        )
    values = np.broadcast_to(values, (errors,)).astype(np.float64)
    for error in np.flatnonzero(~((values >= 0) & (values <= 1)))[:1]:
        raise ValueError(f"the prior of error {error} is {values[error]}; it must be between 0 and 1")
    return values


def _error_tokens(dem: stim.DetectorErrorModel) -> tuple[npt.NDArray[np.float64], npt.NDArray[np.float64]]:
    """The errors as (kind, value) pairs: 0 opens one with its probability, 1 is a detector and 2 an observable."""
    # Stim prints a model's probabilities in full, and its text is ten times faster to read than its objects.
    lines = str(dem.without_tags().flattened()).split("\n")
    text = " ".join(line for line in lines if line.startswith("error"))
    for old, new in (("error(", "0 "), (")", ""), ("^", ""), ("D", "1 "), ("L", "2 ")):
        text = text.replace(old, new)
    tokens = np.fromstring(text, sep=" ")
    return tokens[0::2], tokens[1::2]


def _coordinates(dem: stim.DetectorErrorModel) -> npt.NDArray[np.float64]:
    by_detector = dem.get_detector_coordinates()
    table = np.full((dem.num_detectors, max(map(len, by_detector.values()), default=0)), np.nan)
    for detector, values in by_detector.items():
        table[detector, : len(values)] = values
    return table
