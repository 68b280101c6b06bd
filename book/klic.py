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
# # How far from the truth? The KLIC
#
# Every model is wrong, and with enough data every test says so. Can we instead measure *how*
# wrong each one is, and rank them? {cite:t}`klic` do so with the Kullback-Leibler information
# criterion. You will learn
#
# - to estimate a distance to a truth that you never see;
# - to compare many models without being fooled by luck;
# - what one simulated path can and cannot show.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import densitylab as dl
from densitylab.notebook import figure, quote, table, use_book_style
from densitylab.studies import klic

use_book_style()
REPS = 2  # live paths, at two seconds each; the stored run has 200

# %% [markdown]
# ## A distance
#
# The **log score** of a forecast is $\log f_t(y_t)$, the log density that it gave to what
# happened; do not confuse it with the normal score. The **KLIC** of a forecast $f_t$ from the
# truth $f^*_t$ is the log score that it gives away on average,
#
# $$
# \mathrm{KLIC} = E\big[\log f^*_t(y_t) - \log f_t(y_t)\big].
# $$
#
# By Jensen's inequality it is never negative, and it is zero only for the truth. It seems to
# need $f^*_t$. But recall that the [PIT's density](pit.ipynb) is truth divided by forecast. A
# second change of variable shows that the normal score has the density
# $h_t(n) = \phi(n)\,f^*_t(y)/f_t(y)$, and therefore
#
# $$
# \log f^*_t(y_t) - \log f_t(y_t) = \log h_t(n_t) - \log\phi(n_t).
# $$
#
# We have swapped an unknown density of returns for an unknown density of scores, which should
# be close to $N(0,1)$. Fit a model for $h_t$, and average:
#
# $$
# \widehat{\mathrm{KLIC}} = \frac1T\sum_t\big[\log\hat h_t(n_t) - \log\phi(n_t)\big] = \frac{LR}{2T}.
# $$
#
# **The estimated KLIC is a likelihood ratio statistic, per day and halved.** With a Gaussian
# AR(1) for $h_t$ it is Berkowitz's.
#
# ## A wider alternative
#
# A Gaussian $h_t$ is blind to [critical case 1](critical_cases.ipynb). So the paper gives the
# autoregression *seminonparametric* (SNP) errors, with density
#
# $$
# \frac{P(u)^2\,\phi(u)}{\int P(v)^2\,\phi(v)\,dv}, \qquad P(u) = 1 + b_1 u + \dots + b_K u^K .
# $$
#
# The square keeps it positive, and the polynomial can bend the normal into skewed and
# fat-tailed shapes. The paper's equation (11) has one lag, but its critical values are those of $\chi^2(13)$
# and it divides by $2(T - 3)$, which implies three lags and $K = 8$, beside a location and a
# scale.
#
# We can check the method on a known answer, a normal forecast of $t(6)$ returns with the right
# variance.

# %%
n = dl.StudentT(6).sample(np.random.default_rng(0), 50_000)
estimates = {
    "true, by integration": dl.true_klic(dl.StudentT(6), dl.Normal()),
    "by hand, knowing the truth": np.mean(
        dl.StudentT(6).logpdf(n) - stats.norm.logpdf(n)
    ),
    "Berkowitz's LR / 2T": dl.berkowitz(n).statistic / (2 * (len(n) - 1)),
    "Gaussian AR(1)": dl.klic(n, lags=1, order=0).estimates["klic"],
    "SNP": dl.klic(n).estimates["klic"],
}
table(
    {"KLIC": estimates},
    "The KLIC of a normal forecast of t(6) returns, 50,000 days.",
    digits=5,
)

# %% [markdown]
# The Gaussian estimate equals Berkowitz's and sees nothing. The SNP estimate comes close to the
# truth.
#
# **In the tail.** A risk manager may care only about the worst $p$ of days. Put
# $c = \Phi^{-1}(p)$. A score below $c$ contributes its density as before, and any other only
# the *probability* of lying above $c$. With normal errors and no lags this is Berkowitz's tail test,
# `dl.berkowitz_tail`.
#
# ## The reality check
#
# Among many models, one will beat the benchmark by luck. Give each model a loss on each day,
# here its term in the estimated KLIC. Let $\bar d_k$ be the benchmark's mean loss less that of
# model $k$. **White's reality check** tests that no model is truly better, with the statistic
# $\sqrt T\max_k \bar d_k$. Its distribution comes from a *bootstrap*: we recompute the
# statistic on many resamples of the days, to see how much it varies. The *stationary* bootstrap
# resamples blocks of days of random length, and so keeps their dependence.
#
# White centres every rival as if it were exactly as good as the benchmark. A hopeless but noisy
# rival then inflates the p-value. **Hansen's version** leaves clearly worse rivals where they
# are. A *large* p-value means that no rival has been shown to beat the benchmark.
#
# ## The paper's experiment, on one path
#
# The truth is a GARCH with $\omega = 0.01$, $\alpha = 0.13$, $\beta = 0.86$ and $t(6)$ errors.
# GARCH and EGARCH models, each with normal, $t$ and skewed $t$ errors, are fitted on 4,000 days
# and evaluated on the next 4,000. The paper gives no seed, so our path is not its path.

# %%
y = klic.PROCESS.simulate(8000, seed=0).returns[0]
forecasts = klic.six_forecasts(y)

# %% tags=["hide-input"]
fig, ax = plt.subplots(figsize=(7.2, 2.3))
ax.plot(y, linewidth=0.4)
ax.axvspan(4000, 8000, color="black", alpha=0.1, linewidth=0)
ax.set(xlabel="Day", ylabel="Return")
figure("The simulated returns; the shaded half is evaluated (the paper's Figure 1).")

for volatility, number in {"GARCH": 2, "EGARCH": 4}.items():
    three = {name: f for name, f in forecasts.items() if name.startswith(volatility)}
    fig, axes = plt.subplots(1, 3, figsize=(7.2, 2.1), sharey=True)
    for ax, (name, forecast) in zip(axes, three.items(), strict=True):
        dl.plots.pit_histogram(forecast, ax=ax).set_title(name)
        ax.label_outer()
    figure(f"PIT histograms of the {volatility} models (the paper's Figure {number}).")

    fig, axes = plt.subplots(2, 3, figsize=(7.2, 3.3), sharex=True, sharey=True)
    for column, (name, forecast) in zip(axes.T, three.items(), strict=True):
        for ax in dl.plots.correlograms(forecast, powers=[1, 2], axes=column):
            ax.set(title=f"{name}: {ax.get_title()}", ylabel="Autocorrelation")
            ax.label_outer()
    figure(
        f"Correlograms of the {volatility} models' PITs (the paper's Figure {number + 1})."
    )

# %% [markdown]
# The normal models show the hump of thin tails, and the others are flat. The correlograms do
# not tell EGARCH from the true GARCH. The paper reports a J-shaped histogram for the skewed
# $t$, and we find none: it contains the true $t$ as a special case.
#
# Five classical tests measure the gap between the PITs' empirical CDF and the uniform.
# Kolmogorov-Smirnov's $D$ is the largest gap, and Kuiper's $V$ adds the largest above and
# below. Cramér-von Mises's $W^2$ integrates the squared gap, Watson's $U^2$ centres it first,
# and Anderson-Darling's $A^2$ gives the tails more weight.

# %%
results = klic.evaluate_path(forecasts, seed=0)
table(
    results.loc[["D p", "A2 p", "100% KLIC", "100% White p", "5% KLIC", "log score"]],
    "Our path: two p-values for uniformity, the KLIC overall and in the 5% tail, White's "
    "reality check, and the mean log score.",
    digits=4,
)

# %% [markdown]
# Each p-value of the reality check takes that column's model as the benchmark. For one model,
# the call is:

# %%
losses = pd.DataFrame({name: dl.klic_losses(f) for name, f in forecasts.items()})
dl.reality_check(losses, benchmark="GARCH normal", seed=0)

# %% [markdown]
# Use these losses only among models that all follow the volatility, as these six do. The fitted
# density for the scores has a constant variance, so a forecast that neglects volatility is not
# charged for it. On real returns historical simulation can then beat GARCH-t clearly while the
# log score says the opposite. With such a model among the candidates, give the reality check
# `-f.log_score` as the loss.
#
# ## Two hundred paths
#
# One path is one draw. To judge the printed numbers we repeat the whole experiment, here a few
# times live and then 200 times in the stored run.

# %%
live = dl.replicate("klic-3", reps=REPS, jobs=1).query("row.str.contains('100% KLIC')")
table(
    live.pivot_table("replicated", "row", "column", sort=False),
    f"The median KLIC over {REPS} live paths.",
    digits=4,
)

# %% tags=["hide-input"]
paths = dl.stored_run("klic-paths")
cells = dl.stored_cells(["klic-1", "klic-2", "klic-3"])
printed = cells.set_index(["table", "row", "column"])["published"].astype(float)
models = list(forecasts)

fig, axes = plt.subplots(2, 3, figsize=(7.6, 4.8), sharey=True)
quantities = ["D", "A2", *(f"{region} KLIC" for region in klic.TAILS)]
for ax, quantity in zip(axes.flat, quantities, strict=True):
    for row, model in enumerate(models):
        values = paths.loc[paths["model"] == model, quantity]
        ax.plot(
            values,
            row + np.linspace(-0.25, 0.25, len(values)),
            ".",
            color=dl.plots.SKY,
            ms=2,
        )
        ax.plot(
            printed[klic.printed_cell(model, quantity)],
            row,
            "x",
            color=dl.plots.RED,
            ms=7,
            mew=2,
        )
    ax.set(
        xscale="log",
        xlabel=quantity,
        yticks=range(6),
        yticklabels=models,
        ylim=(5.6, -0.6),
    )
figure(
    "Each printed value (cross) among the values of our 200 paths (dots), on log scales."
)

# %% [markdown]
# The printed values for GARCH-t are ordinary draws, apart from its overall KLIC. Those of $D$
# and $A^2$ for the normal and the skewed $t$ are far beyond anything that we obtain. The
# [replication page](replication/klic.ipynb) has the three tables in full.
#
# ## Does the distribution matter more than the volatility model?
#
# That is the paper's conclusion. The difference of two KLICs is a difference of mean log
# scores, since the truth cancels. So we can measure each mistake directly.

# %%
scores = paths.pivot(index="path", columns="model", values="log score")[models]
estimated = paths.pivot(index="path", columns="model", values="100% KLIC")[models]
comparison = {
    "log score lost": scores.rsub(scores["GARCH t"], axis=0).median(),
    "estimated KLIC": estimated.median(),
    "% best by score": 100 * scores.idxmax(axis=1).value_counts(normalize=True),
    "% best by KLIC": 100 * estimated.idxmin(axis=1).value_counts(normalize=True),
}
table(
    pd.DataFrame(comparison).loc[models].fillna(0),
    "Medians over 200 paths, the loss measured against GARCH-t, and how often each model wins.",
    digits={
        "log score lost": 4,
        "estimated KLIC": 4,
        "% best by score": 0,
        "% best by KLIC": 0,
    },
)

# %% tags=["remove-cell"]
lost = comparison["log score lost"]
quote(".0f", ratio=lost["GARCH normal"] / lost["EGARCH t"])
quote(
    ".0%",
    always=(scores["GARCH normal"] < scores["EGARCH t"]).mean(),
    klic_egarch=estimated.idxmin(axis=1).str.startswith("E").mean(),
    score_egarch=scores.idxmax(axis=1).str.startswith("E").mean(),
)

# %% [markdown]
# **In this design, yes.** The wrong distribution costs about {glue:text}`ratio` times as much
# as the wrong volatility model, and costs more on {glue:text}`always` of the paths.
#
# But EGARCH is a very good imitation of GARCH, so this is a contest between a large mistake and
# a small one. And the estimated KLIC hardly sees the small one: it puts an EGARCH first on
# {glue:text}`klic_egarch` of the paths, where the plain log score does so on
# {glue:text}`score_egarch`. Its model for $h_t$ has a constant variance, so it is blind to
# critical case 3.
#
# ## Pitfalls
#
# **The estimate is biased upwards.** Fitting 13 parameters to pure noise gives $LR \approx 13$,
# or a KLIC of 0.0016 with 4,000 days. Only values above 0.0028 are significant at 5%.
#
# **A 1% tail is too thin.** It holds about 40 of 4,000 days, for 13 parameters. The likelihood
# then has many peaks, and the fit follows noise. `dl.klic` warns when there are fewer than five
# points a parameter, and refuses when there are no more points than parameters. Use
# `dl.berkowitz_tail`, which has two.
#
# **If you have the densities, compare log scores.** That needs no model for $h_t$, and it is
# the subject of the next chapter.
#
# ## Exercises

# %% [markdown]
# ```{exercise} The KLIC between two normals
# :label: klic-1
#
# The truth is $N(0, v)$ and the forecast $N(0, 1)$. Derive the KLIC. Is it worse to halve the
# variance or to double it?
# ```

# %% [markdown]
# ```{solution-start} klic-1
# :class: dropdown
# ```

# %% [markdown]
# The log ratio is $-\tfrac12\log v - y^2/(2v) + y^2/2$, with expectation
# $\tfrac12(v - 1 - \log v)$. That is the variance part of Berkowitz's statistic, divided by
# $2T$. A forecast with half the true variance has $v = 2$ and a KLIC of 0.153. One with double
# has $v = 1/2$ and 0.097. Too narrow is worse.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A large mistake about volatility
# :label: klic-2
#
# Add the `"scaled-t"` model, which has the right kind of tails and no dynamics, to our path.
# Rank it against GARCH-normal by log score and by estimated KLIC.
# ```

# %% [markdown]
# ```{solution-start} klic-2
# :class: dropdown
# ```

# %%
pair = {
    "GARCH normal": forecasts["GARCH normal"],
    "scaled t": dl.forecast(y, "scaled-t", start=4000, refit=None, mean="zero"),
}
ranks = {
    name: {
        "log score": f.log_score.mean(),
        "estimated KLIC": dl.klic(f).estimates["klic"],
    }
    for name, f in pair.items()
}
table(ranks, "A wrong distribution against no volatility model at all.", digits=4)

# %% [markdown]
# By the log score the scaled $t$ is much the worse, so here volatility matters more. The
# estimated KLIC ranks the two the wrong way round, because it cannot see neglected volatility.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Hiding behind bad rivals
# :label: klic-3
#
# Make losses for a benchmark and one rival that is better by 0.1, with unit noise and 1,000
# days. Add 20 noisy rivals that are far worse. What happens to White's and Hansen's p-values?
# ```

# %% [markdown]
# ```{solution-start} klic-3
# :class: dropdown
# ```

# %%
rng = np.random.default_rng(0)
two = pd.DataFrame(rng.normal([0, -0.1], 1, (1000, 2)))
many = pd.DataFrame(np.hstack([two, rng.normal(2, 5, (1000, 20))]))
pvalues = {
    name: {
        m: dl.reality_check(data, benchmark=0, method=m).pvalue
        for m in ("white", "hansen")
    }
    for name, data in {"one rival": two, "with 20 bad ones": many}.items()
}
table(pvalues, "P-values of the hypothesis that nothing beats the benchmark.")

# %% [markdown]
# White's p-value soars, although nothing about the good rival has changed. Hansen's hardly
# moves.

# %% [markdown]
# ```{solution-end}
# ```
