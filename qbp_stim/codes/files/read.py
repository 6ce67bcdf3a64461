"""Reading matrices and CSS codes."""

import numpy as np

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import BinaryMatrix
from qbp_stim.algebra.text import PathLike, read_text
from qbp_stim.codes.css import CSSCode


def read_matrix(path: PathLike) -> BinaryMatrix:
    """The binary matrix in a file of dense text."""
    return gf2.as_binary_matrix(np.loadtxt(read_text(path).splitlines(), ndmin=2), str(path))


def read_css(path: PathLike, z_path: PathLike) -> CSSCode:
    """The CSS code whose X and Z checks are in two files."""
    return CSSCode(read_matrix(path), read_matrix(z_path))
