"""Each computation that is arranged for speed gives what the plain one gives."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from statsmodels.tsa.tsatools import lagmat

import densitylab as dl
from densitylab.core.empirical import Empirical
from densitylab.core.ranks import ranks
from densitylab.evaluation import dependence, least_squares, symptoms
from densitylab.evaluation.resampled_variance import resampled_variances


@pytest.mark.parametrize("lags", [0, 1, 2, 6])
@pytest.mark.parametrize("outlier", [None, 0, 3, -1])
def test_autoregressions_are_statsmodels(lags, outlier, rng):
    values = rng.standard_normal((2, 3, 40)) ** 2
    if outlier is not None:
        values[..., outlier] = 1e3
    past, now = lagmat(values[1, 2], lags, trim="both", original="sep")
    theirs = sm.OLS(now, np.column_stack([np.ones(len(now)), past])).fit()
    ours = least_squares.autoregress(values, lags)
    assert ours.coefficients[1, 2] == pytest.approx(theirs.params, rel=1e-7)
    assert ours.standard_errors[1, 2] == pytest.approx(theirs.bse, rel=1e-7)
    assert ours.correlations[1, 2] == pytest.approx([np.corrcoef(x, now.T)[0, 1] for x in past.T])


def test_whites_statistic_does_not_depend_on_the_batch(rng):
    batch = rng.standard_normal((3, 7, 1000))
    alone = [[dl.wald(n, covariance="white").statistic for n in rows] for rows in batch]
    assert dl.wald(batch, covariance="white").statistic == pytest.approx(np.array(alone))


@pytest.mark.parametrize("lags", [0, 3, 29])
def test_resampled_variances(lags, rng):
    values, days = rng.standard_normal((5, 30)), dependence.resampled_days(30, 3, 40, 0)
    means = dependence.resampled_means(values, days)
    assert means == pytest.approx(values[:, days].mean(axis=-1))
    found = resampled_variances(values.T.copy(), days, means.T.copy(), lags)
    np.testing.assert_allclose(found.T, dependence.long_run_variance(values[:, days], lags))


@pytest.mark.parametrize("digits", [1, 15])
def test_ranks_are_scipys(digits, rng):
    values = rng.random((3, 50)).round(digits)
    assert (ranks(values) == stats.rankdata(values, axis=-1)).all()


def test_a_batch_is_examined_like_its_series(rng):
    scores = rng.standard_normal((6, 500))
    scores[1, 100], scores[3, 200:260] = 12, 3 * scores[3, 200:260]
    together, alone = symptoms.examine(scores, 0.05), [symptoms.examine(n, 0.05) for n in scores]
    assert together.one_day.tolist() == [one.one_day for one in alone] and together.one_day[1]
    assert together.one_stretch.tolist() == [one.one_stretch for one in alone]
    assert together.one_stretch[3]


@pytest.mark.parametrize(("window", "refit"), [(300, 1), (300, 70), (None, 1), (None, None)])
def test_historical_simulation_in_blocks_is_that_of_each_day(window, refit, sp500):
    f = dl.forecast(sp500.iloc[:900], "historical", start=300, window=window, refit=refit)
    law: Empirical = f.distribution
    answers = np.array([f.pit, f.value_at_risk(0.05), f.expected_shortfall(0.05), f.log_score]).T
    for day in range(0, 600, 37):
        sample, y = np.sort(law.history[law.first[day] : law.stop[day]]), f.outcomes.iloc[day]
        tail = sample[: int(np.ceil(0.05 * (len(sample) + 1) - 0.5))]
        kernel = stats.gaussian_kde(sample, 1.06 * len(sample) ** -0.2)
        pit = (np.sum(sample < y) + 0.5) / (len(sample) + 1)
        assert answers[day] == pytest.approx([pit, -tail[-1], -tail.mean(), *kernel.logpdf(y)])


def test_progress_is_shown_only_if_asked_for(monkeypatch, capsys, sp500):
    from tqdm import tqdm

    for module in ("report.evaluating", "models.estimated"):
        at_once = lambda *a, **k: tqdm(*a, **k | {"delay": 0})  # noqa: E731
        monkeypatch.setattr(f"densitylab.{module}.tqdm", at_once)
    for progress in (False, True):
        dl.evaluate(sp500.iloc[:900], returns=True, models=["garch-n"], progress=progress)
        shown = capsys.readouterr().err
        assert ("evaluating" in shown, "garch-n" in shown) == (progress, progress)
