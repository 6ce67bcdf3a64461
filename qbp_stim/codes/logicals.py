"""Paired logical operators of any CSS code."""

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import BinaryMatrix


def logical_operators(hx: BinaryMatrix, hz: BinaryMatrix) -> tuple[BinaryMatrix, BinaryMatrix]:
    """Logical X and Z operators, as rows, whose overlaps form the identity.

    The qubits split into pivots of the X checks, pivots of the Z checks and k others. The pair that belongs to one
    of those k extends it over different pivots, so the two meet on that qubit alone.
    """
    n = hx.shape[1]
    x_span = gf2.Span(gf2.pack_rows(hx))
    # A Z check is fixed by its part off the X pivots, so dropping those loses no rank.
    others = ~sum(1 << pivot for pivot in x_span.by_pivot)
    z_span = gf2.Span(check & others for check in gf2.pack_rows(hz))
    free = [qubit for qubit in range(n) if qubit not in x_span.by_pivot and qubit not in z_span.by_pivot]
    return z_span.orthogonal_vectors(free, n), x_span.orthogonal_vectors(free, n)
