"""What a careful user would write with arch, statsmodels and SciPy: one replication at a time."""

import numpy as np
import statsmodels.api as sm
from arch import arch_model
from arch.bootstrap import StationaryBootstrap
from arch.univariate import GARCH, StudentsT, ZeroMean
from scipy import linalg, stats
from statsmodels.tsa.tsatools import lagmat

from densitylab.core.arrays import Array


def simulate(parameters: list[float], days: int, rng: np.random.Generator) -> tuple[Array, Array]:
    model = ZeroMean(volatility=GARCH(), distribution=StudentsT(seed=rng))
    path = model.simulate([*parameters, 5], days, burn=0)
    return path["data"].to_numpy(), path["volatility"].to_numpy()


def garch_fit(returns: Array) -> object:
    model = arch_model(returns, mean="Zero", rescale=False)
    return model.fit(disp="off", backcast=np.mean(returns**2), show_warning=False)


def autoregression(values: Array, lags: int, *, squares: bool = False) -> object:
    past, now = lagmat(values, lags, trim="both", original="sep")
    return sm.OLS(now, np.column_stack([np.ones(len(now)), past, *[past**2] * squares])).fit()


def likelihood_ratio(fit: object) -> float:
    statistic = 2 * (fit.llf - stats.norm.logpdf(fit.model.endog).sum())
    return stats.chi2.sf(statistic, len(fit.params) + 1)


def care_pvalues(n: Array) -> list[float]:
    return [
        likelihood_ratio(autoregression(n, 1)),
        likelihood_ratio(autoregression(n, 2, squares=True)),
        stats.jarque_bera(n).pvalue,
        autoregression(n**2, 5).f_pvalue,
    ]


def regression_pvalues(n: Array) -> list[float]:
    fits = autoregression(n, 1), autoregression(n**2, 6)
    gap = np.concatenate([fit.params for fit in fits]) - np.eye(9)[2]
    classical = linalg.block_diag(*(fit.cov_params() for fit in fits))
    scores = np.zeros((len(n), 9))
    scores[1:, :2], scores[6:, 2:] = (fit.model.exog * fit.resid[:, None] for fit in fits)
    bread = linalg.block_diag(*(fit.normalized_cov_params for fit in fits))
    white = bread @ (scores.T @ scores) @ bread
    walds = [stats.chi2.sf(gap @ np.linalg.solve(v, gap), 9) for v in (classical, white)]
    return [likelihood_ratio(fits[0]), *walds, stats.jarque_bera(n).pvalue]


def wrong_scores(returns: Array) -> list[Array]:
    return [garch_fit(returns).std_resid, returns / np.sqrt(np.mean(returns**2))]


def care_replication(rng: np.random.Generator) -> None:
    for days in (4000, 2000, 1000, 500):
        returns, _ = simulate([0.004, 0.03, 0.95], days, rng)
        for n in [*wrong_scores(returns), stats.norm.ppf(stats.rankdata(returns) / (days + 1))]:
            care_pvalues(n)


def regression_replication(rng: np.random.Generator) -> None:
    for alpha, beta in ((0.06, 0.75), (0.06, 0.90), (0.03, 0.95), (0.01, 0.98)):
        for days in (200, 500, 1000, 1500):
            returns, scale = simulate([0.004, alpha, beta], days, rng)
            true = stats.norm.ppf(stats.t.cdf(returns / scale * np.sqrt(5 / 3), 5))
            for n in [true, *wrong_scores(returns)]:
                regression_pvalues(n)


def bootstrap_pvalues(differences: Array, seed: int) -> Array:
    """Both bootstrap tests from one loop, with a lean hand-written Newey-West variance."""
    nobs = len(differences)
    lags = int(4 * (nobs / 100) ** (2 / 9))

    def mean_and_error(sample: Array) -> Array:
        mean = sample.mean()
        e = sample - mean
        terms = sum((1 - j / (lags + 1)) * (e[j:] @ e[:-j]) for j in range(1, lags + 1))
        return np.array([mean, np.sqrt(e @ e + 2 * terms) / nobs])

    mean, error = mean_and_error(differences)
    bootstrap = StationaryBootstrap(round(nobs ** (1 / 3)), differences, seed=seed)
    means, errors = bootstrap.apply(mean_and_error, 999).T
    above = np.array([means - mean >= mean, (means - mean) / errors >= mean / error]).sum(axis=1)
    return np.minimum(2 * (np.minimum(above, 999 - above) + 1) / 1000, 1)


def daily_log_scores(returns: Array, start: int) -> Array:
    scores = []
    for day in range(start, len(returns)):
        fit = arch_model(returns[:day], dist="t").fit(disp="off")
        variance = fit.forecast().variance.to_numpy()[-1]
        residual = returns[day : day + 1] - fit.params["mu"]
        scores.append(fit.model.distribution.loglikelihood([fit.params["nu"]], residual, variance))
    return np.array(scores)
