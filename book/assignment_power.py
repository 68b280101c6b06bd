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
# # Assignment 3: referee a simulation
#
# A manuscript claims: "With 500 days, a joint Wald test detects neglected volatility more
# reliably than the tests that supervisors use, and White's covariance makes it more reliable
# still." You are the referee. Check it.
#
# *After chapters 6, 7, 9 and 16. About five hours. Hand in this notebook, ending with a report
# of at most 600 words. 100 marks.*

# %%
import numpy as np
from scipy import stats

import densitylab as dl
from densitylab.notebook import table, use_book_style
from densitylab.simulation import cases

use_book_style()
SEED = 1  # replace this with your student number
REPS = 2000


# %% [markdown]
# The manuscript's process is a GARCH with $\omega = 0.02$, $\alpha = 0.08$, $\beta = 0.90$ and
# $t(7)$ errors. Its wrong forecast is the sample's own distribution, `cases.historical`.

# %% [markdown]
# ```{exercise} Predict: 25 marks
# :label: assignment-power-1
#
# Before simulating, derive which of these can have power that tends to one against this
# forecast: Berkowitz's test, Jarque-Bera, the Wald test, Kupiec's test, and Christoffersen's
# test of conditional coverage.
# ```

# %% [markdown]
# ```{solution-start} assignment-power-1
# :class: dropdown
# ```

# %% [markdown]
# The PITs are ranks, so their distribution is uniform by construction. Jarque-Bera and Kupiec's
# test depend only on that distribution, and never reject. With symmetric errors the scores are
# uncorrelated, so Berkowitz's test has no more than trivial power. Squared scores and
# exceptions both cluster, so the Wald test and Christoffersen's test are consistent.
#
# **Marking guide.** 5 for each test, with its reason.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Simulate: 40 marks
# :label: assignment-power-2
#
# Estimate the size and the power at 500 days of both Wald tests, and of Christoffersen's exact
# test at levels of 1% and 5%. Report standard errors, and justify your number of replications.
# ```

# %% [markdown]
# ```{solution-start} assignment-power-2
# :class: dropdown
# ```


# %%
def coverage(level):
    return lambda n: dl.christoffersen(n < stats.norm.ppf(level), level, exact=True)


process = dl.GarchProcess(0.02, 0.08, 0.90, distribution=dl.StudentT(7))
forecasts = {"size": cases.true_forecast, "power": cases.historical}
tests = {
    "Wald": dl.wald,
    "Wald, White": lambda n: dl.wald(n, covariance="white"),
    "LR_cc 1%": coverage(0.01),
    "LR_cc 5%": coverage(0.05),
}
result = dl.experiment(
    process, forecasts, tests, days=500, reps=REPS, seed=SEED, jobs=1
)
table(result, "Size and power of the 5% tests.")

# %% [markdown]
# **Marking guide.** 15 for a correct, seeded design that includes the true forecast. 15 for
# rates within three standard errors of these. 10 for standard errors and a reasoned number of
# replications.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Report: 35 marks
# :label: assignment-power-3
#
# Adjust both Wald tests for their size. Then write the report: which half of the claim stands,
# and is the design fair to the supervisors' tests?
# ```

# %% [markdown]
# ```{solution-start} assignment-power-3
# :class: dropdown
# ```

# %%
paths = process.simulate(500, paths=REPS, seed=SEED)
for name in ("Wald", "Wald, White"):
    null, wrong = (
        tests[name](forecast(paths)).statistic for forecast in forecasts.values()
    )
    print(f"{name}: size-adjusted power {np.mean(wrong > np.quantile(null, 0.95)):.2f}")

# %% [markdown]
# The first half stands. The second does not: White's version is oversized, and weaker once that
# is corrected. The design is hard on the coverage test, since fitting in sample makes the
# number of exceptions exactly right.
#
# **Marking guide.** 10 for the size adjustment. 15 for the two verdicts. 10 for noticing the
# in-sample fit or another real limit of the design, in a fair tone.

# %% [markdown]
# ```{solution-end}
# ```
