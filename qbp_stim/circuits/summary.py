"""What a code's schedules cost in layers and in distance."""

from collections.abc import Mapping
from dataclasses import dataclass

from qbp_stim.circuits.distance import CircuitDistance, circuit_distance
from qbp_stim.circuits.scheduling import DEFAULT_SCHEDULE, find_schedule
from qbp_stim.codes.css import CSSCode


@dataclass(frozen=True)
class ScheduleSummary:
    name: str
    layers: int
    #: By the basis of the memory.
    distances: Mapping[str, CircuitDistance]

    @property
    def upper(self) -> int:
        return min(distance.upper for distance in self.distances.values())


def summarize_schedules(code: CSSCode, code_distance: int, *, seconds: float) -> list[ScheduleSummary]:
    """The default schedule and, if its circuit distance is below `code_distance`, the best deeper one that helps.

    `seconds` is the search budget for each schedule.
    """

    def summarize(name: str) -> ScheduleSummary:
        distances = {basis: circuit_distance(code, basis=basis, schedule=name, seconds=seconds / 2) for basis in "XZ"}
        return ScheduleSummary(name, find_schedule(code, name).depth, distances)

    best = default = summarize(DEFAULT_SCHEDULE)
    for name in ("deep", "sequential"):
        if best.upper < code_distance and find_schedule(code, name).depth > default.layers:
            best = max(best, summarize(name), key=lambda summary: summary.upper)
    return [default] if best is default else [default, best]
