"""Sets codes side by side: the threshold of each over its two sectors, and its error rate against its overhead."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from qbp_stim.analysis.crossing import size_trends
from qbp_stim.analysis.curves import Curves
from qbp_stim.analysis.families import OWN, curve_key
from qbp_stim.analysis.fits import NoCrossing, Status, ThresholdFit
from qbp_stim.analysis.limit import Direction
from qbp_stim.analysis.rates import Rate, binomial_rate, per_qubit_per_round, weighted_sum
from qbp_stim.analysis.threshold import SETTLED

#: The basis of an experiment that has both sectors.
BOTH = "XZ"


@dataclass(frozen=True)
class CodeThreshold:
    """The lower of a code's two sectors. Without a `value`, the data give at most the bounds."""

    value: float | None
    low: float | None
    high: float | None
    status: Status = "unchecked"
    drift_direction: Direction | None = None
    limit_low: float | None = None
    limit_high: float | None = None


@dataclass(frozen=True, kw_only=True)
class Overhead:
    size: float
    #: Data qubits and one ancilla for each check.
    qubits_per_logical: float
    #: Per logical qubit per round, the two sectors added.
    error: Rate
    #: Whether nearly every shot failed, so that only `error.low` says anything.
    is_saturated: bool


@dataclass(frozen=True, eq=False)
class Entry:
    """One code family under one noise model and decoder."""

    decoder: str
    #: The metadata of its curves, but for the basis, unless one experiment has both.
    identity: Mapping[str, Any]
    sectors: dict[str, Curves] = field(default_factory=dict)
    #: For each basis that has no curves, the reason.
    skipped: dict[str, str] = field(default_factory=dict)
    #: The noise rate at which the study asked for the codes to be compared.
    overhead_rate: float | None = None

    @property
    def is_complete(self) -> bool:
        return len(self.sectors) == 2 or not self.sectors.keys().isdisjoint({BOTH, OWN})

    @property
    def members(self) -> dict[float, Mapping[str, Any]]:
        return {size: code for curves in self.sectors.values() for size, code in curves.members.items()}

    @property
    def span(self) -> tuple[float | None, float | None]:
        """Bounds on the threshold that the largest sizes do not contradict; None for a side that is open."""
        spans = [_span(curves) for curves in self.sectors.values()]
        low = min(low or 0 for low, _ in spans) if self.is_complete else 0
        return low or None, min((high for _, high in spans if high), default=None)

    @property
    def threshold(self) -> CodeThreshold:
        every = [curves.fit for curves in self.sectors.values()]
        fits = [fit for fit in every if isinstance(fit, ThresholdFit)]
        lowest = min(fits, key=lambda fit: fit.threshold, default=None)
        if lowest is None or not self.is_complete:
            return CodeThreshold(None, *self.span)
        # A sector with no crossing leaves the other's standing only if it is seen to work beyond that one.
        if any((fit.better_at or 0) < lowest.high for fit in every if isinstance(fit, NoCrossing)):
            return CodeThreshold(None, *self.span)
        lows = [fit.limit_low if isinstance(fit, ThresholdFit) else None for fit in every]
        limit_low = min(low or 0 for low in lows) or None
        limit_high = min(fit.limit_high or 1 for fit in fits) if limit_low else None
        # At larger sizes the other sector could become the lower one.
        is_overtaken = (limit_low or 0) < (1 - SETTLED) * lowest.threshold
        status = "unchecked" if lowest.status == "settled" and is_overtaken else lowest.status
        low, high = min(fit.low for fit in fits), min(fit.high for fit in fits)
        return CodeThreshold(lowest.threshold, low, high, status, lowest.drift_direction, limit_low, limit_high)

    def overheads(self, rate: float, estimates: Mapping[tuple[str, float], Rate] | None = None) -> list[Overhead]:
        """For each size that has both sectors sampled at this noise rate.

        `estimates` are failures a shot, by basis and size, that stand in for those sampled.
        """
        sampled = [curves.points[curves.points.rates == rate] for curves in self.sectors.values()]
        # We do not know how many rounds a user's circuit has, nor which of its qubits count.
        if not self.is_complete or self.identity["kind"] == OWN:
            return []
        # One experiment in both bases has two observables for each logical qubit, whose errors add as two sectors' do.
        bases = 2 // len(sampled)
        overheads = []
        for size in sorted(set.intersection(*(set(each.distinct_sizes) for each in sampled))):
            code, points = self.members[size], [each[each.sizes == size] for each in sampled]
            shot_rates = [
                (estimates or {}).get((basis, size)) or binomial_rate(int(point.errors[0]), int(point.shots[0]))
                for basis, point in zip(self.sectors, points, strict=True)
            ]
            errors = [per_qubit_per_round(each, k=bases * code["k"], rounds=code["rounds"]) for each in shot_rates]
            error = weighted_sum([(bases, each) for each in errors])
            is_saturated = any(point.saturated[0] for point in points)
            overheads.append(
                Overhead(
                    size=size,
                    qubits_per_logical=code["qubits"] / code["k"],
                    error=Rate(error.value, error.low, 1) if is_saturated else error,
                    is_saturated=is_saturated,
                )
            )
        return overheads


def _span(curves: Curves) -> tuple[float | None, float | None]:
    if isinstance(fit := curves.fit, NoCrossing):
        return fit.better_at, fit.worse_at
    if fit.status != "drifting":
        return fit.low, fit.high
    if largest := [pair for pair in fit.pair_crossings if pair.sizes == fit.sizes[-2:]]:
        return min(fit.low, largest[0].low), max(fit.high, largest[0].high)
    # The largest sizes cross somewhere further on.
    better_at, worse_at = size_trends(curves.points[curves.points.sizes >= fit.sizes[-2]]).bounds()
    if fit.drift_direction == "up":
        return fit.low, max(worse_at, fit.high) if worse_at else None
    return min(better_at, fit.low) if better_at else None, fit.high


def compare_curves(
    curves: Iterable[Curves],
    skipped: Iterable[Mapping[str, Any]] = (),
    overhead_rates: Mapping[str, float] | None = None,
) -> dict[str, list[Entry]]:
    """The entries under each noise model, fracton codes first. `skipped` is the record of series without statistics."""
    entries: dict[str, Entry] = {}

    def entry(decoder: str, identity: Mapping[str, Any]) -> Entry:
        shared = {key: value for key, value in identity.items() if key != "basis" or value == BOTH}
        new = Entry(decoder, shared, overhead_rate=(overhead_rates or {}).get(shared["noise"]))
        return entries.setdefault(json.dumps([decoder, shared], sort_keys=True), new)

    for each in curves:
        if not (each.is_ours or each.is_own_circuit):
            raise ValueError(
                "codes are compared from the statistics that qbp-stim writes; for others, use `threshold` or `plot`"
            )
        entry(each.decoder, each.identity).sectors[each.identity["basis"]] = each
    for record in skipped:
        entry(record["decoder"], record["metadata"]).skipped[record["metadata"]["basis"]] = record["reason"]
    noises: dict[str, list[Entry]] = {noise: [] for noise in sorted({e.identity["noise"] for e in entries.values()})}
    for found in sorted(entries.values(), key=_order):
        noises[found.identity["noise"]].append(found)
    return noises


def with_best_decoders(entries: Iterable[Entry]) -> list[Entry]:
    """One entry for each code, in which each sector has the decoder that is seen to work up to the highest rate."""
    codes: dict[str, Entry] = {}
    for entry in entries:
        for basis, curves in entry.sectors.items():
            # Which detectors are decoded is part of how a code is decoded.
            shared = {key: value for key, value in entry.identity.items() if key not in ("decoder_params", "detectors")}
            sectors = codes.setdefault(curve_key("", shared), Entry("", shared)).sectors
            sectors[basis] = max(sectors.get(basis, curves), curves, key=_assured_rate)
    return list(codes.values())


def _assured_rate(curves: Curves) -> float:
    return (curves.fit.better_at or 0) if isinstance(curves.fit, NoCrossing) else curves.fit.low


def _order(entry: Entry) -> tuple[bool, str, str, str]:
    return entry.identity["kind"] != "fracton", entry.identity["kind"], entry.identity["code"], entry.decoder


def common_rate(entries: Sequence[Entry]) -> float | None:
    """The noise rate that the study asked for; failing that, the lowest of those at which most codes were sampled."""
    curves = [each for entry in entries for each in entry.sectors.values() if each.is_ours]
    counts = Counter(rate for each in curves for rate in each.points.rates.tolist())
    asked = next((entry.overhead_rate for entry in entries if entry.overhead_rate), None)
    return asked or min(counts, key=lambda rate: (-counts[rate], rate), default=None)
