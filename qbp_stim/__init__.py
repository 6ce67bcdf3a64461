"""Quantum bootstrap product codes for Stim and sinter."""

from qbp_stim.algebra.bootstrap import solve_bootstrap
from qbp_stim.codes.classical import ClassicalCode, hamming, repetition, ring
from qbp_stim.codes.css import CSSCode
from qbp_stim.codes.families import hypergraph_product, toric, xcube
from qbp_stim.codes.product import bootstrap_product

__all__ = [
    "CSSCode",
    "ClassicalCode",
    "bootstrap_product",
    "hamming",
    "hypergraph_product",
    "repetition",
    "ring",
    "solve_bootstrap",
    "toric",
    "xcube",
]
