"""Lopez, "Regulatory Evaluation of Value-at-Risk Models".

The paper's t(6) is not standardised: a model "with variance h" and t(6) errors has variance 1.5 h.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import scipy  # It loads its signal module on first use.
from scipy import stats

from densitylab.core.arrays import Array
from densitylab.core.distributions import Normal, StudentT
from densitylab.evaluation.counts import LR_uc, critical_value, orderings
from densitylab.evaluation.coverage import christoffersen
from densitylab.evaluation.events import CV, fall, qps
from densitylab.evaluation.nulls import TIE
from densitylab.evaluation.uniformity import kuiper, kuiper_critical_value
from densitylab.simulation.processes import GarchProcess
from densitylab.simulation.runner import rate_error
from densitylab.studies.design import Cell, Settings, Study
from densitylab.studies.verdicts import published

START_UP, HISTORY, TRUNCATION = 1000, 2500, 250
#: The days evaluated on each simulated path.
DAYS = 500
#: Each VaR's tail probability, by the confidence level in percent that the paper prints.
LEVELS = {"99": 0.01, "95": 0.05, "90": 0.10, "75": 0.25}
_COUNT_TESTS = {"LRuc": "kupiec", "LRcc": "christoffersen"}
_LAWS: dict[str, tuple[Any, float]] = {"normal": (Normal(), 1.0), "t(6)": (StudentT(6), 1.5)}


@dataclass(frozen=True)
class Model:
    """``variance`` maps the returns and the true h to the model's h on the days evaluated."""

    label: str
    law: str
    variance: Callable[[Array, Array], Array]
    rows: tuple[str, ...] | None = None  # The rows it applies to, if not all.


def _constant(h: float, law: str = "normal") -> Model:
    label = f"N(0, {h:g})" if law == "normal" else law if h == 1 else f"{law} times sqrt({h:g})"
    return Model(label, law, lambda returns, _: np.full((len(returns), DAYS), h))


def _ewma(decay: float, law: str = "normal", *, rescaled: bool = False) -> Model:
    def variance(returns: Array, _: Array) -> Array:
        weights = (1 - decay) * decay ** np.arange(TRUNCATION)
        weights /= weights.sum() if rescaled else 1
        squares = returns[:, -DAYS - TRUNCATION : -1] ** 2
        return scipy.signal.fftconvolve(squares, weights[None], mode="valid", axes=-1)

    return Model(f"EWMA {decay}, {law}", law, variance)


def _rescaled_for_kuiper(law: str) -> Model:
    return replace(_ewma(0.99, law, rescaled=True), rows=("K",))


def _ewma_on_true_variance(decay: float) -> Model:
    def variance(returns: Array, true_h: Array) -> Array:
        return decay * true_h[:, -DAYS - 1 : -1] + (1 - decay) * returns[:, -DAYS - 1 : -1] ** 2

    return Model(f"EWMA {decay} on the true variance", "normal", variance)


def _sample_variance(law: str = "normal") -> Model:
    def variance(returns: Array, _: Array) -> Array:
        return returns[:, :HISTORY].var(axis=-1, keepdims=True).repeat(DAYS, axis=-1)

    return Model(f"{law}, with the variance of the history", law, variance)


def _true_variance(law: str) -> Model:
    return Model(f"GARCH, {law}", law, lambda _, true_h: true_h[:, -DAYS:])


@dataclass(frozen=True)
class Segment:
    """One true model, and the wrong ones that a table of the paper sets against it.

    Attributes:
        law: The true errors, ``"normal"`` or ``"t(6)"``. The t is not standardised, and has
            variance 1.5.
        garch: Whether the true h(t) is 0.075 + 0.10 r(t-1)^2 + 0.85 h(t-1). Otherwise it is 1.
        alternatives: Models 2 to 7 as the paper describes them; model 1 is the truth. Each has a
            ``label``, a ``law`` and a function for its ``variance``.
        inferred: The models that the printed numbers point to, by the number of the model that each
            stands beside.
    """

    law: str
    garch: bool
    alternatives: tuple[Model, ...]
    inferred: dict[int, Model]

    @property
    def process(self) -> GarchProcess:
        """The true model, rescaled to errors of variance 1, with 1,000 start-up days discarded."""
        law, variance = _LAWS[self.law]
        omega, alpha, beta = (0.075, 0.10, 0.85) if self.garch else (1.0, 0.0, 0.0)
        return GarchProcess(
            omega * variance,
            alpha * variance,
            beta,
            distribution=law,
            burn=START_UP,
            start_variance=variance * (1.5 if self.garch else 1.0),
        )

    @property
    def models(self) -> dict[tuple[str, str], Model]:
        """The alternatives by printed column and variant."""
        described = dict(enumerate(self.alternatives, start=2))
        variants = {"described": described, "inferred": self.inferred}
        return {
            (f"model{number}", variant): model
            for variant, models in variants.items()
            for number, model in models.items()
        }


_SMOOTHED = (_ewma(0.97), _ewma(0.99))
_AGAINST_GARCH = (_constant(1.5), _constant(1), _constant(1, "t(6)"), *_SMOOTHED)
_INFERRED_FOR_GARCH = {
    2: _sample_variance(),
    4: _constant(1.5, "t(6)"),
    5: _ewma_on_true_variance(0.97),
    6: _ewma_on_true_variance(0.99),
}
#: The four segments of the simulation, by the name of the table that reports each.
SEGMENTS = {
    "lopez-2": Segment(
        "normal",
        False,
        (*map(_constant, (0.5, 0.75, 1.25, 1.5)), *_SMOOTHED),
        {7: _rescaled_for_kuiper("normal")},
    ),
    "lopez-3": Segment(
        "t(6)",
        False,
        (_constant(1.5), _constant(1), *_SMOOTHED, _ewma(0.97, "t(6)"), _ewma(0.99, "t(6)")),
        {5: _rescaled_for_kuiper("normal"), 7: _rescaled_for_kuiper("t(6)")},
    ),
    "lopez-4": Segment(
        "normal", True, (*_AGAINST_GARCH, _true_variance("t(6)")), _INFERRED_FOR_GARCH
    ),
    "lopez-5": Segment(
        "t(6)", True, (*_AGAINST_GARCH, _true_variance("normal")), _INFERRED_FOR_GARCH
    ),
}


@cache
def _critical(row: str, size: float) -> float:
    if row == "K":
        return kuiper_critical_value(DAYS, size=size)
    return critical_value(_COUNT_TESTS[row[:4]], DAYS, LEVELS[row[5:7]], size=size)


@cache
def _printed_critical(row: str) -> float:
    cells = published().set_index(["table", "row", "column"])
    return float(cells["published"]["lopez-1", row, "5%"])


@cache
def _after_first_day(level: float) -> pd.Series:
    """The exact law of LRcc when its coverage part leaves out the first day, as its other does."""
    values, chances = [], []
    for hits in range(DAYS // 2):
        independence, log_chance, first = orderings(hits, DAYS, 30)
        values.append(independence + LR_uc(hits - first, DAYS - 1, level))
        chances.append(np.exp(log_chance) * stats.binom.pmf(hits, DAYS, level))
    return pd.Series(np.concatenate(chances), np.concatenate(values)).sort_index()


@cache
def _critical_after_first_day(row: str, size: float) -> float:
    return float((_after_first_day(LEVELS[row[5:7]]).cumsum() >= 1 - size).idxmax())


def table_1(_: Settings) -> pd.DataFrame:
    """Exact quantiles, each with the range in which the paper's simulated one may fall."""
    cells = []
    for row in [*(f"{test}({name})" for test in _COUNT_TESTS for name in LEVELS), "K"]:
        quantiles: dict[str, Callable[[str, float], float]] = {"described": _critical}
        if row.startswith("LRcc"):
            quantiles["inferred"] = _critical_after_first_day
        for size, (variant, quantile) in product((0.01, 0.05, 0.10), quantiles.items()):
            margin = 3 * rate_error(size, 1000 if row == "K" else 10_000)
            low, value, high = (quantile(row, size + shift) for shift in (margin, 0, -margin))
            cells.append(Cell(row, f"{size:.0%}", "statistic", value, variant, low=low, high=high))
    return pd.DataFrame(cells)


def _above_printed(row: str, statistic: Array) -> Array:
    return statistic > _printed_critical(row)


def _rejections(
    pits: Array, rule: Callable[[str, Array], Array] = _above_printed, skipped: int = 1
) -> dict[str, dict[str, Array]]:
    """Which paths each test rejects, by variant; Kuiper's test has no inferred one."""
    statistics, inferred = {"K": kuiper(pits).statistic}, {}
    for name, level in LEVELS.items():
        hits, uc, cc = pits < level, f"LRuc({name})", f"LRcc({name})"
        result = christoffersen(hits, level)
        statistics[uc], statistics[cc] = result.estimates["LR_uc"], result.statistic
        later = LR_uc(hits[:, skipped:].sum(axis=-1), DAYS - skipped, level)
        inferred[uc] = rule(uc, statistics[uc])
        inferred[cc] = rule(cc, statistics[cc] - statistics[uc] + later)
    described = {row: value >= _critical(row, 0.05) - TIE for row, value in statistics.items()}
    return {"described": described, "inferred": inferred}


def _block(
    segment: Segment, rng: np.random.Generator, paths: int, *, worth: float = 0.0, **tests: Any
) -> dict[tuple[str, str, str], Array]:
    """``worth`` is the portfolio's value after the start-up days, which the paper does not give.

    ``tests`` are other conventions for the inferred tests, as ``_rejections`` takes them.
    """
    simulated = segment.process.simulate(HISTORY + DAYS, paths=paths, seed=rng)
    returns, outcomes = simulated.returns, simulated.returns[:, HISTORY:]
    true_h = simulated.scale**2 / _LAWS[segment.law][1]
    past = returns[:, None, :HISTORY]
    thresholds = {f"QPSe1({name})": CV(level, past) for name, level in LEVELS.items()}
    thresholds["QPSe2"] = fall(0.01, worth + returns.cumsum(axis=-1)[:, HISTORY - 1 : -1])

    def assess(model: Model) -> tuple[dict[str, dict[str, Array]], dict[str, Array]]:
        law, factor = _LAWS[model.law]
        scale = np.sqrt(factor * model.variance(returns, true_h))
        scores = {row: qps(law.cdf(t / scale), outcomes < t) for row, t in thresholds.items()}
        return _rejections(law.cdf(outcomes / scale), **tests), scores

    sizes, true_scores = assess(_true_variance(segment.law))
    results = {(row, "model1", "described"): flags for row, flags in sizes["described"].items()}
    # The inferred models come last, and replace the described ones under the inferred tests.
    for (column, variant), model in segment.models.items():
        rejected, scores = assess(model)
        worse = {row: score > true_scores[row] for row, score in scores.items()}
        flags = rejected["described"] | worse
        results |= {(row, column, variant): flags[row] for row in model.rows or flags}
        if not model.rows:
            results |= {(row, column, "inferred"): f for row, f in rejected["inferred"].items()}
    return results


def segment_table(table: str, settings: Settings) -> pd.DataFrame:
    """One of Tables 2 to 5. The extra column ``model1`` holds the tests' true size."""
    rates = settings.rates({table: partial(_block, SEGMENTS[table])})
    return pd.DataFrame(
        Cell(row, column, "percent", 100 * rate, variant, 100 * se)
        for (_, row, column, variant), rate, se in rates.itertuples()
    )


STUDIES = {"lopez-1": Study(table_1)} | {
    table: Study(partial(segment_table, table), reps=1000) for table in SEGMENTS
}
