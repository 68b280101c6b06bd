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
# # Seven models, three indices
#
# Which model should a risk manager of the late 1990s have used for the S&P 500, the German DAX
# and the Austrian ATX? {cite:t}`regression` put seven through their battery. You will
#
# - see the models succeed and fail in pictures;
# - learn which test rejects which model;
# - decide what the evidence supports.
#
# ```{admonition} Live and stored results
# The S&P 500 runs live. The paper's DAX and ATX cannot be shipped, so their results are
# **stored statistics**; the [data page](data.md) says how to recompute them. Our ATX starts in
# 1991, a year after the paper's. A shorter European sample runs live at the end.
# ```

# %%
import matplotlib.pyplot as plt

import densitylab as dl
from densitylab.notebook import figure, quote, table, use_book_style
from densitylab.studies import regression

use_book_style()
returns = dl.log_returns(dl.load_prices("sp500"), calendar="weekdays")

# %% [markdown]
# ## The design
#
# The models are fitted on the weekdays from 29 January 1990 to 26 January 1996. They are tested
# **in sample** from 14 January 1991, once the moving average has its 250 days, and **out of
# sample** on the next four years.
#
# The MA and the EWMA have a zero mean and normal errors. GARCH and GJR come with normal and
# with $t$ errors, and have an AR(1) mean. Out of sample they are refitted once a year on the
# last 1,564 days. The scaled $t$ is fitted once, to the residuals of a least squares AR(1), and
# has a constant variance. One of the seven, written out:

# %%
gjr_t = dl.forecast(
    returns,
    "gjr-t",
    mean="ar1",
    start="1996-01-29",
    end="2000-01-26",
    window=1564,
    refit=261,
)
forecasts = {
    period: regression.paper_forecasts(returns, period) for period in ("in", "out")
}
gjr_t.pit.equals(forecasts["out"]["GJR-t"].pit)

# %% [markdown]
# ## The returns

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.2, 2.4))
for period, (start, end) in regression.PERIODS.items():
    ax.plot(
        100 * returns[start:end],
        linewidth=0.5,
        label=f"{period} sample".replace("out", "out of"),
    )
ax.set(xlabel="Date", ylabel="Return (%)")
ax.legend(loc="lower left", ncols=2)
figure("S&P 500 returns in the two test periods. The second is much more volatile.")

summary = dl.stored_cells("regression-2").query("variant == 'described'")
summary = summary.pivot_table("replicated", "column", "row", sort=False)
shown = summary[["sd", "skewness", "kurtosis"]].assign(sd=100 * summary["sd"])
table(
    shown.rename(columns={"sd": "sd (%)"}).rename(lambda s: s.replace("SP", "S&P ")),
    "The daily returns, in and out of sample.",
    digits=2,
)

# %% tags=["remove-cell"]
sd = summary["sd"]
quote(
    ".0%",
    sp_rise=sd["SP500 out"] / sd["SP500 in"] - 1,
    dax_rise=sd["DAX out"] / sd["DAX in"] - 1,
)

# %% [markdown]
# All six samples have fat tails. In the second period the standard deviation rises by
# {glue:text}`sp_rise` for the S&P 500 and {glue:text}`dax_rise` for the DAX, and all three
# indices are skewed towards losses. None of the seven models allows for skew.
#
# ## The forecasts in pictures

# %% tags=["hide-input"]
fig, axes = plt.subplots(3, 1, figsize=(7.2, 5.4), sharex=True, sharey=True)
for ax, name in zip(axes, ["Scaled-t", "MA-N", "GJR-t"], strict=True):
    dl.plots.forecast_bands(forecasts["out"][name], ax=ax).label_outer()
    ax.set_title(name, loc="left", weight="bold")
figure(
    "Three S&P 500 forecasts out of sample. About 21 of the 1,043 days should fall outside."
)

# %% [markdown]
# The scaled $t$ keeps the width of the calm early 1990s and is overrun. The moving average
# widens slowly. GJR-t follows each storm.

# %% tags=["hide-input"]
counts = dl.stored_run("regression-histograms").set_index(["period", "market", "model"])
for period, when in {"in": "in sample", "out": "out of sample"}.items():
    fig, axes = plt.subplots(7, 3, figsize=(7.2, 7.6), sharex=True, sharey=True)
    for row, (name, forecast) in zip(axes, forecasts[period].items(), strict=True):
        dl.plots.pit_histogram(forecast, ax=row[0]).set_ylabel(name)
        for ax, market in zip(row[1:], ["dax", "atx"], strict=True):
            dl.plots.pit_histogram_from_counts(counts.loc[period, market, name], ax=ax)
    for ax, title in zip(
        axes[0], ["S&P 500", "DAX (stored)", "ATX (stored)"], strict=True
    ):
        ax.set_title(title)
    for ax in axes.flat:
        ax.label_outer()
    figure(
        f"PIT histograms {when}, as densities. The grey band holds 95% of a correct model's bars."
    )

# %% [markdown]
# In sample the four normal models show the hump of thin tails, and the three $t$ models are
# close to flat, apart from one tall bar in the middle: the zero returns of padded holidays. Out
# of sample the scaled $t$ turns into a deep U for the S&P 500 and the DAX: it is far too
# narrow.
#
# ## Which test rejects which model?
#
# We use the classical Wald test, as the paper's numbers do, and a two-sided variance test where
# the paper reports one tail.

# %% tags=["hide-input"]
cells = dl.stored_cells(["regression-3", "regression-4", "regression-5"])
names = {"regression-3": "S&P 500", "regression-4": "DAX", "regression-5": "ATX"}
is_wald = cells["row"].str.contains(" W")
shown = cells[
    (cells["kind"] == "pvalue") & (is_wald == (cells["variant"] == "inferred"))
]

fig, axes = plt.subplots(2, 3, figsize=(7.6, 5.4), sharex=True, sharey=True)
for row, period in zip(axes, ["in", "out"], strict=True):
    for ax, (key, name) in zip(row, names.items(), strict=True):
        part = shown[(shown["table"] == key) & shown["row"].str.startswith(period)]
        grid = part.pivot_table("replicated", "column", "row", sort=False)
        dl.plots.rejection_map(
            grid.rename(columns=lambda label: label.split()[1]), ax=ax
        )
        ax.set_title(f"{name}, {period} sample".replace("out", "out of"))
figure(
    "Rejections by model and test: one cross at 5%, two at 1%. DAX and ATX from stored results."
)

# %% [markdown]
# Three patterns carry the paper's argument.
#
# 1. In sample, GARCH-N and GJR-N are rejected by Jarque-Bera and by nothing else. That is
#    Proposition 1.
# 2. In sample, the scaled $t$ passes Jarque-Bera and fails the ARCH test. Fat tails cannot
#    stand in for dynamics.
# 3. GARCH-t and GJR-t pass everything in sample, but out of sample *no model passes on any
#    index*.
#
# ## The numbers
#
# The S&P 500 column for any model is one call away:

# %%
live = dl.battery(forecasts["out"])
table(
    live.loc[["LR", "LR p", "W", "W p"]],
    "Part of the battery out of sample, live.",
    digits=2,
)

# %% [markdown]
# The paper's tables have some 600 such numbers. Nearly all of ours lead to the printed decision,
# and the [replication page](replication/regression.ipynb) sets each beside the print.
#
# Why do the $t$ models fail Jarque-Bera out of sample? The paper's last table splits the test
# in two, and adds the test on cubes.

# %% tags=["hide-input"]
shape = dl.stored_cells("regression-6").query("variant == 'described'")
shape = shape.pivot_table("replicated", "row", "column", sort=False)
table(
    shape[["skewness", "skewness p", "kurtosis p", "cubes-F p"]].rename(
        lambda s: s.replace("SP", "S&P ")
    ),
    "The skewness of the scores out of sample, and the p-values of three tests.",
)

# %% [markdown]
# It is the skewness, which is negative and significant in all six rows, as it is in print. Our
# kurtosis is never significant; the paper's is for the S&P 500, because of how its fits start. For
# that index the test on cubes also suggests that the skewness changes over time, but this result is
# [fragile](replication/regression.ipynb#its-claims).
#
# ## What a risk manager should conclude
#
# **Use both a volatility model and fat tails.** Either alone is rejected on every index.
#
# **Do not expect GJR to rescue a forecast.** Here it changes few decisions.
#
# **Expect the model to age.** When volatility moved to a new level, the S&P 500 and DAX
# forecasts became too narrow. Faster refitting repairs little of that, as the last exercise
# shows.
#
# **Mind the loss tail.** A symmetric distribution understates it, and it is the tail that VaR
# is about.
#
# **Never accept a model on LR alone.** It passed every normal GARCH model in sample.
#
# ## A European example that you can rerun
#
# The package ships the DAX and the FTSE 100 for July 1991 to August 1998. This DAX is another
# vendor's than the paper's, and the period differs, so do not compare it with the tables. We
# fit on the days to January 1996 and test on the rest.

# %%
europe = {}
for name in ("dax", "ftse100"):
    series = dl.log_returns(dl.load_prices(name))
    seven = regression.seven_forecasts(
        series, "1996-01-29", "1998-08-14", in_sample=False
    )
    europe[name] = dl.battery(seven).filter(like=" p", axis=0).T

# %% tags=["hide-input"]
fig, axes = plt.subplots(1, 2, figsize=(7.6, 3.1), sharey=True)
for ax, grid, title in zip(axes, europe.values(), ["DAX", "FTSE 100"], strict=True):
    dl.plots.rejection_map(
        grid.rename(columns=lambda label: label[:-2]), ax=ax
    ).set_title(title)
figure(
    "The battery out of sample on the shipped European series: one cross at 5%, two at 1%."
)

# %% [markdown]
# No model passes all ten tests on either index. GARCH-t comes closest, and on the FTSE 100 it
# fails only one, which chance alone could explain. The scaled $t$ again fails the ARCH test on
# both.
#
# ## Exercises

# %% [markdown]
# ```{exercise} The one-sided p-value
# :label: three-indices-1
#
# A test reports the smaller of the two tail probabilities of a continuous statistic, and
# rejects when that is below 5%. What is its size?
# ```

# %% [markdown]
# ```{solution-start} three-indices-1
# :class: dropdown
# ```

# %% [markdown]
# Under the null each tail probability is uniform, and the two add to one. The smaller is below
# 0.05 when either is, which has probability 0.10.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Allow for skew
# :label: three-indices-2
#
# Forecast the S&P 500 out of sample with `"gjr-skewt"` and the paper's scheme. Does the
# skewness test still reject?
# ```

# %% [markdown]
# ```{solution-start} three-indices-2
# :class: dropdown
# ```

# %%
scheme = {"mean": "ar1", "start": "1996-01-29", "end": "2000-01-26", "window": 1564}
skewed = dl.forecast(returns, "gjr-skewt", refit=261, **scheme)
rows = ["skewness", "skewness p", "variance", "variance p"]
table(
    dl.battery([gjr_t, skewed]).loc[rows],
    "Symmetric and skewed errors, S&P 500 out of sample.",
)

# %% [markdown]
# It does. The estimation windows of the early 1990s held little skew, so a model that is free
# to learn it learned little. A flexible model helps only if the past resembles the future.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Refit more often
# :label: three-indices-3
#
# Does a monthly refit on a window of 500 days cure the variance of the GJR-t scores?
# ```

# %% [markdown]
# ```{solution-start} three-indices-3
# :class: dropdown
# ```

# %%
nimble = dl.forecast(returns, "gjr-t", refit=21, **scheme | {"window": 500})
table(
    dl.battery({"paper's": gjr_t, "nimble": nimble}).loc[rows], "Two refitting schemes."
)

# %% [markdown]
# The variance moves towards 1 but stays above it. A shorter window adapts faster, and pays with
# noisier estimates.

# %% [markdown]
# ```{solution-end}
# ```
