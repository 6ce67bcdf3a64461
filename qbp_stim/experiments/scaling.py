"""Finite-size scaling: the log-odds of failure as one polynomial in x = ln(p / threshold) · L^(1/ν).

For a given threshold and exponent the fit is linear. So those two are searched on a grid, which needs no starting
point and serves every bootstrap sample in one matrix product.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, expit

from qbp_stim.experiments.points import Floats, Points, log_odds

#: The range searched for 1/ν.
EXPONENTS = (0.1, 4.0)
_GRID = (29, 9)
_ZOOMS = 5
_SAMPLES = 400


@dataclass(frozen=True, eq=False)
class Collapse:
    """The best fit to `points`, whose `residuals` are in standard deviations."""

    points: Points
    threshold: float
    exponent: float
    residuals: Floats
    degrees_of_freedom: int

    @property
    def chi_squared(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def p_value(self) -> float:
        return float(chdtrc(self.degrees_of_freedom, self.chi_squared))

    @property
    def misfit(self) -> float:
        """How many times wider the points scatter than shot noise explains; at least 1."""
        return float(max(1, np.sqrt(self.chi_squared / self.degrees_of_freedom)))

    def bootstrap(self) -> tuple[Floats, Floats]:
        """The thresholds and exponents of data drawn again from the fit, with the scatter that the real data have."""
        points, spread = self.points, self.points.log_odds_spread
        fitted = points.log_odds - self.residuals * spread
        rng = np.random.default_rng(0)  # The same data always give the same interval.
        errors = rng.binomial(points.shots.astype(np.int64), expit(fitted), size=(_SAMPLES, len(points)))
        return _search(points, (fitted + self.misfit * (log_odds(errors, points.shots) - fitted)) / spread)


def can_collapse(points: Points) -> bool:
    """Whether there are two sizes to compare, three rates to show the curvature, and a point to spare."""
    compared = sum(np.count_nonzero(points.sizes == size) > 1 for size in points.distinct_sizes)
    return compared > 1 and len(points.distinct_rates) > 2 and len(points) > 5


def collapse(points: Points) -> Collapse:
    values = points.log_odds / points.log_odds_spread
    thresholds, exponents = _search(points, values[None])
    basis = _bases(points, np.log(thresholds), exponents)[0]
    residuals = values - basis @ (values @ basis)
    return Collapse(points, float(thresholds[0]), float(exponents[0]), residuals, len(points) - basis.shape[1] - 2)


def _search(points: Points, samples: Floats) -> tuple[Floats, Floats]:
    """The best threshold and exponent for each row of weighted log-odds."""
    low, high = np.log(points.rates.min()), np.log(points.rates.max())
    # Reaching past the data lets a crossing that lies outside them be seen to do so.
    limits = np.array([[low - (high - low) / 2, high + (high - low) / 2], np.log(EXPONENTS)])
    ranges = limits
    for _ in range(_ZOOMS):
        axes = [np.linspace(*ends, count) for ends, count in zip(ranges, _GRID, strict=True)]
        cells = np.stack(np.meshgrid(*axes)).reshape(2, -1)
        bases = _bases(points, cells[0], np.exp(cells[1]))
        parts = (samples @ bases.transpose(1, 0, 2).reshape(len(points), -1)).reshape(len(samples), len(bases), -1)
        best = cells[:, np.einsum("sct,sct->sc", parts, parts).argmax(axis=1)]
        margins = np.array([2, 1]) * [axis[1] - axis[0] for axis in axes]
        ends = np.quantile(best, [0.005, 0.995], axis=1).T + margins[:, None] * [-1, 1]
        previous, ranges = ranges, np.clip(ends, limits[:, :1], limits[:, 1:])
        if (np.diff(ranges) > 0.6 * np.diff(previous)).all():
            break
    return np.exp(best[0]), np.exp(best[1])


def _bases(points: Points, log_thresholds: Floats, exponents: Floats) -> Floats:
    """For each candidate, orthonormal columns that span the weighted models."""
    distances = np.log(points.rates) - log_thresholds[:, None]
    x = distances * (points.sizes / points.sizes.max()) ** exponents[:, None]
    terms = [np.ones_like(x), x, x**2]
    rates = len(points.distinct_rates)
    if rates > 3 and len(points) > 7:
        terms.append(x * distances)  # Makes it immaterial whether p or ln p is the natural variable.
    if rates > 4 and len(points) > 11:
        terms.append(x**3)
    return np.asarray(np.linalg.qr(np.stack(terms, axis=-1) / points.log_odds_spread[:, None]).Q)
