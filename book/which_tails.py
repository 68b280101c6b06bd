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
# # Which fat tails? The S&P 500, 1990 to 2001
#
# Everyone agrees that GARCH needs fat-tailed errors. Does it matter which? {cite:t}`wlr`
# compares the $t$, the GED and the skewed $t$. You will
#
# - re-estimate three models on each of 1,500 days;
# - see where in the distribution the winner earns its lead;
# - watch the result vanish when holidays enter the data.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import densitylab as dl
from densitylab.notebook import figure, quote, table, use_book_style

use_book_style()
REFIT = 20  # days between live fits; the paper and the stored run use 1

# %% [markdown]
# ## The design
#
# The data are the trading days from the start of 1990 to 3 August 2001. Each
# model is a GARCH with a constant mean, fitted on all days so far. The test uses the last 100,
# 200, ..., 1,500 forecasts, so a larger sample reaches further *back*. The
# [replication page](replication/wlr.ipynb) sets our results beside the paper's claims.

# %%
returns = 100 * dl.log_returns(dl.load_prices("sp500")[:"2001-08-03"])
forecasts = {
    law: dl.forecast(returns, f"garch-{law}", start=len(returns) - 1500, refit=REFIT)
    for law in ("t", "ged", "skewt")
}

# %% tags=["hide-input"]
scales = pd.DataFrame({law: forecast.scale for law, forecast in forecasts.items()})
scales.plot(
    style=["-", "--", ":"], linewidth=1, xlabel="Date", ylabel="Standard deviation (%)"
)
figure(
    f"The three volatility forecasts, refitted every {REFIT} days (the paper's Figure 6)."
)

# %% tags=["remove-cell"]
quote(".1%", gap=(scales.max(axis=1) / scales.min(axis=1) - 1).mean())

# %% [markdown]
# The three lines lie on top of each other; on average the highest is {glue:text}`gap` above the
# lowest. A contest of volatility forecasts could not separate these models. Their densities
# can.

# %%
dl.weighted_likelihood_ratio(forecasts["ged"], forecasts["t"])

# %% [markdown]
# The statistic is negative, so the GED loses to the $t$. The $t$ and the skewed $t$ are nested,
# so we compare each with the GED and not with one another.
#
# ## Daily re-estimation
#
# The figures below come from the stored run, in which every model is re-estimated every day.
# Setting `REFIT = 1` above gives you the same forecasts in under a minute.

# %% tags=["hide-input"]
stored = dl.stored_run("wlr-sp500")
daily = (
    stored.query("calendar == 'trading'")
    .set_index(["rival", "weight", "n"])
    .sort_index()
)


def draw_interval(ax, rival, weight):
    part = daily.loc[rival, weight]
    ax.fill_between(
        part.index, part["lower 95%"], part["upper 95%"], alpha=0.25, linewidth=0
    )
    ax.plot(part["mean difference"], "o-")
    ax.axhline(0, color="black", linewidth=0.7)
    ax.set(xlabel="Number of forecasts", ylabel="GED less rival")


def draw_comparison(rival, name, number):
    _, (left, right) = plt.subplots(1, 2, figsize=(7.2, 2.6))
    left.plot(daily.loc[rival, "uniform"]["pvalue"], "o-")
    left.axhline(0.05, color="black", linewidth=0.7)
    left.set(xlabel="Number of forecasts", ylabel="Asymptotic p-value", ylim=(0, 1))
    draw_interval(right, rival, "uniform")
    figure(
        f"GED against {name}: the p-value, and the mean log score difference with its 95% "
        f"bootstrap-t interval (the paper's Figures {number} and {number + 1})."
    )
    _, axes = plt.subplots(2, 2, figsize=(7.2, 4.2), sharex=True)
    for ax, weight in zip(axes.flat, ["centre", "tails", "left", "right"], strict=True):
        draw_interval(ax, rival, weight)
        ax.set(
            title=weight,
            xlabel="" if weight in ("centre", "tails") else ax.get_xlabel(),
        )
    figure(
        f"GED against {name} by region, with 95% bootstrap intervals. Below zero the GED loses "
        f"(the paper's Figure {number + 2})."
    )


draw_comparison("t", "t", 7)

# %% tags=["remove-cell"]
overall = daily.loc["t", "uniform"]
quote(
    ",",
    by_bootstrap=(overall["upper 95%"] < 0).idxmax(),
    by_normal=(overall["pvalue"] < 0.05).idxmax(),
)
quote(
    ".2f",
    daily_t=overall["statistic"][1500],
    live_t=dl.weighted_likelihood_ratio(forecasts["ged"], forecasts["t"]).statistic,
)

# %% [markdown]
# The paper finds the $t$ better once there are more than 1,000 forecasts. Our bootstrap-t
# interval agrees: it excludes zero from {glue:text}`by_bootstrap` on. Our asymptotic test needs
# {glue:text}`by_normal`. With all 1,500, its statistic is {glue:text}`daily_t`, against
# {glue:text}`live_t` in the live run, so daily refitting changes little.
#
# As in the paper, the $t$ has the higher score with the **centre** weight. We find the same on
# the **right**, which the paper reports only for the skewed $t$. Remember that weighted scores
# are [not proper](weighted_likelihood.ipynb): they show where the lead comes from, not which
# density is right there.

# %% tags=["remove-input"]
draw_comparison("skewt", "skewed t", 10)

# %% [markdown]
# The skewed $t$ beats the GED overall, in the centre and on the right, just as the paper says.
# But its pictures are almost those of the symmetric $t$, so the gain on the right is not due to
# skew. On the **left**, where a risk manager looks, nothing is significant.
#
# ## How firm is the result?
#
# Two choices deserve a check. The bootstrap intervals ignore estimation error, which the paper
# justifies for a forecast period that is short beside the fitting period; here the two are
# about equal. And many databases pad holidays with the last price.

# %% tags=["hide-input"]
longest = stored.query("n == 1500 and rival == 't'").set_index(["calendar", "weight"])
checks = {
    "trading days": longest.loc["trading", "statistic"],
    "corrected for estimation": longest.loc["trading", "corrected statistic"],
    "holidays padded": longest.loc["weekdays", "statistic"],
}
table(
    pd.DataFrame(checks).rename_axis(None),
    "The statistic for GED against t on the last 1,500 days. Below −1.96 the t wins at 5%.",
    digits=2,
)

# %% [markdown]
# **With Theorem 1's correction** the overall result stands, but the one for the centre falls
# just short of significance.
#
# **With padded holidays** the overall result is gone. Nine or so times a year the return is
# exactly zero, and the GED, with its sharp peak, collects a bonus each time.

# %% tags=["hide-input"]
x = np.linspace(-4.5, 4.5, 901)
t_law = dl.StudentT(forecasts["t"].fits["df"].iloc[-1])
ged_law = dl.GED(forecasts["ged"].fits["shape"].iloc[-1])
fig, ax = plt.subplots(figsize=(6, 2.6))
ax.plot(x, ged_law.logpdf(x) - t_law.logpdf(x))
ax.axhline(0, color="black", linewidth=0.7)
ax.set(xlabel="Standardised return", ylabel="GED less t, log score")
figure(
    "Where each fitted distribution scores better. The GED has a sharp gain at a return of zero, and loses in the far tails."
)

# %% [markdown]
# The lesson is one of proportion. The choice between two fat-tailed distributions is worth so
# little that a data convention can decide it.
#
# ## Exercises

# %% [markdown]
# ```{exercise} What is a score difference worth?
# :label: which-tails-1
#
# The $t$ gains about 0.007 a day in log score. By what factor is it the more likely model over
# 1,500 days? Why is that not overwhelming evidence?
# ```

# %% [markdown]
# ```{solution-start} which-tails-1
# :class: dropdown
# ```

# %% [markdown]
# The factor is $e^{0.007 \times 1500} \approx 36{,}000$. But neither model is true, and the
# question is which would do better on *other* days. The daily differences are so noisy that
# their sum of about 10 has a standard error of about 5.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A few days decide
# :label: which-tails-2
#
# Find the five days on which the GED loses most against the $t$. What share of the total
# difference do they make up?
# ```

# %% [markdown]
# ```{solution-start} which-tails-2
# :class: dropdown
# ```

# %%
difference = forecasts["ged"].log_score - forecasts["t"].log_score
worst = difference.nsmallest(5)
days = pd.DataFrame({"return": returns[worst.index], "difference": worst})
table(days.set_axis(worst.index.date), "The GED's five worst days.", digits=2)
print(f"share of the total: {worst.sum() / difference.sum():.0%}")

# %% [markdown]
# They are crashes, which the GED's tail makes too unlikely. So the left tail holds much of the
# mean difference and also most of its noise, which is why it is not significant.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A proper score for the loss tail
# :label: which-tails-3
#
# Compare the GED with the $t$ by the censored likelihood score for returns below $-1\%$.
# ```

# %% [markdown]
# ```{solution-start} which-tails-3
# :class: dropdown
# ```

# %%
ged, t = (dl.censored_likelihood_score(forecasts[law], -1.0) for law in ("ged", "t"))
result = dl.equal_score_test(ged - t)
print(f"statistic {result.statistic:.2f}, p-value {result.pvalue:.2f}")

# %% [markdown]
# The $t$ is ahead, but six years of data are too few to be sure.

# %% [markdown]
# ```{solution-end}
# ```
