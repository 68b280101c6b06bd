"""What the symptoms add up to: one bad day, one bad stretch, or a critical case."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import special

from densitylab.core.arrays import Array, PerSeries
from densitylab.diagnosis.symptoms import checks_by_aspect, symptoms

#: In long samples slightly fat tails are significant too. This kurtosis makes a critical case.
_FAT = 3.5


@dataclass(frozen=True, eq=False)
class Examination:
    """The symptoms of one series of scores, or of a batch.

    ``one_day`` and ``one_stretch`` say that the clearest flaw goes once that episode is mended.
    The ``later`` symptoms are then those of the mended scores, and otherwise the first ones again.
    """

    scores: Array
    size: float
    pvalues: dict[str, PerSeries]
    measures: dict[str, Any]
    one_day: PerSeries
    one_stretch: PerSeries
    later: Callable[[], tuple[dict[str, PerSeries], dict[str, Any]]]

    @property
    def later_pvalues(self) -> dict[str, PerSeries]:
        return self.later()[0]

    @property
    def later_measures(self) -> dict[str, Any]:
        return self.later()[1]

    @property
    def episode(self) -> Array:
        """The days of one series that were mended."""
        stretch = self.one_stretch & self.measures["stretch"].covers(len(self.scores))
        return outliers(self.scores) if self.one_day else stretch

    def flagged(self, pvalues: dict[str, PerSeries]) -> list[str]:
        return [aspect for aspect, pvalue in pvalues.items() if pvalue <= self.size]

    @property
    def case(self) -> PerSeries:
        """1, 2 or 3 for the critical case that the flaws resemble, and 0 for none.

        There is none if a likelihood ratio test would see the clearest flaw, or if an episode
        accounts for the tails.
        """
        pvalues, measures, size = self.pvalues, self.measures, self.size
        shape, volatility = pvalues["shape"], pvalues["volatility dynamics"]
        average = np.minimum(pvalues["location"], pvalues["scale"])
        seen = np.minimum(average, pvalues["autocorrelation"]) < np.minimum(shape, volatility)
        clusters = (volatility <= size) & measures["lasting"]
        fat = (shape <= size) & measures["tails off"] & (measures["kurtosis"] > _FAT)
        conditions = [
            seen | self.one_day,
            clusters & (np.minimum(average, shape) > size),
            self.one_stretch,
            clusters & fat,
            (shape <= size) & measures["steady"],
        ]
        return np.select(conditions, [0, 3, 0, 2, 1], 0)


def outliers(scores: Array) -> Array:
    """The most extreme day, and the next two if they are beyond all doubt."""
    sizes = np.abs(scores)
    third, _, first = np.moveaxis(np.sort(sizes)[..., -3:, None], -2, 0)
    return (sizes == first) | ((sizes >= third) & (sizes > 7))


def _passes(rows: Array, aspects: Array, size: float, level: float) -> Array:
    """Whether each row's corrected p-value is above ``size``, for the aspect of that number.

    Holm's correction multiplies by 1 to 6, so the aspect's own check mostly settles it.
    """
    checks, pvalues = list(checks_by_aspect(level).values()), np.empty(len(rows))
    for aspect in np.unique(aspects):
        pvalues[aspects == aspect] = checks[aspect](rows[aspects == aspect])[0]
    if (close := (size / len(checks) <= pvalues) & (pvalues <= size)).any():
        pvalues[close] = np.choose(aspects[close], list(symptoms(rows[close], level)[0].values()))
    return pvalues > size


def examine(
    scores: Array, size: float, level: float = 0.01, hits: Array | None = None
) -> Examination:
    first = pvalues, measures = symptoms(scores, level, hits)
    table, nobs = np.array(list(pvalues.values())), scores.shape[-1]
    clearest, rejected = table.argmin(axis=0), table.min(axis=0) <= size

    def cured_by(mended: Array, stands_out: PerSeries) -> PerSeries:
        cured = np.array(stands_out & rejected)
        if cured.any():
            cured[cured.copy()] = _passes(mended[cured], clearest[cured], size, level)
        return cured[()]

    without_day = np.where(outliers(scores), 0.0, scores)
    one_day = cured_by(without_day, 2 * nobs * special.ndtr(-np.abs(scores).max(axis=-1)) < 0.001)
    inside = measures["stretch"].covers(nobs)
    width = np.sqrt(np.mean(scores**2, axis=-1, where=inside, keepdims=True))
    rescaled = np.divide(scores, width, out=scores.copy(), where=inside & (width > 0))
    one_stretch = cured_by(rescaled, ~one_day & (measures["stretch"].pvalue <= size))

    @cache
    def later() -> tuple[dict[str, PerSeries], dict[str, Any]]:
        if not np.any(one_day | one_stretch):
            return first
        episodes = [one_day[..., None], one_stretch[..., None]]
        return symptoms(np.select(episodes, [without_day, rescaled], scores), level)

    return Examination(scores, size, pvalues, measures, one_day, one_stretch, later)
