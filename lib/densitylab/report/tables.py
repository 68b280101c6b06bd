"""The report's tables and short remarks as text, which the terminal and the page share."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from densitylab.core import checks
from densitylab.diagnosis.diagnosing import p_text
from densitylab.diagnosis.history import figure
from densitylab.report.assessment import Assessment
from densitylab.report.contests import LOSSES, Contest
from densitylab.report.notes import percent

LATEST = 10
TESTS_NOTE = (
    "P-values, each for one test alone. Of many tests, some reject a sound model by chance, "
    "so the verdict above weighs them together."
)
_EXPLAINED = {
    "Exceptions": "Exceptions are losses beyond the VaR, with the number expected in brackets.",
    "Zone": "The zone is Basel's traffic light for the last 250 days, with their exceptions.",
    "Factor": "The factor multiplies the capital, under the 1996 rules / under FRTB.",
    "Desk": "FRTB allows a desk 12 exceptions in 250 days at 1%, and 30 at 2.5%.",
    "VaR loss": "The VaR loss (quantile loss) penalises both exceptions and needless caution.",
    "ES loss": "The ES loss (Fissler-Ziegel) does so for the VaR and the ES together.",
}


def p_cell(pvalue: float) -> str:
    return "<0.001" if pvalue < 0.001 else f"{pvalue:.3f}"


def _cells(values: pd.Series, write: Callable[[Any], str]) -> list[str]:
    return ["-" if pd.isna(value) else write(value) for value in values]


def comparison_table(rows: pd.DataFrame) -> pd.DataFrame:
    table = pd.DataFrame(index=rows.index)
    if rows["level"].nunique() > 1:
        table["Level"] = _cells(rows["level"], percent)
    table["Exceptions"] = [
        f"{n:,} ({e:,.1f})" for n, e in zip(rows.exceptions, rows.expected, strict=True)
    ]
    for heading, first, second, form in (
        ("Zone", "zone", "last 250", "{} ({:.0f})"),
        ("Factor", "multiplier", "FRTB multiplier", "{:.2f}/{:.2f}"),
    ):
        pairs = zip(rows[first], rows[second], strict=True)
        table[heading] = ["-" if pd.isna(pair[0]) else form.format(*pair) for pair in pairs]
    table["Desk"] = _cells(rows["within desk limit"], lambda inside: "pass" if inside else "fail")
    for measure, loss in LOSSES.items():
        marks = [
            "*" if inside is True else "" for inside in rows[f"in {measure} set"].astype(object)
        ]
        means = _cells(rows[loss], lambda mean: figure(mean, 4))
        table[f"{measure} loss"] = [mark + mean for mark, mean in zip(marks, means, strict=True)]
    table["Checks"] = ["fail" if rejected else "pass" for rejected in rows["rejected"]]
    return table.loc[:, (table != "-").any()]


def alarms(rows: pd.DataFrame) -> dict[str, pd.Series]:
    """The cells of the comparison that the page highlights, by heading."""
    desk = rows["within desk limit"].eq(False)
    return {"Zone": rows["zone"].eq("red"), "Desk": desk, "Checks": rows["rejected"]}


def comparison_note(table: pd.DataFrame, rows: pd.DataFrame) -> str:
    parts = [text for heading, text in _EXPLAINED.items() if heading in table]
    if rows[["in VaR set", "in ES set"]].notna().any(axis=None):
        parts.append("Lower is better, and a star marks those that may be the best (90% sure).")
    return " ".join([*parts, "The checks are those of the whole forecast, in the details."])


def ranking_note(ranking: pd.DataFrame) -> str:
    inside = "Models in the 90% confidence set cannot be told from the best one"
    if ranking.attrs.get("by") == "CRPS":
        why = "since not every forecast has a finite log score"
        return f"Best first, by the mean CRPS (lower is better), {why}. {inside}."
    return (
        "Best first, by the mean log score (higher is better; for the CRPS lower is better). "
        f"{inside}; erratic scores can keep a poor model in it."
    )


def next_day_table(rows: pd.DataFrame) -> pd.DataFrame:
    table = rows[["VaR", "ES"]].map(lambda value: figure(value, 4))
    return table.assign(Level=_cells(rows["level"], percent))[["Level", "VaR", "ES"]]


def next_day_note(a: Assessment) -> str:
    return (
        f"For the {a.verdict.unit} after {checks.label(a.hits.index[-1])}, as losses in the units "
        "of the returns. From prices those are log returns, where 0.02 is a fall of about 2%."
    )


def exceptions_table(a: Assessment) -> pd.DataFrame:
    """Newest first."""
    rows = a.exceptions.iloc[::-1]
    table = rows.map(lambda value: figure(value, 4)).set_axis([checks.label(d) for d in rows.index])
    return table.rename(columns={"loss": "Loss", "var": "VaR", "es": "ES", "pit": "PIT"})


def exceptions_caption(a: Assessment) -> str:
    number = int(a.hits.sum())
    which = (
        f"the latest {LATEST} of {number:,} exceptions" if number > LATEST else "every exception"
    )
    return f"{a.name}: {which if number else 'no exception'}."


def zone_sentence(a: Assessment) -> str:
    spells = pd.DataFrame(a.zone_history)
    shares = spells.groupby("zone")["days"].sum() / spells["days"].sum()
    if len(spells) == 1:
        return f"{a.zone} throughout"
    parts = [f"{zone} {shares[zone]:.0%}" for zone in ("green", "yellow", "red") if zone in shares]
    text = f"{', '.join(parts)} of the time; {a.zone} since {spells['first'].iloc[-1]}"
    red = spells[spells["zone"] == "red"]
    if red.empty:
        return text
    worst = red.loc[red["most"].idxmax()]
    return (
        f"{text}; its worst red spell ran from {worst['first']} to {worst['last']}, with up to "
        f"{worst['most']} exceptions in 250 days"
    )


def contest_sentences(contest: Contest) -> list[str]:
    best, *others = contest.losses
    gaps = [
        f"{name} ({p_text(pvalue)})"
        for name in others
        if not pd.isna(pvalue := contest.pvalue(name))
    ]
    opening = (
        f"On {len(contest.losses):,} shared outcomes, {best} has the lowest "
        f"{LOSSES[contest.measure]} for the {percent(contest.level)} {contest.measure}."
    )
    found = [f"{opening} Diebold-Mariano tests against it: {', '.join(gaps)}." if gaps else opening]
    if test := contest.lead_tests.get("Giacomini-White"):
        found.append(
            f"That neither it nor {others[0]} is expected to win, even given which won last: "
            f"{p_text(test.pvalue)} (Giacomini-White)."
        )
    if test := contest.lead_tests.get("Fluctuation"):
        leader = best if test.estimates["F"] > 0 else others[0]
        found.append(
            f"That neither led at any time: {p_text(test.pvalue)} (fluctuation test). The largest "
            f"lead was that of {leader}, in the {test.estimates['window']:,} outcomes up to "
            f"{test.estimates['last day']}."
        )
    return found
