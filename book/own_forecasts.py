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
# # Evaluate your own forecasts
#
# You have a file and a question: is this model any good, and if not, why not? This chapter
# shows the three calls that answer it, and how far to trust them.

# %%
import numpy as np
import pandas as pd

import densitylab as dl
from densitylab.notebook import quote, table, use_book_style
from densitylab.simulation import cases
from densitylab.studies import care

use_book_style()

# %% [markdown]
# ## If you have prices
#
# `dl.evaluate` takes a CSV or xlsx file as your vendor wrote it, a series of prices, or the
# name of a shipped series. It forecasts out of sample with five models, and diagnoses,
# backtests and ranks them.

# %%
report = dl.evaluate("dax")
table(
    report.ranking,
    "Five models for the shipped DAX, best first.",
    digits={"log score": 3, "CRPS": 6},
)

# %% [markdown]
# The fat-tailed models lead. The confidence set holds the models that cannot be told from the
# best, and with under four years of forecasts that is most of them.
#
# `report` on its own shows everything with figures, and `report.to_html("report.html")` saves
# that as one page. From a terminal the same is
#
# ```bash
# densitylab evaluate prices.csv --html report.html
# ```
#
# The reader says which column it took and which rows it skipped. Where a file is ambiguous it
# stops, and names the line and the option that settles it. See
# [commands and files](commands.md).
#
# ## If you have forecasts
#
# Any one of three things will do, each dated by the day that is forecast.
#
# | You have | In Python | Columns for `densitylab backtest FILE` |
# |---|---|---|
# | PITs | `dl.backtest(pit=z)` | `pit` |
# | outcomes and a VaR | `dl.backtest(outcomes=y, var=v, level=0.01)` | `return`, `var` |
# | outcomes, means, standard deviations | `dl.backtest(dl.DensityForecast(...))` | `return`, `mean`, `sigma`, and perhaps `df` |
#
# Suppose that your model is a normal distribution with the standard deviation of the last 60
# days.

# %%
returns = dl.log_returns(dl.load_prices("sp500"))
sigma = returns.rolling(60).std().shift()  # only days up to yesterday
mine = dl.DensityForecast(
    returns["2015":"2019"], scale=sigma["2015":"2019"], name="my model"
)
print(dl.backtest(mine))

# %% [markdown]
# ## Reading a diagnosis
#
# The report ends with twelve p-values, but you came with one question. Reading down the column
# and rejecting at the first value below 0.05 would not answer it, because each test has its own
# 5% chance of a false alarm, and the chances add up. So the report opens with one verdict, which
# you can also get alone from `dl.diagnose`. It checks six aspects, each with a test that is meant
# to react mainly to that aspect.
#
# | Aspect | What is tested |
# |---|---|
# | location | the mean of the normal scores |
# | scale | their variance |
# | autocorrelation | their correlation at lag 1, and at lags 1 to 5 |
# | shape | their skewness and kurtosis |
# | volatility dynamics | whether the size of an error depends on recent errors, or on the period |
# | loss tail | how often the VaR is exceeded (in all, in the worst stretch and in the last 250 days), and how far |
#
# The loss tail needs a check of its own because the first five do not single out the few days
# beyond the VaR. Ten
# exceptions in a year put a bank in Basel's red zone, yet ten days in 250 need not move a mean or
# a variance much.
#
# Six independent tests at 5% would flag a quarter of all correct forecasts. Holm's correction
# prevents that: it multiplies the smallest p-value by six, the next by five, and so on, and never
# lets a corrected value fall below the one before it. If the two smallest are 0.004 and 0.02, they
# become 0.024 and 0.10, and only the first is flagged. The p-values in a diagnosis are the
# corrected ones. A report adds one rule: any p-value of 0.001 or less in its table rejects too.
#
# Our model was told that its tails are too thin, that large losses outweigh large gains, and to
# let its scale rise further after losses. GJR with skewed $t$ errors has all three remedies, so let us try it.

# %%
dl.diagnose(dl.forecast(returns, "gjr-skewt", start="2015", end="2019"))

# %% [markdown]
# The model is still rejected, but the loss tail now passes, the lasting clusters are gone, and the
# kurtosis is far closer to 3. It is a little too wide, and still underrates what follows a loss.
# Since this forecast came from `dl.forecast`, the advice names the
# arguments to change.
#
# ## When did it fail?
#
# A test averages over the sample, and an average can point at the wrong cause. Take a forecast
# that is exactly right for 940 days, after which the volatility doubles and the forecast stays as
# it was. Pooled over all 1,000 days, the errors are a mixture of a narrow and a wide normal, which
# has fat tails. A test of kurtosis would send us looking for a $t$ distribution, although on no
# single day were the tails fat.

# %%
days = pd.bdate_range("2020-01-01", periods=1000)
outcomes = pd.Series(np.random.default_rng(0).standard_normal(1000), days)
outcomes.iloc[940:] *= 2
print("The volatility doubles on", days[940].date())
dl.diagnose(dl.DensityForecast(outcomes, name="stale model"))

# %% [markdown]
# The diagnosis names the period instead. After a rejection it looks for the day and for the
# stretch that stand out most. It sets that day's normal score to 0, or else divides that stretch's
# scores by their spread, and repeats its checks. If the aspect that had the smallest p-value then
# passes, the episode is reported as the finding. The dates are estimates, and can be off
# by a few weeks. The lines below the findings give the stretch with the most surprising number of
# exceptions, and the days whose losses were the largest multiples of their VaR. Look those days up
# before you change the model: a stock split or a slipped decimal looks just like a crash.
#
# ## How often is it right?
#
# A diagnosis also says when its findings resemble one of the
# [three critical cases](critical_cases.ipynb): a wrong shape alone is case 1, thin tails together
# with clustered errors are case 2, and clustered errors alone are case 3. We ran it on the true
# forecast and on the three cases, all on that chapter's process. A rejection that fits none of
# these patterns counts as an "other flaw".

# %% tags=["hide-input"]
confusion = dl.stored_run("diagnosis").set_index(["days", "truth"])
table(
    100 * confusion,
    "What the diagnosis says (columns), in percent of 4,000 replications.",
    digits=1,
)

# %% tags=["remove-cell"]
quote(".1%", alarms=1 - confusion.xs("correct", level="truth")["not rejected"].min())
quote(
    ".0%",
    named=min(confusion.loc[(4000, c), c] for c in cases.CASES),
    mistaken=confusion.loc[(1000, "case2"), "case1"],
    missed=confusion.loc[(250, "case3"), "not rejected"],
)

# %% [markdown]
# It flags at most {glue:text}`alarms` of correct forecasts, and with 4,000 days it names each
# case rightly at least {glue:text}`named` of the time. With 250 days it misses case 3 in
# {glue:text}`missed` of the replications. That is why it never calls a model correct, only *not
# rejected*. Tails are also easier to see than slow changes in volatility: even with 1,000 days,
# case 2 is taken for case 1 in {glue:text}`mistaken` of the replications. A verdict of case 1
# therefore does not clear the volatility model. The false alarms of each single test are on the [reliability](reliability.md) page.
#
# ## Pitfalls
#
# **VaR is a positive loss, and `level` is the tail.** A 99% VaR has `level=0.01`. A short position
# loses in the upper tail, so it needs `tail="upper"` as well.
#
# **Date a forecast by the day that it forecasts.** Many programs, `arch` among them, date it by the
# evening on which it was made. Paired with that day's return, it has already seen the move that it
# is tested on, and a large loss raises its own VaR. The faster the scale reacts, the more exceptions
# vanish. That is why `sigma` above ends in `.shift()`. The
# library warns when a scale or a VaR rises on the very days of large moves.
#
# **The scale is a standard deviation,** also for the $t$. If yours is the scale parameter of a
# textbook $t$ with $\nu$ degrees of freedom, multiply it by $\sqrt{\nu/(\nu-2)}$.
#
# **Long samples flag small flaws.** Read the size of each flaw, not only its p-value.
#
# **Do not tune until it passes.** A model chosen on these days needs other days for its test.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Why correct for six tests?
# :label: own-forecasts-1
#
# Six independent tests each have size 5%. What is the chance that at least one rejects? Show
# that rejecting only below $0.05/6$ keeps it at 5% or less, even if the tests are dependent.
# ```

# %% [markdown]
# ```{solution-start} own-forecasts-1
# :class: dropdown
# ```

# %% [markdown]
# It is $1 - 0.95^6 = 26\%$. The probability of a union is at most the sum of the probabilities,
# $6 \times 0.05/6$. Holm's procedure flags anything only if the smallest p-value is that low, so
# it has the same guarantee.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Only a VaR
# :label: own-forecasts-2
#
# Backtest `mine` from its 1% VaR alone. What do you no longer learn?
# ```

# %% [markdown]
# ```{solution-start} own-forecasts-2
# :class: dropdown
# ```

# %%
print(
    dl.backtest(outcomes=mine.outcomes, var=mine.value_at_risk(0.01))
    .assessments["my model"]
    .var_summary
)

# %% [markdown]
# You learn that the model fails, but not whether its width or its tails are to blame.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The wrong scale
# :label: own-forecasts-3
#
# Simulate a correct $t(5)$ forecast, then pass the textbook scale $\sigma_t\sqrt{3/5}$ in place
# of the standard deviation. What is the diagnosis?
# ```

# %% [markdown]
# ```{solution-start} own-forecasts-3
# :class: dropdown
# ```

# %%
path = care.PROCESS.simulate(2000, seed=0)
slip = dl.DensityForecast(
    path.returns[0],
    scale=path.scale[0] * np.sqrt(3 / 5),
    distribution=dl.StudentT(5),
    name="wrong scale",
)
dl.diagnose(slip)

# %% [markdown]
# The clearest finding is the scale: the forecast is too narrow. The true factor is
# $\sqrt{5/3} = 1.29$, and the scores' standard deviation is nearer 1 only because the $t$'s fat
# tails compress large errors. The diagnosis asks about this very slip, since undoing it raises the
# likelihood about as much as any factor can. The other findings are side effects, so mend the
# first flaw and diagnose again.

# %% [markdown]
# ```{solution-end}
# ```
