from collections import Counter

import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests

import densitylab as dl
from densitylab.diagnosis import symptoms
from densitylab.simulation.cases import CASES
from densitylab.studies import care
from tests.helpers import flaws


@pytest.mark.slow
@pytest.mark.parametrize("days", [100, 250, 1000])
def test_false_alarms(days, rng):
    pvalues, _ = symptoms.symptoms(rng.standard_normal((4000, days)))
    assert 0.02 < np.mean(np.min(list(pvalues.values()), axis=0) <= 0.05) <= 0.07


def test_holm_agrees_with_statsmodels(rng):
    pvalues = rng.random(5) ** 3
    corrected = list(symptoms.holm(dict(enumerate(pvalues))).values())
    assert corrected == pytest.approx(multipletests(pvalues, method="holm")[1])


@pytest.mark.slow
@pytest.mark.parametrize("number", [1, 2, 3])
def test_each_critical_case_is_named(number):
    scores = CASES[f"case{number}"](care.PROCESS.simulate(4000, paths=100, seed=1))
    assert np.mean([dl.diagnose(dl.DensityForecast(n)).case == number for n in scores]) >= 0.8


@pytest.mark.parametrize(
    ("change", "flaw"),
    [
        (lambda n: n + 0.2, ("mean", "higher")),
        (lambda n: 1.2 * n, ("width", "narrow")),
        (lambda n: 0.8 * n, ("width", "wide")),
        (lambda n: (n + 0.2 * np.roll(n, 1)) / np.sqrt(1.04), ("autocorrelation", "positive")),
        (lambda n: dl.StudentT(6).ppf(stats.norm.cdf(n)), ("tails", "thin")),
        (lambda n: dl.SkewedT(500, -0.15).ppf(stats.norm.cdf(n)), ("skew", "losses")),
    ],
)
def test_a_single_flaw_is_named(change, flaw, rng):
    diagnosis = dl.diagnose(stats.norm.cdf(change(rng.standard_normal(3000))))
    assert flaws(diagnosis)[0] == flaw and diagnosis.findings[0].advice


def test_a_model_is_never_called_correct(rng):
    diagnosis = dl.diagnose(rng.random(1000))
    assert not diagnosis.rejected and "correct" not in repr(diagnosis).lower()


def test_bad_input(rng):
    for values, message in (
        (rng.random(50), "too few"),
        (rng.standard_normal(200), "between 0 and 1"),
        (np.r_[rng.random(200), 0], "exactly 0"),
    ):
        with pytest.raises(ValueError, match=message):
            dl.diagnose(values)


@pytest.mark.slow
def test_mysteries_are_varied_reproducible_and_solvable():
    students = range(1000, 1140)
    assert len(Counter(dl.mystery_key(s).flaw for s in students)) == 7
    assert dl.mystery_forecast(7).equals(dl.mystery_forecast(" 7"))
    assert not dl.mystery_forecast(7).equals(dl.mystery_forecast(7, secret="autumn"))
    solved = [
        dl.diagnose(dl.mystery_forecast(s)["pit"]).pvalues.idxmin() == dl.mystery_key(s).aspect
        for s in students
    ]
    assert np.mean(solved) >= 0.95
