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
# # Run your own experiment
#
# Would a test notice the flaw that worries *you*, with the data that *you* have? Simulate it.
# The runner behind this book's tables takes your process, your forecasts and your tests.

# %%
import numpy as np
from scipy import stats

import densitylab as dl
from densitylab.notebook import table, use_book_style

use_book_style()
REPS = 2000  # replications; the standard errors fall with its square root

# %% [markdown]
# ## A dozen lines
#
# Suppose that returns are skewed and the forecast is not. Which test finds out first?

# %%
process = dl.GarchProcess(0.02, 0.08, 0.90, distribution=dl.SkewedT(8, -0.15))
forecasts = {
    "true": lambda paths: paths.true_scores,
    "symmetric": lambda paths: dl.StudentT(8).normal_score(paths.returns / paths.scale),
}
tests = {
    "Berkowitz": dl.berkowitz,
    "skewness": dl.skewness_test,
    "Kupiec": lambda n: dl.kupiec(n < stats.norm.ppf(0.01), 0.01, exact=True),
}
result = dl.experiment(process, forecasts, tests, days=[250, 1000], reps=REPS, seed=0)
table(
    result.unstack("days"),
    "Size (true forecast) and power of 5% tests, with standard errors.",
)


# %% [markdown]
# The rows for the true forecast give each test's **size**, and the others its **power**.
# Berkowitz's test sees nothing. The skewness test is the most powerful, because it uses every
# day. The exact Kupiec test has less than its nominal size, since its statistic is discrete.
#
# Each function receives a *block* of paths, one in each row. Every test in the library that
# takes normal scores, PITs or exceptions runs along the last axis, and returns one p-value a
# row. That is what makes the runner fast. The BDS and dynamic quantile tests are the
# exceptions: give those a loop.
#
# ## Your own process and your own test
#
# A process is any function of `days`, `paths` and `seed`, a NumPy generator. A test is any
# function that returns one p-value for each path. Here the volatility jumps by 20% in
# mid-sample, and the forecast is right on average.


# %%
def with_a_break(days, paths, seed):
    scale = np.where(np.arange(days) < days // 2, 1.0, 1.2)
    return seed.standard_normal((paths, days)) * scale / np.sqrt(np.mean(scale**2))


def compare_halves(n):
    return stats.bartlett(*np.split(n, 2, axis=-1), axis=-1).pvalue


rivals = {"ARCH": dl.arch_test, "halves": compare_halves}
result = dl.experiment(
    with_a_break, {"constant": lambda y: y}, rivals, days=1000, reps=REPS
)
table(result, "Power against one break in volatility.")


# %% [markdown]
# A test that is aimed at the flaw beats a general one by far.
#
# ## Seeds, cores and clusters
#
# Each block of 128 replications draws from its own stream, fixed by the seed, the sample size
# and the block's number. So the table is the same on one core (`jobs=1`) and on all (the
# default), and memory does not grow with `reps`. `progress=True` shows a bar. Draw all random
# numbers from `seed`, or this guarantee is lost.
#
# For a study that outgrows a laptop, install the `cluster` extra and pass the address of a Dask
# scheduler as `scheduler=...`. Its workers need the same package versions. If one is lost, Dask
# runs its blocks again and the result is unchanged.
#
# To average something other than rejections, use `dl.Runner` directly, as in the last exercise.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Is the difference real?
# :label: own-experiments-1
#
# Two tests have estimated powers of 0.52 and 0.55 from 1,000 replications each. Can you tell
# them apart? What changes if they ran on the same paths?
# ```

# %% [markdown]
# ```{solution-start} own-experiments-1
# :class: dropdown
# ```

# %% [markdown]
# Each has a standard error of 0.016, so for independent runs the difference has one of 0.022:
# no. On the same paths, as in `dl.experiment`, the two tend to reject together and the error of
# the difference is smaller. It depends only on the paths on which they disagree.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A year is not enough
# :label: own-experiments-2
#
# How many days does Kupiec's exact test need for 80% power against a "1%" VaR that is exceeded
# on 1.5% of days?
# ```

# %% [markdown]
# ```{solution-start} own-experiments-2
# :class: dropdown
# ```


# %%
def uniforms(days, paths, seed):
    return seed.random((paths, days))


needed = dl.experiment(
    uniforms,
    {"1.5%": lambda u: u < 0.015},
    {"Kupiec": lambda hits: dl.kupiec(hits, 0.01, exact=True)},
    days=[250, 1000, 2000, 4000],
    reps=REPS,
)
table(needed, "Power of the exact Kupiec test.")


# %% [markdown]
# About 4,000 days, or sixteen years.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Bias of the GARCH estimator
# :label: own-experiments-3
#
# Use `dl.Runner` and `dl.fit_garch_batch` to estimate the mean fitted persistence with 250 and
# with 2,000 days, when the true one is 0.98.
# ```

# %% [markdown]
# ```{solution-start} own-experiments-3
# :class: dropdown
# ```


# %%
def task(days):
    def block(rng, size):
        fits = dl.fit_garch_batch(process.simulate(days, paths=size, seed=rng).returns)
        return {"persistence": fits.alpha + fits.beta}

    return block


means = dl.Runner(seed=0).means({days: task(days) for days in (250, 2000)}, REPS)
table(means, "Mean estimate of alpha + beta, by the number of days.", digits=2)

# %% [markdown]
# With one year of data the persistence is badly underestimated.

# %% [markdown]
# ```{solution-end}
# ```
