"""Which model to use for what, how sure that is, and what is still wrong, in everyday words."""

from dataclasses import dataclass

import pandas as pd
from scipy import special

from densitylab.diagnosis.history import times
from densitylab.diagnosis.records import Finding
from densitylab.diagnosis.wording import in_plain_words, listed
from densitylab.report.assessment import Assessment
from densitylab.report.contests import Contest
from densitylab.report.notes import percent
from densitylab.report.verdict import SIZE, close_calls

_WHOLE = "the whole range of outcomes"
_MOST_FAULTS = 3


@dataclass(frozen=True)
class Choice:
    """``use`` is VaR, ES or distribution. ``rivals`` cannot be told from the best model either."""

    use: str
    level: float | None
    name: str
    sound: bool
    rivals: tuple[str, ...]
    headline: str
    reasons: str


def _findings(a: Assessment, use: str) -> list[Finding]:
    """The flaws that matter for this use. A forecast that passes as a whole has none."""
    if use == "distribution" or not a.verdict.rejected:
        return list(a.verdict.findings)
    found = a.verdict.findings if a.pit is None else a.tail_verdict.findings
    if use == "ES":
        return list(found)
    in_tail = [f for f in a.verdict.findings if f.aspect == "loss tail" and f.kind != "depth"]
    return [finding for finding in found if finding.kind != "shortfall"] or in_tail


def _faults(found: list[Finding]) -> list[str]:
    """An ES that is only off as the number of exceptions is would repeat that fault."""
    counted = {
        {"many": "low", "few": "high"}[f.direction or ""] for f in found if f.kind == "exceptions"
    }
    own = [f for f in found if f.kind != "shortfall" or f.size or f.direction not in counted]
    faults = list(dict.fromkeys(in_plain_words(finding) for finding in own))
    if own[0].kind in ("width", "outlier") and own[0].period:  # The rest is found without it.
        faults[1:] = [f"apart from that, {fault}" for fault in faults[1:]]
    return faults


def _margin(a: Assessment) -> str:
    """The factor that would have given the right number of exceptions."""
    if a.var is None or a.outcomes is None or a.doubted or (a.var <= 0).any():
        return ""
    if a.tests["Kupiec"].pvalue > SIZE or len(a.hits) * a.level < 2:
        return ""
    factor = (-a.outcomes / a.var).quantile(1 - a.level)
    if factor > 0 and abs(factor - 1) > 0.01:
        return f" With hindsight, the VaR should have been {factor:.2f} times as large."
    return ""


def _what_is_wrong(a: Assessment, use: str) -> str:
    if found := _findings(a, use):
        faults = _faults(found)
        more = "; and more, in the details" if len(faults) > _MOST_FAULTS else ""
        margin = _margin(a) if use == "VaR" else ""
        strong = min(finding.pvalue for finding in found) < 0.005
        evidence = "The evidence is strong" if strong else "The evidence is clear, but not strong"
        return f"What is wrong: {'; '.join(faults[:_MOST_FAULTS])}{more}. {evidence}.{margin}"
    nobs, number = len(a.hits), int(a.hits.sum())
    passed = "No check finds a clear fault"
    if not a.verdict.rejected and close_calls(a.tests):
        passed += " (one comes close)"
    if use != "VaR":
        seen = number if use == "ES" else nobs
        what = "losses beyond the VaR" if use == "ES" else "outcomes"
        if seen / a.horizon >= (30 if use == "ES" else 1000):
            return f"{passed}."
        if a.horizon > 1:
            what += f" that overlap, worth about {max(seen // a.horizon, 1):,} separate,"
        return f"{passed}, but {seen:,} {what} can only reveal a large one."
    hits, days = number / a.horizon, nobs / a.horizon
    low = special.betaincinv(hits, days - hits + 1, 0.025) if hits else 0.0
    high = special.betaincinv(hits + 1, max(days - hits, 1e-9), 0.975)
    return (
        f"{passed}. It was exceeded {times(number)} where {a.level * nobs:.1f} "
        f"were expected, so its true rate probably lies between {low:.1%} and {high:.1%}."
    ) + (" Overlapping outcomes exceed it in runs, which says less." if a.horizon > 1 else "")


def _zone(a: Assessment) -> str:
    if not a.zone:
        return ""
    text = f" On the supervisors' traffic light it is now {a.zone}"
    red = [spell for spell in a.zone_history if spell["zone"] == "red"]
    if red and a.zone != "red":
        return f"{text}, but it has been red, last on {red[-1]['last']}."
    return f"{text}."


def _subject(use: str, a: Assessment) -> str:
    if use == "distribution":
        if a.covers and (a.covers[0] > 0.01 or a.covers[1] < 0.99):
            return "outcomes between its {} and {} quantiles".format(*map(percent, a.covers))
        return _WHOLE
    if use == "ES":
        return f"the {percent(a.level)} expected shortfall (the mean loss beyond that VaR)"
    return f"the {percent(a.level)} VaR (the loss exceeded 1 time in {1 / a.level:.4g})"


def _choose(use: str, ranked: list[Assessment], included: list[str]) -> Choice:
    """Of the models that may be the best, the first that passes its checks; else the first."""
    sound = [a for a in ranked if not _findings(a, use)]
    close = [a for a in ranked if a.name in included] or ranked[:1]
    chosen = next((a for a in close if a in sound), ranked[0])
    rivals, subject = [a.model for a in close if a is not chosen], _subject(use, chosen)
    reasons = []
    if use == "VaR" and chosen.out_of_reach:
        reasons.append(f"It does not reach as far as the {percent(chosen.out_of_reach)} VaR.")
    if len(ranked) == 1:
        verdict = f"{chosen.model} can be used" if sound else f"do not rely on {chosen.model}"
    elif chosen in sound:
        verdict = f"use {chosen.model}"
    else:
        verdict = f"{chosen.model} is the best of these models, but do not rely on it as it stands"
    if chosen is not ranked[0]:
        reasons.append(
            f"It is the most accurate model that passes its checks. {ranked[0].model} fails them, "
            "and leads by no more than chance can explain."
        )
    elif rivals:
        reasons.append(f"The data cannot tell it from {listed(rivals, 'or')}.")
    elif len(ranked) > 1:
        reasons.append("Its lead over every other model is more than chance (90% sure).")
    reasons.append(_what_is_wrong(chosen, use) + (_zone(chosen) if use == "VaR" else ""))
    if sound and chosen not in sound:
        reasons.append(f"No fault is found in {sound[0].model}, but it is clearly less accurate.")
    level = None if use == "distribution" else chosen.level
    headline = f"For {subject}, {verdict}."
    return Choice(
        use, level, chosen.name, chosen in sound, tuple(rivals), headline, " ".join(reasons)
    )


def choices(
    assessments: dict[str, Assessment], held: list[Contest], ranking: pd.DataFrame | None
) -> list[Choice]:
    found = [_choose(c.measure, [assessments[name] for name in c.losses], c.included) for c in held]
    found += [_choose("VaR", [a], []) for a in assessments.values() if a.var is None]
    densities: dict[str, Assessment] = {}
    for a in assessments.values():  # The diagnosis looks at the tail too, so take the worst level.
        if a.pit is not None and (a.model not in densities or a.verdict.rejected):
            densities[a.model] = a
    if ranking is not None:
        inside = ranking.get("in confidence set", pd.Series(True, ranking.index))
        included = [densities[model].name for model in ranking.index[inside]]
        found.append(_choose("distribution", [densities.pop(m) for m in ranking.index], included))
    return found + [_choose("distribution", [a], []) for a in densities.values()]


def caution(assessments: dict[str, Assessment]) -> str | None:
    doubted = list(dict.fromkeys(a.model for a in assessments.values() if a.doubted))
    if not doubted:
        return None
    everyone = {a.model for a in assessments.values()}
    whose = f" for {listed(doubted)}" if len(everyone) > len(doubted) else ""
    return (
        f"Check the input first. There are doubts about it{whose}, set out below, and a slip there "
        "would overturn this decision."
    )
