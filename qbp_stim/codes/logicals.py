"""Paired logical operators of any CSS code."""

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import BinaryMatrix
from qbp_stim.algebra.sparsify import lighten_dual_bases, lighten_modulo


def logical_operators(hx: BinaryMatrix, hz: BinaryMatrix) -> tuple[BinaryMatrix, BinaryMatrix]:
    """Logical X and Z operators, as rows, whose overlaps form the identity.

    The qubits split into pivots of the X checks, pivots of the Z checks and k others. The pair that belongs to one
    of those k extends it over different pivots, so the two meet on that qubit alone.
    Greedy passes then make them lighter.
    """
    n = hx.shape[1]
    x_span = gf2.Span(gf2.pack_rows(hx))
    # A Z check is fixed by its part off the X pivots, so dropping those loses no rank.
    others = ~sum(1 << pivot for pivot in x_span.by_pivot)
    z_span = gf2.Span(check & others for check in gf2.pack_rows(hz))
    free = [qubit for qubit in range(n) if qubit not in x_span.by_pivot and qubit not in z_span.by_pivot]
    x, z = z_span.orthogonal_vectors(free, n), x_span.orthogonal_vectors(free, n)
    x, z = lighten_dual_bases(lighten_modulo(x, hx), lighten_modulo(z, hz))
    return lighten_modulo(x, hx), lighten_modulo(z, hz)
