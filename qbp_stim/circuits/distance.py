"""Circuit distance: the fewest faults that flip a logical qubit and no detector."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import BinaryMatrix, Indices
from qbp_stim.circuits.extraction import resolve_schedule
from qbp_stim.circuits.faults import RoundFaults, round_faults
from qbp_stim.circuits.schedule import Schedule
from qbp_stim.circuits.scheduling import DEFAULT_SCHEDULE
from qbp_stim.codes.css import CSSCode, require_basis
from qbp_stim.codes.distance import DEFAULT_SECONDS, Distance, minimum_weight, require_seconds
from qbp_stim.codes.orientation import require_logical_qubits


class Fault(NamedTuple):
    """A Pauli error on a qubit of the CX circuit, just before a layer of gates or, past the last, the measurement."""

    round: int
    layer: int
    qubit: int
    pauli: str


@dataclass(frozen=True)
class CircuitDistance(Distance):
    """A lower bound, proved for any number of rounds, and the fewest faults found, which lie within two rounds."""

    witness: tuple[Fault, ...]  # type: ignore[assignment]


def circuit_distance(
    code: CSSCode, *, basis: str, schedule: str | Schedule = DEFAULT_SCHEDULE, seconds: float = DEFAULT_SECONDS
) -> CircuitDistance:
    """Bounds the distance of the memory circuit in `basis` under circuit noise, searching for about `seconds`.

    A Z memory fails by X errors, so its circuit distance is at most `code.distance("X")`.

    >>> from qbp_stim import toric
    >>> print(circuit_distance(toric(2, 3), basis="Z"))
    3
    """
    basis, seconds = require_basis(basis), require_seconds(seconds)
    require_logical_qubits(code)
    checks, logicals = (code.hx, code.logical_x) if basis == "X" else (code.hz, code.logical_z)
    pauli = "Z" if basis == "X" else "X"
    # The data qubits are the first faults of a round, so this serves as a witness throughout.
    witness = code.distance(pauli, seconds=seconds / 4).witness
    faults = round_faults(code, resolve_schedule(code, schedule), basis)

    # Undetected faults leave a logical operator on the data, so ignoring their times can only lower the count.
    distinct = _distinct_effects(checks, logicals, faults.errors)
    timeless = minimum_weight(
        gf2.multiply(checks, faults.errors[distinct].T),
        gf2.multiply(logicals, faults.errors[distinct].T),
        seconds=seconds / 2,
        known=_row(np.searchsorted(distinct, witness), len(distinct)),
    )
    timed = _with_hiding_flips(faults, distinct[list(timeless.witness)])
    witness = min(witness, timed, key=len)
    if timeless.upper < len(witness):
        witness = _search_two_rounds(checks, logicals, faults, witness, seconds / 4)
    rounds, rows = np.divmod(witness, len(faults.locations))
    places = zip(rounds.tolist(), faults.locations[rows].tolist(), strict=True)
    found = sorted(Fault(index, layer, qubit, pauli) for index, (qubit, layer) in places)
    return CircuitDistance(timeless.lower, tuple(found))


def _row(columns: Indices | tuple[int, ...], width: int) -> BinaryMatrix:
    return gf2.from_entries(np.zeros(len(columns)), columns, (1, width))


def _distinct_effects(checks: BinaryMatrix, logicals: BinaryMatrix, errors: BinaryMatrix) -> Indices:
    """Every data qubit's own error, and the first fault with each other effect on the checks and the logicals."""
    first = {0: 0}
    for fault, effect in enumerate(gf2.pack_rows(gf2.multiply(errors, sparse.vstack([checks, logicals]).T))):
        first.setdefault(effect, fault)
    return np.union1d(np.arange(checks.shape[1]), list(first.values()))


def _with_hiding_flips(faults: RoundFaults, chosen: Indices) -> tuple[int, ...]:
    """Adds the measurement faults, which come last, that hide faults of one round from that round's checks."""
    count, check_count = faults.outcomes.shape
    flipped = gf2.multiply(_row(chosen, count), faults.outcomes).indices
    return (*chosen.tolist(), *(flipped + count - check_count).tolist())


def _search_two_rounds(
    checks: BinaryMatrix, logicals: BinaryMatrix, faults: RoundFaults, known: tuple[int, ...], seconds: float
) -> tuple[int, ...]:
    # What a fault's own round does not show of its error, the next one does.
    early = faults.outcomes.T
    late = gf2.multiply(
        sparse.hstack([checks, sparse.identity(checks.shape[0], np.uint8)]),
        sparse.hstack([faults.errors, faults.outcomes]).T,
    )
    detectors = sparse.bmat([[early, None], [late, early], [None, late]], format="csr")
    flips = gf2.multiply(logicals, sparse.vstack([faults.errors] * 2).T)
    return minimum_weight(detectors, flips, seconds=seconds, known=_row(known, detectors.shape[1])).witness
