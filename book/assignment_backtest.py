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
# # Assignment 2: a memo to the risk committee
#
# Your bank holds a large position in one stock, and computes its VaR by historical simulation
# on 250 days. The committee asks whether to change the model, and what that would do to its
# capital.
#
# *After chapters 9 to 14. About five hours. Hand in this notebook, ending with a memo of at
# most 500 words. 100 marks.*

# %%
import pandas as pd
from scipy import stats

import densitylab as dl
from densitylab.notebook import figure, table, use_book_style

use_book_style()
STOCK = "jpm"  # your lecturer assigns one of aapl, jpm, ko and xom
returns = 100 * dl.log_returns(dl.load_prices(STOCK))

# %% [markdown]
# ```{exercise} Backtest the bank's model: 30 marks
# :label: assignment-backtest-1
#
# Forecast 2005 to 2013. Count the exceptions of the 1% VaR, compute Kupiec's statistic by hand,
# test for clustering in two ways, and draw the traffic light. Show that your forecast does not
# look ahead.
# ```

# %% [markdown]
# ```{solution-start} assignment-backtest-1
# :class: dropdown
# ```

# %%
early = {"start": "2005", "end": "2013"}
bank = dl.forecast(returns, "historical", window=250, **early)
hits = bank.exceptions(0.01)
x, T = hits.sum(), len(hits)
by_hand = 2 * (stats.binom.logpmf(x, T, x / T) - stats.binom.logpmf(x, T, 0.01))
print(f"{x} exceptions in {T} days, LR_uc = {by_hand:.2f}")
print(
    f"independence: p = {dl.christoffersen_independence(hits, 0.01, exact=True).pvalue:.3f}"
)
print(f"durations: p = {dl.duration_test(hits, exact=True).pvalue:.3f}")

shocked = dl.forecast(
    returns.mask(returns.index == "2010-06-01", -15), "historical", window=250, **early
)
print(
    "first VaR to change:",
    (shocked.value_at_risk(0.01) != bank.value_at_risk(0.01)).idxmax().date(),
)
dl.plots.traffic_light(hits)
figure("Exceptions of the bank's model in the last 250 days.")

# %% [markdown]
# With 250 days the VaR is the third worst return, so even independent returns would exceed it
# on $3/251 = 1.2\%$ of days.
#
# **Marking guide.** 10 for the count and the statistic. 10 for two tests of clustering, and for
# saying how they differ. 5 for the picture. 5 for a real check of look-ahead.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Choose a challenger: 35 marks
# :label: assignment-backtest-2
#
# On 2005 to 2013 only, compare at least three other models by a proper score, and choose one.
# Then test your choice against the bank's model on 2014 to 2022, overall and in the loss tail.
# Why does the split matter?
# ```

# %% [markdown]
# ```{solution-start} assignment-backtest-2
# :class: dropdown
# ```

# %%
candidates = {
    m: dl.forecast(returns, m, **early) for m in ("ewma", "garch-n", "garch-t", "gjr-t")
}
losses = pd.DataFrame({name: -f.log_score for name, f in candidates.items()})
table(dl.model_confidence_set(losses), "The candidates on 2005 to 2013.")

new = dl.forecast(returns, losses.mean().idxmin(), start="2014")
old = dl.forecast(returns, "historical", window=250, start="2014")
tail = dl.censored_likelihood_score(new, -2) - dl.censored_likelihood_score(old, -2)
print(f"CRPS: t = {dl.equal_score_test(dl.crps(old) - dl.crps(new)).statistic:.1f}")
print(f"censored score: t = {dl.equal_score_test(tail).statistic:.1f}")

# %% [markdown]
# **Marking guide.** 10 for a proper score, with a reason. 10 for choosing without using the
# later period. 10 for two tests with the signs read correctly. 5 for avoiding a weighted log
# score in the tail, or for noting that it is improper.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The memo: 35 marks
# :label: assignment-backtest-3
#
# Compute both models' capital charges for 2015 to 2022. Write the memo: your recommendation,
# the evidence, the effect on capital, and what the evidence cannot show.
# ```

# %% [markdown]
# ```{solution-start} assignment-backtest-3
# :class: dropdown
# ```

# %%
figures = {}
for f in (old, new):
    charge = dl.capital_charge(f.outcomes, f.value_at_risk(0.01))
    figures[f.name] = {
        "exceptions (%)": 100 * f.exceptions(0.01).mean(),
        "mean charge": charge.mean(),
        "highest charge": charge.max(),
    }
table(figures, "Exceptions, and capital in percent of the position.", digits=1)

# %% [markdown]
# **Marking guide.** 10 for the charges. 10 for a clear recommendation that follows from the
# evidence; either answer can earn it. 5 for weighing the mean charge against its swings. 10 for
# the limits: low power, the square root of ten, and "not rejected" against "correct".

# %% [markdown]
# ```{solution-end}
# ```
