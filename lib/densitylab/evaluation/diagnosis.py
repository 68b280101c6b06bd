"""What is wrong with a density forecast, in plain words."""

from dataclasses import dataclass
from html import escape
from textwrap import fill
from typing import Any

import pandas as pd

from densitylab.core import checks
from densitylab.core.density import DensityForecast
from densitylab.evaluation.inputs import scores_of_pits
from densitylab.evaluation.symptoms import critical_case, symptoms

_FEWEST_DAYS = 100
_CASES = {
    1: "critical case 1: the volatility is tracked, but the shape of the distribution is wrong",
    2: "critical case 2: thin tails and neglected volatility, as with one normal for all days",
    3: "critical case 3: right on average but not day by day, as with historical simulation",
}


@dataclass(frozen=True)
class Finding:
    """One flaw: its aspect, its p-value after Holm's correction, what it is and what to try."""

    aspect: str
    pvalue: float
    problem: str
    advice: str


@dataclass(frozen=True, repr=False)
class Diagnosis:
    """The result of :func:`diagnose`.

    Attributes:
        name: The forecast's name.
        nobs: The number of days.
        size: The chance of flagging anything at all in a correct forecast.
        pvalues: The corrected p-value of each aspect.
        findings: The aspects that are flagged, the clearest first.
        case: The critical case (1, 2 or 3) that the pattern resembles, or None.
    """

    name: str
    nobs: int
    size: float
    pvalues: pd.Series
    findings: tuple[Finding, ...]
    case: int | None

    @property
    def rejected(self) -> bool:
        """Whether any aspect is flagged."""
        return bool(self.findings)

    @property
    def headline(self) -> str:
        """The decision in one sentence."""
        decision = "rejected" if self.rejected else "not rejected"
        return f"{self.name}: {decision} at the {100 * self.size:g}% level on {self.nobs:,} days."

    @property
    def remarks(self) -> list[str]:
        """The explanation, a paragraph for each flaw."""
        if not self.rejected:
            return ["No check found a flaw. One may still exist that this sample cannot show."]
        remarks = [
            f"{flaw.aspect.capitalize()} ({_p(flaw.pvalue)}): {flaw.problem}. Try {flaw.advice}."
            for flaw in self.findings
        ]
        return remarks + ([f"This resembles {_CASES[self.case]}."] if self.case else [])

    def __repr__(self) -> str:
        items = (
            fill(text, 80, initial_indent="- ", subsequent_indent="  ") for text in self.remarks
        )
        return "\n".join([self.headline, *items])

    def _repr_html_(self) -> str:
        items = "".join(f"<li>{escape(text)}</li>" for text in self.remarks)
        return f'<div class="diagnosis"><p><b>{escape(self.headline)}</b></p><ul>{items}</ul></div>'


def _p(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"


def diagnose(forecast: Any, *, size: float = 0.05) -> Diagnosis:
    """Say what is wrong with a forecast or its PITs, and what to try next.

    Five aspects are checked: location, scale, autocorrelation, shape (tails and skew) and
    volatility dynamics. Holm's correction keeps the chance of any false alarm near ``size``.

    >>> import densitylab as dl
    >>> f = dl.forecast(dl.log_returns(dl.load_prices("sp500")), "historical", window=500)
    >>> diagnose(f).findings[0].aspect
    'volatility dynamics'
    """
    size = checks.probability(size, "size")
    scores = checks.finite(scores_of_pits(forecast, _FEWEST_DAYS), "PITs", single=True)
    pvalues, measures = symptoms(scores)
    findings = [
        Finding(
            aspect,
            float(pvalues[aspect]),
            *_explain(aspect, measures, getattr(forecast, "features", frozenset())),
        )
        for aspect in sorted(pvalues, key=lambda aspect: pvalues[aspect])
        if pvalues[aspect] <= size
    ]
    return Diagnosis(
        forecast.name if isinstance(forecast, DensityForecast) else "The forecast",
        len(scores),
        size,
        pd.Series(pvalues, dtype=float),
        tuple(findings),
        int(critical_case(pvalues, measures, size)) or None,
    )


def _explain(aspect: str, measures: dict[str, Any], features: frozenset[str]) -> tuple[str, str]:
    if aspect == "location":
        side = "above" if measures["mean"] > 0 else "below"
        gap = f"{abs(measures['mean']):.2f} standard deviations {side} the forecast"
        return f"outcomes lie on average {gap}", "estimating the mean, or on more recent days"
    if aspect == "scale":
        width = "narrow, so risk is understated" if measures["sd"] > 1 else "wide"
        spread = f"the normal scores have standard deviation {measures['sd']:.2f}, not 1"
        return f"the forecast is too {width}: {spread}", "refitting more often"
    if aspect == "autocorrelation":
        problem = f"past errors predict the next (correlation {measures['rho']:.2f} at one day)"
        return problem, "an autoregressive mean, such as mean='ar1'"
    if aspect == "shape":
        return _explain_shape(measures, features)
    return _explain_volatility(measures, features)


def _explain_volatility(measures: dict[str, Any], features: frozenset[str]) -> tuple[str, str]:
    if features & {"threshold", "egarch"}:
        advice = "another window, refitting more often, or more information about volatility"
    elif "garch" in features or not measures["lasting"]:
        advice = "a volatility model that treats losses and gains differently, such as GJR"
    else:
        advice = "a volatility model that reacts faster, such as GARCH"
    strength = f"(rank correlation {measures['persistence']:.2f} with the last month)"
    if measures["lasting"]:
        return f"large errors cluster, so it follows volatility too slowly {strength}", advice
    return f"it reacts to shocks at the wrong pace, but errors hardly cluster {strength}", advice


def _explain_shape(measures: dict[str, Any], features: frozenset[str]) -> tuple[str, str]:
    problems, advice = [], "a distribution with lighter tails"
    if measures["tails off"]:
        kurtosis = measures["kurtosis"]
        tails = "thin" if kurtosis > 3 else "fat"
        problems.append(f"its tails are too {tails} (the scores have kurtosis {kurtosis:.1f})")
        advice = "t or GED errors" if tails == "thin" else advice
    if measures["skewed"] or not problems:
        side = "losses" if measures["skewness"] < 0 else "gains"
        problems.append(
            f"large {side} outweigh the other side (skewness {measures['skewness']:.2f})"
        )
        advice = "a skewed distribution, such as the skewed t"
    if "skew" in features:
        advice = "refitting more often, since the shape may change over time"
    return " and ".join(problems), advice
