"""The six checks behind the diagnosis, each meant to react mainly to its own flaw."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy import special, stats

from densitylab.core.arrays import Array, Values
from densitylab.core.ranks import ranks as ranks_of
from densitylab.core.result import two_sided_normal
from densitylab.evaluation import basel, scans
from densitylab.evaluation.dependence import default_lags, long_run_variance
from densitylab.evaluation.least_squares import lagged, regress
from densitylab.evaluation.moments import shape_moments, unit_variance_test
from densitylab.evaluation.overlap import pooled, subseries
from densitylab.evaluation.regression import f_test

MONTH = 22
#: In long samples slight flaws are significant too. These sizes make one a critical case.
_LASTING, _FAT = 0.05, 3.5
#: How the loss tail's chance of a false alarm is shared among its checks.
_TAIL_SHARES = {"too many": 0.35, "too few": 0.15, "depth": 0.25, "cluster": 0.15, "recent": 0.1}


def _mean_is_zero(values: Array) -> Values:
    nobs = values.shape[-1]
    error = np.sqrt(long_run_variance(values, default_lags(nobs)) / nobs)
    return two_sided_normal(values.mean(axis=-1) / error)


def _autocorrelation(centred: Array) -> Values:
    """Lag 1 alone and lags 1 to 5 together, each robust to changing volatility."""
    products = [centred[..., 5:] * past for past in lagged(centred, 5, 5)]
    squares = [p.sum(axis=-1) ** 2 / np.vecdot(p, p) for p in products]
    return 2 * np.minimum(special.chdtrc(1, squares[0]), special.chdtrc(5, sum(squares)))


def _volatility(errors: Array) -> tuple[Values, dict[str, Any]]:
    """Does an error's size depend on those of the last day, week and month, on the last week's
    signs, or on the period? Ranks ignore fat tails.
    """
    nobs = errors.shape[-1]
    ranks = ranks_of(np.abs(errors)) / (nobs + 1)
    today = ranks[..., MONTH:] - 0.5

    def recent(sums: Array, days: int) -> Array:
        return sums[..., MONTH:-1] - sums[..., MONTH - days : -1 - days]

    sizes = scans.running_sums(ranks - 0.5)
    past = [recent(sizes, days) for days in (1, 5, MONTH)]
    past.append(recent(scans.running_sums(np.sign(errors) * ranks), 5))
    fit = regress(today, past)
    day, week, month, signed = np.moveaxis(fit.correlations, -1, 0)
    clustering, stretch = f_test("", "", fit).pvalue, scans.wrong_width(ranks)
    noise = 2 / np.sqrt(nobs)
    measures = {
        "persistence": month,
        "lasting": month > np.maximum(noise, _LASTING),
        "overreacts": np.min([day, week, month], axis=0) < -np.maximum(noise, month),
        "leverage": np.abs(signed) > 1.5 * noise,
        "after losses": signed < 0,
        "stretch": stretch,
        "drifts": stretch.pvalue < clustering,
    }
    return np.minimum(clustering / 0.8, stretch.pvalue / 0.2), measures


def exception_checks(
    hits: Array, level: float, horizon: int = 1
) -> tuple[dict[str, Values], dict[str, Any]]:
    """P-values for the number of exceptions: in all, in the worst stretch and in Basel's year."""
    if horizon > 1:  # Overlapping exceptions come in runs, so no stretch is telling.
        each = exception_checks(subseries(hits, horizon), level)[0]
        overall = {check: pooled(each[check]) for check in ("too many", "too few")}
        return overall, {"hits": hits, "level": level}
    nobs, number = hits.shape[-1], hits.sum(axis=-1)
    days = min(nobs, basel.DAYS)
    chance = special.bdtrc(hits[..., -days:].sum(axis=-1) - 1, days, level)
    stretches = {
        "cluster": scans.most_exceptions(hits, level),
        "recent": scans.Stretch(nobs - days, days, chance),
    }
    pvalues = {
        "too many": special.bdtrc(number - 1, nobs, level),
        "too few": special.bdtr(number, nobs, level),
    }
    pvalues |= {check: stretch.pvalue for check, stretch in stretches.items()}
    return pvalues, {"hits": hits, "level": level, **stretches}


def _depth(scores: Array, level: float) -> tuple[Values, Values]:
    """Below the VaR, log(level / PIT) is exponential, so k such depths add up to a gamma."""
    nobs, depths, below = scores.shape[-1], np.zeros(scores.shape), scores < special.ndtri(level)
    depths[below] = np.maximum(np.log(level) - special.log_ndtr(scores[below]), 0)
    total, reach = depths.sum(axis=-1), 12 * np.sqrt(nobs * level) + 40
    numbers = np.arange(max(1, int(nobs * level - reach)), min(nobs, int(nobs * level + reach)) + 1)
    chances = special.gammaincc(numbers, np.asarray(total)[..., None])
    return np.where(total > 0, chances @ stats.binom.pmf(numbers, nobs, level), 1.0), total


def tail_checks(
    scores: Array, hits: Array, level: float, horizon: int = 1
) -> tuple[Values, dict[str, Any]]:
    pvalues, measures = exception_checks(hits, level, horizon)
    depth, totals = _depth(subseries(scores, horizon), level)
    pvalues["depth"] = pooled(depth)
    checks = [check for check in _TAIL_SHARES if check in pvalues]
    shared = np.array([pvalues[check] / _TAIL_SHARES[check] for check in checks])
    measures["tail check"] = np.array(checks)[shared.argmin(axis=0)]
    number = np.maximum(hits.sum(axis=-1) / horizon, 1)
    measures["deep"] = special.gammaincc(number, totals.mean(axis=-1)) < 0.05
    return shared.min(axis=0), measures


def holm(pvalues: Array) -> Array:
    order = np.argsort(pvalues, axis=-1)
    factors = np.arange(pvalues.shape[-1], 0, -1)
    steps = np.maximum.accumulate(np.take_along_axis(pvalues, order, -1) * factors, axis=-1)
    return np.minimum(np.take_along_axis(steps, np.argsort(order, axis=-1), -1), 1.0)


def symptoms(
    scores: Array, level: float = 0.01, hits: Array | None = None
) -> tuple[dict[str, Values], dict[str, Any]]:
    """Holm-corrected p-values by aspect, and the measures that describe each flaw."""
    nobs, mean = scores.shape[-1], scores.mean(axis=-1)
    centred, deviation = scores - mean[..., None], scores.std(axis=-1)
    standard = centred / deviation[..., None]
    rho = np.vecdot(standard[..., 1:], standard[..., :-1]) / nobs
    yesterday = np.insert(centred[..., :-1], 0, 0.0, axis=-1)
    volatility, dynamics = _volatility(centred - rho[..., None] * yesterday)
    tail, losses = tail_checks(
        scores, scores < special.ndtri(level) if hits is None else hits, level
    )
    tails, skew = (test(scores, axis=-1).pvalue for test in (stats.kurtosistest, stats.skewtest))
    # The exact tests mistake other flaws for their own, and the robust ones overreject in short
    # samples. So location and scale are flagged only if both kinds agree.
    raw = {
        "location": np.maximum(stats.ttest_1samp(scores, 0, axis=-1).pvalue, _mean_is_zero(scores)),
        "scale": np.maximum(unit_variance_test(scores).pvalue, _mean_is_zero(centred**2 - 1)),
        "autocorrelation": _autocorrelation(centred),
        "shape": 2 * np.minimum(tails, skew),
        "volatility dynamics": volatility,
        "loss tail": tail,
    }
    corrected = holm(np.stack(list(raw.values()), axis=-1))
    skewness, kurtosis = shape_moments(scores)
    measures = {
        "mean": mean,
        "sd": deviation,
        "rho": rho,
        "horizon": 1,
        "skewness": skewness,
        "kurtosis": kurtosis,
        "tails off": tails <= np.maximum(skew, 0.01),
        "skewed": _mean_is_zero(standard * (standard**2 - 3)) <= 0.05,
        "steady": volatility > 0.05,
        "robust widths": (
            np.median(np.abs(centred), axis=-1) / special.ndtri(0.75),
            np.mean(np.abs(centred), axis=-1) / np.sqrt(2 / np.pi),
        ),
        **dynamics,
        **losses,
    }
    return dict(zip(raw, np.moveaxis(corrected, -1, 0), strict=True)), measures


@dataclass(frozen=True, eq=False)
class Examination:
    """The symptoms of one series of scores, or of a batch.

    ``one_day`` and ``one_stretch`` say that the clearest flaw goes once that episode is mended.
    The ``later`` symptoms are then those of the mended scores, and otherwise the first ones again.
    """

    scores: Array
    size: float
    pvalues: dict[str, Values]
    measures: dict[str, Any]
    one_day: Values
    one_stretch: Values
    later: Callable[[], tuple[dict[str, Values], dict[str, Any]]]

    @property
    def later_pvalues(self) -> dict[str, Values]:
        return self.later()[0]

    @property
    def later_measures(self) -> dict[str, Any]:
        return self.later()[1]

    def flagged(self, pvalues: dict[str, Values]) -> list[str]:
        return [aspect for aspect, pvalue in pvalues.items() if pvalue <= self.size]

    @property
    def case(self) -> Values:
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


def examine(
    scores: Array, size: float, level: float = 0.01, hits: Array | None = None
) -> Examination:
    first = pvalues, measures = symptoms(scores, level, hits)
    table, nobs = np.array(list(pvalues.values())), scores.shape[-1]
    clearest, rejected = table.argmin(axis=0), table.min(axis=0) <= size

    def cured_by(mended: Array, stands_out: Values) -> Values:
        cured = np.array(stands_out & rejected)
        if cured.any():
            after = np.array(list(symptoms(mended[cured], level)[0].values()))
            cured[cured.copy()] = np.choose(clearest[cured], after) > size
        return cured[()]

    without_day = np.where(outliers(scores), 0.0, scores)
    one_day = cured_by(without_day, 2 * nobs * special.ndtr(-np.abs(scores).max(axis=-1)) < 0.001)
    inside = measures["stretch"].covers(nobs)
    width = np.sqrt(np.mean(scores**2, axis=-1, where=inside, keepdims=True))
    rescaled = np.divide(scores, width, out=scores.copy(), where=inside & (width > 0))
    one_stretch = cured_by(rescaled, ~one_day & (measures["stretch"].pvalue <= size))
    mended = np.select(
        [one_day[..., None], one_stretch[..., None]], [without_day, rescaled], scores
    )
    later = cache(lambda: symptoms(mended, level) if np.any(one_day | one_stretch) else first)
    return Examination(scores, size, pvalues, measures, one_day, one_stretch, later)
