"""Matrices in brackets: JSON lists, and what NumPy, MATLAB, Sage and Mathematica print."""

import re
from collections.abc import Sequence

from qbp_stim.algebra.gf2 import BinaryMatrix
from qbp_stim.codes.files.dense import Row, to_matrix
from qbp_stim.codes.files.source import FormatError, Line, quote

# What may precede a matrix, as in `H = np.array(`. Words after the bracket mark a title, as in `[7,4,3] Hamming code`.
_OPENING = re.compile(
    r"""\s*(?:\w+\s*=\s*)?(?:[\w.]+\()*(?=[\[{](?:[\s\[\]{},;"'.+\-0-9e]|true|false)*+(?:$|\)|dtype|shape))""",
    re.IGNORECASE,
)
_ARGUMENTS = re.compile(r"(dtype|order)\s*=\s*[\w.'\"<>]+|shape\s*=\s*\([0-9, ]*\)|[()]")
_TOKEN = re.compile(r"[\[\]{};]|[^\s\[\]{};,\"']+")


def opens_brackets(line: Line) -> bool:
    return bool(_OPENING.match(line.text))


def parse_brackets(lines: Sequence[Line]) -> BinaryMatrix:
    opening = _OPENING.match(lines[0].text)
    lines = [Line(lines[0].number, lines[0].text[opening.end() if opening else 0 :]), *lines[1:]]
    rows: list[Row] = []
    depth = deepest = groups = 0
    in_row = False
    for line in lines:
        for token in _TOKEN.findall(_ARGUMENTS.sub(" ", line.text)):
            if token in "[{":
                groups += depth == 0
                depth, deepest, in_row = depth + 1, max(deepest, depth + 1), False
                if depth > 2 or (deepest == 2 and groups > 1):
                    raise FormatError("the brackets hold more than one matrix", line.number)
            elif token in "]}" and depth:
                if depth == 2 and not in_row:
                    rows.append(Row(line.number, []))
                depth, in_row = depth - 1, False
            elif token == ";":
                in_row = False
            elif token == "...":
                raise FormatError(
                    "the array was printed with '...' in place of some entries; use numpy.save", line.number
                )
            elif depth == 0 or depth < deepest:
                raise FormatError(f"{quote(token)} stands outside the brackets of any row", line.number)
            else:
                if not in_row:
                    rows.append(Row(line.number, []))
                rows[-1].cells.append(token)
                in_row = True
        # NumPy wraps long rows inside double brackets. Inside single ones, a new line is a new row.
        in_row &= depth == 2
    if depth:
        raise FormatError("a bracket is never closed; the file may be cut off", lines[-1].number)
    if not rows:
        raise FormatError("the brackets hold no rows", lines[0].number)
    if deepest == groups == 1 and (len(rows) == 1 or all(row.cells in (["0"], ["1"]) for row in rows)):
        raise FormatError("a flat list could be one row or one column; write a list of rows", lines[0].number)
    return to_matrix(rows)
