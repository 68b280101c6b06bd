"""The flaws that an examination shows, in words."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import timeline
from densitylab.core.density import DensityForecast
from densitylab.diagnosis.advice import Advice, Spelling, advise, stronger_side
from densitylab.diagnosis.examination import Examination, outliers
from densitylab.diagnosis.history import day_name, figure, times
from densitylab.diagnosis.misreadings import is_gross, misreading, scale_or_tails
from densitylab.diagnosis.scans import change_point
from densitylab.diagnosis.symptoms import MONTH
from densitylab.doubts.plausibility import longest_zeros


@dataclass(frozen=True)
class Finding:
    """One flaw: its aspect, its corrected p-value, what it is and what to try.

    Attributes:
        aspect: ``"location"``, ``"scale"``, ``"autocorrelation"``, ``"shape"``,
            ``"volatility dynamics"`` or ``"loss tail"``.
        pvalue: Its p-value, after Holm's correction for the six aspects.
        problem: What is wrong, in words.
        advice: What to try, in words that follow "Try".
        change: For a forecast from :func:`forecast`, that advice as new arguments. It is empty for
            other forecasts, and where no argument would help.
    """

    aspect: str
    pvalue: float
    problem: str
    advice: str
    change: dict[str, Any] = field(default_factory=dict, hash=False)


def findings(
    seen: Examination, index: pd.Index, forecast: DensityForecast | None, spell: Spelling
) -> tuple[Finding, ...]:
    """The clearest first. Flaws that one day or one stretch accounts for are reported as one."""
    flagged = sorted(seen.flagged(seen.pvalues), key=lambda aspect: seen.pvalues[aspect])
    if not flagged:
        return ()
    if "location" in flagged and abs(seen.measures["mean"]) > 2 * seen.measures["sd"]:
        problem = _flaw("location", seen.measures, index)[1] + ", which upsets every other check"
        remedy = "checking the units of the mean and of the outcomes"
        return (Finding("location", float(seen.pvalues["location"]), problem, remedy),)
    question = None if forecast and forecast.recipe else misreading(forecast, seen)
    if question and is_gross(seen.scores) and "scale" in flagged:
        problem = _scale(seen.measures) + ", which upsets every other check"
        return (Finding("scale", float(seen.pvalues["scale"]), problem, question),)
    lasting = [aspect for aspect in flagged if aspect in seen.flagged(seen.later_pvalues)]
    flaws = {aspect: _flaw(aspect, seen.later_measures, index) for aspect in lasting}
    advice = _advice({aspect: flaw for aspect, (flaw, _) in flaws.items()}, seen, forecast, spell)
    found = [
        Finding(a, float(seen.pvalues[a]), flaws[a][1], advice[a].text, advice[a].change)
        for a in lasting
    ]
    if explained := [aspect for aspect in flagged if aspect not in lasting]:
        rest = (
            replace(finding, problem=f"apart from that, {finding.problem}") for finding in found
        )
        return (_episode(seen, explained, index, forecast, spell), *rest)
    if question:
        found[0] = replace(found[0], advice=f"{question} If not, try {found[0].advice}")
    return tuple(found)


def overlap_first(found: tuple[Finding, ...]) -> tuple[Finding, ...]:
    """An overlap that was not declared upsets every check, so no other advice is worth taking."""
    cause = [finding for finding in found if finding.aspect == "autocorrelation"]
    if not cause or cause[0].change:
        return found
    others = (finding for finding in found if finding not in cause)
    return (*cause, *(replace(f, advice="settling the autocorrelation first") for f in others))


def _advice(
    flaws: dict[str, str], seen: Examination, forecast: DensityForecast | None, spell: Spelling
) -> dict[str, Advice]:
    """For each aspect's flaw. One that another flaw causes is referred to that."""
    advice = {a: advise(flaw, seen.later_measures, forecast, spell) for a, flaw in flaws.items()}
    causes = [aspect for aspect in flaws if aspect != "loss tail"]
    root = scale_or_tails(forecast, seen.size) if forecast and "scale" in flaws else None
    if root == "scale" and flaws.get("shape") in ("thin", "fat"):
        advice["shape"] = Advice("mending the scale first", advice["scale"].change)
        causes.remove("shape")
    elif root in ("thin", "fat"):
        tails = advise(root, seen.later_measures, forecast, spell)
        advice["scale"] = replace(tails, text=f"{tails.text}: the variance itself is about right")
        if "shape" in flaws:
            causes.remove("scale")
    if "loss tail" in flaws and causes:  # The tail shows what the others cause.
        advice["loss tail"] = Advice(f"mending the {causes[0]} first", advice[causes[0]].change)
    return advice


def _episode(
    seen: Examination,
    explained: list[str],
    index: pd.Index,
    forecast: DensityForecast | None,
    spell: Spelling,
) -> Finding:
    aspect, unit = explained[0], timeline.unit(index)
    *others, last = explained
    checks = f"checks of {', '.join(others)} and {last}" if others else f"{last} check"
    if seen.one_day:
        days = np.flatnonzero(outliers(seen.scores))
        where = " and ".join(
            f"{day_name(index, int(d))} (normal score {seen.scores[d]:.1f})" for d in days
        )
        subject = f"one {unit}, {where}, lies" if len(days) == 1 else f"{where} lie"
        problem = f"{subject} far outside the forecast. Apart from that the {checks} would pass"
        thin = advise("thin", seen.measures, forecast, spell)
        advice = Advice(f"checking the data there; if the move is real, {thin.text}", thin.change)
    else:
        days = np.flatnonzero(seen.measures["stretch"].covers(len(index)))
        width = np.sqrt(np.mean(seen.scores[days] ** 2))
        tail = ", and its loss tail too thin" if width > 1 and "loss tail" in explained else ""
        aspect = "volatility dynamics" if "volatility dynamics" in explained else aspect
        problem = (
            f"from about {day_name(index, days[0])} to {day_name(index, days[-1])} the forecast is "
            f"too {'narrow' if width > 1 else 'wide'}{tail}: the normal scores have a spread of "
            f"{width:.2f}, not 1. Apart from that the {checks} would pass"
        )
        faster = advise("volatility", seen.measures | {"overreacts": False}, forecast, spell)
        advice = Advice(f"finding out what changed then, or {faster.text}", faster.change)
    return Finding(aspect, float(seen.pvalues[explained[0]]), problem, advice.text, advice.change)


def _flaw(aspect: str, measures: dict[str, Any], index: pd.Index) -> tuple[str, str]:
    """The flaw's name for the advice, and its description."""
    if aspect == "location":
        side = "above" if measures["sign"] * measures["mean"] > 0 else "below"
        gap = f"{abs(measures['mean']):.2f} standard deviations {side} the forecast"
        return aspect, f"outcomes lie on average {gap}"
    if aspect == "scale":
        return aspect, _scale(measures)
    if aspect == "autocorrelation":
        unit, apart = timeline.unit(index), measures["horizon"]
        gap = f"one {unit}" if apart == 1 else f"{apart} {unit}s, beyond the overlap"
        lag = f"correlation {measures['rho']:.2f} at {gap}"
        return aspect, f"past errors predict the next ({lag})"
    if aspect == "shape":
        return _shape(measures)
    if aspect == "loss tail":
        return _cause_in_tail(measures), loss_tail(measures, index)
    return "volatility", _volatility(measures, index)


def _scale(measures: dict[str, Any]) -> str:
    width = "narrow" if measures["sd"] > 1 else "wide"
    if measures["sd"] > 1:  # A narrow centre can go with a cautious VaR.
        understated = measures["hits"].mean() > measures["level"]
        width += ", so risk is understated" if understated else " on most days"
    spread = f"the normal scores have standard deviation {figure(measures['sd'], 3)}, not 1"
    return f"the forecast is too {width}: {spread}"


def _volatility(measures: dict[str, Any], index: pd.Index) -> str:
    recent = f"the last {MONTH} {timeline.unit(index)}s"
    if measures["horizon"] > 1:
        recent = "the latest error that was known"
    strength = f"(rank correlation {measures['persistence']:.2f} with {recent})"
    if measures["lasting"]:
        return f"large errors cluster, so it follows volatility too slowly {strength}"
    if measures["leverage"]:
        return "errors are larger after {} than after {}".format(*stronger_side(measures))
    if measures["overreacts"]:
        return "a large error tends to be followed by small ones, so it overreacts to shocks"
    if measures["drifts"]:
        days = np.flatnonzero(measures["stretch"].covers(len(index)))
        period = f"from about {day_name(index, days[0])} to {day_name(index, days[-1])}"
        return f"its width fits some periods better than others, and worst {period}"
    return f"the size of an error depends on the latest ones, but not for long {strength}"


def _shape(measures: dict[str, Any]) -> tuple[str, str]:
    problems, flaw = [], "thin" if measures["kurtosis"] > 3 else "fat"
    if measures["tails off"]:
        kurtosis = f"the scores have kurtosis {measures['kurtosis']:.1f}"
        narrow = flaw == "fat" and measures["sd"] > 1.1  # Then no tail is too fat in itself.
        fault = "its centre is too peaked for its tails" if narrow else f"its tails are too {flaw}"
        problems.append(f"{fault} ({kurtosis})")
    if measures["skewed"] or not problems:
        side, flaw = "losses" if measures["skewness"] < 0 else "gains", "skew"
        problems.append(
            f"large {side} outweigh the other side (skewness {measures['skewness']:.2f})"
        )
    return flaw, " and ".join(problems)


def _cause_in_tail(measures: dict[str, Any]) -> str:
    """No other check names a cause, so take the one that the measures lean to."""
    if measures["tail check"] in ("cluster", "recent"):
        return "volatility"
    if measures["tail check"] == "too few":
        return "scale" if measures["sd"] < 0.97 else "skew" if measures["skewness"] > 0 else "fat"
    return "scale" if measures["sd"] > 1.1 else "skew" if measures["skewness"] < 0 else "thin"


def loss_tail(measures: dict[str, Any], index: pd.Index) -> str:
    hits, level, check = measures["hits"], measures["level"], measures["tail check"]
    where = ""
    if check in ("recent", "cluster"):
        days = np.flatnonzero(measures[check].covers(len(hits)))
        if check == "cluster":  # From its first exception to its last.
            days = np.arange(days[hits[days]][0], days[hits[days]][-1] + 1)
        hits, where = hits[days], f" from {day_name(index, days[0])} to {day_name(index, days[-1])}"
    count = (
        f"the {100 * level:g}% VaR was exceeded {times(hits.sum())}{where} against "
        f"{level * len(hits):.1f} expected"
    )
    if check == "too few":
        return f"the loss tail is too fat: {count}"
    if check == "depth" and measures["deep"]:
        return f"the loss tail is too thin: losses go too far beyond the VaR ({count})"
    return f"the loss tail is too thin: {count}"


def remarks_on_time(seen: Examination, index: pd.Index, outcomes: pd.Series | None) -> list[str]:
    """A halt in trading or a lasting change, which the checks would only describe on average."""
    remarks = []
    if outcomes is not None:
        first, stop = longest_zeros(outcomes)
        if stop - first >= 10:
            period = f"from {day_name(index, first)} to {day_name(index, stop - 1)}"
            remarks.append(f"Every outcome {period} is 0: without trading, leave that period out.")
    explained = seen.one_day or seen.one_stretch
    if explained or seen.measures["horizon"] > 1 or not seen.flagged(seen.pvalues):
        return remarks
    scores = seen.scores
    for name, measure, values in (("mean", np.mean, scores), ("spread", np.std, np.abs(scores))):
        day, pvalue = change_point(values)
        before, after = measure(scores[: max(day, 1)]), measure(scores[min(day, len(scores) - 1) :])
        if pvalue < 0.001 and abs(after - before) > 0.25 * min(scores.std(), 1):
            remarks.append(
                f"The normal scores' {name} is {before:.2f} up to about {day_name(index, day)}, "
                f"and {after:.2f} after."
            )
    return remarks
