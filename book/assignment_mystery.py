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
# # Assignment 1: the mystery forecast
#
# You have inherited a risk model without its documentation. All you have is 3,000 days of
# outcomes, PITs and 1% VaR. Exactly one thing is wrong with it. Find out what, and convince a
# reader.
#
# *After chapters 1 to 6. About three hours. Hand in this notebook, with at most 800 words. 100
# marks.*

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import densitylab as dl
from densitylab.notebook import figure, table, use_book_style

use_book_style()
STUDENT = 12345678  # replace this with your student number
FILE = None  # or the name of the file that your lecturer gave you

# %%
data = pd.read_csv(FILE) if FILE else dl.mystery_forecast(STUDENT)
table(data.head(), "The first five days.")

# %% [markdown]
# The flaw is one of these: a wrong mean; too narrow; too wide; neglected autocorrelation; thin
# tails; neglected skew; or volatility that is followed too slowly.

# %% [markdown]
# ```{exercise} Look first: 25 marks
# :label: assignment-mystery-1
#
# Draw the PIT histogram, the Q-Q plot of the normal scores, and the correlograms of the centred
# PIT and its square. For each picture, say what a correct forecast would give and what you see.
# ```

# %% [markdown]
# ```{solution-start} assignment-mystery-1
# :class: dropdown
# ```

# %%
n = stats.norm.ppf(data["pit"])
fig, axes = plt.subplots(1, 4, figsize=(7.6, 2.2))
dl.plots.pit_histogram(data["pit"], ax=axes[0])
dl.plots.qq_plot(n, ax=axes[1])
dl.plots.correlograms(data["pit"], powers=[1, 2], axes=axes[2:])
figure("The four pictures for the example student.")

# %% [markdown]
# **Marking guide.** 10 for four correct, labelled pictures. 10 for stating the null pattern of
# each. 5 for not reading meaning into a single bar outside its band.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Test: 35 marks
# :label: assignment-mystery-2
#
# Compute Berkowitz's statistic by hand, and check it against the library. Then run the battery.
# You have now made many tests: explain which rejections you believe, and why.
# ```

# %% [markdown]
# ```{solution-start} assignment-mystery-2
# :class: dropdown
# ```

# %%
residuals = n[1:] - np.polyval(np.polyfit(n[:-1], n[1:], 1), n[:-1])
by_hand = np.sum(n[1:] ** 2) - len(residuals) * (1 + np.log(np.mean(residuals**2)))
print(f"by hand {by_hand:.2f}, library {dl.berkowitz(n).statistic:.2f}")
table(dl.battery({"mystery": n}), "The battery for the example student.")

# %% [markdown]
# **Marking guide.** 15 for the statistic by hand. 10 for reading the battery correctly. 10 for
# dealing with multiple testing, and with tests that react to another flaw than their own.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Name it, size it, price it: 40 marks
# :label: assignment-mystery-3
#
# Name the flaw and estimate its size. Would Berkowitz's test alone have found it? Does it make
# the 1% VaR too bold or too cautious, and would a binomial test of the number of losses beyond
# it have noticed? Propose a repair.
# ```

# %% [markdown]
# ```{solution-start} assignment-mystery-3
# :class: dropdown
# ```

# %%
print(dl.diagnose(data["pit"]))
print(
    dl.backtest(outcomes=data["outcome"], var=data["var"])
    .assessments["var"]
    .var_summary
)
key = dl.mystery_key(STUDENT)
print(f"Key: {key.flaw}; {key.detail}.")

# %% [markdown]
# **Marking guide.** 15 for the flaw in the key, or 8 for another that the student's evidence
# supports. 10 for an estimate of its size on the right side and of the right order. 10 for the
# consequences for VaR. 5 for a repair that addresses this flaw.

# %% [markdown]
# ```{solution-end}
# ```
