"""Hook errors, and the choice among schedules of one whose hooks do the least harm.

A fault on an ancilla spreads to the data qubits that its check has yet to meet, so a logical operator may take fewer
faults than it has qubits.
"""

from dataclasses import dataclass
from itertools import islice, pairwise
from random import Random

import numpy as np

from qbp_stim.algebra import gf2
from qbp_stim.algebra.gf2 import BinaryMatrix, Indices
from qbp_stim.circuits.local_search import LayerSearch, Split, pick
from qbp_stim.circuits.symmetry import EdgeClasses

_INFORMATION_SETS = 40
_POOL_SIZE = 400
_CANDIDATES = 40


def hook_edges(checks: BinaryMatrix, layers: Indices) -> list[tuple[Indices, Indices]]:
    """Each way to cut a check's edges into earlier and later ones, with at least two of each."""
    cuts = []
    for start, stop in pairwise(checks.indptr.tolist()):
        ordered = start + np.argsort(layers[start:stop])
        cuts += [(ordered[:cut], ordered[cut:]) for cut in range(2, stop - start - 1)]
    return cuts


def edge_supports(checks: BinaryMatrix, parts: list[Indices]) -> BinaryMatrix:
    """The qubits of each list of edges, as rows."""
    rows = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    qubits = checks.indices[np.concatenate([np.empty(0, np.int64), *parts])]
    return gf2.from_entries(rows, qubits, (len(parts), checks.shape[1]))


@dataclass(frozen=True)
class Assessment:
    """What a schedule's hooks do to a sample of light logical operators. It is an estimate and proves nothing."""

    layers: list[int]
    #: The fewest faults that make a sampled operator: in the weaker basis, then in the other.
    distances: tuple[int, ...]
    #: For each operator that hooks bring below the code's distance, those hooks.
    shortcuts: list[list[Split]]
    #: The hooks that shorten the distance unaided.
    harmful: list[Split]

    @property
    def merit(self) -> tuple[tuple[int, ...], int]:
        return self.distances, -len(self.shortcuts)


class HookAvoidance:
    """Forbids the hooks that it sees doing harm, and searches again."""

    def __init__(self, classes: EdgeClasses, search: LayerSearch) -> None:
        self._classes, self._search, code = classes, search, classes.code
        self._pools = [_light_logicals(code.hz, code.hx), _light_logicals(code.hx, code.hz)]

    def improve(self, layers: list[int], depth: int, effort: int) -> Assessment:
        """The best schedule found within `depth` layers, starting from a valid one."""
        best = current = self.assess(layers)
        harmful: dict[Split, None] = {}
        failures = 0
        for _ in range(_CANDIDATES):
            if not best.shortcuts or failures == 3:
                break
            harmful |= dict.fromkeys(current.harmful)
            # Hooks that do harm only together are suspects: one of each group is forbidden, for this try alone.
            suspects = [pick(self._search.random, hooks) for hooks in current.shortcuts[: 4 >> 2 * failures]]
            # Some codes cannot avoid every harmful hook, and then fewer is still better.
            avoided = [hook for hook in harmful if failures < 2 or self._search.random.random() < 0.5]
            forbidden = dict.fromkeys([*avoided, *suspects])
            found = self._search.run(depth, effort, start=current.layers, forbidden=forbidden)
            if found is None:
                failures += 1
            else:
                current = self.assess(found)
                best = max(best, current, key=lambda assessment: assessment.merit)
        return best

    def assess(self, layers: list[int]) -> Assessment:
        code = self._classes.code
        distances, shortcuts, harmful = [], [], []
        by_kind = np.split(self._classes.of_edge, [code.hx.nnz])
        for checks, of_edge, pool in zip((code.hx, code.hz), by_kind, self._pools, strict=True):
            cuts = hook_edges(checks, np.array(layers)[of_edge])
            weights = pool.sum(axis=1)
            # The two sides of a cut differ by the check itself, so one fault gives either.
            hooks = edge_supports(checks, [part for cut in cuts for part in cut])
            savings = _savings(pool, hooks)
            faults, used = _fewest_faults(pool, hooks)
            splits = [_split(of_edge, cut) for cut in cuts]
            distances.append(int(faults.min()))
            for operator in np.flatnonzero(faults < weights.min()).tolist():
                shortcuts.append((faults[operator], [splits[hook // 2] for hook in used[operator]]))
            is_harmful = (weights[:, None] - savings < weights.min()).any(axis=0)
            harmful += [splits[hook // 2] for hook in np.flatnonzero(is_harmful).tolist()]
        shortcuts.sort(key=lambda shortcut: shortcut[0])
        return Assessment(layers, tuple(sorted(distances)), [hooks for _, hooks in shortcuts], harmful)


def _split(of_edge: Indices, cut: tuple[Indices, Indices]) -> Split:
    first, second = sorted(tuple(sorted(of_edge[part].tolist())) for part in cut)
    return first, second


def _savings(operators: Indices, hooks: BinaryMatrix) -> Indices:
    """How many fewer faults each operator takes with each hook."""
    savings: Indices = 2 * (hooks @ operators.T).T - np.diff(hooks.indptr) - 1
    return savings


def _fewest_faults(pool: Indices, hooks: BinaryMatrix) -> tuple[Indices, list[list[int]]]:
    """Greedily makes each operator from hooks and single errors, giving their number and the hooks."""
    rest, used = pool.copy(), [list[int]() for _ in pool]
    active = np.arange(len(pool) if hooks.shape[0] else 0)
    while len(active):
        savings = _savings(rest[active], hooks)
        helps = savings.max(axis=1) > 0
        active, chosen = active[helps], savings.argmax(axis=1)[helps]
        rest[active] ^= hooks[chosen].toarray()
        for operator, hook in zip(active.tolist(), chosen.tolist(), strict=True):
            used[operator].append(hook)
    return rest.sum(axis=1) + [len(hooks_used) for hooks_used in used], used


def _light_logicals(checks: BinaryMatrix, stabilizers: BinaryMatrix) -> Indices:
    """Light operators that commute with `checks` and are no product of `stabilizers`, as dense rows.

    Circuits must not change when the search for a code's distance improves, so this sampler is kept apart from it.
    """
    n, random = checks.shape[1], Random(0)
    # A column carries its own index below its syndrome, so that it reduces to an operator once the syndrome is gone.
    columns = [syndrome << n | 1 << qubit for qubit, syndrome in enumerate(gf2.pack_rows(checks.T))]
    found = set()
    for _ in range(_INFORMATION_SETS):
        span = gf2.Span()
        for column in sorted(columns, key=lambda _: random.random()):
            if (reduced := span.reduce(column)) >> n:
                span.add(reduced)
            else:
                found.add(reduced)
    trivial = gf2.Span(gf2.pack_rows(stabilizers))
    lightest_first = sorted(found, key=lambda operator: (operator.bit_count(), operator))
    pool = islice((operator for operator in lightest_first if operator not in trivial), _POOL_SIZE)
    return gf2.unpack_rows(pool, n).toarray().astype(np.int64)
