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
# # Berkowitz's likelihood ratio test
#
# Pictures suggest, but a supervisor who must treat twenty banks alike needs a test. Is there
# one that works with only a year or two of data? In this chapter you will
#
# - derive the likelihood ratio test that Berkowitz proposed, as {cite:t}`care` present it;
# - split its statistic into three parts that you can interpret;
# - measure its size and power, and meet the tests that complete it.

# %%
import numpy as np
from scipy import stats

import densitylab as dl
from densitylab.notebook import figure, quote, table, use_book_style
from densitylab.studies import care

use_book_style()
REPS = 2000  # live replications; raise it for smoother curves

# %% [markdown]
# ## From a null to an alternative
#
# A correct forecast has normal scores $n_t$ that are independent $N(0, 1)$. To test that, we
# embed it in a slightly larger model,
#
# $$
# n_t - \mu = \rho\,(n_{t-1} - \mu) + u_t, \qquad u_t \sim N(0, s^2),
# $$
#
# in which the null is $\mu = 0$, $\rho = 0$ and $s^2 = 1$. Each parameter stands for a familiar
# flaw: a wrong mean, neglected autocorrelation, and a wrong width.
#
# Take the first score as given, and let $T$ count the rest. The log likelihood is
#
# $$
# L(\mu, s^2, \rho) = -\frac T2 \log(2\pi s^2) - \frac{1}{2s^2}\sum_t u_t^2 .
# $$
#
# Least squares of $n_t$ on a constant and $n_{t-1}$ maximises it, and $\hat s^2$ is the mean
# squared residual. At the maximum the last term is $-T/2$. Under the null $u_t = n_t$. So
#
# $$
# LR = 2\big[L(\hat\mu, \hat s^2, \hat\rho) - L(0, 1, 0)\big] = \sum_t n_t^2 - T - T\log \hat s^2 ,
# $$
#
# which is $\chi^2$ with three degrees of freedom in large samples.
#
# ## What the statistic measures
#
# Let $\bar n$ and $v$ be the mean and the variance of the scores. Then
# $\sum n_t^2 = T(v + \bar n^2)$ and $\hat s^2 \approx v\,(1 - \hat\rho^2)$, and so
#
# $$
# LR \approx \underbrace{T\bar n^2}_{\text{mean}}
#  + \underbrace{T(v - 1 - \log v)}_{\text{variance}}
#  \underbrace{{}- T\log(1 - \hat\rho^2)}_{\text{autocorrelation}} .
# $$
#
# Each part is zero at the null and positive elsewhere. The last one alone is Berkowitz's
# **independence test**, with one degree of freedom. Remember this formula: *the test sees three
# numbers and nothing else.*
#
# ## By hand, and with the library
#
# Was the EWMA a correct forecast of the S&P 500 from 2017 to 2019?

# %%
returns = dl.log_returns(dl.load_prices("sp500"))
ewma = dl.forecast(returns, "ewma", start="2017", end="2019")
n = ewma.normal_scores.to_numpy()

today, yesterday = n[1:], n[:-1]
residuals = today - np.polyval(np.polyfit(yesterday, today, 1), yesterday)
T = len(today)
print(f"LR = {np.sum(today**2) - T - T * np.log(np.mean(residuals**2)):.2f}")

# %%
dl.berkowitz(n)

# %% [markdown]
# The library agrees, and the forecast is rejected. The three parts say why.

# %%
parts = {
    "mean": T * today.mean() ** 2,
    "variance": T * (today.var() - 1 - np.log(today.var())),
    "autocorrelation": dl.berkowitz_independence(n).statistic,
}
table(
    {"part of LR": parts},
    "The three parts of the statistic for the EWMA forecast.",
    digits=2,
)

# %% tags=["remove-cell"]
quote(".2f", variance=today.var(), exact=dl.berkowitz(n, likelihood="exact").statistic)


# %% [markdown]
# Most of it comes from the variance of the scores, which is {glue:text}`variance`: the forecast
# was too narrow.
#
# The **exact** likelihood also counts the first score, as a draw from the autoregression's
# stationary distribution. It has no closed form and rarely changes a decision:
# `likelihood="exact"` gives {glue:text}`exact` here. Software differs on this point, which
# explains small gaps between packages.
#
# ## Size and power
#
# We feed the test independent normal scores, first as they should be and then with each of the
# three flaws.


# %%
def noise(days, paths, seed):
    return seed.standard_normal((paths, days))


flaws = {
    "none": lambda n: n,
    "mean 0.1": lambda n: n + 0.1,
    "sd 1.1": lambda n: 1.1 * n,
    "autocorrelation 0.1": lambda n: (n + 0.1 * np.roll(n, 1, axis=-1)) / np.sqrt(1.01),
}
power = dl.experiment(
    noise,
    flaws,
    {"LR": dl.berkowitz},
    days=[100, 250, 500, 1000, 2000],
    reps=REPS,
    jobs=1,
)
rates = power["rate"].droplevel("test").unstack(sort=False)

# %% tags=["hide-input"]
ax = rates.plot(
    style=["o-", "s--", "^-.", "d:"], xlabel="Days", ylabel="Rejection rate"
)
ax.axhline(0.05, color="black", linewidth=0.6)
ax.legend(title="Flaw in the scores")
figure(
    f"How often the 5% test rejects, by sample size and flaw, in {REPS:,} replications."
)

# %% tags=["remove-cell"]
quote(".1%", size=rates.loc[100, "none"])
quote(".0%", year=rates.loc[250, "sd 1.1"], four=rates.loc[1000, "sd 1.1"])

# %% [markdown]
# The size is close to 5% even with 100 days ({glue:text}`size`). Scores that are 10% too spread
# out are caught {glue:text}`year` of the time in one year of data, and {glue:text}`four` in
# four. Against the flaws that it was built for, this is a good test.
#
# ## Three companions
#
# The **extended test** regresses $n_t$ on several lags and squared lags,
#
# $$
# n_t = a_0 + a_1 n_{t-1} + a_2 n_{t-2} + b_1 n_{t-1}^2 + b_2 n_{t-2}^2 + u_t ,
# $$
#
# and tests that all five coefficients are 0 and the error variance is 1. The formula for $LR$
# is unchanged, with six degrees of freedom. The paper calls the joint test LR1 and this one
# LR2.
#
# The **Jarque-Bera test** (JB) compares the skewness $S$ and kurtosis $K$ of the scores with
# the normal's: $T\,[S^2/6 + (K-3)^2/24]$ is $\chi^2(2)$.
#
# The **ARCH test** regresses $n_t^2$ on five of its own lags, and applies the usual F test to
# the slopes.

# %%
table(
    dl.pvalue_table([ewma], care.TESTS),
    "P-values of the four tests for the EWMA forecast.",
)

# %% [markdown]
# The ARCH test finds no neglected volatility in these three years. Jarque-Bera rejects the
# EWMA: its normal tails are too thin. `care.TESTS` is just a dictionary of these four
# functions, and we will use it often.
#
# ## Pitfalls
#
# **The test takes normal scores, not PITs.** PITs have mean 1/2, so every forecast would be
# rejected. The library notices, and says so.
#
# **Squared lags do not make LR2 a volatility test.** They stand on the right-hand side, and ask
# whether a large error predicts the *sign* of the next. Only the ARCH test asks whether it
# predicts the *size*.
#
# **Normality is assumed, not tested.** The alternative is Gaussian too. The next chapter shows
# what slips through that gap.
#
# ## Exercises

# %% [markdown]
# ```{exercise} How much data does it take?
# :label: berkowitz-1
#
# The scores have standard deviation 1.05 and no other flaw. Use the variance part of $LR$ to
# estimate the $T$ at which it reaches the 5% critical value, 7.81.
# ```

# %% [markdown]
# ```{solution-start} berkowitz-1
# :class: dropdown
# ```

# %% [markdown]
# With $v = 1.05^2$ each day adds $v - 1 - \log v \approx 0.0049$. That reaches 7.81 at about
# $T = 1{,}600$, some six years. Chance adds about 3 to the statistic, so an even chance of
# rejection comes somewhat sooner.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Shuffle the days
# :label: berkowitz-2
#
# Shuffle the EWMA's scores at random. Which of the joint test, the independence test,
# Jarque-Bera and the ARCH test can change? Check.
# ```

# %% [markdown]
# ```{solution-start} berkowitz-2
# :class: dropdown
# ```

# %%
shuffled = np.random.default_rng(0).permutation(n)
tests = [dl.berkowitz, dl.berkowitz_independence, dl.jarque_bera, dl.arch_test]
statistics = {
    order: {test.__name__: test(scores).statistic for test in tests}
    for order, scores in {"in order": n, "shuffled": shuffled}.items()
}
table(statistics, "Test statistics before and after shuffling.", digits=2)

# %% [markdown]
# Jarque-Bera ignores order, while the independence and ARCH tests are about order. The joint
# test changes only through its small autocorrelation part, and through the one score that it
# takes as given.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A fourth flaw
# :label: berkowitz-3
#
# Repeat the power experiment at 2,000 days with scores that are $t(5)$, scaled to variance 1.
# Predict the result from the three-part formula before you run it.
# ```

# %% [markdown]
# ```{solution-start} berkowitz-3
# :class: dropdown
# ```

# %%
fat = {"t(5)": lambda n: dl.StudentT(5).ppf(stats.norm.cdf(n))}
result = dl.experiment(noise, fat, care.TESTS, days=2000, reps=256, jobs=1)
table(result, "Rejection rates at 5% when the scores have fat tails.")

# %% [markdown]
# The mean, variance and autocorrelation are all right, so the power of LR1 does not tend to
# one. It exceeds 5% only because the variance of fat-tailed data is estimated less precisely
# than the test assumes. Jarque-Bera rejects every time.

# %% [markdown]
# ```{solution-end}
# ```
