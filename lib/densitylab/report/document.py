"""A report on one or more forecasts, as text, JSON, CSV or a web page."""

import json
import math
from dataclasses import KW_ONLY, asdict, dataclass, field, replace
from functools import cached_property
from html import escape
from pathlib import Path
from textwrap import fill
from typing import Any

import pandas as pd

from densitylab.core.checks import label
from densitylab.core.doubt import Doubt, raised
from densitylab.core.threads import in_turn
from densitylab.data import atomic
from densitylab.diagnosis.diagnosing import Diagnosis, bullet
from densitylab.diagnosis.records import Finding
from densitylab.report import tables
from densitylab.report.assessment import Assessment
from densitylab.report.comparison import comparison
from densitylab.report.contests import Contest, contests
from densitylab.report.decision import Choice, caution, choices
from densitylab.report.filing import Provenance
from densitylab.report.standing import MATERIAL, VERDICTS, Standing, standings
from densitylab.report.supervision import Supervision, supervise

JSON_FORMAT = 1


def _wrapped(text: str) -> str:
    return fill(text, 100, break_on_hyphens=False)


def _records(table: pd.DataFrame | None, label: str = "name") -> list[dict[str, Any]]:
    if table is None:
        return []
    named = table.reset_index(names=label)
    return named.rename(columns=lambda c: c.lower().replace(" ", "_")).to_dict("records")


def _json_safe(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _json_safe(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_safe(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _as_text_cell(value: Any) -> Any:
    """Keep a spreadsheet from running a user's text as a formula."""
    risky = isinstance(value, str) and value.lstrip()[:1] in tuple("=+-@")
    return f"'{value}" if risky else value


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """What :func:`evaluate`, :func:`backtest` and :func:`backtest_file` return.

    It prints as text, and shows itself in a notebook. It opens with the ``decision``, then has the
    ``comparison``, the ``next_day``, the exceptions, the supervisor's backtest, the details, and
    last its ``provenance``.

    Attributes:
        title: What was assessed.
        notes: The conventions used, and every warning that arose.
        assessments: For each forecast by name: its ``verdict``, ``tests`` and ``hits``, and for a
            density its ``diagnosis``, which is then the verdict.
        ranking: A row for each density forecast, best first: its mean ``log score`` (higher is
            better), its mean ``CRPS`` (lower is better, in the outcomes' units) and whether it is
            ``in confidence set`` at 90%. ``attrs["by"]`` names the score that sets the order. None
            unless several forecasts share their outcomes and a score.
        doubts: Those warnings as records, each with a ``code``, a ``text`` and its ``subject``. If
            one ``overturns`` a verdict, the decision opens by saying so.
        material: For each use, the smallest fault that a pass must rule out.
        provenance: The version, the input and its checksum, the options, and the rows left out.
    """

    title: str
    notes: tuple[str, ...]
    assessments: dict[str, Assessment]
    ranking: pd.DataFrame | None = None
    _: KW_ONLY
    doubts: tuple[Doubt, ...] = ()
    material: dict[str, float] = field(default_factory=MATERIAL.copy)
    provenance: Provenance | None = None

    @cached_property
    def _supervised(self) -> dict[str, Supervision]:
        return supervise(self.assessments)

    @cached_property
    def _standings(self) -> dict[str, dict[str, Standing]]:
        return {
            name: standings(a, self._supervised.get(name), self.material)
            for name, a in self.assessments.items()
        }

    @property
    def conventions(self) -> tuple[str, ...]:
        """The ``notes`` that are not already shown as ``doubts``."""
        return tuple(note for note in self.notes if all(note != d.note for d in self.doubts))

    @property
    def pvalues(self) -> pd.DataFrame:
        """The p-value of each test (a row) for each forecast (a column); NaN if it was not run."""
        columns = [{t: r.pvalue for t, r in a.tests.items()} for a in self.assessments.values()]
        return pd.DataFrame(columns, list(self.assessments)).T

    @cached_property
    def contests(self) -> list[Contest]:
        """The daily losses of the models that forecast the same VaR, or the same ES.

        Each contest has a ``measure`` (``"VaR"`` or ``"ES"``), a ``level``, the quantile or FZ
        ``losses`` (a column for each model, the lowest mean first), and the names ``included`` in
        the 90% model confidence set.
        """
        return contests(self.assessments)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """Each model's verdicts, exceptions, Basel zone and multipliers, and its mean losses.

        There is a row for each model and level, the best VaR first among rivals. What does not
        apply is missing. The columns are:

        - ``level``, ``days``, ``exceptions``, and the number ``expected``.
        - ``VaR verdict``, ``ES verdict`` and ``distribution verdict``, as in the ``choices``.
        - ``last 250``, the exceptions of those days, their ``zone`` and the ``multiplier`` of 1996.
        - ``FRTB at 99`` and ``FRTB at 97.5``, the exceptions in the last ``FRTB days``. They
          include the ``missing days``, and are the greater count of two P&Ls. From them follow the
          ``FRTB zone``, the ``FRTB multiplier`` and ``within desk limit``, which is True only if
          both levels are known.
        - ``quantile loss`` for the VaR, in the outcomes' units, and ``FZ loss`` for the VaR and the
          ES together. Lower is better.
        - ``quantile loss p`` and ``FZ loss p``, of the Diebold-Mariano test against the best rival.
        - ``in VaR set`` and ``in ES set``, for the 90% model confidence set.
        - ``rejected``, if a check finds a flaw for any use.
        """
        return comparison(self.assessments, self.contests, self._standings, self._supervised)

    @cached_property
    def choices(self) -> list[Choice]:
        """The model to use for each VaR, each ES and the whole distribution, with its verdict."""
        judged = self._standings, self._supervised
        return choices(self.assessments, self.contests, self.ranking, *judged)

    @property
    def verdict(self) -> str:
        """The worst verdict among the ``choices``."""
        return max((choice.verdict for choice in self.choices), key=VERDICTS.index)

    @property
    def decision(self) -> list[str]:
        """The paragraphs with which the report opens."""
        paragraphs = [f"{choice.headline} {choice.reasons}" for choice in self.choices]
        return [doubt, *paragraphs] if (doubt := caution(self.assessments)) else paragraphs

    @property
    def next_day(self) -> pd.DataFrame | None:
        """Each model's ``level``, ``VaR`` and ``ES`` for the day after the last.

        Both are positive losses in the returns' units. Only a report from :func:`evaluate` has
        them; for any other this is None.
        """
        rows = {
            name: {"level": a.level, "VaR": a.next_day["var"], "ES": a.next_day["es"]}
            for name, a in self.assessments.items()
            if a.next_day
        }
        return pd.DataFrame.from_dict(rows, "index").loc[self.comparison.index] if rows else None

    @property
    def _featured(self) -> list[Assessment]:
        """Those whose latest exceptions are shown before the details."""
        return [self.assessments[choice.name] for choice in self.choices if choice.use == "VaR"]

    @in_turn()
    def to_text(self) -> str:
        """The report as the terminal shows it, and as ``print(report)`` writes it."""
        table = tables.comparison_table(self.comparison)
        parts = [self.title, "", "Decision", *map(bullet, self.decision), ""]
        if self.doubts:
            parts += [*(_wrapped(doubt.note) for doubt in self.doubts), ""]
        note = tables.comparison_note(table, self.comparison)
        parts += ["Comparison", table.to_string(), _wrapped(note)]
        if (next_day := self.next_day) is not None:
            parts += ["", "The next day", tables.next_day_table(next_day).to_string()]
            parts.append(_wrapped(tables.next_day_note(self._featured[0])))
        parts += ["", "Exceptions"]
        for a in self._featured:
            latest = tables.exceptions_table(a).head(tables.LATEST)
            parts.append(tables.exceptions_caption(a))
            if len(latest):
                parts.append(latest.to_string())
        if len(supervised := tables.supervisor_table(self.comparison)):
            parts += ["", tables.SUPERVISOR, supervised.to_string()]
            parts.append(_wrapped(tables.supervisor_note(supervised)))
        zoned = [a for a in self.assessments.values() if a.zone]
        parts += [bullet(f"{a.name}: {tables.zone_sentence(a)}.") for a in zoned]
        parts += ["", "Details", *map(_wrapped, self.conventions)]
        for a in self.assessments.values():
            parts += ["", a.verdict.headline, *map(bullet, a.remarks)]
        pvalues = self.pvalues.to_string(float_format=tables.p_cell, na_rep="-")
        parts += ["", fill(tables.TESTS_NOTE, 80), pvalues]
        for contest in self.contests:
            if contest.losses.shape[1] > 1:
                parts += ["", fill(" ".join(tables.contest_sentences(contest)), 80)]
        if self.ranking is not None:
            parts += ["", fill(f"Ranking. {tables.ranking_note(self.ranking)}", 80)]
            parts.append(self.ranking.to_string(float_format="{:.5g}".format, na_rep="-"))
        if self.provenance:
            lines = tables.provenance_lines(self.provenance, self.assessments)
            parts += ["", "For the file", *(bullet(f"{name}: {text}") for name, text in lines)]
        return "\n".join(parts)

    @in_turn()
    def to_json(self) -> str:
        """The report as JSON text, in which a number that is not defined is null.

        Its keys are ``format`` (1), ``title``, ``notes``, ``doubts``, ``forecasts`` (each one's
        verdict, exceptions and tests), ``ranking``, ``decision``, ``comparison``, ``next_day``,
        ``leads`` (tests of the best model against the second) and ``provenance``.
        """
        content = {
            "format": JSON_FORMAT,
            "title": self.title,
            "notes": self.notes,
            "doubts": [asdict(doubt) for doubt in self.doubts],
            "forecasts": [_assessment_json(a) for a in self.assessments.values()],
            "ranking": _records(self.ranking),
            "decision": {
                "verdict": self.verdict,
                "text": self.decision,
                "choices": [asdict(c) for c in self.choices],
            },
            "comparison": _records(self.comparison),
            "next_day": _records(self.next_day),
            "leads": [_lead_json(c) for c in self.contests if c.lead_tests],
            "provenance": self.provenance and asdict(self.provenance),
        }
        return json.dumps(_json_safe(content), indent=2, allow_nan=False)

    def to_csv(self) -> str:
        """CSV text with the ``statistic``, ``pvalue`` and ``nobs`` by ``forecast`` and ``test``.

        A name that a spreadsheet would run as a formula gets an apostrophe in front.
        """
        rows = [
            (_as_text_cell(a.name), test, result.statistic, result.pvalue, result.nobs)
            for a in self.assessments.values()
            for test, result in a.tests.items()
        ]
        table = pd.DataFrame(rows, columns=["forecast", "test", "statistic", "pvalue", "nobs"])
        return table.to_csv(index=False, lineterminator="\n")

    @in_turn()
    def to_html(self, path: str | Path | None = None) -> str:
        """A web page with figures that needs no other file.

        It is written to ``path`` too, if given: its folder is made, and an existing file replaced.
        """
        from densitylab.report.page import render  # Loads matplotlib.

        html = render(self, self._featured)
        if path is not None:
            atomic.write_text(atomic.file_path(path), html)
        return html

    def __repr__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        # A frame keeps the page's style out of the notebook.
        style = "width:100%;height:40rem;border:0"
        return f'<iframe title="Report" style="{style}" srcdoc="{escape(self.to_html())}"></iframe>'


def assembled(
    title: str,
    notes: list[str],
    doubts: list[Doubt],
    assessments: dict[str, Assessment],
    ranking: pd.DataFrame | None,
) -> Report:
    """With ``doubts`` and the verdicts' own; one that is not about every model names its models."""
    about: dict[Doubt, dict[str, None]] = {}
    for a in assessments.values():
        for doubt in a.verdict.doubts:
            about.setdefault(doubt, {})[a.model] = None
    everyone = {a.model for a in assessments.values()}
    own = (
        doubt if models.keys() == everyone else replace(doubt, subject=", ".join(models))
        for doubt, models in about.items()
    )
    every = tuple(raised(*own, *doubts))
    both = (*dict.fromkeys(notes), *(doubt.note for doubt in every))
    return Report(title, both, assessments, ranking, doubts=every)


def _diagnosis_json(diagnosis: Diagnosis) -> dict[str, Any]:
    return {
        "rejected": diagnosis.rejected,
        "case": diagnosis.case,
        "slight": diagnosis.slight,
        "pvalues": diagnosis.pvalues.to_dict(),
        "doubts": [doubt.code for doubt in diagnosis.doubts],
        "findings": [_finding_json(finding) for finding in diagnosis.findings],
        "text": [diagnosis.headline, *diagnosis.remarks],
    }


def _finding_json(finding: Finding) -> dict[str, Any]:
    return {k: v for k, v in asdict(finding).items() if k not in ("remedies", "details")}


def _lead_json(contest: Contest) -> dict[str, Any]:
    best, second, *_ = contest.losses
    tests = {test: asdict(result) for test, result in contest.lead_tests.items()}
    subject = {"measure": contest.measure, "level": contest.level}
    return subject | {"best": best, "second": second, "tests": tests}


def _assessment_json(a: Assessment) -> dict[str, Any]:
    return {
        "name": a.name,
        "days": len(a.hits),
        "first": label(a.hits.index[0]),
        "last": label(a.hits.index[-1]),
        "unit": a.verdict.unit,
        "model": a.model,
        "horizon": a.horizon,
        "verdict": _diagnosis_json(a.verdict),
        "when": a.verdict.when and asdict(a.verdict.when),
        "diagnosis": a.diagnosis and _diagnosis_json(a.diagnosis),
        "var": {
            "level": a.level,
            "exceptions": int(a.hits.sum()),
            "expected": a.level * len(a.hits),
            "zone": a.zone,
            "text": a.var_summary,
            "dated_exceptions": _records(
                a.exceptions.set_axis(a.exceptions.index.map(label)), "day"
            ),
            "zone_history": a.zone_history,
        },
        "tests": {test: asdict(result) for test, result in a.tests.items()},
        "not_run": a.not_run,
    }
