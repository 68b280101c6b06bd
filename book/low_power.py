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
# # Low power, and the scoring alternative
#
# A supervisor's tests rarely reject a correct model. How often do they reject a wrong one?
# {cite:t}`lopez` finds that it is not often enough, and proposes to score models instead. You
# will
#
# - compute exact critical values for tests on rare events;
# - prove that a proper score rewards honesty;
# - rerun the paper's four experiments, and see which of its conclusions survive.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import densitylab as dl
from densitylab.notebook import figure, quote, table, use_book_style
from densitylab.studies import lopez
from densitylab.studies.layout import with_headings

use_book_style()
REPS = 250  # live replications; the paper uses 1,000

# %% [markdown]
# ## Critical values for rare events
#
# With 500 days and $p = 0.01$ we expect five exceptions, so $LR_{uc}$ takes only a few values
# with any real probability. We need not simulate its distribution, as the paper does: we can
# list it.

# %%
chances = dl.null_distribution("kupiec", 500, 0.01)

# %% tags=["hide-input"]
x = np.linspace(0, 11, 200)
fig, ax = plt.subplots(figsize=(6, 2.9))
ax.step(chances.index, chances[::-1].cumsum()[::-1], where="pre", label="exact")
ax.plot(x, stats.chi2.sf(x, 1), "--", label=r"$\chi^2(1)$")
ax.axhline(0.05, color="black", linewidth=0.6)
ax.set(
    xlim=(0, 11),
    ylim=(0, 0.3),
    xlabel="Value of $LR_{uc}$",
    ylabel="Chance of at least this",
)
ax.legend()
figure("The upper tail of Kupiec's statistic for 500 days of a correct 1% VaR.")

# %% tags=["remove-cell"]
critical = dl.critical_value("kupiec", 500, 0.01)
quote(".3f", critical=critical)
quote(
    ".1%",
    at=chances[chances.index >= critical].sum(),
    above=chances[chances.index > critical].sum(),
)

# %% [markdown]
# No critical value gives exactly 5%. The 95% quantile is {glue:text}`critical`. Rejecting
# *above* it has size {glue:text}`above`, and rejecting *at or above* it has size
# {glue:text}`at`. For this test the paper's powers are those of the second rule, since it rejects
# above a printed value that is rounded down. We use the second rule here.
#
# The same listing works for $LR_{cc}$, because that statistic depends only on the number of
# exceptions, the number of runs they form, and the first and last day. The paper names its rows
# by the confidence level, so (99) means $p = 0.01$.
#
# ## Scoring instead of testing
#
# The supervisor names an event, and the bank states its probability $P_t$ each day. Let $I_t$
# be 1 if the event occurs. The **quadratic probability score** is
#
# $$
# \mathrm{QPS} = \frac1T\sum_t 2\,(P_t - I_t)^2 ,
# $$
#
# which runs from 0, for perfect foresight, to 2. The paper uses two events: a return below a
# fixed quantile of past returns (QPSe1), and a loss of 1% of the portfolio's value (QPSe2).
#
# :::{prf:proposition} The QPS is strictly proper
# :label: qps-proper
#
# A bank that believes the probability to be $q$ minimises its expected score by reporting
# $P = q$, and only so.
# :::
#
# :::{prf:proof}
# $E\,2(P - I)^2 = 2\big[q(1-P)^2 + (1-q)P^2\big] = 2(P - q)^2 + 2q(1-q)$. Only the first term
# depends on $P$.
# :::
#
# So shading the report costs the bank in expectation, unlike under the
# [capital formula](value_at_risk.ipynb). Murphy's decomposition splits the score into
# *uncertainty*, the score of always stating the overall frequency; plus *calibration*, the gap
# between stated and observed frequencies; minus *resolution*, the ability to tell risky days
# from safe ones. To observe frequencies we must put the days into bins, which leaves a small
# remainder.
#
# Here it is on the S&P 500, for a return below the 5% quantile of the years before 2005.

# %%
returns = dl.log_returns(dl.load_prices("sp500"))
forecasts = [
    dl.forecast(returns, model, start="2005") for model in ("normal", "ewma", "gjr-t")
]
events = {f.name: dl.quantile_event(f, returns[:"2004"], 0.05) for f in forecasts}

probability, occurred = events["ewma"]["probability"], events["ewma"]["occurred"]
print(f"by hand {np.mean(2 * (probability - occurred) ** 2):.4f}")

parts = {
    name: dl.murphy_decomposition(e["probability"], e["occurred"])
    for name, e in events.items()
}
table(
    pd.DataFrame(parts).T, "The QPS and its parts, 2005 to 2022, in ten bins.", digits=4
)

# %% [markdown]
# The constant normal has little resolution. The other two win because they know which days are
# dangerous.
#
# ## The experiment
#
# Each replication simulates 2,500 days of history and 500 days to evaluate. The true model and
# six wrong ones forecast those days. Nothing is estimated. We record the power of nine 5% tests,
# and for five events the share of replications in which the true model has the lower QPS. The
# [replication page](replication/lopez.ipynb) has every number.

# %% tags=["hide-input"]
designs = {
    f"Table {name[-1]}": {
        "truth": f"GARCH, {segment.law}" if segment.garch else segment.law,
        **{
            f"model {i}": model.label
            for i, model in enumerate(segment.alternatives, start=2)
        },
    }
    for name, segment in lopez.SEGMENTS.items()
}
table(designs, "The four segments. GARCH has omega 0.075, alpha 0.10 and beta 0.85.")

# %% [markdown]
# The EWMA sums 250 lags. The paper's $t(6)$ is *not* scaled, so it has variance 1.5. In the
# last segment that raises the persistence to $0.10 \times 1.5 + 0.85 = 1$, so the process has no
# finite variance.

# %%
live = dl.replicate("lopez-2", reps=REPS, jobs=1).query("variant == 'described'")
table(
    with_headings(live)
    .pivot_table("replicated", "row", "column heading", sort=False)
    .iloc[[0, 4, 8, 9]],
    f"Four rows of Table 2 in percent, live from {REPS:,} replications.",
    digits=0,
)

# %% [markdown]
# The figure takes three rows from each of the four stored runs. The
# [replication page](replication/lopez.ipynb) has the paper's five tables in full.

# %% tags=["hide-input"]
cells = with_headings(dl.stored_cells(list(lopez.SEGMENTS)))
described = cells.query("variant == 'described'")
ROWS = {"LRuc(99)": "Kupiec, 1% VaR", "K": "Kuiper", "QPSe1(99)": "QPS, 1% event"}
fig, axes = plt.subplots(4, 3, figsize=(7.4, 6.6), sharex=True, sharey="row")
for panels, (name, segment) in zip(axes, lopez.SEGMENTS.items(), strict=True):
    for ax, (row, title) in zip(panels, ROWS.items(), strict=True):
        part = described[(described["table"] == name) & (described["row"] == row)]
        ax.barh(part["column heading"], part["replicated"], color=dl.plots.SKY)
        ax.plot(part["published"].astype(float), part["column heading"], "kx")
        ax.set(title=title if ax in axes[0] else "", xlim=(0, 103), ylim=(5.6, -0.6))
    panels[0].set_ylabel(f"truth: {'GARCH, ' * segment.garch}{segment.law}")
for ax, label in zip(axes[-1], ["Power", "Power", "Truth wins"], strict=True):
    ax.set_xlabel(f"{label} (%)")
figure("How often each wrong model is caught: ours as bars, and the print as crosses.")

# %% tags=["remove-cell"]
ours = cells.query("variant == 'described'").set_index(["table", "row", "column"])[
    "replicated"
]
quote(
    ".0f",
    narrow=ours["lopez-2", "LRuc(99)", "model3"],
    thin=ours["lopez-3", "LRuc(99)", "model2"],
)

# %% [markdown]
# With a constant variance, in the upper two rows, nearly all the crosses sit on the bars, and
# they make the paper's case. A model that understates the
# variance by a quarter is caught by the regulatory test {glue:text}`narrow`% of the time. A
# normal model of $t(6)$ returns with the right variance is caught {glue:text}`thin`% of the
# time.
#
# With GARCH, several crosses are far from their bars. The printed powers of models 5 and 6
# reappear if the EWMA's lagged variance is replaced by the *true* GARCH variance. That makes them
# near copies of the GARCH model, which no bank could compute.
#
# ## Which conclusions survive?

# %% tags=["hide-input"]
is_score = described["row"].str.startswith("QPS")
fig, axes = plt.subplots(1, 2, figsize=(7.2, 2.6), sharey=True)
for ax, flags, label in [
    (axes[0], ~is_score, "Power of a 5% test (%)"),
    (axes[1], is_score, "True model has the lower QPS (%)"),
]:
    ax.hist(described.loc[flags, "replicated"], np.arange(0, 101, 10), rwidth=0.92)
    ax.set_xlabel(label)
axes[0].set_ylabel("Cells")
figure("All cells of Tables 2 to 5, with the design run as described.")

# %% tags=["remove-cell"]
quote(
    ".0%",
    weak=(described.loc[~is_score, "replicated"] < 50).mean(),
    wins=(described.loc[is_score, "replicated"] > 75).mean(),
)
quote(
    ".0f", ewma_k=ours["lopez-5", "K", "model5"], garch_k=ours["lopez-5", "K", "model7"]
)
quote(
    ".0f",
    ewma_uc=ours["lopez-5", "LRuc(99)", "model5"],
    garch_uc=ours["lopez-5", "LRuc(99)", "model7"],
)

# %% [markdown]
# **The tests often have low power: survives.** Power is below one half in {glue:text}`weak` of
# the cells.
#
# **The QPS usually prefers the true model: survives.** It does so more than three times in four
# in {glue:text}`wins` of the cells.
#
# **So scoring misclassifies less than testing: not shown.** The two panels are not on one
# scale. A test with no information rejects 5% of the time, while a score with no information
# picks the truth 50% of the time. And the score needs the true model as a rival, which no
# supervisor has. Exercise 2 makes the comparison fair.
#
# **Shape is easier to detect than dynamics: not shown.** The paper offers this cautiously, for
# its own cases. Its evidence was that the EWMA did about as well as the true dynamics, and in
# the printed tables the EWMA appears to have *had* the true dynamics. As described, Table 4
# still has that order, but in Table 5 it depends on the test. There Kuiper's test rejects the EWMA more often than GARCH with
# normal errors ({glue:text}`ewma_k`% against {glue:text}`garch_k`%), and the 1% coverage test
# less often ({glue:text}`ewma_uc`% against {glue:text}`garch_uc`%). Nor can this design
# separate the two flaws: since $t(6)$ is not scaled, the model with the wrong shape has the
# wrong variance too.
#
# ## Pitfalls
#
# **A score ranks; it does not certify.** The better of two bad models still wins.
#
# **Rare events carry little information, for scores too.** In Table 5 the QPS for the 1% event
# picks the true model about as often as a coin would.
#
# ## Exercises

# %% [markdown]
# ```{exercise} An improper score
# :label: low-power-1
#
# Suppose the supervisor used $|P_t - I_t|$. What would a bank report if it believed $q = 0.01$?
# ```

# %% [markdown]
# ```{solution-start} low-power-1
# :class: dropdown
# ```

# %% [markdown]
# The expected score is $q(1-P) + (1-q)P = q + (1 - 2q)P$. For any $q < 1/2$ it is least at
# $P = 0$. The bank would declare the loss impossible.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A fair race
# :label: low-power-2
#
# The truth is $N(0,1)$ and the rival $N(0, 0.75)$, over 500 days. Turn the QPS for the 1% event
# into a 5% test of the rival, by simulating the score difference with the rival as the truth.
# Compare its power with the binomial test's.
# ```

# %% [markdown]
# ```{solution-start} low-power-2
# :class: dropdown
# ```

# %%
rng, threshold = np.random.default_rng(0), stats.norm.ppf(0.01)
draws = rng.standard_normal((4000, 500))
stated = {
    v: np.full(draws.shape, stats.norm.cdf(threshold / np.sqrt(v))) for v in (1, 0.75)
}


def advantage(y):
    return dl.qps(stated[0.75], y < threshold) - dl.qps(stated[1], y < threshold)


critical = np.quantile(
    advantage(np.sqrt(0.75) * rng.standard_normal(draws.shape)), 0.95
)
binomial = dl.binomial_test(draws < np.sqrt(0.75) * threshold, 0.01)
print(f"true model wins: {np.mean(advantage(draws) > 0):.0%}")
print(
    f"power of the score as a test: {np.mean(advantage(draws) > critical + 1e-12):.0%}"
)
print(f"power of the binomial test: {binomial.rejects().mean():.0%}")

# %% [markdown]
# Held to the same rate of false alarms, the score has no advantage. With constant forecasts it
# is just another count of bad days.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} At, or above?
# :label: low-power-3
#
# The truth is $N(0, 1)$ and the model $N(0, 1.25)$. Compute the exact power of $LR_{uc}$ at
# $p = 0.01$ and 500 days under both rules.
# ```

# %% [markdown]
# ```{solution-start} low-power-3
# :class: dropdown
# ```

# %%
rate = stats.norm.cdf(np.sqrt(1.25) * stats.norm.ppf(0.01))
numbers = np.arange(30)
statistic = dl.kupiec(np.arange(500) < numbers[:, None], 0.01).statistic
chance, critical = (
    stats.binom.pmf(numbers, 500, rate),
    dl.critical_value("kupiec", 500, 0.01),
)
print(f"at or above: {chance[statistic >= critical - 1e-9].sum():.0%}")
print(f"above: {chance[statistic > critical + 1e-9].sum():.0%}")

# %% [markdown]
# The critical value belongs to exactly one exception, and under this model that is a likely
# count. Table 2 prints 32.3.

# %% [markdown]
# ```{solution-end}
# ```
