"""Runs a study in rounds, each planned from the statistics so far."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import sinter

from qbp_stim.analysis.families import OWN, SEED
from qbp_stim.analysis.points import metadata
from qbp_stim.analysis.seeded import SHOT_SUM, shot_sum
from qbp_stim.experiments.studies.next_rates import Step
from qbp_stim.experiments.studies.pacing import Account, Order, interleaved, share_round
from qbp_stim.experiments.studies.series import CodeSeries, study_series
from qbp_stim.experiments.studies.series_base import Series
from qbp_stim.experiments.studies.settings import Study
from qbp_stim.sampling.dask_workers import ClusterWorkers
from qbp_stim.sampling.jobs import Refused, Sampled, Workers
from qbp_stim.sampling.local_workers import LocalWorkers
from qbp_stim.sampling.stats_file import StatsFile, open_stats
from qbp_stim.support.text import PathLike

#: The share of the budget for comparing the codes at one rate, and the failures that are enough there.
_OVERHEAD_SHARE, _OVERHEAD_ERRORS = 0.08, 200
#: A round lasts this fraction of the run so far, within these seconds.
_GROWTH, _SHORTEST_ROUND, _LONGEST_ROUND = 0.5, 1.0, 600.0


@dataclass(frozen=True, kw_only=True)
class Progress:
    seconds: float
    shots: int
    round: int
    #: Of this round's points, those begun and all of them.
    begun: int
    points: int
    #: Of the series, those with a threshold and all of them.
    fitted: int
    series: int


@dataclass(frozen=True, kw_only=True)
class Outcome:
    #: The total of each task of the study, earlier runs included.
    stats: list[sinter.TaskStats]
    #: The series whose decoder refused them, with its reason.
    refusals: dict[Series, str]
    #: The series that time did not reach.
    unsampled: list[Series]
    seconds: float
    workers: int


def require_no_refusal(outcome: Outcome) -> None:
    for series, reason in outcome.refusals.items():
        basis = series.identity["basis"]
        raise ValueError(
            f"{series.decoder.name} cannot decode {series.sweep.label} under {series.noise} noise"
            f"{f' in basis {basis}' * (basis != OWN)}: {reason}"
        )


def require_statistics(outcome: Outcome) -> None:
    if not outcome.stats:
        require_no_refusal(outcome)
        raise ValueError("the budget ran out before any shot was taken; give a larger one")


def execute(
    study: Study,
    out: PathLike,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    show: Callable[[Progress], None] = lambda progress: None,
) -> Outcome:
    if scheduler is not None and workers is not None:
        raise ValueError("a scheduler brings its own workers; give either a scheduler or a number of workers")
    start = time.monotonic()
    series = study_series(study)
    pool = LocalWorkers(workers) if scheduler is None else ClusterWorkers(scheduler)
    with contextlib.closing(pool), open_stats(out) as file:
        return Run(study, series, pool, file, start, show).finish()


def _require_no_gap(totals: Iterable[sinter.TaskStats], seed: int | str) -> None:
    for row in totals:
        if row.custom_counts[SHOT_SUM] != shot_sum(0, row.shots):
            raise ValueError(
                f"the statistics no longer say which shots of seed {seed} were drawn at L = {row.json_metadata['L']}, "
                f"p = {row.json_metadata['p']:g}: rows or custom counts were removed. Carry on with another seed"
            )


class Run:
    def __init__(
        self,
        study: Study,
        series: Sequence[Series],
        workers: Workers,
        file: StatsFile,
        start: float,
        show: Callable[[Progress], None],
    ) -> None:
        self._study, self._workers, self._file, self._show = study, workers, file, show
        self._start, self._deadline = start, start + study.budget
        self._round = self._shots = 0
        #: The workers' seconds that the last round lost to starting, waiting and overshooting.
        self._lost = 0.0
        # Other seeds' rows stay out of a run, or its counts would depend on what else the file holds.
        rows = [row for row in file.totals if metadata(row).get(SEED) == study.seed]
        self._accounts = [
            Account(each.as_begun(rows) if isinstance(each, CodeSeries) else each, study) for each in series
        ]
        for account in self._accounts:
            own = list(filter(account.series.owns, rows))
            for row in own:
                account.add(row)
            account.regain_sizes()
            account.series.resume(own)
            if study.seed is not None:
                _require_no_gap(account.totals.values(), study.seed)

    def finish(self) -> Outcome:
        self._sample(self._overhead_orders())
        accounts = active = self._accounts
        while time.monotonic() < self._deadline:
            steps = {account: step for account in active if (step := account.next_step())}
            if not steps or (seconds := self._round_seconds(steps)) <= 0:
                break
            active = list(steps)
            self._sample(share_round(steps, seconds))
        return Outcome(
            stats=[
                row
                for account in accounts
                for (size, _), row in sorted(account.totals.items())
                if size in account.series.sizes and not account.refusal
            ],
            refusals={account.series: account.refusal for account in accounts if account.refusal},
            unsampled=[account.series for account in accounts if not (account.totals or account.refusal)],
            seconds=time.monotonic() - self._start,
            workers=self._workers.count,
        )

    def _overhead_orders(self) -> list[Order]:
        rates = self._study.overhead_rates
        accounts = [
            each for each in self._accounts if isinstance(each.series, CodeSeries) and each.series.noise in rates
        ]
        whole = _OVERHEAD_SHARE * self._study.budget * self._workers.count
        seconds = whole / len(self._accounts) if math.isfinite(whole) else 10.0
        steps = {account: Step(account.series.sizes, [rates[account.series.noise]]) for account in accounts}
        return interleaved(
            [account.orders(step, seconds, total_errors=_OVERHEAD_ERRORS) for account, step in steps.items()]
        )

    def _round_seconds(self, steps: dict[Account, Step]) -> float:
        """The workers' seconds of sampling in the next round, set-up aside."""
        if math.isinf(self._study.budget) and not self._study.precision:
            return math.inf
        now, count = time.monotonic(), self._workers.count
        setup = self._lost + sum(account.setup(step) for account, step in steps.items())
        # Rounds grow, so that early ones steer cheaply and later ones spend little of their time on set-up.
        grown = min(max(_GROWTH * (now - self._start), _SHORTEST_ROUND), _LONGEST_ROUND) * count
        left = 0.97 * (self._deadline - now) * count - setup
        if not self._round:
            return min(grown, self._study.budget * count / 2)  # A first round is tried however short the time.
        # The last round takes all that is left, unless it is one that ends by itself.
        is_limited = any(math.isfinite(step.shots) for step in steps.values())
        return min(left, grown) if is_limited or left > grown * 1.5 + setup else left

    def _sample(self, orders: Sequence[Order]) -> None:
        if not orders:
            return
        self._round += 1
        jobs = []
        for order in orders:
            if time.monotonic() >= self._deadline:
                return
            quota = replace(order.quota, first=order.account.next_shot(order.size, order.rate))
            jobs.append(
                order.account.series.job(
                    order.size, order.rate, quota, per_qubit=self._study.per_qubit, seed=self._study.seed
                )
            )
        start, setups, sampling = time.monotonic(), {}, [0.0] * len(jobs)
        for news in self._workers.run(jobs, self._deadline):
            if news:
                self._record(news, orders[news.index])
            if isinstance(news, Sampled):
                setups[news.index] = news.setup_seconds
                sampling[news.index] = min(sampling[news.index] + news.stats.seconds, jobs[news.index].quota.seconds)
            self._file.save_if_due()
            self._show(self._progress(len(setups), len(jobs)))
        self._file.save()
        self._lost = max(0.0, (time.monotonic() - start) * self._workers.count - sum(sampling) - sum(setups.values()))

    def _record(self, news: Sampled | Refused, order: Order) -> None:
        if isinstance(news, Refused):
            order.account.refusal = news.reason
            return
        self._file.add(news.stats)
        order.account.add(news.stats)
        order.account.setup_seconds[order.size] = news.setup_seconds
        self._shots += news.stats.shots

    def _progress(self, begun: int, points: int) -> Progress:
        return Progress(
            seconds=time.monotonic() - self._start,
            shots=self._shots,
            round=self._round,
            begun=begun,
            points=points,
            fitted=sum(account.fit is not None for account in self._accounts),
            series=len(self._accounts),
        )
