"""The standard pictures of a density forecast.

Each takes one series, draws on ``ax`` or else on a new figure, and returns those axes. It refuses
the input that a test would refuse.
"""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from cycler import cycler
from matplotlib import colors, dates
from matplotlib.axes import Axes
from scipy import special, stats

from densitylab.core import checks, timeline
from densitylab.core.arrays import Array, Numbers, PerDay
from densitylab.core.density import DensityForecast
from densitylab.core.doubt import Doubt, warn
from densitylab.evaluation import basel, dependence
from densitylab.evaluation.coverage import checked_var, var_exceptions
from densitylab.evaluation.inputs import as_forecast, as_pits, as_unit_scores
from densitylab.evaluation.later.leads import fluctuation_test, fluctuations

__all__ = [
    "STYLE",
    "correlograms",
    "fluctuation",
    "forecast_bands",
    "pit_histogram",
    "pit_histogram_from_counts",
    "qq_plot",
    "rejection_map",
    "traffic_light",
    "var_chart",
]

# Okabe and Ito's colours, which stay distinct under the common kinds of colour blindness.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#777777"
#: The book's figure style, for ``matplotlib.rc_context`` or ``matplotlib.style.use``.
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, "black"]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "figure.constrained_layout.use": True,
    "figure.figsize": (7.2, 3.0),
    "font.size": 9.5,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 4,
}
_ABOVE: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1, 0.97), "borderaxespad": 0}
_ABOVE |= {"ncols": 2, "fontsize": 8}


def _axes(ax: Axes | None) -> Axes:
    return plt.subplots()[1] if ax is None else ax


def _dated(series: pd.Series) -> pd.Series:
    """With an index that matplotlib draws as time."""
    days = timeline.dates_of(series.index)
    if days is not None:
        return series.set_axis(days)
    return series.reset_index(drop=True) if series.index.nlevels > 1 else series


def _time_axis(ax: Axes, index: pd.Index) -> None:
    ax.set_xlabel("Date" if isinstance(index, pd.DatetimeIndex) else "Day")
    ax.margins(x=0.01)
    if isinstance(index, pd.DatetimeIndex):
        locator = dates.AutoDateLocator(minticks=3, maxticks=8)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, show_offset=False))


def pit_histogram(z: DensityForecast | Numbers, *, bins: int = 20, ax: Axes | None = None) -> Axes:
    """The histogram of a forecast or its PITs ``z`` in equal ``bins``, as densities.

    A correct forecast's bars lie near 1, and 95% of them within the band.
    """
    values = as_pits(z, single=True, ties=isinstance(z, DensityForecast))
    return _histogram(np.histogram(values, checks.count(bins, "bins", minimum=2), (0, 1))[0], ax)


def pit_histogram_from_counts(counts: Numbers, *, ax: Axes | None = None) -> Axes:
    """:func:`pit_histogram`, from the ``counts`` (not the shares) of PITs in some equal bins.

    They run from the bin at 0 to that at 1. A series indexed by intervals or numbers is drawn in
    the order of its index. Values that look like shares, densities or daily flags draw a warning.
    """
    if isinstance(counts, pd.Series) and all(
        isinstance(label, pd.Interval | Real) for label in counts.index
    ):
        counts = counts.sort_index()  # value_counts puts the fullest bin first.
    counts = checks.finite(counts, "counts", minimum=2, single=True)
    if counts.min() < 0 or not counts.any():
        raise ValueError("counts cannot be negative, or all zero")
    daily_flags = counts.max() <= 1 and len(counts) > 100  # A few PITs in 20 bins are no flags.
    if daily_flags or not np.allclose(counts, counts.round()):
        text = (
            "the band needs the number of PITs in each bin, and these look like shares, densities "
            "or daily values. For the PITs themselves use pit_histogram"
        )
        warn(Doubt("wrong-quantity", text, overturns=False))
    return _histogram(counts, ax)


def _histogram(counts: Array, ax: Axes | None) -> Axes:
    bins, expected, ax = len(counts), counts.mean(), _axes(ax)
    low, high = np.array(stats.binom.interval(0.95, int(counts.sum()), 1 / bins)) / expected
    ax.bar((np.arange(bins) + 0.5) / bins, counts / expected, 0.92 / bins, color=SKY)
    ax.axhspan(low, high, color="black", alpha=0.13, linewidth=0)
    ax.axhline(1, color="black", linewidth=0.7)
    ax.set(xlim=(0, 1), xticks=[0, 0.5, 1], xlabel="PIT $z$", ylabel="Density")
    return ax


def correlograms(
    z: DensityForecast | Numbers,
    *,
    powers: Sequence[int] = (1, 2, 3, 4),
    lags: int = 30,
    axes: Axes | Sequence[Axes] | Array | None = None,
) -> Array:
    """Autocorrelations up to ``lags`` of ``powers`` of the centred PITs ``z``, with 95% bands.

    The first power shows neglected dynamics of the mean, and the second of the variance. It draws
    on one of the ``axes`` for each, by default in a new figure, and returns them as a flat array.
    """
    values = as_pits(z, checks.count(lags, "lags") + 2, single=True)
    if axes is None:
        axes = plt.subplots(1, len(powers), sharey=True)[1]
    axes, limit = np.asarray(axes).ravel(), 1.96 / np.sqrt(len(values))
    for ax, power in zip(axes, powers, strict=True):
        correlations = dependence.autocorrelations((values - values.mean()) ** power, lags)
        ax.bar(np.arange(1, lags + 1), correlations, 0.7, color=BLUE)
        ax.axhspan(-limit, limit, color="black", alpha=0.13, linewidth=0)
        ax.set(xlabel="Lag", title=r"$z-\bar z$" if power == 1 else rf"$(z-\bar z)^{{{power}}}$")
    axes[0].set_ylabel("Autocorrelation")
    return axes


def qq_plot(n: DensityForecast | Numbers, *, ax: Axes | None = None) -> Axes:
    """A forecast's sorted normal scores ``n`` against normal quantiles, with a pointwise 95% band.

    Points below the line on the left are losses deeper than forecast.
    """
    scores, ax = np.sort(as_unit_scores(n, single=True)), _axes(ax)
    ranks = np.arange(1, len(scores) + 1)
    expected = special.ndtri((ranks - 0.5) / len(scores))
    low = special.ndtri(stats.beta.ppf(0.025, ranks, ranks[::-1]))
    ax.fill_between(expected, low, -low[::-1], color="black", alpha=0.13, linewidth=0)
    ax.plot(expected, expected, color="black", linewidth=0.7)
    ax.plot(expected, scores, ".", color=BLUE, markersize=3)
    ax.set(xlabel="Normal quantile", ylabel="Normal score $n$")
    return ax


def _outcomes(ax: Axes, outcomes: pd.Series, marked: pd.Series, label: str) -> None:
    ax.plot(outcomes, ".", color=GREY, markersize=1.8)
    ax.plot(outcomes[marked], "x", color=RED, markersize=3.5, label=f"{label} ({marked.sum()})")
    ax.set_ylabel("Return")
    _time_axis(ax, outcomes.index)
    ax.legend(**_ABOVE)


def forecast_bands(
    forecast: DensityForecast, *, level: float = 0.01, ax: Axes | None = None
) -> Axes:
    """The outcomes of ``forecast``, in the band that leaves ``level`` in each tail.

    So 0.01 gives a 98% band. The outcomes outside it are marked, and counted in the legend.
    """
    level, ax = checks.tail_level(level), _axes(ax)
    outcomes = _dated(as_forecast(forecast).outcomes)
    low, high = (_dated(forecast.quantile(p)) for p in (level, 1 - level))
    label = f"{100 * (1 - 2 * level):g}% band"
    ax.fill_between(outcomes.index, low, high, color=SKY, alpha=0.45, linewidth=0, label=label)
    _outcomes(ax, outcomes, (outcomes < low) | (outcomes > high), "outside")
    return ax


def var_chart(outcomes: Numbers, var: PerDay, *, ax: Axes | None = None) -> Axes:
    """The ``outcomes`` above minus the ``var``, with the exceptions marked and counted.

    The two are as for :func:`~densitylab.var_exceptions`: the VaR is a positive loss.
    """
    hits = var_exceptions(outcomes, var)
    outcomes = checks.per_day(outcomes, hits, "outcomes")
    return draw_var(outcomes, checked_var(var, hits), hits, _axes(ax))


def draw_var(outcomes: pd.Series, var: pd.Series, hits: pd.Series, ax: Axes) -> Axes:
    """:func:`var_chart` of ``outcomes``, ``var`` and ``hits`` on one index, without its checks.

    A density far above zero rightly has a negative VaR.
    """
    ax.plot(-_dated(var), color=BLUE, linewidth=0.9, label="minus VaR")
    _outcomes(ax, _dated(outcomes), _dated(hits), "exceptions")
    return ax


def traffic_light(hits: Numbers, *, ax: Axes | None = None) -> Axes:
    """The ``hits`` of a 1% VaR in the last 250 days, from the 250th day on, over Basel's zones.

    Yellow begins at 5 exceptions, and red at 10.
    """
    numbers, ax = _dated(basel.traffic_light(hits)["exceptions"]), _axes(ax)
    top = max(12, numbers.max() + 1, ax.get_ylim()[1])  # A shared axis may need more already.
    for low, high, colour in ((-0.5, 4.5, GREEN), (4.5, 9.5, "#F0E442"), (9.5, basel.DAYS, RED)):
        ax.axhspan(low, high, color=colour, alpha=0.22, linewidth=0)
    ax.plot(numbers, drawstyle="steps-post", color="black", linewidth=1)
    ax.set(ylim=(-0.5, top), ylabel="Exceptions")
    ax.yaxis.set_major_locator(plt.MaxNLocator(4, integer=True, steps=[1, 5, 10]))
    _time_axis(ax, numbers.index)
    return ax


def fluctuation(
    differences: Numbers,
    *,
    share: float = 0.1,
    lags: int | None = None,
    leaders: tuple[str, str] = ("above zero", "below zero"),
    ax: Axes | None = None,
) -> Axes:
    """Which of two forecasts led when: the path behind :func:`~densitylab.fluctuation_test`.

    ``differences``, ``share`` and ``lags`` are as there, and ``leaders`` labels the stretches above
    and below zero. Each window is drawn at its last day. If neither forecast ever leads, the whole
    path stays between the dashed lines 95% of the time.
    """
    path, ax = _dated(fluctuations(differences, share, lags)[0]), _axes(ax)
    test = fluctuation_test(differences, share, lags).estimates
    areas = []
    for sign, colour, label in zip((1, -1), (BLUE, ORANGE), leaders, strict=True):
        lead = sign * (sign * path).clip(lower=0)
        areas += [ax.fill_between(path.index, lead, color=colour, alpha=0.6, lw=0, label=label)]
        ax.axhline(sign * test["critical value"], color="black", linestyle="--", linewidth=0.8)
    ax.set_ylabel(f"$F$ over the last {test['window']:,}")
    _time_axis(ax, path.index)
    # Matplotlib would hide a name that starts with "_", and read "$" as a formula.
    legend = ax.legend(areas, ["", ""], **_ABOVE)
    for text, label in zip(legend.get_texts(), leaders, strict=True):
        text.set(text=label, parse_math=False)
    return ax


def rejection_map(pvalues: pd.DataFrame, *, ax: Axes | None = None) -> Axes:
    """A table of ``pvalues`` as a picture: a cross below 5%, two below 1%, and ? where missing.

    It usually comes from :func:`~densitylab.pvalue_table`. A table of decisions is refused.
    """
    values = pvalues.to_numpy(float, na_value=np.nan)
    if (impossible := (values < 0) | (values > 1)).any():
        row, column = np.argwhere(impossible)[0]
        raise ValueError(
            f"p-values lie between 0 and 1, but row {pvalues.index[row]!r} has "
            f"{values[row, column]:g}. From a battery, take .filter(like=' p', axis=0).T"
        )
    if values.size and all(dtype.kind in "biu" for dtype in pvalues.dtypes):
        raise ValueError("these are decisions and not p-values: leave out the comparison with 0.05")
    if np.isin(values, (0, 1)).any() and not ((values > 0) & (values < 1)).any():
        text = "every value is 0 or 1: are they p-values, and not decisions?"
        warn(Doubt("wrong-quantity", text, overturns=False))
    ax = _axes(ax)
    marks = (values < 0.05).astype(int) + (values < 0.01)
    shades = colors.ListedColormap(["#EEEEEE", "#F5D08A", RED])
    ax.pcolormesh(marks, cmap=shades, vmin=0, vmax=2, edgecolor="white", linewidth=1.5)
    for (row, column), number in np.ndenumerate(marks):
        text = "?" if np.isnan(values[row, column]) else "×" * number
        ax.text(column + 0.5, row + 0.5, text, ha="center", va="center", fontsize=8)
    rows, columns = (np.arange(length) + 0.5 for length in marks.shape)
    ax.set_xticks(columns, pvalues.columns, rotation=45, ha="right", parse_math=False)
    ax.set_yticks(rows, pvalues.index, parse_math=False)
    ax.set_ylim(marks.shape[0], 0)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax
