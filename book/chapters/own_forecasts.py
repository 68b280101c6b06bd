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
# Until now we have chosen the forecast, and knew roughly what was wrong with it. At work it is
# the other way round. You are handed a file and a question: is this model any good, and if not,
# why not? You know some twenty tests by now, and that is part of the problem, for if you run
# them all, one will reject by chance and several more for the wrong reason.
#
# There is also the opposite danger, which Lopez showed us in [chapter 10](low_power.ipynb): on
# a year or two of data, a wrong model is often rejected by none of them. This chapter guards
# against both mistakes. It first makes one decision out of many tests, and then asks what it
# takes to *pass* a model, which is more than not rejecting it. If you have come straight here
# with a file, you can follow the steps, and the links lead back to the chapters on each test.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import densitylab as dl
from densitylab.notebook import figure, quote, table, use_book_style
from densitylab.studies.rerunning import rerun

use_book_style(chapter=16)
START, END = "2015", "2019"  # the years on which our model is judged
WINDOW = 60  # the days that it averages
REPS = 1000  # replications in our check of the diagnosis
SEED = 0
STORED = False  # True reads our stored run of 4,000 instead

# %% [markdown]
# ## What do you have?
#
# What can be learned depends on what was recorded. Each of these three will do for
# {py:obj}`dl.backtest <densitylab.backtest>`, provided that it is dated by the day that is
# forecast.
#
# | You have | Pass | You can learn |
# |---|---|---|
# | outcomes and a VaR | `outcomes=y`, `var=v`, `level=0.01`, and any ES as `es=e` | whether the number and the timing of exceptions are right, and with an ES their size |
# | PITs | `pit=z` | also whether the mean, the width and the shape are right |
# | outcomes and each day's distribution | a {py:obj}`dl.DensityForecast <densitylab.DensityForecast>` | also the size of the losses, and how it ranks against others |
#
# If you can choose what to record, keep the whole forecast. It need not be a formula, as the
# [next chapter](others_forecasts.ipynb) shows. From a terminal,
# `densitylab backtest FILE` does the same for a CSV or Excel file with columns such as `return`
# and `var`. It says which columns it took, and stops with a question where a file is ambiguous.
# [Files of forecasts](../reference/forecast_files.md) has the details.
#
# As our example, suppose that a colleague's model is a normal distribution whose standard
# deviation is that of the last 60 returns. It is a common first attempt. Before any test, draw
# it against the outcomes with {py:obj}`dl.plots.var_chart <densitylab.plots.var_chart>`,
# because a picture finds the mistakes that tests only garble: a wrong unit, a wrong sign, a
# missing month.

# %%
returns = dl.log_returns(dl.load_prices("sp500"))
sigma = returns.rolling(WINDOW).std().shift()  # only days up to yesterday
mine = dl.DensityForecast(returns[START:END], scale=sigma[START:END], name="my model")

dl.plots.var_chart(mine.outcomes, mine.value_at_risk(0.01))
figure("The S&P 500 and the model's 1% VaR.", name="var", source="the shipped S&P 500")

# %% [markdown]
# {glue:text}`figure-var` passes that check, for the line is of the right size and runs below
# the returns. It also gives us a first suspicion. The line drops only *after* each group of
# crosses, and some of the crosses lie far below it.

# %% [markdown]
# ## One decision from many tests
#
# Six independent tests at 5% would flag $1 - 0.95^6 = 26\%$ of all correct forecasts. To keep
# the chance of *any* false alarm at 5%, we have to ask more of each test. The simplest way is
# Bonferroni's: with $m$ tests, multiply each p-value by $m$. Each then raises a false alarm
# with probability at most $0.05/m$, and the chance that any does is at most the sum, 0.05,
# however the tests depend on each other.
#
# The method of {cite:t}`holm` has the same guarantee and finds more. Sort the p-values from the
# smallest, $p_1$, to the largest. Once the first has been rejected, only $m - 1$ hypotheses are
# still in question, so the second needs only that factor, and so on. The corrected values are
#
# $$
# \tilde p_k = \max\big(\tilde p_{k-1},\; (m - k + 1)\,p_k\big),
# $$ (holm)
#
# starting from $\tilde p_0 = 0$, and capped at 1. The maximum keeps them in order. If the three
# smallest of six p-values are 0.004, 0.009 and 0.03, they become 0.024, 0.045 and 0.12. The
# first two are flagged at 5%, where Bonferroni's 0.054 would have missed the second.
#
# The fewer tests there are, the less this costs. So {py:obj}`dl.diagnose <densitylab.diagnose>`
# checks just six aspects of the {term}`normal scores <normal score>`, and uses for each a test
# that is meant to react mainly to that aspect. You will remember from
# [chapter 6](regression_framework.ipynb) that the textbook tests do not: fat tails alone set
# off those of the variance and the skewness.
#
# | Aspect | What is tested | How other flaws are kept out |
# |---|---|---|
# | location | the mean of the scores | a second test, with a {term}`HAC variance`, must agree |
# | scale | their variance | the same, applied to the squares |
# | autocorrelation | their correlation at lag 1, and at lags 1 to 5 | White's standard errors |
# | shape | their {term}`skewness` and {term}`kurtosis` | they are not, so the report checks whether one episode is to blame |
# | volatility dynamics | whether the size of an error depends on recent errors, or on the period | ranks stand in for the sizes |
# | loss tail | how often the VaR is exceeded (in all, in the worst stretch and in the last 250 days), and how far | they are not, so the advice is to mend other flaws first |
#
# Take the scale as an example. The textbook test assumes that the squared scores scatter as
# normal ones do, and so takes a few huge scores for a wrong width. A $t$ test that
# $(n_t - \bar n)^2$ has mean 1 measures their scatter and is not fooled, but it rejects too
# often in short samples. The diagnosis runs both and takes the *larger* p-value, so that it
# flags the scale only if they agree.
#
# For the dynamics, each error's absolute size is replaced by its rank among all the days, and
# today's rank is regressed on those of the last day, week and month. The worst crash is then
# merely the largest of $T$ values, and cannot swamp the regression as it can in the
# {term}`ARCH test`. A *rank correlation* is the ordinary correlation of such ranks. Where an
# aspect has several checks of which any one is enough, they share its chance of a false alarm
# much as in Bonferroni's method, though not always equally. The p-value of the shape, for
# instance, is twice the smaller of those for the skewness and the kurtosis. That leaves six
# p-values for Holm's method.
#
# The loss tail needs a check of its own, because the first five do not single out the few days
# beyond the VaR. Ten exceptions in a year put a bank in Basel's red zone, yet ten days in 250
# need not move a mean or a variance much.

# %% [markdown]
# ## Pass, inconclusive or fail
#
# Holm's method protects a right model against false alarms. Nothing so far protects the person
# who relies on a wrong one. Suppose that a 1% VaR was exceeded 3 times in 250 days. A right one
# expects 2.5, so no test of the count objects. But a VaR whose true rate is 2% also has three
# exceptions or fewer in 26% of all years. The year fits both, and if we write "can be used"
# under it, we sign for something that the data have not shown.
#
# The trouble is the burden of proof. A test takes the model to be right until the data say
# otherwise, so the less data we have, the better the model looks. We would like to turn this
# round, and take the model to be wrong until the data say otherwise. No sample can tell a rate
# of 1% from one of 1.001%, however, so we must first say how wrong is wrong enough to matter.
# Call a fault **material** if the true rate of exceptions, $\pi$, is at least $M$ times the
# claimed rate $p$. (So $p$ is the VaR's level again, and no p-value.) The factor $M$ is a judgement about the business and not a statistic, and it
# should be fixed before one looks at the data. We take $M = 2$.
#
# Now let the null hypothesis be the material fault, $\pi \ge Mp$. *Few* exceptions are evidence
# against that. If there were $x$ in $T$ independent days, we can reject at 5% every rate under
# which so few have a chance of less than 5%. The chance falls as the rate rises, so these are
# the rates above the one number $\bar\pi$ that solves
#
# $$
# \sum_{k=0}^{x} \binom{T}{k}\,\bar\pi^{k}\,(1 - \bar\pi)^{T-k} = 0.05 .
# $$ (upper-limit)
#
# This $\bar\pi$ is the 95% *upper confidence limit* of the rate, and measures the largest fault
# that could still be hiding. If it is below $Mp$, the data rule out a material fault. A test
# that has the fault as its null is called an {term}`equivalence test`. It is how a generic drug
# is shown to act like the original {cite:p}`schuirmann`.
#
# With no exception at all, the sum has the single term $(1 - \bar\pi)^T$. Taking logs gives
# $\bar\pi \approx -\log(0.05)/T \approx 3/T$. So a spotless month of 21 days leaves room for a
# rate of some 13 or 14%, and it takes 150 spotless days to rule out 2%. For our three exceptions in
# 250 days the equation has to be solved numerically, and gives 3.1%.
#
# We now have two questions, and between them three **verdicts**.
#
# | Verdict | Does a check reject the model for this use? | Is a material fault ruled out? |
# |---|---|---|
# | fail | yes | either way |
# | pass | no | yes, and nothing else speaks against it |
# | inconclusive | no | no; or yes, but something else speaks against it |
#
# We come back to that "something else" below. First let us follow a VaR that we know to be
# right, as its record grows. We compute the limit
# ourselves (SciPy has the solution of {eq}`upper-limit` as `beta.ppf`), and ask
# {py:obj}`dl.backtest <densitylab.backtest>` for its verdict.

# %%
pnl = np.random.default_rng(SEED).standard_normal(3000)
var = stats.norm.ppf(0.99)
record = {}
for T in (21, 250, 500, 1000, 3000):
    x = (pnl[:T] < -var).sum()
    choice = dl.backtest(outcomes=pnl[:T], var=var).choices[0]
    record[f"{T:,} days"] = {
        "exceptions": x,
        "limit, %": 100 * stats.beta.ppf(0.95, x + 1, T - x),
        "verdict": choice.verdict,
        "more days": choice.more_days or 0,
    }
table(
    pd.DataFrame.from_dict(record, orient="index"),
    "A right 1% VaR, judged on more and more days.",
    digits={"limit, %": 2},
    name="record",
    source=f"simulated data with seed {SEED}",
)

# %% [markdown]
# The VaR in {glue:text}`table-record` is the same throughout, and all that changes is how much
# we know about it. It passes only when the limit has come down below 2%. Until then the last
# column says about how many more days would give a right VaR a good chance. To find that number,
# the library adds days with exceptions at the claimed rate, and a few more for bad luck, until
# the limit falls below $Mp$. A right VaR then passes about three times in four. The wait can
# grow as well as shrink, since a run of bad luck has to be outweighed.
#
# How often does each verdict come up? Since the count is binomial, we can work that out for any
# true rate. In {glue:text}`figure-verdicts` a VaR fails if its count lies in the outer 2.5% on
# either side of what a right one gives, which is a simpler rule than the report's.

# %% tags=["hide-input"]
rates = np.linspace(0.0001, 0.04, 200)
fig, axes = plt.subplots(1, 3, figsize=(7.2, 2.6), sharey=True)
shares = {}
for ax, T in zip(axes, (250, 1000, 3000), strict=True):
    x, right = np.arange(T // 5), stats.binom(T, 0.01)
    fails = np.minimum(right.cdf(x), right.sf(x - 1)) <= 0.025
    passes = ~fails & (stats.beta.ppf(0.95, x + 1, T - x) < 0.02)
    verdicts = {"pass": passes, "inconclusive": ~passes & ~fails, "fail": fails}
    chances = stats.binom.pmf(x, T, rates[:, None])
    ax.stackplot(
        100 * rates,
        [100 * chances @ counts for counts in verdicts.values()],
        labels=list(verdicts),
        colors=[dl.plots.SKY, "#DDDDDD", dl.plots.ORANGE],
    )
    ax.vlines([1, 2], 0, 100, colors="black", linestyles=["solid", "dashed"], lw=0.8)
    ax.set(title=f"{T:,} days", xlabel="true rate, %", xlim=(0, 4), ylim=(0, 100))
    shares[T] = {"right": right.pmf(x) @ passes}
    shares[T]["missed"] = stats.binom.pmf(x, T, 0.02) @ ~fails
    shares[T]["passed"] = stats.binom.pmf(x, T, 0.02) @ passes
axes[0].set_ylabel("chance, %")
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=3)
figure(
    "The chance of each verdict on a 1% VaR, from its count alone. The solid line marks "
    "a right VaR, and the dashed one a material fault.",
    name="verdicts",
    source="the binomial distribution",
)

# %% tags=["remove-cell"]
quote(
    ".0%",
    unrejected=shares[250]["missed"],
    wrongly_passed=shares[250]["passed"],
    right_in_one=shares[250]["right"],
    right_in_four=shares[1000]["right"],
    right_in_twelve=shares[3000]["right"],
)

# %% [markdown]
# Go up the dashed line in the left panel. A VaR with twice the claimed rate escapes rejection
# in {glue:text}`unrejected` of all years, much as Lopez found. But it passes in only
# {glue:text}`wrongly_passed` of them, and by construction that share is at most 5% in every
# panel. The grey area is the low power of the tests, which we no longer count in the model's
# favour. The price shows on the solid line. A right VaR passes {glue:text}`right_in_one` of the
# time after one year, {glue:text}`right_in_four` after four and {glue:text}`right_in_twelve`
# after twelve. For a single year, inconclusive is usually the honest answer.
#
# ### What else a pass needs
#
# The left panel also shows a loophole. At a true rate near zero, the VaR nearly always passes,
# so a bank could pass by reporting ten times its VaR. Counting the exceptions cannot stop that
# within a year, for even a right VaR has none in 8% of years. But we can count the losses beyond
# *half* the VaR. If the VaR were twice too large, its half would be right, and would be exceeded
# on 1% of the days. So a pass needs significantly more than 1% of the days beyond half the VaR,
# over the whole sample and in its last year. A right VaR on normal outcomes has 12%. And a VaR fails
# if it is never exceeded, and far fewer losses reach a quarter of it than even a very fat tail
# would give. Under a $t(2)$, 11% of the days lie beyond a quarter of the 1% VaR. That is 28 in a
# year, and 13 or fewer turn up in under one year in a thousand.
#
# The other two uses of a forecast get a verdict in the same way, each from a measure of the
# fault and its upper limit.
#
# | Use | The fault | Material from | Its upper limit |
# |---|---|---|---|
# | VaR | the true rate over the claimed one | 2 | $\bar\pi / p$ |
# | ES | the true ES over the forecast one | 1.25, an ES that is 20% too low | (VaR + the limit of the mean excess) / ES |
# | distribution | the largest gap between the PITs' true CDF and the uniform one | 0.05 | $D + 0.82/\sqrt{T}$ |
#
# The ES is the VaR plus the mean *excess* of a loss over the VaR, and that mean is estimated from
# the exceptions alone. Suppose that the VaR is 2 and the ES 2.5, and that 25 exceptions exceeded
# the VaR by 0.5 on average, just as forecast. If the tail is like a $t(5)$'s, as the library
# assumes, the mean of 25 excesses is below 64% of the true one in one sample of twenty. So the
# true mean excess is at most $0.5/0.64 = 0.78$, and the true ES at most $2.78/2.5 = 1.11$ times
# the forecast. With only six exceptions the 64% becomes 35% and the limit 1.37, which is
# inconclusive. This takes the VaR to be right. If it was exceeded 30 times where 25 were expected,
# the worst 25 days lie further out than the average exception does. To be safe we then divide the
# sum of all 30 excesses by 25, which can only overstate the mean excess of those 25.
#
# For the distribution, a gap of 0.05 means that what it calls a 30% chance comes true 25% or 35%
# of the time. $D$ is the largest such gap in the sample, the Kolmogorov-Smirnov statistic of
# [chapter 9](value_at_risk.ipynb). Wherever the true gap is widest, the share of PITs below
# that point has a standard error of at most $0.5/\sqrt{T}$, and 1.645 of those make the 95%
# limit. On 250 days that term alone is above 0.05, so no density passes in a year. You can set
# all three thresholds with the argument `material`.
#
# Last, a pass must agree with everything else that we know. The ES and the distribution cannot
# pass while a material fault of their VaR is possible. If the diagnosis rejects the whole density,
# its VaR is at best inconclusive, however good its count. The same holds if its last year is
# outside Basel's green zone, if it was fitted to the days tested, or if the input looks like one
# of the slips under [Pitfalls](#pitfalls). Here are all three uses of our right forecast, with
# the upper limit of each fault.

# %%
for T in (1000, 3000):
    choices = dl.backtest(dl.DensityForecast(pnl[:T])).choices
    print(
        f"{T:,} days:",
        *(f"{c.use} {c.verdict} ({c.bound:.3g})" for c in choices),
        sep="\n  ",
    )

# %% [markdown]
# [Reliability](../reference/reliability.md) has the measured rates of the verdicts, with all
# these rules. Two limits remain. A pass is a statement about the average over the days that we
# saw, and cannot promise that a model which passed in calm years will hold in a crisis. And its
# 5% is for a sample whose length was fixed in advance. If we look every day and stop at the first
# pass, a VaR with twice the claimed rate gets under the limit within four years about one time in
# six. So set the date of the next review beforehand, and keep to it.

# %% [markdown]
# ## Reading a report
#
# Here is the {term}`backtest` of our colleague's model. In a notebook, `report` on its own
# shows the same with figures, and `report.to_html("report.html")` saves it as one page.

# %%
report = dl.backtest(mine)
print(report)

# %% [markdown]
# The report is written for two readers. The first wants only the *decision*, which gives the
# verdict for each use, and says what is wrong or what could still be. Under it stand the facts
# that a supervisor would ask for: the exceptions and their dates, the Basel zone and the desk's
# limits, which are so wide that even this model keeps them. With several models, the decision looks at those whose distance from the most accurate
# one chance can explain, and names the one with the best verdict. At the very end is what you
# need in order to file the report, and to make it again.
#
# The second reader wants to mend the model, and goes on to the *details*. They say whether it
# is rejected, and the findings follow, with Holm's corrected p-values. Each says what is wrong,
# how large the flaw is, and what to try. Look at the size and not only at the p-value. A
# kurtosis of more than 9, where there should be 3, and more than twice the expected exceptions
# are flaws that matter. In a very long sample a kurtosis of 3.2 would be significant too, and
# would not.
#
# The next lines say *when* the model failed, and confirm what we suspected from the picture.
# The worst exceptions were about three times the VaR, and each came after a calm spell had made
# the model narrow.
#
# The sixteen p-values are the single tests of the earlier chapters, uncorrected, for readers
# who need a particular one. (The two named Shortfall are Du and Escanciano's.) Do not read down that column and reject at the first value below
# 0.05, which is just the mistake that Holm's method avoids. But it would be absurd to accept a
# model above overwhelming evidence against it, so a value of 0.001 or less rejects it too.
# Sixteen such chances can add at most 1.6 points to the false alarms, and the
# [measured rate](../reference/reliability.md) of the whole report is still about 5%. A value up
# to 0.01 is pointed out as a close call. (With a VaR alone there are no scores to diagnose, and
# the 5% is shared between the number of exceptions and their timing.)
#
# ### Follow the advice, and test again
#
# The model was told that its tails are too thin, that large losses outweigh large gains, and
# that its scale should rise further after losses. GJR with skewed $t$ errors has all three
# remedies, so let us try it.

# %%
better = dl.forecast(returns, "gjr-skewt", start=START, end=END)
print({choice.use: choice.verdict for choice in dl.backtest(better).choices})
dl.diagnose(better)

# %% [markdown]
# The model is still rejected, but compare the sizes. The loss tail is now unflagged, and the kurtosis
# has come down from more than 9 to about 3.5. What remains is that the forecast is a little too
# wide, and still underrates what follows a loss. Its VaR no longer fails, as the first one did,
# but it cannot pass while the density is rejected. Since this forecast came from
# {py:obj}`dl.forecast <densitylab.forecast>`, the advice names the arguments to change.
#
# We could go on until something passed, but that would prove little. Each change is chosen by
# looking at these days, so the tests become in-sample ones, with the flattery that we saw in
# [chapter 5](care_empirics.ipynb). Keep some days back, and use them once, for the model that
# you finally choose.

# %% [markdown]
# ## When did it fail?
#
# A test averages over the sample, and an average can point at the wrong cause. Take a forecast
# that is exactly right for 940 days, after which the {term}`volatility` doubles and the
# forecast stays as it was. Pooled over all 1,000 days, the errors are a mixture of a narrow and
# a wide normal, which has fat tails. A test of kurtosis would send us looking for a $t$
# distribution, although on no single day were the tails fat.

# %%
days = pd.bdate_range("2020-01-01", periods=1000)
outcomes = pd.Series(np.random.default_rng(SEED).standard_normal(1000), days)
outcomes.iloc[940:] *= 2
print("The volatility doubles on", days[940].date())
dl.diagnose(dl.DensityForecast(outcomes, name="stale model"))

# %% [markdown]
# The diagnosis names the period instead. After a rejection it looks for the day and for the
# stretch that stand out most. It sets that day's normal score to 0, or else divides that
# stretch's scores by their spread, and repeats its checks. If the aspect that had the smallest
# p-value is then no longer flagged, the episode is reported as the finding. In the same way it
# looks for a *break*, a single date at which the scale changes for good, with at least a tenth
# of the days on either side. It names one only if no clustering is left once each side is
# divided by its own spread. Even so, one slow swing in volatility can look the same. The dates
# are estimates, and can be off by a few weeks.
#
# Always look up the days that a report names before you change the model. A stock split or a
# slipped decimal looks just like a crash.

# %% [markdown]
# ## How often is it right?
#
# A diagnosis is a statistical procedure like any other, with a {term}`size` and a {term}`power`
# that we can simulate. It also says when its findings resemble one of the three
# {term}`critical cases <critical case>`, by the pattern that we found in
# [chapter 4](critical_cases.ipynb). So we run `dl.diagnose` on that chapter's process, with the
# true forecast and with each case, and record what it says.

# %% tags=["hide-input"]
experiment = rerun("diagnosis", reps=REPS, seed=SEED, stored=STORED)
confusion = experiment.set_index(["days", "truth"])
confusion = confusion.rename(
    index=lambda s: s.replace("case", "case "), level="truth"
).rename(columns=lambda s: s.replace("case", "case "))
colours = ["#DDDDDD", dl.plots.SKY, dl.plots.ORANGE, dl.plots.GREEN, dl.plots.GREY]
fig, axes = plt.subplots(1, 3, figsize=(7.2, 2.4), sharey=True)
for ax, (length, shares) in zip(axes, confusion.groupby("days"), strict=True):
    (100 * shares.loc[length]).plot.barh(
        ax=ax, stacked=True, color=colours, legend=False, width=0.8
    )
    ax.set(
        title=f"{length:,} days",
        xlabel="% of replications",
        ylabel="The forecast is",
        xlim=(0, 100),
        ylim=(3.5, -0.5),
    )
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=5)
figure("What the diagnosis says of each forecast.", name="confusion", source=experiment)

# %% tags=["remove-cell"]
quote(".1%", alarms=1 - confusion.xs("correct", level="truth")["not rejected"].min())
quote(
    ".0%",
    named=min(confusion.loc[(4000, f"case {i}"), f"case {i}"] for i in (1, 2, 3)),
    mistaken=confusion.loc[(1000, "case 2"), "case 1"],
    missed=confusion.loc[(250, "case 3"), "not rejected"],
)

# %% [markdown]
# The top bar of each panel in {glue:text}`figure-confusion` is the correct forecast, which is
# flagged at most {glue:text}`alarms` of the time. So the correction works. In the right-hand
# panel each of the other bars is almost wholly of its own colour: with 4,000 days every case is
# named rightly at least {glue:text}`named` of the time.
#
# With less data the picture is humbler. On 250 days case 3 goes unnoticed in
# {glue:text}`missed` of the replications. Here too, not being rejected says
# little. Tails are also easier to see than slow changes in volatility, so even
# with 1,000 days case 2 is taken for case 1 in {glue:text}`mistaken` of the replications. A
# finding of thin tails does not clear the volatility model.
#
# These rates are for forecasts that are correct or wrong by design. A model whose *form* is
# right but whose parameters were estimated on a short window is not quite correct either, as
# the rolling forecasts of chapter 4 showed, and is rejected more often than 5% of the time.
# The report points this out when the flaws are small enough to have that cause.

# %% [markdown]
# ## If you have only prices
#
# Sometimes there is no model yet. {py:obj}`dl.evaluate <densitylab.evaluate>` takes a price
# file as your vendor wrote it, a series of prices, or the name of a shipped series. It makes
# five forecasts out of sample, and then diagnoses, backtests and ranks them. From a terminal it
# is `densitylab evaluate prices.csv --html report.html`.

# %%
ranking = dl.evaluate("dax").ranking
table(
    ranking,
    "Five models for the shipped DAX, 1995 to 1998, best first.",
    digits={"log score": 3, "CRPS": 5},
    name="ranking",
    source="the shipped DAX",
)

# %% [markdown]
# In {glue:text}`table-ranking` the two fat-tailed models have the highest
# {term}`log scores <log score>` and the lowest {term}`CRPS`. (These returns are in decimals,
# which adds $\log 100 = 4.6$ to every log score and changes no comparison.) But the
# {term}`model confidence set` keeps four of the five, so under four years
# of data do not settle the matter. It drops GARCH-n, whose gap to the best is small but steady,
# and keeps historical simulation, whose gap is large but rests on a few record days. Both lie
# so near the 10% limit that other bootstrap draws can reverse either decision. When the ranking
# is this uncertain, let the diagnoses decide, and prefer a model whose flaws you can live with.

# %% [markdown]
# ## Pitfalls
#
# Most wrong decisions come from a convention and not from the statistics. These are the usual
# ones.
#
# **VaR is a positive loss, and `level` is the tail.** A 99% VaR has `level=0.01`. A *short*
# position, one that gains when the price falls, loses in the upper tail and needs
# `tail="upper"` as well.
#
# **Date a forecast by the day that it forecasts.** Many programs, `arch` among them, date it by
# the evening on which it was made. Paired with that day's return, it has already seen the move
# that it is tested on. That is why `sigma` above ends in `.shift()`. `dl.diagnose` and
# `dl.backtest` notice when a scale or a VaR rises on the very days of large moves. They then raise
# a [*doubt*](../reference/commands.md#doubts): a warning about the input and not the model, which
# stands at the head of the decision and holds back a pass.
#
# **The scale is a standard deviation, also for the $t$.** If yours is the scale parameter of a
# textbook $t$ with $\nu$ degrees of freedom, multiply it by $\sqrt{\nu/(\nu-2)}$.

# %% [markdown]
# ## Check yourself
#
# :::{admonition} The smallest two of six p-values are 0.005 and 0.009. Which does Holm's method flag at 5%? And Bonferroni's?
# :class: dropdown self-check
#
# Holm's gives $6 \times 0.005 = 0.03$ and $5 \times 0.009 = 0.045$, and flags both.
# Bonferroni's multiplies the second by 6 as well, gets 0.054, and flags only the first.
# :::
#
# :::{admonition} A 1% VaR was exceeded 135 times in 10,000 days. The count is significantly too high, and its upper limit is 1.56%. What is the verdict?
# :class: dropdown self-check
#
# It fails, because the evidence is against it. But the limit says that the fault is not
# material, and the report says so too. A long sample can prove a flaw that you may decide to
# live with.
# :::
#
# :::{admonition} You change your model five times, until the report no longer rejects it. What has that shown?
# :class: dropdown self-check
#
# Little, because each change was chosen by looking at the same days. The final test is in
# effect in sample, and the model needs days that were kept back.
# :::
#
# ## Takeaways
#
# - Plot the forecast against the outcomes before you test it.
# - Many tests need a correction, or a correct model will often be rejected. Holm's keeps the
#   chance of any false alarm at 5%.
# - Read the size and the date of each flaw, and mend one at a time.
# - "Not rejected" on a year of data says very little. To pass a model, say what fault would be
#   material, and show that its upper confidence limit is smaller. Otherwise it is inconclusive.
# - A model that was tuned on some days needs others for its test.

# %% [markdown]
# ## Further reading
#
# [Commands and files](../reference/commands.md) lists the options, and
# [Reliability](../reference/reliability.md) the measured rates of the verdicts and the tests. This chapter is built
# on the advice with which {cite:t}`care` close: to use tests that say what kind of failure has
# occurred.

# %% [markdown]
# ## Exercises

# %% [markdown]
# ```{exercise} Holm by hand · routine
# :label: own-forecasts-1
#
# The six aspects have the uncorrected p-values 0.30, 0.011, 0.64, 0.002, 0.012 and 0.04. How
# many are below 0.05? Which are flagged after the correction {eq}`holm`?
# ```

# %% [markdown]
# ```{solution-start} own-forecasts-1
# :class: dropdown
# ```

# %% [markdown]
# Four are below 0.05. In order they are 0.002, 0.011, 0.012 and 0.04, and the factors 6, 5, 4
# and 3 make them 0.012, 0.055, 0.048 and 0.12. The third may not fall below the second, and
# becomes 0.055 too. Only the smallest is flagged.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Only a VaR · moderate
# :label: own-forecasts-2
#
# Backtest `mine` from its outcomes and its 1% VaR alone. What do you still learn, and what do
# you no longer learn?
# ```

# %% [markdown]
# ```{solution-start} own-forecasts-2
# :class: dropdown
# ```

# %%
alone = dl.backtest(outcomes=mine.outcomes, var=mine.value_at_risk(0.01), level=0.01)
print(alone.verdict)
alone.assessments["my model"].verdict  # the details behind it

# %% [markdown]
# You still learn that the model fails, that its exceptions cluster, and when they came. The
# report says that the loss tail is too thin, but here that only means that this one quantile is too
# close to zero. You no longer learn why: whether the whole forecast is too narrow, or its shape is wrong. From the VaR alone, the natural
# repair is to multiply it by a constant, which would mend the count and leave the rest as it
# was.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} How long is long enough? · moderate
# :label: own-forecasts-4
#
# An insurer's one-day VaR at the level 0.5% has not been exceeded in its first 200 days, and no
# check rejects it. What is the upper limit of its rate, and the verdict? Then suppose that a 1%
# VaR is exceeded on exactly 1% of the days. Using the normal approximation to the binomial,
# with the variance that it has under the material fault,
# about how many days does it need to pass if $M = 2$, and if $M = 1.5$? Check with
# {eq}`upper-limit`.
# ```

# %% [markdown]
# ```{solution-start} own-forecasts-4
# :class: dropdown
# ```

# %% [markdown]
# The limit is about $3/200 = 1.5\%$, and 1% would be material, so it is inconclusive.
#
# Under the material fault the count has mean $MpT$ and a variance of nearly the same. We reject
# that fault if the count $pT$ lies 1.645 standard deviations lower, which is when
# $(M - 1)\,pT > 1.645\sqrt{MpT}$, or
#
# $$
# T > \frac{1.645^2\,M}{p\,(M - 1)^2} .
# $$
#
# That is about 540 days for $M = 2$, and 1,620 for $M = 1.5$.

# %%
x = np.arange(1, 100)
limits = stats.beta.ppf(0.95, x + 1, 100 * x - x)
{M: int(100 * x[limits < M * 0.01][0]) for M in (2, 1.5)}

# %% [markdown]
# The exact numbers are a little higher. Halving the fault that we tolerate nearly triples the
# wait. And these are the waits for an average count, which a right VaR beats only about half
# of the time. Those in {glue:text}`table-record` are longer because they allow for bad luck.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The wrong scale · hard
# :label: own-forecasts-3
#
# Simulate 2,000 days of `dl.GarchProcess(0.004, 0.03, 0.95, distribution=dl.StudentT(5))`. Make
# the correct forecast, but pass the textbook scale $\sigma_t\sqrt{3/5}$ in place of the
# standard deviation. By what factor is the forecast too narrow? Will the standard deviation of
# its normal scores be above or below that factor? Check, and say which of the diagnosis's
# findings you would act on.
# ```

# %% [markdown]
# ```{solution-start} own-forecasts-3
# :class: dropdown
# ```

# %% [markdown]
# It is too narrow by the factor $\sqrt{5/3} = 1.29$. For a normal forecast the scores would
# have just that standard deviation. But the transform through a $t$ compresses large errors,
# since an error 29% further out in a fat tail is not much more surprising, so we expect less.

# %%
t5 = dl.StudentT(5)
path = dl.GarchProcess(0.004, 0.03, 0.95, distribution=t5).simulate(2000, seed=SEED)
slip = dl.DensityForecast(
    path.returns[0],
    scale=path.scale[0] * np.sqrt(3 / 5),
    distribution=t5,
    name="wrong scale",
)
dl.diagnose(slip)

# %% [markdown]
# The scores' standard deviation is about 1.2. Act on the scale alone. Any findings about the
# shape or the loss tail are side effects of it, and go away when it is mended. (A kurtosis
# below 3, for example, arises because the transform compresses the largest errors most.)

# %% [markdown]
# ```{solution-end}
# ```
