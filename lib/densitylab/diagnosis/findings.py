"""From an examination to findings: which flaws to report, in what order, and with what advice."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import timeline
from densitylab.core.density import DensityForecast
from densitylab.diagnosis.advice import Advice, Spelling, advise
from densitylab.diagnosis.examination import Examination
from densitylab.diagnosis.flaws import FLAWS
from densitylab.diagnosis.history import day_name
from densitylab.diagnosis.misreadings import is_gross, misreading, scale_or_tails
from densitylab.diagnosis.records import Finding, Flaw, Period
from densitylab.diagnosis.scans import change_point
from densitylab.doubts.plausibility import longest_zeros


def findings(
    seen: Examination, index: pd.Index, forecast: DensityForecast | None, spell: Spelling
) -> tuple[Finding, ...]:
    """The clearest first. Flaws that one day or one stretch accounts for are reported as one."""
    flagged = sorted(seen.flagged(seen.pvalues), key=lambda aspect: seen.pvalues[aspect])
    if not flagged:
        return ()

    def alone(aspect: str, advice: str) -> tuple[Finding]:
        flaw = FLAWS[aspect](seen.measures, index)
        flaw = replace(flaw, problem=f"{flaw.problem}, which upsets every other check")
        return (flaw.found(aspect, seen.pvalues[aspect], advice),)

    if "location" in flagged and abs(seen.measures["mean"]) > 2 * seen.measures["sd"]:
        return alone("location", "checking the units of the mean and of the outcomes")
    question = None if forecast and forecast.recipe else misreading(forecast, seen)
    if question and is_gross(seen.scores) and "scale" in flagged:
        return alone("scale", question)
    lasting = [aspect for aspect in flagged if aspect in seen.flagged(seen.later_pvalues)]
    advice = _advice({a: _cause(a, seen.later_measures) for a in lasting}, seen, forecast, spell)
    later = seen.later_measures | {"other hits": seen.measures["hits"][~seen.episode]}
    found = [
        FLAWS[a](later, index).found(a, seen.pvalues[a], advice[a].text, **advice[a].change)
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
    days = np.flatnonzero(seen.episode)
    if seen.one_day:
        where = " and ".join(
            f"{day_name(index, int(d))} (normal score {seen.scores[d]:.1f})" for d in days
        )
        subject = f"one {unit}, {where}, lies" if len(days) == 1 else f"{where} lie"
        problem = f"{subject} far outside the forecast. Apart from that the {checks} would pass"
        worst = seen.scores[np.abs(seen.scores).argmax()]
        side = "losses" if worst < 0 else "gains"
        flaw = Flaw("outlier", side, worst, problem, Period.of(index, days))
        thin = advise("thin", seen.measures, forecast, spell)
        advice = Advice(f"checking the data there; if the move is real, {thin.text}", thin.change)
    else:
        width = np.sqrt(np.mean(seen.scores[days] ** 2))
        tail = ", and its loss tail too thin" if width > 1 and "loss tail" in explained else ""
        aspect = "volatility dynamics" if "volatility dynamics" in explained else aspect
        period, direction = Period.of(index, days), "narrow" if width > 1 else "wide"
        problem = (
            f"from about {period.first} to {period.last} the forecast is too {direction}{tail}: "
            f"the normal scores have a spread of {width:.2f}, not 1. Apart from that the {checks} "
            "would pass"
        )
        flaw = Flaw("width", direction, width, problem, period)
        faster = advise("volatility", seen.measures | {"overreacts": False}, forecast, spell)
        advice = Advice(f"finding out what changed then, or {faster.text}", faster.change)
    return flaw.found(aspect, seen.pvalues[explained[0]], advice.text, **advice.change)


def _cause(aspect: str, measures: dict[str, Any]) -> str:
    """The flaw's name for the advice."""
    if aspect == "shape":
        if measures["skewed"] or not measures["tails off"]:
            return "skew"
        return "thin" if measures["kurtosis"] > 3 else "fat"
    if aspect != "loss tail":
        return "volatility" if aspect == "volatility dynamics" else aspect
    # The tail's check names no cause, so take the one that the measures lean to.
    if measures["tail check"] in ("cluster", "recent"):
        return "volatility"
    if measures["tail check"] == "too few":
        return "scale" if measures["sd"] < 0.97 else "skew" if measures["skewness"] > 0 else "fat"
    return "scale" if measures["sd"] > 1.1 else "skew" if measures["skewness"] < 0 else "thin"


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
