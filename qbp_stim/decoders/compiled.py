"""A decoder made ready for one error model."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import numpy.typing as npt
import sinter

from qbp_stim.algebra.gf2 import Indices
from qbp_stim.decoders.base import CONVERGED, UNEXPLAINED, Method, Packed, Solver, pack, take_bits, this_thread, unpack
from qbp_stim.decoders.confidence import Judge
from qbp_stim.decoders.model import ErrorModel, Priors, as_array
from qbp_stim.support.arguments import require_flag, require_integer

# Enough to keep the kernel's lanes full, and few enough that unpacked copies stay small.
_SHOTS_PER_CALL = 4096
# Priors are copied and weighed for a whole call, even where one row is broadcast to every shot.
_PRIORS_PER_CALL = 2**23

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Decoded:
    """The answers to a batch, one row or entry a shot."""

    bits: npt.NDArray[np.bool_]
    #: Whether belief propagation found the answer with no help.
    converged: npt.NDArray[np.bool_]
    #: Whether the correction reproduces the events. If none does, the answer is the one that ignores them.
    explained: npt.NDArray[np.bool_]
    #: If asked for, roughly log2 of the odds that the answer is right.
    confidence: npt.NDArray[np.float64] | None = None


class CompiledDecoder(sinter.CompiledDecoder):  # type: ignore[misc]
    """Made by `Decoder.compile`. Threads may share one."""

    def __init__(
        self, model: ErrorModel, method: Method, picked: str, width: int, kept: Indices | None, cut: float | None
    ) -> None:
        #: The model that is decoded. Corrections and priors have one entry for each of its errors.
        self.model = model
        #: The name of the decoder that does the work, which `qbp-auto` and some others choose by the model.
        self.picked = picked
        self._method, self._detector_count, self._kept, self._cut = method, width, kept, cut
        self._predictor = method.solver(model)

    def predict(self, events: Any, *, priors: Any = None, confidence: bool = False, threads: int = 1) -> Decoded:
        """Which observables flipped, given 0s and 1s of shape (shots, detectors).

        `priors`, of shape (shots, errors), take the place of the model's.
        """
        return self._decode(self._pack(events), priors, confidence, threads, corrections=False)

    def correct(self, events: Any, *, priors: Any = None, confidence: bool = False, threads: int = 1) -> Decoded:
        """Which errors happened. The arguments are those of `predict`."""
        return self._decode(self._pack(events), priors, confidence, threads, corrections=True)

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Packed) -> Packed:
        """The method that sinter calls. With `discard_below`, each row ends in sinter's discard byte."""
        events, width = np.asarray(bit_packed_detection_event_data), (self._detector_count + 7) // 8
        if events.dtype != np.uint8 or events.ndim != 2 or events.shape[1] != width:
            raise ValueError(
                f"packed events must be uint8 of shape (shots, {width}), got {events.dtype} of shape {events.shape}"
            )

        def solve(shots: slice) -> Packed:
            seen = self._seen(events[shots])
            flips = self._predictor(seen, None)[0]
            if self._cut is None:
                return flips
            return np.column_stack([flips, self._judge.confidence(seen, None, flips) < self._cut])

        return np.concatenate(_in_parts(solve, len(events), threads=1))

    @cached_property
    def _corrector(self) -> Solver:
        return self._method.corrector(self.model)

    @cached_property
    def _judge(self) -> Judge:
        return Judge(self.model)

    def _seen(self, events: Packed) -> Packed:
        return events if self._kept is None else take_bits(events, self._kept)

    def _decode(self, events: Packed, priors: Any, confidence: bool, threads: int, *, corrections: bool) -> Decoded:
        threads = require_integer(threads, "threads", minimum=1, maximum=1024)
        judge = self._judge if require_flag(confidence, "confidence") else None
        rows = None if priors is None else self._as_priors(priors, len(events))
        solver, width = (self._predictor, self.model.observables.shape[0])
        if corrections:
            solver, width = self._corrector, len(self.model.priors)

        def solve(shots: slice) -> tuple[npt.NDArray[Any], ...]:
            seen, own = self._seen(events[shots]), None if rows is None else np.asarray(rows[shots], np.float64)
            flips, statuses = solver(seen, own)
            bits = unpack(flips, width)
            answers = (bits.view(bool), statuses == CONVERGED, statuses != UNEXPLAINED)
            if not judge:
                return answers
            predictions = pack(np.asarray(self.model.observables @ bits.T).T & 1) if corrections else flips
            return (*answers, judge.confidence(seen, own, predictions))

        most = _SHOTS_PER_CALL if rows is None else min(_SHOTS_PER_CALL, 1 + _PRIORS_PER_CALL // (1 + rows.shape[1]))
        return Decoded(*map(np.concatenate, zip(*_in_parts(solve, len(events), threads, most), strict=True)))

    def _pack(self, events: Any) -> Packed:
        array = as_array(events, "events")
        if array.dtype.kind not in "biuf" or array.ndim != 2 or array.shape[1] != self._detector_count:
            raise ValueError(
                f"events must be 0s and 1s of shape (shots, {self._detector_count}), "
                f"got {array.dtype} of shape {array.shape}"
            )
        bits = array.astype(bool, copy=False)
        if bits is not array and (bits != array).any():
            shot, detector = np.argwhere(bits != array)[0]
            raise ValueError(f"events must be 0 or 1, but shot {shot}, detector {detector} is {array[shot, detector]}")
        return pack(bits)

    def _as_priors(self, priors: Any, shots: int) -> Priors:
        array, shape = as_array(priors, "priors"), (shots, len(self.model.priors))
        if array.dtype.kind not in "iuf" or array.shape != shape:
            raise ValueError(
                f"priors must be numbers of shape {shape}, a row for each shot and a column for each error of this "
                f"decoder's `model`; got {array.dtype} of shape {array.shape}"
            )
        if not (array.min(initial=0) >= 0 and array.max(initial=0) <= 1):
            shot, error = np.argwhere(~((array >= 0) & (array <= 1)))[0]
            raise ValueError(f"priors must be between 0 and 1, but shot {shot}, error {error} is {array[shot, error]}")
        return array


def _in_parts(work: Callable[[slice], Result], shots: int, threads: int, most: int = _SHOTS_PER_CALL) -> list[Result]:
    count = threads * max(1, -(-shots // (threads * most)))
    parts = [slice(shots * i // count, shots * (i + 1) // count) for i in range(count)]
    if threads == 1:
        return list(map(work, parts))
    abandoned = threading.Event()
    with ThreadPoolExecutor(threads, initializer=lambda: setattr(this_thread, "abandoned", abandoned)) as pool:
        try:
            return [_result(future) for future in [pool.submit(work, part) for part in parts]]
        finally:
            abandoned.set()
            pool.shutdown(wait=False, cancel_futures=True)


def _result(future: Future[Result]) -> Result:
    # Python does not notice a Ctrl-C that comes just before a wait until that wait ends.
    while not future.done():
        wait([future], timeout=0.1)
    return future.result()
