"""Each code's error per logical qubit per round, and the size that would reach a target."""

from dataclasses import dataclass

import numpy as np

from benchmarks.results.statistics_by_code import BICYCLE_CODE
from benchmarks.scaffolding.ledger import Ledger
from qbp_stim.analysis.comparison import common_rate
from qbp_stim.analysis.rates import Rate
from qbp_stim.sampling.jobs import PER_QUBIT_SHOTS, shot_rate

OVERHEAD_NOISES = ("circuit", "si1000")
TARGETS = (1e-6, 1e-9)
#: The ratio of its ends beyond which a rare-event estimate is only an upper limit. One sampled failure gives 220.
_WIDEST = 220
#: The sizes to choose from, and a size's distance and qubits for each logical one, with an ancilla for each check.
#: A lattice code of even size corrects no more than the odd one below it.
FAMILIES = {
    "xcube": (range(3, 200, 2), lambda L: L, lambda L: 6 * L**3 / (6 * L - 3)),
    "toric2d": (range(3, 200, 2), lambda L: L, lambda L: 2 * L**2),
    "toric3d": (range(3, 200, 2), lambda L: L, lambda L: 7 * L**3 / 3),
    "toric4d": (range(2, 200), lambda L: L**2, lambda L: 7 * L**4 / 3),
    "hgp34": (range(4, 200, 2), lambda d: d, lambda d: 49),
    BICYCLE_CODE: ((72,), lambda _: 12, lambda _: 24),
}


@dataclass(frozen=True)
class Need:
    """The smallest size that reaches a target, with its 95% interval."""

    size: int
    low: int
    high: int
    is_extrapolated: bool


def rare_estimates(statistics):
    return Ledger(statistics.folder / "rare.jsonl")


def rare_key(row):
    return [row.decoder, *map(row.json_metadata.get, ("code", "L", "noise", "p", "basis"))]


def points(statistics, noise):
    """By code, the overheads of its sizes in order."""
    rare, found = rare_estimates(statistics), {}
    for code, entry in statistics.entries(noise).items():
        estimates = {
            (basis, row.json_metadata["L"]): _rare_rate(estimate, shot_rate(row))
            for basis, curves in entry.sectors.items()
            for row in curves.stats
            if not row.errors and (estimate := rare.stored(rare_key(row)))
        }
        found[code] = entry.overheads(common_rate([entry]), estimates)
    return found


def _rare_rate(estimate, sampled):
    value, low, high = estimate
    # Each upper limit errs once in 40 times, so the lesser errs at most once in 20.
    return Rate(value, low, high) if high < _WIDEST * low else Rate(0, 0, min(high, sampled.high))


def need(code, measured, target):
    """From a straight line through the logarithm of the error against the distance. None without a falling one."""
    sizes, distance, _ = FAMILIES[code]
    seen = [point for point in measured if point.error.low]
    if len(seen) < 2:
        return None
    logs = np.log([[point.error.low, point.error.value, point.error.high] for point in seen]).T
    below, above = np.diff(logs, axis=0) / 1.96
    normal = np.random.default_rng(0).standard_normal((4000, len(seen)))
    drawn = np.vstack([logs[1], logs[1] + normal * np.where(normal < 0, below, above)])
    slopes, heights = np.polyfit([distance(point.size) for point in seen], drawn.T, 1, w=1 / (below + above))
    reaches = np.outer(slopes, [distance(size) for size in sizes]) + heights[:, None] <= np.log(target)
    if not reaches[:, -1].all():
        return None
    needed = np.array(sizes)[reaches.argmax(axis=1)]
    low, high = np.quantile(needed, [0.025, 0.975], method="nearest")
    return Need(int(needed[0]), int(low), int(high), bool(needed[0] > seen[-1].size))


def flips_and_failures(entry):
    """The logical qubits flipped and the shots failed, over all sizes and both sectors."""
    rows = [row for curves in entry.sectors.values() for row in curves.stats]
    if any(row.custom_counts[PER_QUBIT_SHOTS] != row.shots for row in rows):
        raise ValueError(f"some shots of {entry.identity['code']} were sampled without per_qubit")
    flips = sum(count for row in rows for name, count in row.custom_counts.items() if name.startswith("L"))
    return flips, sum(row.errors for row in rows)
