"""Tables as text, for the terminal and for Markdown."""

import re
from collections.abc import Iterable, Sequence


def text_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    """Aligned columns under a ruled header.

    >>> print(text_table(["code", "k"], [["toric2d", 2]]))
    code     k
    -------  -
    toric2d  2
    """
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    cells.insert(1, ["-" * width for width in widths])
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def markdown_table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    cells = [[re.sub(r"[\\`*_\[|<&~$]", r"\\\g<0>", printable(cell)) for cell in row] for row in (header, *rows)]
    cells.insert(1, ["---"] * len(header))
    return "\n".join(f"| {' | '.join(row)} |" for row in cells)


def printable(text: object) -> str:
    """Without the control characters by which text in a file could command a terminal."""
    return "".join(character if character.isprintable() else " " for character in str(text))
