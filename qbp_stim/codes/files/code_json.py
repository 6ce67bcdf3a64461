"""CSS codes as JSON: `n`, and the 0-based supports of the checks under `checks.X` and `checks.Z`."""

import json
from collections import Counter
from typing import Any

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import BinaryMatrix
from qbp_stim.codes.css import CSSCode
from qbp_stim.codes.files.source import FormatError, quote, require_shape

FORMAT, VERSION = "qbp-stim-code", 1

#: Where each of a code's matrices stands in the document.
PLACES = {
    "hx": ("checks", "X"),
    "hz": ("checks", "Z"),
    "logical_x": ("logicals", "X"),
    "logical_z": ("logicals", "Z"),
}


def parse_json(text: str) -> dict[str, Any]:
    """The matrices in a JSON object: a code's, or else every value that is a list of rows."""
    try:
        document = json.loads(text, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise FormatError(f"the JSON is cut off or damaged: {error.msg}", error.lineno) from None
    except RecursionError:
        raise FormatError("the JSON is nested too deeply") from None
    if document.get("format") == FORMAT and document.get("version") not in range(1, VERSION + 1):
        raise FormatError(f"it has version {quote(document.get('version'))}; this release reads up to {VERSION}")
    if not isinstance(document.get("checks"), dict):
        return {name: rows for name, rows in document.items() if rows and _is_list_of_lists(rows)}
    n = document.get("n")
    if not _is_integer(n):
        raise FormatError(f'"n" must be the number of qubits, got {quote(n)}')
    return {
        name: _supports(document[group][basis], require_shape(0, int(n))[1], f"{group}.{basis}")
        for name, (group, basis) in PLACES.items()
        if isinstance(document.get(group), dict) and basis in document[group]
    }


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    for key, times in Counter(key for key, _ in pairs).items():
        if times > 1:
            raise FormatError(f"the key {quote(key)} is given {times} times, and either could be meant")
    return dict(pairs)


def _is_integer(value: object) -> bool:
    return type(value) is int or (type(value) is float and value.is_integer())


def _is_list_of_lists(rows: object) -> bool:
    return isinstance(rows, list) and all(isinstance(row, list) for row in rows)


def _supports(rows: Any, n: int, place: str) -> BinaryMatrix:
    if not _is_list_of_lists(rows):
        raise FormatError(f"{place} must be a list of lists of qubits, got {quote(rows)}")
    for number, row in enumerate(rows):
        for qubit in row:
            if not (_is_integer(qubit) and 0 <= qubit < n):
                raise FormatError(f"{place}[{number}] lists {quote(qubit)}; qubits are numbered 0 to {n - 1}")
        if len(set(row)) < len(row):
            raise FormatError(f"{place}[{number}] lists a qubit twice; it must be a support, not a row of 0s and 1s")
    return gf2.from_supports(rows, n)


def format_json(code: CSSCode, name: str) -> str:
    document: dict[str, Any] = {"format": FORMAT, "version": VERSION, "name": name, "n": code.n, "k": code.k}
    for attribute, (group, basis) in PLACES.items():
        document.setdefault(group, {})[basis] = gf2.supports(getattr(code, attribute))
    return json.dumps(document) + "\n"
