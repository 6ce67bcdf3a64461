"""Shares the time of one round of sampling among the series, and each series' share among its points."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import sinter

from qbp_stim.analysis.fits import ThresholdFit
from qbp_stim.analysis.points import Points
from qbp_stim.analysis.threshold import judge_points
from qbp_stim.experiments.studies.growth import larger_sizes, needs_larger_size
from qbp_stim.experiments.studies.next_rates import Step, next_step, time_shares
from qbp_stim.experiments.studies.series_base import Series
from qbp_stim.experiments.studies.settings import Study
from qbp_stim.sampling.jobs import Quota

#: With no budget to stop it, a search gives up after this many rounds without a crossing, once its two smallest sizes
#: have had this many shots each; a slow decoder gets twice the rounds.
_PATIENCE, _PATIENT_SHOTS = 12, 20_000
#: The rounds that a search which has reached its precision may add, for its two largest sizes to be seen to cross.
_DRIFT_ROUNDS = 4
#: A size that would get fewer shots than this at each rate waits for a longer round.
_FEWEST_SHOTS = 150


@dataclass(frozen=True)
class Order:
    """Some sampling of one point."""

    account: "Account"
    size: int
    rate: float
    quota: Quota


@dataclass(eq=False)
class Account:
    """How far a series has come."""

    series: Series
    study: Study
    totals: dict[tuple[int, float], sinter.TaskStats] = field(default_factory=dict)
    setup_seconds: dict[int, float] = field(default_factory=dict)
    #: Why the decoder refused the series, if it did.
    refusal: str = ""
    fit: ThresholdFit | None = None
    _rounds_without_fit: int = 0
    _rounds_without_drift: int = 0
    _is_full_grown: bool = False

    @property
    def grows(self) -> bool:
        """Whether the search goes on until it is settled, adding sizes as it needs them."""
        sweep, asked = self.series.sweep, self.study.grow
        return not (sweep.rates or self._is_full_grown) and (not sweep.sizes if asked is None else asked)

    def regain_sizes(self) -> None:
        """Takes up the larger sizes that an earlier run went on to."""
        for size in sorted({size for size, _ in self.totals}):
            if self.grows and size > self.series.sizes[-1]:
                self.series.add_size(size, self.study.max_size)

    def add(self, row: sinter.TaskStats) -> None:
        place = row.json_metadata["L"], row.json_metadata["p"]
        if (earlier := self.totals.get(place)) is not None:
            # One circuit may have several ids, by the release of Stim.
            row = earlier + row.with_edits(strong_id=earlier.strong_id, json_metadata=earlier.json_metadata)
        self.totals[place] = row

    def next_shot(self, size: int, rate: float) -> int:
        """The number of the point's first shot that has not been counted."""
        return int(self.totals[size, rate].shots) if (size, rate) in self.totals else 0

    def next_step(self) -> Step | None:
        """None once the series needs no more."""
        series, study = self.series, self.study
        points = Points.from_stats(row for (size, _), row in self.totals.items() if size in series.sizes)
        if study.precision or not series.sweep.rates:
            fit = judge_points(points, with_pairs=bool(study.precision))
            self.fit = fit if isinstance(fit, ThresholdFit) else None
        if self.grows and not self.refusal and self._has_outgrown_its_sizes():
            sizes = larger_sizes(series.sizes, series.sweep.default_sizes)
            self._is_full_grown = not any(series.add_size(size, study.max_size) for size in sizes)
        self._rounds_without_drift += self._precision_shortfall() <= 0
        if self.refusal or self.shortfall() <= 0 or self._is_hopeless(points):
            return None
        if series.sweep.rates:
            step: Step | None = Step(series.sizes, series.sweep.rates)
        else:
            step = next_step(points, self.fit, series.sizes, start=series.start_rate, highest=series.highest_rate)
        return step if step and self.orders(step, math.inf) else None

    def shortfall(self) -> float:
        """By what multiple of the time spent so far the series falls short of its precision, or of its evidence."""
        fit, shortfall = self.fit, self._precision_shortfall()
        if fit is None or fit.status == "settled" or self.series.sweep.rates:
            return shortfall
        if self.grows:
            return math.inf
        is_measured = fit.status == "drifting" or any(pair.sizes == fit.sizes[-2:] for pair in fit.pair_crossings)
        if is_measured or len(fit.sizes) < 3 or self._rounds_without_drift > _DRIFT_ROUNDS:
            return shortfall
        return max(shortfall, 0.5)

    def _has_outgrown_its_sizes(self) -> bool:
        if self.fit is None:
            return len(self.series.sizes) < 2
        return self.fit.status != "settled" and self._fits_every_size() and needs_larger_size(self.fit)

    def _fits_every_size(self) -> bool:
        return self.fit is not None and len(self.fit.sizes) + len(self.fit.left_out) == len(self.series.sizes)

    def _precision_shortfall(self) -> float:
        fit = self.fit
        if not (fit and self.study.precision and self._fits_every_size()):
            return math.inf
        # Sizes that disagree keep the interval wide however many shots are taken.
        shot_noise = fit.precision / math.sqrt(max(1, fit.chi_squared / fit.degrees_of_freedom))
        return (min(fit.precision, 2 * shot_noise) / self.study.precision) ** 2 - 1

    def urgency(self, typical_precision: float) -> float:
        """A series too short of shots for a fit gains most from more time, and one that shows no crossing least."""
        if self.series.sweep.rates:
            return 1.0
        if self.fit is None:
            is_promising = self._rounds_without_fit < 8 or self._is_short_of_shots()
            return 4.0 if is_promising and len(self.series.sizes) > 1 else 0.5
        return min(max(self.fit.precision / typical_precision, 0.25), 2)

    def setup(self, step: Step) -> float:
        """The expected seconds to prepare the step's tasks, but for the sizes that `affordable` may drop."""
        return self._setup(step.sizes if self.series.sweep.rates else step.sizes[:2], step.rates)

    def affordable(self, step: Step, seconds: float) -> tuple[Step, float]:
        """Drops the largest sizes of a search while they would get too few shots; those kept pay for their set-up."""
        seconds = min(seconds, max(1.0, 1.05 * self.shortfall() * self._seconds_spent()))
        sizes = step.sizes
        while len(sizes) > 2 and not self.series.sweep.rates:
            setup, costs = self._setup(sizes[2:], step.rates), self._costs(sizes, step.rates)
            shots = (seconds - setup) * self._shares(sizes, step, seconds - setup)[-1] / costs[-1] / len(step.rates)
            if setup < seconds / 3 and shots >= _FEWEST_SHOTS:
                return replace(step, sizes=sizes), seconds - setup
            sizes = sizes[:-1]
        return replace(step, sizes=sizes), seconds

    def orders(self, step: Step, seconds: float, *, total_errors: float = math.inf) -> list[Order]:
        """The step's points that are short of the study's limits, sharing `seconds` of sampling."""
        shares = [1.0] * len(step.sizes)
        if not self.series.sweep.rates:
            shares = self._shares(step.sizes, step, seconds)
        wanted = []
        for rate in step.rates:
            for size, share in zip(step.sizes, shares, strict=True):
                done = self.totals.get((size, rate)) or sinter.AnonTaskStats()
                limit = min(self.study.max_shots, self.series.sweep.max_shots.get(size, math.inf))
                shots = int(min(step.shots, limit - done.shots))
                errors = min(step.errors, min(total_errors, self.study.max_errors) - done.errors)
                if min(shots, errors) > 0 and self.series.has(size, rate):
                    wanted.append((size, rate, shots, errors, share * step.emphasis(rate)))
        whole = sum(share for *_, share in wanted)
        return [
            Order(self, size, rate, Quota(shots=shots, errors=errors, seconds=max(seconds * share / whole, 0.01)))
            for size, rate, shots, errors, share in wanted
        ]

    def _shares(self, sizes: Sequence[int], step: Step, seconds: float) -> list[float]:
        """Of a round's time. A size that joined late, as the largest do, first catches up with the others."""
        for_drift = self.grows or not self.study.precision or self._precision_shortfall() <= 0
        ideal = time_shares(sizes, self._costs(sizes, step.rates), for_drift=for_drift and step.focus is not None)
        if step.focus is None or not 0 < seconds < math.inf:
            return ideal
        near = [(size, row) for (size, rate), row in self.totals.items() if step.rates[0] <= rate <= step.rates[-1]]
        spent = [sum(row.seconds for own, row in near if own == size) for size in sizes]
        owed = [
            max(share * (sum(spent) + seconds) - had, share * seconds / 10)
            for share, had in zip(ideal, spent, strict=True)
        ]
        return [each / sum(owed) for each in owed]

    def _is_hopeless(self, points: Points) -> bool:
        """Counts a round if it left no fit, or one without a size that was sampled in its window."""
        fit = self.fit
        near = points[(fit.window[0] <= points.rates) & (points.rates <= fit.window[1])] if fit else points
        self._rounds_without_fit += fit is None or len(fit.sizes) + len(fit.left_out) < len(near.distinct_sizes)
        if math.isfinite(self.study.budget) or not self.study.precision:
            return False
        return self._rounds_without_fit > _PATIENCE * (2 if self._is_short_of_shots() else 1)

    def _is_short_of_shots(self) -> bool:
        return any(
            sum(row.shots for (size, _), row in self.totals.items() if size == small) < _PATIENT_SHOTS
            for small in self.series.sizes[:2]
        )

    def _setup(self, sizes: Sequence[int], rates: Sequence[float]) -> float:
        return len(rates) * sum(self._extrapolated(self.setup_seconds, size) for size in sizes)

    def _seconds_spent(self) -> float:
        return max(float(sum(row.seconds for row in self.totals.values())), 1e-3)

    def _costs(self, sizes: Sequence[int], rates: Sequence[float]) -> list[float]:
        """Seconds a shot, from the points near these rates, since decoding slows as noise grows."""
        middle = rates[len(rates) // 2]
        near = [(size, row) for (size, rate), row in self.totals.items() if middle / 1.5 < rate < middle * 1.5]
        costs = {
            size: row.seconds / row.shots for size, row in sorted(near, key=lambda pair: pair[1].shots) if row.shots
        }
        return [self._extrapolated(costs, size) or 1e-7 * self.series.qubits[size] for size in sizes]

    def _extrapolated(self, costs: dict[int, float], size: int) -> float:
        """A size's cost; if not yet measured, the nearest size's scaled by qubits to the power 1.5."""
        qubits = self.series.qubits
        nearest = min(costs.keys() & qubits.keys(), key=lambda other: abs(other - size), default=None)
        return 0.0 if nearest is None else float(costs[nearest] * (qubits[size] / qubits[nearest]) ** 1.5)


def share_round(steps: dict[Account, Step], seconds: float) -> list[Order]:
    """Orders that take about `seconds` of the workers' time in sampling, arranged so that a cut-off hits all alike."""
    precisions = sorted(account.fit.precision for account in steps if account.fit)
    typical = (precisions[len(precisions) // 2] if precisions else 0) or 1
    urgencies = {account: account.urgency(typical) for account in steps}
    whole = sum(urgencies.values())
    shares = {
        account: account.affordable(step, seconds * urgencies[account] / whole) for account, step in steps.items()
    }
    return interleaved([account.orders(*share) for account, share in shares.items()])


def interleaved(queues: Sequence[Sequence[Order]]) -> list[Order]:
    placed = [(position / len(queue), order) for queue in queues for position, order in enumerate(queue)]
    return [order for _, order in sorted(placed, key=lambda pair: pair[0])]
