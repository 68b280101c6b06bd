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
# # The forecasting models
#
# What should tomorrow's distribution of the S&P 500 be? This chapter builds the answers that
# the five papers put on trial, from a plain average to GARCH with fat tails. You will learn
#
# - how each model turns past returns into a density;
# - the difference between in-sample, fixed, rolling and recursive forecasts;
# - two mistakes that are easy to make and hard to see.

# %%
import matplotlib.pyplot as plt
import numpy as np
from scipy import stats

import densitylab as dl
from densitylab.notebook import figure, quote, table, use_book_style

use_book_style()
returns = 100 * dl.log_returns(dl.load_prices("sp500"))  # in percent

# %% [markdown]
# ## What a model must capture

# %% tags=["hide-input"]
fig, (left, right) = plt.subplots(1, 2, width_ratios=[2, 1], figsize=(7.2, 2.6))
left.plot(returns, linewidth=0.4)
left.set(xlabel="Date", ylabel="Return (%)")
dl.plots.qq_plot(stats.zscore(returns), ax=right).set_ylabel("Standardised return")
figure(
    "Daily log returns of the S&P 500, 1990 to 2022, over time and against normal quantiles."
)

# %% tags=["remove-cell"]
quote(".1f", kurtosis=stats.kurtosis(returns) + 3)

# %% [markdown]
# Two facts stand out. Large moves come in **clusters**, and the **tails are fat**: the kurtosis
# is {glue:text}`kurtosis`, against 3 for a normal. Nearly all our models therefore have the
# form
#
# $$
# y_t = \mu_t + \sigma_t \varepsilon_t ,
# $$
#
# with a mean $\mu_t$ and a standard deviation $\sigma_t$ that are known the day before, and
# errors $\varepsilon_t$ with mean 0 and variance 1. A model is a rule for $\sigma_t$ together
# with a distribution for $\varepsilon_t$.
#
# ## Rules for the variance
#
# The **constant normal** model uses the sample mean and variance. The **moving average** (MA)
# and the **exponentially weighted moving average** (EWMA) take a zero mean and normal errors,
# with
#
# $$
# \text{MA: } \sigma_t^2 = \frac1{250}\sum_{i=1}^{250} y_{t-i}^2 ,
# \qquad
# \text{EWMA: } \sigma_t^2 = \lambda \sigma_{t-1}^2 + (1-\lambda)\, y_{t-1}^2 .
# $$
#
# Neither estimates anything. The usual decay, $\lambda = 0.94$, is J. P. Morgan's
# {cite:p}`regression`.
#
# **GARCH** adds a constant, so that volatility returns to a long-run level, and estimates the
# weights by maximum likelihood. With the shock $e_t = y_t - \mu_t$,
#
# $$
# \sigma_t^2 = \omega + \alpha e_{t-1}^2 + \beta \sigma_{t-1}^2 .
# $$
#
# Taking expectations gives the long-run variance $\omega / (1 - \alpha - \beta)$, provided that
# the *persistence* $\alpha + \beta$ is below one.
#
# Losses raise stock volatility more than gains do. **GJR** allows for that by adding
# $\gamma e_{t-1}^2$ on days after a negative shock. **EGARCH** does it in logs:
#
# $$
# \log \sigma_t^2 = \omega + \alpha\big(|\varepsilon_{t-1}| - \sqrt{2/\pi}\big) + \gamma \varepsilon_{t-1} + \beta \log\sigma_{t-1}^2 .
# $$
#
# ## Distributions for the error
#
# Changing volatility explains part of the fat tails. For the rest there are Student's $t$, the
# generalised error distribution (GED) and Hansen's skewed $t$, each scaled to variance 1. The
# **scaled $t$** model is a $t$ with constant variance.

# %% tags=["hide-input"]
x = np.linspace(-5, 5, 501)
laws = {
    "normal": dl.Normal(),
    "t, 5 df": dl.StudentT(5),
    "GED, shape 1.2": dl.GED(1.2),
    "skewed t, 5 df, skew −0.3": dl.SkewedT(5, -0.3),
}
fig, axes = plt.subplots(1, 2, figsize=(7.2, 2.9))
for (name, law), dashes in zip(laws.items(), ["-", "--", ":", "-."], strict=True):
    axes[0].plot(x, np.exp(law.logpdf(x)), dashes, label=name)
    axes[1].semilogy(x, np.exp(law.logpdf(x)), dashes)
axes[0].set(xlabel="Error", ylabel="Density")
axes[1].set(xlabel="Error", ylabel="Density (log scale)")
fig.legend(loc="outside upper center", ncols=4)
figure("Four distributions with mean 0 and variance 1. The log scale shows the tails.")

# %% [markdown]
# **Historical simulation** assumes no distribution at all. It forecasts that tomorrow's return
# is one of the last $W$ returns, each equally likely. If $k$ of them lie below the outcome, we
# take the PIT to be $(k + \tfrac12)/(W + 1)$, which stays inside $(0, 1)$ when the outcome is a
# record.
#
# ## By hand, and with the library
#
# One call fits a GARCH model with $t$ errors on all returns before 2018, and forecasts from
# there on.

# %%
garch = dl.forecast(returns, "garch-t", start="2018-01-01", refit=None)
table(
    garch.fits,
    "GARCH-t estimates for the S&P 500 in percent, 1990 to 2017.",
    index=False,
)

# %% tags=["remove-cell"]
fit = garch.fits.iloc[0]
quote(".3f", persistence=fit["alpha"] + fit["beta"])
quote(".1f", df=fit["df"])

# %% [markdown]
# The persistence is {glue:text}`persistence`, so shocks fade slowly, and {glue:text}`df`
# degrees of freedom make the errors clearly fat-tailed. Given the estimates, the forecast is
# just the recursion:

# %%
mu, omega, alpha, beta = garch.fits.iloc[0][["mu", "omega", "alpha", "beta"]]
variance, by_hand = returns.iloc[:75].var(), []
for y in returns:
    by_hand.append(np.sqrt(variance))  # the forecast is recorded before y is used
    variance = omega + alpha * (y - mu) ** 2 + beta * variance

np.allclose(by_hand[-len(garch) :], garch.scale)

# %% [markdown]
# The two agree. Now four of the models side by side, through the crash of 2020.

# %%
period = {"start": "2018-01-01", "end": "2021-12-31"}
forecasts = [
    dl.forecast(returns, "historical", window=500, **period),
    dl.forecast(returns, "ma", **period),
    dl.forecast(returns, "ewma", **period),
    dl.forecast(returns, "garch-t", **period),
]

# %% tags=["hide-input"]
fig, axes = plt.subplots(4, 1, figsize=(7.2, 6.8), sharex=True, sharey=True)
for ax, forecast in zip(axes, forecasts, strict=True):
    dl.plots.forecast_bands(forecast, ax=ax).set_ylabel("Return (%)")
    ax.set_title(forecast.name, loc="left", weight="bold")
    ax.label_outer()
figure(
    "Four out-of-sample forecasts of the S&P 500, with the band that should hold 98% of returns. "
    "About 20 of these 1,008 days should fall outside."
)

# %% [markdown]
# Historical simulation and the moving average react late to March 2020, so their misses come in
# a burst. Then they stay wide long after calm has returned. EWMA and GARCH follow the storm
# within days.
#
# ## Which days is a model fitted on?
#
# | Scheme | Fitted on | Options of `dl.forecast` |
# |---|---|---|
# | in sample | all days, including those forecast | `in_sample=True` |
# | fixed | the days before `start`, once | `refit=None` |
# | rolling | the last `window` days, every `refit` days | `window=1000, refit=250` |
# | recursive | all days so far, every `refit` days | `refit=250` (the default) |
#
# Only the last three are forecasts that someone could have made. Between fits the parameters
# stay as they are, but $\sigma_t$ still takes in each new return.
#
# ## Pitfalls
#
# **Looking ahead.** In pandas, `(returns**2).ewm(alpha=0.06).mean()` at date $t$ includes the
# return of day $t$. Used as that day's forecast, it widens just in time for every crash. The
# [VaR chapter](value_at_risk.ipynb) shows how well such a model appears to do.
#
# **Trusting an optimiser.** Decimal returns have variances near 0.0001, and on that scale an
# optimiser can stop at nonsense and report success. The library rescales before it fits, checks
# the result, and tells you of any fit that fails. The units then make no difference:

# %%
in_decimals = dl.forecast(returns / 100, "garch-t", start="2018-01-01", refit=None)
np.allclose(in_decimals.pit, garch.pit, atol=1e-6)

# %% [markdown]
# ## Exercises

# %% [markdown]
# ```{exercise} EWMA as a GARCH model
# :label: models-1
#
# Which GARCH parameters give the EWMA? What is its long-run variance? After how many days has
# the weight of a squared return halved, for $\lambda = 0.94$?
# ```

# %% [markdown]
# ```{solution-start} models-1
# :class: dropdown
# ```

# %% [markdown]
# Set $\mu = 0$, $\omega = 0$, $\alpha = 1 - \lambda$ and $\beta = \lambda$. The persistence is
# exactly 1, so there is no long-run variance to return to. The weight after $k$ more days is
# proportional to $\lambda^k$, which halves at $k = \log 0.5 / \log 0.94 \approx 11$.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Do losses matter more?
# :label: models-2
#
# Fit `"gjr-t"` in sample to all the returns. Compare the effect of a gain with that of a loss.
# ```

# %% [markdown]
# ```{solution-start} models-2
# :class: dropdown
# ```

# %%
gjr = dl.forecast(returns, "gjr-t", in_sample=True)
table(
    gjr.fits, "GJR-t estimates for the S&P 500 in percent, 1990 to 2022.", index=False
)

# %% [markdown]
# A gain enters with the weight $\alpha$, which is close to zero, and a loss with
# $\alpha + \gamma$. Almost all of the reaction is to losses.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Checking for look-ahead
# :label: models-3
#
# Replace the return of 16 March 2020 by zero. Which is the first day whose GARCH forecast may
# change? Check it.
# ```

# %% [markdown]
# ```{solution-start} models-3
# :class: dropdown
# ```

# %%
altered = returns.mask(returns.index == "2020-03-16", 0)
changed = (
    dl.forecast(altered, "garch-t", start="2018-01-01", refit=None).scale != garch.scale
)
print(changed.idxmax().date())

# %% [markdown]
# The forecast *for* 16 March was made the evening before, so the first change is on the next
# day.

# %% [markdown]
# ```{solution-end}
# ```
