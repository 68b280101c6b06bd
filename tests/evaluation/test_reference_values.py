"""Values that other software gives on the DEM/GBP benchmark series."""

import pytest

import densitylab as dl

#: name: (our computation, their value, where theirs comes from)
VALUES = {
    "LR": (lambda f: dl.berkowitz(f).statistic, 5.699429462, "the MFE toolbox's formula"),
    "LR exact": (lambda f: dl.berkowitz(f, likelihood="exact").statistic, 5.691290095, "R arima"),
    "LR tail": (lambda f: dl.berkowitz_tail(f, 0.01).statistic, 81.130322, "rugarch"),
    "LR_uc": (lambda f: dl.kupiec(f.exceptions(0.01), 0.01).statistic, 19.156417843, "rugarch"),
    "LR_cc": (lambda f: dl.christoffersen(f.exceptions(0.01), 0.01).statistic, 25.417436905, "GAS"),
    "duration": (lambda f: dl.duration_test(f.exceptions(0.01)).pvalue, 0.297389666, "rugarch"),
    "DQ": (
        lambda f: dl.dynamic_quantile_test(f.outcomes, f.value_at_risk(0.01), 0.01).statistic,
        54.795191618,
        "GAS",
    ),
    "Kuiper": (lambda f: dl.kuiper(f).statistic, 0.1054884926, "astropy"),
    "KS": (lambda f: dl.kolmogorov_smirnov(f).statistic, 0.0552290579, "scipy"),
    "log score": (lambda f: -f.log_score.mean(), 0.5605916317, "scoringrules"),
    "CRPS": (lambda f: dl.crps(f).mean(), 0.2413420213, "scoringrules"),
}


@pytest.mark.parametrize("name", VALUES)
def test_dem2gbp(name, dem2gbp):
    compute, expected, source = VALUES[name]
    assert compute(dem2gbp) == pytest.approx(expected, rel=1e-6), source


def test_batched_fit_finds_the_benchmark_estimates(dem2gbp):
    fit = dl.fit_garch_batch(dem2gbp.outcomes - dem2gbp.mean)
    assert [fit.omega, fit.alpha, fit.beta] == pytest.approx(
        [0.0107613, 0.153134, 0.805974], abs=1e-3
    )


def test_scoringrules_examples():
    assert dl.DensityForecast([0.0], mean=0.1, scale=0.1).log_score.item() == pytest.approx(
        0.8836466
    )
    assert dl.crps(dl.DensityForecast([0.0], mean=0.1, scale=0.4)).item() == pytest.approx(
        0.1033999
    )
