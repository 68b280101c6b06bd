"""The result that every test returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from html import escape
from typing import Any

import numpy as np
from scipy import special

from densitylab.core.arrays import PerSeries
from densitylab.core.checks import probability


def _plain(value: Any) -> Any:
    return np.asarray(value).item() if np.ndim(value) == 0 else value


def _text(value: Any) -> str:
    if np.ndim(value):
        return f"{np.size(value)} values, median {np.median(value):.4g}"
    return f"{value:.4g}" if isinstance(value, float) else str(value)


@dataclass(frozen=True, repr=False)
class TestResult:
    """A test's outcome. For a batch of series the numbers are arrays, one entry a series.

    Attributes:
        name: The test.
        null: The null hypothesis in words.
        statistic: The test statistic.
        pvalue: Its p-value.
        df: Degrees of freedom: a pair for an F test, None where there are none.
        nobs: The number of observations that enter the statistic.
        estimates: Estimates or counts behind the statistic, by name.
    """

    __test__ = False  # The name would otherwise make pytest collect this class.

    name: str
    null: str
    statistic: PerSeries
    pvalue: PerSeries
    df: int | tuple[int, int] | None
    nobs: int
    estimates: Mapping[str, PerSeries] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "statistic", _plain(self.statistic))
        object.__setattr__(self, "pvalue", _plain(self.pvalue))
        object.__setattr__(self, "estimates", {k: _plain(v) for k, v in self.estimates.items()})

    def rejects(self, size: float = 0.05) -> PerSeries:
        """Whether the p-value is at most ``size``, which lies between 0 and 1."""
        return self.pvalue <= probability(size, "size")

    def _rows(self) -> list[tuple[str, str]]:
        rows = {"null": self.null, "statistic": self.statistic, "p-value": self.pvalue}
        if self.df is not None:
            rows["df"] = str(self.df)
        rows |= {"observations": self.nobs, **self.estimates}
        return [(key, _text(value)) for key, value in rows.items()]

    def __repr__(self) -> str:
        rows = self._rows()
        width = max(len(key) for key, _ in rows)
        return "\n".join([self.name, *(f"  {key:<{width}}  {text}" for key, text in rows)])

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{escape(key)}</th><td>{escape(text)}</td></tr>" for key, text in self._rows()
        )
        head = f'<thead><tr><th colspan="2">{escape(self.name)}</th></tr></thead>'
        return f'<table class="test-result">{head}<tbody>{rows}</tbody></table>'


def chi_square_result(
    name: str,
    null: str,
    statistic: PerSeries,
    df: int,
    nobs: int,
    estimates: Mapping[str, PerSeries],
) -> TestResult:
    """The result of a test whose statistic is chi-square under the null."""
    statistic = np.maximum(statistic, 0.0)  # Rounding can leave a true zero just below zero.
    return TestResult(name, null, statistic, special.chdtrc(df, statistic), df, nobs, estimates)


def two_sided_normal(statistic: PerSeries) -> PerSeries:
    """The two-sided p-value of a standard normal statistic."""
    return 2 * special.ndtr(-np.abs(statistic))
