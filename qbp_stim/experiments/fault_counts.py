"""Independent faults, conditioned on how many of them happen."""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from qbp_stim.algebra.gf2 import Indices
from qbp_stim.analysis.points import Floats

#: Numbers of faults that together are less likely than this are left out, and counted as failures in the upper limit.
NEGLIGIBLE = 1e-30
#: The limit on the kinds of fault times the most faults considered.
MAX_TABLE = 50_000_000


class TooManyFaults(ValueError):
    """The table of a shot's faults would pass `MAX_TABLE`."""


class FaultCounts:
    """Fault i happens with probability `priors[i]`, strictly between 0 and 1.

    A set of faults is as likely as the product of its odds. `_sums[w, i]` is the logarithm of those products added
    over the sets of w faults numbered i or more, which gives each count's probability and an exact way to draw.

    >>> FaultCounts(np.array([0.5, 0.5])).probabilities.round(9).tolist()
    [0.25, 0.5, 0.25]
    """

    def __init__(self, priors: Floats) -> None:
        self._log_odds = np.log(priors) - np.log1p(-priors)
        mean, most = float(priors.sum()), math.ceil(priors.sum())
        # Chernoff's bound on the chance of more than `most` faults.
        while most < len(priors) and (most + 1) * (1 + math.log(mean / (most + 1))) - mean > math.log(NEGLIGIBLE):
            most += 1
        if most * len(priors) > MAX_TABLE:
            raise TooManyFaults(
                f"a shot has {mean:.3g} faults on average, of {len(priors):,} kinds: too many to sample by their "
                "number. Lower the noise rate or the size, or sample plainly"
            )
        self._sums = np.full((most + 1, len(priors) + 1), -np.inf)
        self._sums[0] = 0
        for count in range(1, most + 1):
            self._sums[count, :-1] = np.logaddexp.accumulate((self._log_odds + self._sums[count - 1, 1:])[::-1])[::-1]
        #: The chance of exactly 0, 1, 2, ... faults.
        self.probabilities: Floats = np.exp(self._sums[:, 0] + np.log1p(-priors).sum())

    def sets(self, count: int) -> int:
        return math.comb(len(self._log_odds), count)

    def draw(self, count: int, shots: int, rng: np.random.Generator) -> Indices:
        """A row of `count` different faults for each shot. Each is the first among those after the one before."""
        faults = np.empty((shots, count), np.int64)
        starts = np.zeros(shots, np.int64)
        for place in range(count):
            falling = self._sums[count - place]
            targets = falling[starts] - rng.exponential(size=shots)
            starts = np.searchsorted(-falling, -targets, side="right")
            faults[:, place] = starts - 1
        return faults

    def every_set(self, count: int, batch: int) -> Iterator[tuple[Indices, Floats]]:
        """All sets of `count` faults in batches, each with its probability given that count."""
        sets = itertools.combinations(range(len(self._log_odds)), count)
        while rows := list(itertools.islice(sets, batch)):
            faults = np.array(rows, np.int64).reshape(len(rows), count)
            yield faults, np.exp(self._log_odds[faults].sum(axis=1) - self._sums[count, 0])
