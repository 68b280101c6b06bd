# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     notebook_metadata_filter: -jupytext.text_representation.jupytext_version
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # The regression framework
#
# If the likelihood ratio test has blind spots, what should replace it? {cite:t}`regression`
# answer with two ordinary regressions and a normality test. In this chapter you will
#
# - prove the two propositions that locate the blind spots;
# - build the joint Wald test from least squares;
# - read the paper's whole battery as a diagnosis.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import densitylab as dl
from densitylab.notebook import figure, table, use_book_style
from densitylab.studies import regression

use_book_style()

# %% [markdown]
# ## Two propositions
#
# Let returns be $y_t = \mu_t + \sigma_t\varepsilon_t$, where $\mu_t$ and $\sigma_t$ are known
# on day $t-1$ and the errors $\varepsilon_t$ are independent with some distribution $D$ of mean
# 0 and variance 1. The paper states the first two [critical cases](critical_cases.ipynb)
# formally.
#
# :::{prf:proposition} The paper's Proposition 1: right moments
# :label: proposition-1
#
# If the forecast is $N(\mu_t, \sigma_t^2)$, the normal scores are independent with distribution
# $D$.
# :::
#
# :::{prf:proof}
# The PIT is $\Phi((y_t - \mu_t)/\sigma_t) = \Phi(\varepsilon_t)$. Applying $\Phi^{-1}$ gives
# $n_t = \varepsilon_t$.
# :::
#
# This says more than that one test fails. The scores are *independent*, so no function of the
# past predicts any function of them. No *slope* on past values can reveal the flaw, however
# many lags and powers we add. Only the scores' distribution does, for instance the mean of
# $n_t^4$.
#
# :::{prf:proposition} The paper's Proposition 2: right mean only
# :label: proposition-2
#
# If the forecast is $N(\mu_t, \sigma^2)$, where $\sigma^2 = E\,\sigma_t^2$ is finite and
# $\sigma_t$ is not constant, the normal scores (a) are conditionally heteroskedastic, (b) have
# conditional and unconditional mean 0 and are uncorrelated, and (c) have variance 1.
# :::
#
# :::{prf:proof}
# As before the two transforms cancel, and leave $n_t = (\sigma_t/\sigma)\,\varepsilon_t$. Write
# $E_{t-1}$ for the expectation given the past, under which $\sigma_t$ is a constant.
#
# (a) $E_{t-1}\,n_t^2 = (\sigma_t^2/\sigma^2)\,E\,\varepsilon_t^2 = \sigma_t^2/\sigma^2$, which
# varies.
#
# (b) $E_{t-1}\,n_t = (\sigma_t/\sigma)\,E\,\varepsilon_t = 0$, and so $E\,n_t = 0$. For
# $j \ge 1$ the score $n_{t-j}$ belongs to the past, so
# $E(n_t n_{t-j}) = E(n_{t-j}\,E_{t-1}\,n_t) = 0$.
#
# (c) The expectation of (a) is $E\,\sigma_t^2/\sigma^2 = 1$.
# :::
#
# We can see both propositions on one simulated path, using its true $\sigma_t$.

# %%
path = regression.PROCESSES["model2"].simulate(5000, seed=0)
y, sigma = path.returns[0], path.scale[0]
forecasts = {
    "correct": path.true_forecast(),
    "Proposition 1": dl.DensityForecast(y, scale=sigma),
    "Proposition 2": dl.DensityForecast(y, scale=y.std()),
}

# %% tags=["hide-input"]
fig, axes = plt.subplots(2, 3, figsize=(7.2, 4.4), sharey="row")
for (top, bottom), (name, forecast) in zip(axes.T, forecasts.items(), strict=True):
    dl.plots.qq_plot(forecast, ax=top).set_title(name, weight="bold")
    squares = forecast.normal_scores**2
    groups = squares.groupby(
        pd.qcut(squares.rolling(6).mean().shift(), 8, labels=False)
    )
    bottom.errorbar(range(1, 9), groups.mean(), 2 * groups.sem(), fmt="o-")
    bottom.axhline(1, color="black", linewidth=0.7)
    bottom.set(xlabel="Last six days, calm to wild", xticks=range(1, 9))
axes[1, 0].set_ylabel("Mean of $n_t^2$")
figure(
    "Both propositions give fat-tailed scores (top). Only under Proposition 2 do large scores "
    "follow large scores (bottom: days in eight groups, with two standard errors)."
)


# %% [markdown]
# ## The framework
#
# The pictures suggest the remedy: test the shape, and model the variance. For independent
# $N(0,1)$ scores the conditional mean is 0 and the conditional second moment is 1. So we run
# one regression for each,
#
# $$
# \begin{aligned}
# n_t &= \beta_0 + \beta_1 n_{t-1} + \dots + \beta_k n_{t-k} + u_t ,\\
# n_t^2 &= \gamma_0 + \gamma_1 n_{t-1}^2 + \dots + \gamma_m n_{t-m}^2 + v_t .
# \end{aligned}
# $$
#
# The null is $\gamma_0 = 1$ with every other coefficient zero. The paper takes $k = 1$ and
# $m = 6$, which makes nine restrictions. With $k = 1$ and $m = 0$ we would be back at
# Berkowitz's three.
#
# Let $\hat\theta$ be the coefficients of one equation, $\theta_0$ their null values and
# $\hat V$ their estimated covariance. The **joint Wald statistic** adds the two equations'
# terms,
#
# $$
# W = \sum_{\text{equations}} (\hat\theta - \theta_0)'\,\hat V^{-1}(\hat\theta - \theta_0) \;\sim\; \chi^2(k + m + 2).
# $$
#
# Adding is allowed because, under the null, the errors $u_t = n_t$ and $v_t = n_t^2 - 1$ are
# uncorrelated: $E\,n_t^3 = 0$. The *classical* covariance is $\hat V = \hat s^2 (X'X)^{-1}$,
# with one residual variance for each equation. White's covariance is the other candidate, and
# the next chapter compares them.
#
# ## By hand, and with the library


# %%
def wald_term(series, lags, null):
    X = np.column_stack(
        [np.ones(len(series)), *(series.shift(i + 1) for i in range(lags))]
    )[lags:]
    theta, squares = np.linalg.lstsq(X, series[lags:])[:2]
    V = squares.item() / (len(X) - lags - 1) * np.linalg.inv(X.T @ X)
    return (theta - null) @ np.linalg.solve(V, theta - null)


n = forecasts["Proposition 2"].normal_scores
by_hand = wald_term(n, 1, [0, 0]) + wald_term(n**2, 6, [1, 0, 0, 0, 0, 0, 0])
print(f"by hand {by_hand:.2f}, library {dl.wald(n).statistic:.2f}")

# %% [markdown]
# ## The whole battery
#
# The paper writes $LR_2$ for Berkowitz's joint test, the LR1 of the last three chapters; we
# call it LR from here on. A joint test says *that* something is wrong. Its parts say *what*.
#
# | Row | Test | A rejection points to |
# |---|---|---|
# | LR, W | Berkowitz's joint test; the joint Wald test | something |
# | beta0, beta1 | $t$ tests in the first regression | a wrong mean; neglected autocorrelation |
# | variance | $(T-1)$ times the scores' variance against $\chi^2(T-1)$ | a wrong width |
# | ARCH-F | F test of $\gamma_1 = \dots = \gamma_m = 0$ | neglected volatility |
# | JB, skewness, kurtosis | Jarque-Bera and its two halves | a wrong shape |
# | cubes-F | F test in a regression of $n_t^3$ on five lags | skewness that changes over time |

# %%
results = dl.battery(forecasts)
table(
    results, "The battery on the simulated path. A row that ends in p holds p-values."
)

# %% [markdown]
# Read down the columns. Under Proposition 1, W and the ARCH test find nothing, and Jarque-Bera
# is enormous. Under Proposition 2, W and the ARCH test reject as well, while LR still passes.
#
# ## Pitfalls
#
# **W is no substitute for a normality test.** By Proposition 1 it is as blind to case 1 as LR
# is.
#
# **The parts assume that the rest is right.** The skewness test takes its standard error from
# the normal distribution. With fat-tailed scores it often rejects although the errors are
# symmetric, and the same goes for the test on cubes. Read the kurtosis first.
#
# **Ten tests give ten chances of a false alarm.** [`dl.diagnose`](own_forecasts.ipynb) corrects
# for that.
#
# ## Exercises

# %% [markdown]
# ```{exercise} What the second regression estimates
# :label: regression-framework-1
#
# Suppose that $\sigma_t^2 = \omega + \alpha y_{t-1}^2$, with a zero mean, and the forecast is
# the one of Proposition 2. Find $\gamma_0$ and $\gamma_1$.
# ```

# %% [markdown]
# ```{solution-start} regression-framework-1
# :class: dropdown
# ```

# %% [markdown]
# Here $y_{t-1}^2 = \sigma^2 n_{t-1}^2$ and $\sigma^2 = \omega/(1-\alpha)$, so
# $E_{t-1}\,n_t^2 = \sigma_t^2/\sigma^2 = (1 - \alpha) + \alpha n_{t-1}^2$. The regression
# recovers the neglected model: $\gamma_0 = 1 - \alpha$ and $\gamma_1 = \alpha$.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Berkowitz as a special case
# :label: regression-framework-2
#
# Compare `dl.wald(n, variance_lags=0)` with `dl.berkowitz(n)` on 5,000 standard normal draws
# times 1.02.
# ```

# %% [markdown]
# ```{solution-start} regression-framework-2
# :class: dropdown
# ```

# %%
draws = 1.02 * np.random.default_rng(0).standard_normal(5000)
for result in dl.wald(draws, variance_lags=0), dl.berkowitz(draws):
    print(f"{result.name}: {result.statistic:.2f} with {result.df} df")

# %% [markdown]
# They test the same three restrictions, and for nearly normal scores they nearly coincide.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A false alarm about skewness
# :label: regression-framework-3
#
# How often does the skewness test reject at 5% for 1,000 symmetric $t(5)$ scores?
# ```

# %% [markdown]
# ```{solution-start} regression-framework-3
# :class: dropdown
# ```

# %%
symmetric = dl.StudentT(5).sample(np.random.default_rng(0), (2000, 1000))
print(f"{dl.skewness_test(symmetric).rejects().mean():.0%}")

# %% [markdown]
# Far more than 5%. The test is right that the scores are not normal, but wrong about the
# reason.

# %% [markdown]
# ```{solution-end}
# ```
