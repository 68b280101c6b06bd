"""What a report says of each forecast in its details, as text and on the web page.

To add a line, write a function from an assessment to its sentences, and name it in ``LINES``.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from densitylab.core.doubt import quietly
from densitylab.diagnosis.diagnosing import p_text
from densitylab.diagnosis.history import times
from densitylab.evaluation import basel, coverage
from densitylab.evaluation.later.overlap import on_subseries
from densitylab.report.verdict import DECISIVE, SIZE, clustered

if TYPE_CHECKING:
    from densitylab.report.assessment import Assessment


def verdict(a: Assessment) -> list[str]:
    return a.verdict.remarks


@quietly()
def exceptions(a: Assessment) -> list[str]:
    number, expected = int(a.hits.sum()), a.level * len(a.hits)
    kupiec, independence = a.tests["Kupiec"], a.tests["Independence"]
    count, many = "a number that chance can explain", number > expected
    in_tail = a.verdict.pvalues["loss tail"] <= SIZE
    two_sided = partial(coverage.binomial_test, level=a.level, alternative="two-sided")
    unusual = on_subseries(two_sided, a.horizon, a.hits)
    if kupiec.rejects(SIZE if in_tail else DECISIVE) or (in_tail and unusual.rejects(SIZE)):
        count = "too many: risk is understated" if many else "too few: it is cautious"
    elif kupiec.rejects(SIZE):
        count = (
            f"which is {'high' if many else 'low'} ({p_text(kupiec.pvalue)} for this test "
            "alone), but among so many checks not conclusive"
        )
    text = f"The {100 * a.level:g}% VaR was exceeded {times(number)} against {expected:.1f} "
    text += f"expected, {count}."
    if independence.rejects(SIZE) and a.verdict.rejected:
        clusters = clustered(independence)
        text += f" Exceptions {'come in clusters' if clusters else 'avoid each other'}."
    if a.zone:
        text += f" The last 250 days are in Basel's {a.zone} zone."
    elif (a.level, a.horizon) == (basel.LEVEL, 1) and 0.8 <= len(a.hits) / basel.DAYS < 1:
        text += " Basel's zones need 250 days."
    return [text]


def years(a: Assessment) -> list[str]:
    return a.verdict.when.years_sentence() if a.verdict.when else []


def not_run(a: Assessment) -> list[str]:
    by_reason: dict[str, list[str]] = {}
    for test, why in a.not_run.items():
        by_reason.setdefault(why, []).append(test)
    return [f"{', '.join(tests)} not run: {why}." for why, tests in by_reason.items()]


LINES = (verdict, exceptions, years, not_run)
