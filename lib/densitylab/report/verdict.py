"""One verdict for a forecast, from all the evidence that its report prints."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats

from densitylab.core import checks, timeline
from densitylab.core.result import TestResult
from densitylab.diagnosis.diagnosing import Diagnosis, p_text
from densitylab.diagnosis.flaws import loss_tail
from densitylab.diagnosis.history import figure, history
from densitylab.diagnosis.records import Finding, Flaw, Period
from densitylab.diagnosis.scans import Stretch
from densitylab.diagnosis.symptoms import exception_checks
from densitylab.evaluation.coverage import binomial_test
from densitylab.evaluation.later.overlap import note_on_overlap
from densitylab.reading.headings import read_var_heading

SIZE = 0.05
#: A printed p-value this small rejects, whatever the diagnosis saw. That adds few false alarms,
#: since the tests overlap with its checks.
DECISIVE = 0.001
#: The same, where there is no diagnosis to use up most of the 5%.
_SHORT = 0.003
#: A printed p-value this small is pointed out beside a pass.
_CLOSE = 0.01
#: How a VaR's chance of a false alarm is shared: among the checks of the number of exceptions,
#: and among the tests of their timing.
_NUMBER_SHARES = {"too many": 0.4, "too few": 0.2, "cluster": 0.1, "recent": 0.06}
_TIMING_SHARES = {"Independence": 0.08, "Duration": 0.08, "Dynamic quantile": 0.08}
#: With an expected shortfall, its tests take these shares, and the others shrink to make room.
_SHORTFALL_SHARES = {"Nolde-Ziegel": 0.2, "Acerbi-Szekely": 0.1}
_USUAL_LEVELS = (0.01, 0.025, 0.05, 0.1)
_FASTER = "a VaR that rises faster after large moves"


def of_exceptions(
    name: str,
    hits: pd.Series,
    level: float,
    tests: dict[str, TestResult],
    details: dict[str, pd.Series],
    horizon: int = 1,
    *,
    alone: bool = True,
) -> Diagnosis:
    """The verdict on the exceptions of a VaR, ``alone`` or of a density; see :func:`history`."""
    raw, measures = exception_checks(hits.to_numpy(), level, horizon)
    of_es = {t: share for t, share in _SHORTFALL_SHARES.items() if t in tests and "es" in details}
    rest = 1 - sum(of_es.values())
    number = {check: float(raw[check]) / (rest * _NUMBER_SHARES[check]) for check in raw}
    timing = {t: tests[t].pvalue / (rest * s) for t, s in _TIMING_SHARES.items() if t in tests}
    check, test = (min(group, key=lambda key: group[key]) for group in (number, timing))
    overall = min(("too many", "too few"), key=lambda key: number[key])
    if number[overall] <= SIZE and not _only_in(measures.get(check), hits, level):
        check = overall
    pvalues = pd.Series({"loss tail": min(number.values()), "timing": timing[test]}).clip(upper=1)
    findings = []
    if pvalues["loss tail"] <= SIZE:
        flaw = loss_tail(measures | {"tail check": check}, hits.index)
        advice = f"finding out what changed then, or {_FASTER}"
        own = details if alone else {}
        if check == overall:
            advice = _for_the_number(name, hits, level, own)
        advice = _slip_in_var(own, level) or advice
        findings.append(flaw.found("loss tail", pvalues["loss tail"], advice))
        timing.pop("Dynamic quantile", None)  # It answers to a wrong number too.
        test = min(timing, key=lambda key: timing[key])
    if timing[test] <= SIZE:
        flaw, advice = _timing(test, tests[test])
        findings.append(flaw.found("timing", timing[test], advice))
    if of_es:
        pvalues["shortfall"] = min(1.0, *(tests[t].pvalue / share for t, share in of_es.items()))
        if pvalues["shortfall"] <= SIZE:
            flaw, advice = _shortfall(hits, level, details)
            advice = "mending the VaR first" if pvalues["loss tail"] <= SIZE else advice
            findings.append(flaw.found("shortfall", pvalues["shortfall"], advice))
    ordered = tuple(sorted(findings, key=lambda finding: finding.pvalue))
    when, unit = history(hits, level, details, horizon), timeline.unit(hits.index)
    notes = []
    far = any(day.get("loss", 0) > 2 * day.get("var", 0) for day in when.worst_days)
    if far and not ordered and not of_es:
        notes = [f"A VaR's tests count exceptions, and ignore their size. {when.sentences()[-1]}"]
    if horizon > 1:
        notes.append(note_on_overlap(len(hits), horizon))
    return Diagnosis(
        name, len(hits), SIZE, pvalues, ordered, None, when=when, unit=unit, notes=tuple(notes)
    )


def _shortfall(hits: pd.Series, level: float, details: dict[str, pd.Series]) -> tuple[Flaw, str]:
    count = f"{hits.sum()} exception(s), where {level * len(hits):.1f} were expected"
    if not hits.any():
        return Flaw("shortfall", "high", None, f"there were {count}"), "a lower VaR and ES"
    loss, es = (details[name][hits].mean() for name in ("loss", "es"))
    problem = (
        f"on {count}, the mean loss was {figure(loss, 3)} against an expected shortfall of "
        f"{figure(es, 3)}"
    )
    apart, many = abs(loss - es) >= 0.05 * abs(es), hits.mean() > level
    if (loss > es) != many and not apart:  # Then the number of exceptions is the cause.
        flaw = Flaw("shortfall", "low" if many else "high", None, problem)
        return flaw, f"a {'higher' if many else 'lower'} VaR and ES"
    size = loss / es if apart and (details["es"][hits] > 0).all() else None
    flaw = Flaw("shortfall", "low" if loss > es else "high", size, problem)
    return flaw, f"a {'fatter' if loss > es else 'thinner'} tail beyond the VaR"


def _only_in(stretch: Stretch | None, hits: pd.Series, level: float) -> bool:
    """Whether most days lie outside the stretch, and chance can explain their exceptions."""
    if stretch is None:
        return False
    others = hits[~stretch.covers(len(hits))]
    return bool(len(others) >= len(hits) / 2 and binomial_test(others, level).pvalue > SIZE)


def _slip_in_var(details: dict[str, pd.Series], level: float) -> str | None:
    if "var" in details and (details["var"] == 0).mean() > level:
        return "checking the days with a VaR of 0, on which any loss is an exception"
    if "var" in details and (details["var"] < 0).mean() > level:
        return "checking the sign of the VaR, which is not the same on all days"
    return None


def _for_the_number(name: str, hits: pd.Series, level: float, details: dict[str, pd.Series]) -> str:
    number, nobs = int(hits.sum()), len(hits)
    if "var" not in details:
        return f"a {'wider' if number > level * nobs else 'narrower'} forecast"
    if (details["loss"] == 0).mean() > 0.1 and number < level * nobs:
        return "leaving out the days without trading, whose outcome is 0"
    ratios = (details["loss"] / details["var"])[details["var"] > 0]
    stretch = ratios.quantile(1 - level)
    # A few huge losses move the quantile, but only wrong units move the typical day as far.
    typical = ratios.abs().median() * stats.norm.isf(min(level, 0.25)) / stats.norm.isf(0.25)
    if stretch <= 0:
        return "checking the signs: hardly any outcome is a loss"
    if max(stretch, typical) < 0.4 or min(stretch, typical) > 2.5:
        return (
            f"checking the units first: the VaR would have to be {stretch:.3g} times what it is. "
            "It must be a loss over one period in the outcomes' units, and no variance"
        )
    remedy = f"multiplying the VaR by {stretch:.2f}, and testing that on other days"
    others = {p: stats.binomtest(number, nobs, p).pvalue for p in _USUAL_LEVELS if p != level}
    other = max(others, key=lambda p: others[p])
    if others[other] < 0.1 or not number or read_var_heading(name).level == level:
        if min(stretch, typical) > 1.7:
            rival = "variance or standard deviation"
        elif 0.65 < stretch < 1:
            rival = "expected shortfall"
        else:
            return remedy
        return f"checking that it is a VaR, and no {rival}. If so, try {remedy}"
    many, rival = ("many", "") if other > level else ("few", ", or an expected shortfall")
    return (
        f"checking the level: so {many} exceptions would suit a {100 * other:g}% VaR "
        f"(level={other:g}, or --level {other:g}){rival}. "
        f"If {100 * level:g}% is meant, try {remedy}"
    )


def clustered(independence: TestResult) -> bool:
    counts = independence.estimates
    return bool(counts["n11"] * counts["n00"] > counts["n01"] * counts["n10"])


def _timing(test: str, result: TestResult) -> tuple[Flaw, str]:
    if test == "Dynamic quantile":
        problem = "the VaR itself and the latest outcomes predict exceptions"
        advice = "comparing the exceptions at high and at low VaR, and after large moves"
        return Flaw("timing", None, None, problem), advice
    if clustered(result) if test == "Independence" else result.estimates["shape"] < 1:
        return Flaw("timing", "clustered", None, "exceptions come in clusters"), _FASTER
    flaw = Flaw("timing", "even", None, "exceptions are spaced too evenly for chance")
    return flaw, "a VaR that reacts less to an exception"


def with_tests(
    verdict: Diagnosis, tests: dict[str, TestResult], decisive: float = DECISIVE
) -> Diagnosis:
    """No verdict passes a forecast that one of the printed tests rejects decisively."""
    test = min(tests, key=lambda name: np.nan_to_num(tests[name].pvalue, nan=1.0))
    result = tests[test]
    if verdict.rejected:
        return verdict
    if result.pvalue > decisive:
        return _with_close_calls(verdict, tests)
    finding = Finding(
        "other tests",
        result.pvalue * SIZE / decisive,
        f"the {test} test clearly rejects that {result.null}, though no check singles out a cause",
        "looking at the figures of the HTML report",
    )
    return _led_by(verdict, finding)


def close_calls(tests: dict[str, TestResult]) -> list[str]:
    return [name for name, result in tests.items() if result.pvalue <= _CLOSE]


def _with_close_calls(verdict: Diagnosis, tests: dict[str, TestResult]) -> Diagnosis:
    close = [f"{name} ({p_text(tests[name].pvalue)})" for name in close_calls(tests)]
    if not close:
        return verdict
    note = (
        f"This is a close call, not a clean pass: taken alone, {' and '.join(close)} would reject "
        "it. The verdict allows for the number of checks."
    )
    return replace(verdict, notes=tuple(dict.fromkeys([note, *verdict.notes])))


def _led_by(verdict: Diagnosis, finding: Finding) -> Diagnosis:
    pvalues = pd.concat([verdict.pvalues, pd.Series({finding.aspect: finding.pvalue})])
    return replace(verdict, findings=(finding, *verdict.findings), pvalues=pvalues)


def without_diagnosis(
    verdict: Diagnosis,
    tests: dict[str, TestResult],
    pit: pd.Series,
    scores: pd.Series | None,
    mirrored: bool,
) -> Diagnosis:
    """For PITs that are too few to diagnose, or that include 0 or 1, the tests have more say."""
    if (impossible := pit.isin([0, 1]).to_numpy()).any():
        problem = (
            f"it gave no probability at all to {impossible.sum()} outcome(s), the first "
            f"{checks.locate(pit, impossible)}, whose PIT is exactly 0 or 1"
        )
        advice = "checking the data there, or else a distribution that reaches further"
        period = Period.of(pit.index, np.flatnonzero(impossible))
        flaw = Flaw("range", "narrow", impossible.sum(), problem, period)
        return _led_by(verdict, flaw.found("range", 0.0, advice))
    if scores is not None and "Berkowitz" in tests and tests["Berkowitz"].pvalue <= _SHORT:
        flaw = _largest_part(scores, mirrored)
        advice = f"mending the {flaw.kind} first, which is furthest off"
        if not 0.5 < scores.std() < 2:
            advice = "checking the units first: the scale must be one outcome's standard deviation"
        pvalue = tests["Berkowitz"].pvalue * SIZE / _SHORT
        return _led_by(verdict, flaw.found("location and scale", pvalue, advice))
    return with_tests(verdict, tests, _SHORT)


def _largest_part(scores: pd.Series, mirrored: bool) -> Flaw:
    """Berkowitz's ratio is about the sum of three parts, of which the largest names the flaw."""
    mean, sd, rho = scores.mean(), scores.std(), scores.autocorr()
    mean = -mean if mirrored else mean
    problem = (
        f"the normal scores have mean {mean:.2f}, standard deviation {figure(sd, 3)} and "
        f"autocorrelation {rho:.2f}, where 0, 1 and 0 are expected"
    )
    parts = {
        ("mean", "higher" if mean > 0 else "lower", mean): mean**2,
        ("width", "narrow" if sd > 1 else "wide", sd): sd**2 - 1 - np.log(sd**2),
        ("autocorrelation", "positive" if rho > 0 else "negative", rho): -np.log(1 - rho**2),
    }
    return Flaw(*max(parts, key=lambda part: parts[part]), problem)
