"""Everything that can be said about one forecast, given what its maker supplied."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from densitylab.core import checks
from densitylab.core.density import DensityForecast
from densitylab.core.result import TestResult
from densitylab.evaluation import basel, coverage, shortfall, timing
from densitylab.evaluation.diagnosis import Diagnosis, diagnose
from densitylab.evaluation.divergence import berkowitz_tail
from densitylab.evaluation.inputs import as_pits, scores_of_pits
from densitylab.evaluation.likelihood_ratio import berkowitz
from densitylab.evaluation.moments import jarque_bera
from densitylab.evaluation.regression import arch_test
from densitylab.evaluation.uniformity import kuiper

SIZE = 0.05
_FEWEST_DAYS = 20
#: Beyond this many days the chi-square p-values serve, and enumeration grows slow.
_LONGEST_EXACT = 20_000


@dataclass(eq=False)
class Assessment:
    """One forecast's diagnosis, backtests and data. ``not_run`` says why a test is missing."""

    name: str
    level: float
    hits: pd.Series
    pit: pd.Series | None = None
    scores: pd.Series | None = None
    outcomes: pd.Series | None = None
    var: pd.Series | None = None
    diagnosis: Diagnosis | None = None
    tests: dict[str, TestResult] = field(default_factory=dict)
    not_run: dict[str, str] = field(default_factory=dict)

    @property
    def zone(self) -> str | None:
        """The Basel zone of the last 250 days, for a 1% VaR."""
        if self.level != basel.LEVEL or len(self.hits) < basel.DAYS:
            return None
        return str(basel.traffic_light(self.hits.iloc[-basel.DAYS :])["zone"].iloc[0])

    @property
    def var_summary(self) -> str:
        """The number and the timing of the exceptions, in words."""
        number, expected = int(self.hits.sum()), self.level * len(self.hits)
        count = "which is not rejected"
        if self.tests["Kupiec"].rejects(SIZE):
            count = (
                "too many: risk is understated" if number > expected else "too few: it is cautious"
            )
        text = f"The {100 * self.level:g}% VaR was exceeded {number} times against {expected:.1f} "
        text += f"expected, {count}."
        if self.tests["Independence"].rejects(SIZE):
            counts = self.tests["Independence"].estimates
            clustered = counts["n11"] * counts["n00"] > counts["n01"] * counts["n10"]
            text += (
                " Exceptions come in clusters." if clustered else " Exceptions avoid each other."
            )
        return text + (f" The last 250 days are in Basel's {self.zone} zone." if self.zone else "")

    def _try(self, tests: dict[str, Callable[[], TestResult]]) -> None:
        for label, test in tests.items():
            try:
                self.tests[label] = test()
            except ValueError as error:
                self.not_run[label] = str(error)

    def run(self) -> "Assessment":
        checks.finite(self.hits, "days to assess", minimum=_FEWEST_DAYS)
        exact = len(self.hits) <= _LONGEST_EXACT
        self.tests = {
            "Kupiec": coverage.kupiec(self.hits, self.level, exact=True),
            "Independence": coverage.christoffersen_independence(
                self.hits, self.level, exact=exact
            ),
            "Christoffersen": coverage.christoffersen(self.hits, self.level, exact=exact),
        }
        self._try({"Duration": partial(timing.duration_test, self.hits)})
        if self.var is not None:
            test = partial(timing.dynamic_quantile_test, self.outcomes, self.var, self.level)
            self._try({"Dynamic quantile": test})
        if self.pit is not None:
            tail = (self.pit, self.level)
            self._try(
                {
                    "Shortfall": partial(shortfall.shortfall_test, *tail),
                    "Shortfall independence": partial(shortfall.shortfall_independence_test, *tail),
                    "Kuiper": partial(kuiper, self.pit),
                }
            )
        if self.scores is not None:
            self._try(
                {
                    "Berkowitz": partial(berkowitz, self.scores),
                    "Berkowitz tail": partial(berkowitz_tail, self.scores, self.level),
                    "Jarque-Bera": partial(jarque_bera, self.scores),
                    "ARCH": partial(arch_test, self.scores),
                }
            )
        return self


def assess_density(name: str, source: DensityForecast | pd.Series, level: float) -> Assessment:
    """Assess a forecast, or its PITs."""
    if isinstance(source, DensityForecast):
        assessment = Assessment(
            name, level, source.exceptions(level), source.pit, source.normal_scores
        )
        assessment.outcomes, assessment.var = source.outcomes, source.value_at_risk(level)
    else:
        as_pits(source)
        assessment = Assessment(name, level, source < level, source)
        try:
            assessment.scores = pd.Series(scores_of_pits(source), source.index)
        except ValueError as error:  # PITs of exactly 0 or 1 still allow the other tests.
            assessment.not_run["Diagnosis and tests on normal scores"] = str(error)
            return assessment.run()
    try:
        assessment.diagnosis = replace(diagnose(source, size=SIZE), name=name)
    except ValueError as error:
        assessment.not_run["Diagnosis"] = str(error)
    return assessment.run()


def assess_var(name: str, outcomes: Any, var: Any, level: float) -> Assessment:
    hits = coverage.var_exceptions(outcomes, var)
    outcomes, var = checks.per_day(outcomes, hits, "outcomes"), coverage.checked_var(var, hits)
    return Assessment(name, level, hits, outcomes=outcomes, var=var).run()
