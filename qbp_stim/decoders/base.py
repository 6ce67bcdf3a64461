"""What every decoding method provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar, TypeAlias

import numpy as np
import numpy.typing as npt

from qbp_stim.algebra.gf2 import Indices
from qbp_stim.decoders.model import ErrorModel

#: One row a shot, eight bits to a byte, the first bit lowest: the form that Stim and sinter use.
Packed: TypeAlias = npt.NDArray[np.uint8]
Statuses: TypeAlias = npt.NDArray[np.uint8]

#: Takes detection events, and gives the observables that its corrections flip and a status for each shot.
Solver: TypeAlias = Callable[[Packed], tuple[Packed, Statuses]]

# From best to worst, with the values that the kernel writes.
CONVERGED = 0  # by belief propagation alone
SOLVED = 1
UNEXPLAINED = 2


class UnsuitableModel(ValueError):
    """The decoder cannot give trustworthy answers on this error model."""


@dataclass(frozen=True)
class Method(ABC):
    """A decoding algorithm. A subclass's fields are its parameters, checked in `__post_init__`."""

    name: ClassVar[str]

    @abstractmethod
    def version(self) -> str:
        """Changes whenever predictions may, so that old statistics are kept apart."""

    @abstractmethod
    def solver(self, model: ErrorModel) -> Solver:
        """Does all the work that depends on the model alone. The result may be called from several threads."""

    def _check(self, field: str, require: Callable[..., Any], **limits: float) -> None:
        object.__setattr__(self, field, require(getattr(self, field), f"{self.name}'s {field}", **limits))


def pack(bits: npt.ArrayLike) -> Packed:
    return np.packbits(np.asarray(bits), axis=-1, bitorder="little")


def unpack(packed: Packed, width: int) -> npt.NDArray[np.uint8]:
    return np.unpackbits(packed, axis=-1, count=width, bitorder="little")


def take_bits(packed: Packed, positions: Indices) -> Packed:
    """The chosen bits of each shot. A few shots are unpacked at a time, so that long histories take little memory."""
    parts = np.array_split(packed, 1 + packed.size // 1_000_000)
    return np.concatenate([pack(unpack(part, 8 * packed.shape[1]).take(positions, axis=1)) for part in parts])
