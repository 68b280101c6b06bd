"""The tests on normal scores, against statsmodels and SciPy and by their size."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy import linalg, signal, stats
from statsmodels.tsa.tsatools import lagmat

import densitylab as dl

TESTS = [
    dl.berkowitz,
    partial(dl.berkowitz, likelihood="exact"),
    dl.berkowitz_independence,
    partial(dl.berkowitz_independence, likelihood="exact"),
    dl.berkowitz_extended,
    dl.jarque_bera,
    dl.skewness_test,
    dl.kurtosis_test,
    dl.unit_variance_test,
    dl.arch_test,
    dl.cubes_test,
    dl.wald,
    partial(dl.coefficient_test, lag=0),
    partial(dl.coefficient_test, lag=1),
]
SLOW_TESTS = [partial(dl.berkowitz_tail, level=0.05), partial(dl.klic, lags=1, order=0)]


@pytest.fixture
def n(rng):
    return signal.lfilter([1], [1, -0.15], rng.standard_t(7, 600)) + 0.1


def autoregression(values, lags):
    past, now = lagmat(values, lags, trim="both", original="sep")
    return sm.OLS(now, sm.add_constant(past)).fit()


def test_berkowitz_conditional(n):
    fit = autoregression(n, 1)
    assert dl.berkowitz(n).statistic == pytest.approx(
        2 * (fit.llf - stats.norm.logpdf(n[1:]).sum())
    )
    restricted = sm.OLS(n[1:], np.ones(599)).fit()
    assert dl.berkowitz_independence(n).statistic == pytest.approx(
        fit.compare_lr_test(restricted)[0]
    )


def test_berkowitz_exact(n):
    fit = sm.tsa.ARIMA(n, order=(1, 0, 0)).fit()
    ours = dl.berkowitz(n, likelihood="exact")
    assert ours.statistic == pytest.approx(2 * (fit.llf - stats.norm.logpdf(n).sum()), abs=1e-4)
    assert list(ours.estimates.values()) == pytest.approx(fit.params, abs=1e-3)


def test_extended_berkowitz(n):
    past, now = lagmat(n, 2, trim="both", original="sep")
    fit = sm.OLS(now, sm.add_constant(np.c_[past, past**2])).fit()
    expected = 2 * (fit.llf - stats.norm.logpdf(now).sum())
    assert dl.berkowitz_extended(n).statistic == pytest.approx(expected)


def test_moment_tests(n):
    assert dl.jarque_bera(n).statistic == pytest.approx(stats.jarque_bera(n).statistic)
    assert dl.skewness_test(n).statistic == pytest.approx(100 * stats.skew(n) ** 2)
    assert dl.kurtosis_test(n).statistic == pytest.approx(25 * stats.kurtosis(n) ** 2)


def test_unit_variance_reproduces_a_printed_pvalue(rng):
    n = stats.zscore(rng.standard_normal(1315), ddof=1) * np.sqrt(0.974)
    assert dl.unit_variance_test(n, alternative="smaller-tail").pvalue == pytest.approx(
        0.252, abs=0.005
    )


def test_f_and_t_tests(n):
    ours, theirs = dl.arch_test(n), autoregression(n**2, 5)
    assert (ours.statistic, ours.pvalue) == pytest.approx((theirs.fvalue, theirs.f_pvalue))
    assert dl.cubes_test(n).pvalue == pytest.approx(autoregression(n**3, 5).f_pvalue)
    pvalues = [dl.coefficient_test(n, lag, mean_lags=3).pvalue for lag in range(4)]
    assert pvalues == pytest.approx(autoregression(n, 3).pvalues)


def test_classical_wald(n):
    fits = autoregression(n, 1), autoregression(n**2, 6)
    expected = sum(
        fit.wald_test((np.eye(len(null)), null), use_f=False, scalar=True).statistic
        for fit, null in zip(fits, (np.zeros(2), np.eye(7)[0]), strict=True)
    )
    assert dl.wald(n).statistic == pytest.approx(expected)
    assert list(dl.wald(n).estimates.values()) == pytest.approx(
        np.r_[fits[0].params, fits[1].params]
    )


def test_white_wald_is_the_system_clustered_by_day(n):
    mean, variance = autoregression(n, 1).model, autoregression(n**2, 6).model
    system = sm.OLS(np.r_[mean.endog, variance.endog], linalg.block_diag(mean.exog, variance.exog))
    days = np.r_[1:600, 6:600]
    fit = system.fit(cov_type="cluster", cov_kwds={"groups": days, "use_correction": False})
    expected = fit.wald_test((np.eye(9), np.eye(9)[2]), use_f=False, scalar=True).statistic
    assert dl.wald(n, covariance="white").statistic == pytest.approx(expected)


def test_tail_test_agrees_with_scipy(n):
    cutoff = stats.norm.ppf(0.1)
    data = stats.CensoredData.right_censored(np.minimum(n, cutoff), n >= cutoff)
    ours = dl.berkowitz_tail(n, 0.1).estimates
    assert (ours["mean"], ours["sd"]) == pytest.approx(stats.norm.fit(data), abs=1e-3)


def test_tail_test_with_an_empty_or_lonely_tail():
    n = np.linspace(-2, 2, 250)
    assert dl.berkowitz_tail(n, 0.01).statistic == pytest.approx(5.025168)
    assert dl.berkowitz_tail(np.r_[n, -40], 0.01).pvalue < 1e-100


@pytest.mark.slow
@pytest.mark.parametrize("test", TESTS)
def test_size(test, rng, assert_size):
    assert_size(test(rng.standard_normal((4000, 1000))).pvalue)


@pytest.mark.parametrize("test", SLOW_TESTS)
def test_size_of_fitted_tests(test, rng, assert_size):
    assert_size(test(rng.standard_normal((800, 1000))).pvalue)


def test_white_covariance_overrejects(rng):
    assert dl.wald(rng.standard_normal((2000, 200)), covariance="white").rejects().mean() > 0.2


@pytest.mark.parametrize("test", [*TESTS, *SLOW_TESTS, partial(dl.wald, covariance="white")])
def test_batches_lists_and_series_agree(test, rng):
    batch = rng.standard_normal((3, 200))
    singles = [test(batch[0]), test(batch[1].tolist()), test(pd.Series(batch[2]))]
    assert test(batch).statistic == pytest.approx([result.statistic for result in singles])
    assert all(type(result.pvalue) is float for result in singles)


@pytest.mark.parametrize("test", [*TESTS, *SLOW_TESTS])
@pytest.mark.parametrize(
    ("values", "message"),
    [
        ([np.nan, *range(-50, 50)], "NaN"),
        ([np.inf, *range(-50, 50)], "infinite"),
        ([0.3] * 100, "constant"),
        ([1, -1, 2], "too few"),
        ([], "too few"),
        (np.linspace(0.01, 0.99, 100), "look like PITs"),
        (["a"] * 100, "must be numbers"),
        (pd.DataFrame(np.eye(30)), "DataFrame"),
    ],
)
def test_bad_input(test, values, message):
    with pytest.raises(ValueError, match=message):
        test(values)


def test_a_perfectly_predictable_series_is_refused():
    with pytest.raises(ValueError, match="singular"):
        dl.berkowitz([1, -1] * 50)


def test_results_are_frozen_and_readable(n):
    result = dl.berkowitz(n)
    with pytest.raises(AttributeError):
        result.pvalue = 1
    assert "p-value" in repr(result) and result.null in result._repr_html_()


def test_battery_holds_the_single_tests(n):
    table = dl.battery({"a": n, "b": -n})
    assert table.loc["W", "a"] == dl.wald(n).statistic
    assert table.loc["ARCH-F p", "a"] == dl.arch_test(n, lags=6).pvalue
    assert table.loc["skewness"].tolist() == pytest.approx([stats.skew(n), -stats.skew(n)])
    with pytest.raises(ValueError, match="share a name"):
        dl.battery([dl.DensityForecast(n), dl.DensityForecast(-n)])
