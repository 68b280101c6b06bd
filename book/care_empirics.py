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
# # The S&P 500 and the FTSE
#
# Do the critical cases occur in real markets? {cite:t}`care` test four models on 1,000 days
# that end in February 2002, and conclude that only GARCH with $t$ errors survives. You will
#
# - reproduce their Table 2 for the S&P 500, live;
# - find out what must be assumed to do so;
# - see what is left of the conclusion when the models truly forecast.

# %%
import matplotlib.pyplot as plt
from scipy import stats

import densitylab as dl
from densitylab.notebook import figure, quote, table, use_book_style
from densitylab.studies import care

use_book_style()

# %% [markdown]
# ## The data have a calendar
#
# The paper has 1,000 returns from 20 April 1998 to 15 February 2002. The exchange was open on
# fewer days.

# %%
prices = dl.load_prices("sp500")
start, end = "1998-04-20", "2002-02-15"
for calendar in ("trading", "weekdays"):
    print(calendar, len(dl.log_returns(prices, calendar=calendar)[start:end]))

returns = 100 * dl.log_returns(prices, calendar="weekdays")

# %% [markdown]
# So the authors' data repeat the last price on holidays, which makes those returns zero. We do
# the same.
#
# ## The paper's table
#
# The MA and the EWMA estimate nothing. For the GARCH models the paper does not say which days
# the parameters come from. We begin by fitting them, with a constant mean, to the very days
# that are tested.

# %%
sample = returns[start:end]
forecasts = {
    "MA": dl.forecast(returns, "ma", start=start, end=end),
    "EWMA": dl.forecast(returns, "ewma", start=start, end=end),
    "GARCH-n": dl.forecast(sample, "garch-n", in_sample=True),
    "GARCH-t": dl.forecast(sample, "garch-t", in_sample=True),
}

# %% tags=["hide-input"]
fig, axes = plt.subplots(3, 4, figsize=(7.6, 5.6), sharey="row")
for column, (name, forecast) in zip(axes.T, forecasts.items(), strict=True):
    dl.plots.pit_histogram(forecast, ax=column[0]).set_title(name, weight="bold")
    dl.plots.qq_plot(forecast, ax=column[1])
    dl.plots.correlograms(forecast, powers=[2], lags=20, axes=column[2])
for ax in axes[:, 1:].flat:
    ax.set_ylabel("")
figure(
    "The four forecasts of the S&P 500, April 1998 to February 2002: PIT histograms, "
    "Q-Q plots, and correlograms of the squared centred PIT."
)

# %% [markdown]
# The three normal models bend away from the line in the loss tail, and GARCH-t does not. The
# spike in the middle of the histograms is partly the holidays. The tests confirm the pictures:

# %%
pvalues = dl.pvalue_table(forecasts, care.TESTS)
table(pvalues, "P-values for the S&P 500, computed live from the shipped prices.")

# %% tags=["remove-cell"]
quote(".2f", ma=pvalues.loc["MA", "LR1"], garch=pvalues.loc["GARCH-n", "LR1"])

# %% [markdown]
# All 16 p-values lead to the same decision as the printed ones, which stand beside them on the
# [replication page](replication/care.ipynb). Two critical
# cases are in plain view. The moving average is **case 2**: it passes LR1 with a p-value of
# {glue:text}`ma`, and fails both other tests. GARCH-n is **case 1**: it passes LR1 with
# {glue:text}`garch` and passes the ARCH test, but fails Jarque-Bera. Only GARCH-t passes
# everything.
#
# ## Out of sample
#
# A risk manager in April 1998 could not use estimates from 2002. Here the same models are
# fitted on the 1,000 days *before*: once, and then with a new fit every 20 days.

# %%
honest = {
    f"GARCH-{law}, {scheme}": dl.forecast(
        returns, f"garch-{law}", start=start, end=end, window=1000, refit=refit
    )
    for scheme, refit in {"frozen": None, "rolling": 20}.items()
    for law in "nt"
}
results = dl.pvalue_table(honest, care.TESTS)
results["mean of n"] = [f.normal_scores.mean() for f in honest.values()]
results["variance of n"] = [f.normal_scores.var() for f in honest.values()]
table(
    results, "P-values out of sample, with the mean and variance of the normal scores."
)

# %% [markdown]
# Now LR1 rejects all four. The models learned a high mean return and a low volatility from the
# boom of the mid-1990s, so the scores are too low on average and too spread out. Refitting
# helps, but not enough.
#
# These p-values are nowhere near the printed ones, while the in-sample ones are. We infer that
# the paper's GARCH rows are in-sample fits. Its point about *shape* still holds out of sample:
# Jarque-Bera rejects normal errors and not $t$ errors. Its tentative support for GARCH-t does
# not.
#
# ## The FTSE
#
# ```{admonition} Stored results, on another index
# The paper uses the FTSE 30, of which we have no copy. These results are for the **FTSE 100**
# on the same days. That series cannot be shipped, so they are read from stored statistics; the
# [data page](data.md) says how to recompute them.
# ```

# %% tags=["hide-input"]
ftse = dl.stored_run("care-ftse").set_index("model").rename_axis(None)
table(
    ftse.iloc[:, :4], "P-values for the FTSE 100; the last four rows are out of sample."
)

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 4, figsize=(7.6, 2.1), sharey=True)
for ax, (name, counts) in zip(
    axes, ftse.iloc[:4].filter(like="bin").iterrows(), strict=True
):
    dl.plots.pit_histogram_from_counts(counts, ax=ax).set_title(name)
    ax.label_outer()
figure(
    "PIT histograms for the FTSE 100, April 1998 to February 2002, from stored counts."
)

# %% [markdown]
# On another index the numbers cannot be compared with print, but the story is the same. In sample, LR1 does not
# tell the two GARCH models apart, and GARCH-t alone passes all four tests. On this index LR1
# even passes the MA and the EWMA. Out of sample every GARCH forecast is rejected, and here
# Jarque-Bera rejects the $t$ errors too.
#
# ## Pitfalls
#
# **Testing on the days that you fitted.** Maximum likelihood pushes the mean of the scores
# towards 0 and their variance towards 1. Those are two of the three things that LR1 checks, so
# its p-value flatters the model.
#
# **Ignoring the calendar.** Padded holidays are returns that no continuous density can
# forecast. Use them to match a paper, and trading days for your own work.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Why in-sample scores pass
# :label: care-empirics-1
#
# A constant normal model is fitted by maximum likelihood. Show that its in-sample scores have
# mean 0 and variance 1 exactly. What, roughly, is the distribution of LR1 then, and the size of
# the "5%" test?
# ```

# %% [markdown]
# ```{solution-start} care-empirics-1
# :class: dropdown
# ```

# %% [markdown]
# The estimates are the sample mean and variance, so $n_t = (y_t - \bar y)/\hat\sigma$ is
# standardised by construction. Only the autocorrelation part of the statistic remains, and it
# is $\chi^2(1)$.

# %%
print(f"size: {stats.chi2.sf(stats.chi2.isf(0.05, 3), 1):.2%}")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Trading days
# :label: care-empirics-2
#
# Recompute the S&P 500 table on trading days. Does any decision at 5% change?
# ```

# %% [markdown]
# ```{solution-start} care-empirics-2
# :class: dropdown
# ```

# %%
trading = care.paper_forecasts(dl.log_returns(prices), start, end)
on_trading_days = dl.pvalue_table(trading, care.TESTS)
table(on_trading_days, "P-values on trading days.")
print(
    "decisions that change:", ((on_trading_days < 0.05) != (pvalues < 0.05)).sum().sum()
)

# %% [markdown]
# None does, although several p-values move a good deal. Again only GARCH-t passes every test.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Blame the mean
# :label: care-empirics-3
#
# Repeat the rolling GARCH-t forecast with `mean="zero"`. How much of the rejection was due to
# the estimated mean?
# ```

# %% [markdown]
# ```{solution-start} care-empirics-3
# :class: dropdown
# ```

# %%
zero = dl.forecast(
    returns, "garch-t", start=start, end=end, window=1000, refit=20, mean="zero"
)
pair = {"estimated mean": honest["GARCH-t, rolling"], "zero mean": zero}
table(dl.pvalue_table(pair, care.TESTS), "P-values of the rolling GARCH-t forecast.")

# %% [markdown]
# Enough to change the decision of LR1. A daily mean is tiny and hard to estimate, which is why
# practitioners often set it to zero. But we chose this variant after seeing the result, so its
# p-value is no longer a fair test.

# %% [markdown]
# ```{solution-end}
# ```
