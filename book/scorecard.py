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
# # Replication scorecard

# %% tags=["remove-input"]
import matplotlib.pyplot as plt
import pandas as pd

import densitylab as dl
from densitylab.notebook import as_printed, figure, quote, table, use_book_style
from densitylab.studies import verdicts

use_book_style()
cells = dl.stored_cells()
described = verdicts.tally(cells.query("variant == 'described'"))
either = verdicts.tally(verdicts.either_variant(cells))

# %% tags=["remove-cell"]
quote(
    ",",
    total=described.sum(axis=None),
    described=described["agrees"].sum(),
    either=either["agrees"].sum(),
)
quote(
    same=either["same conclusion"].sum(),
    differs=either["differs"].sum(),
    other=either["not comparable"].sum(),
)

# %% [markdown]
# We recomputed all {glue:text}`total` cells of the five papers' 17 tables. Run as the papers
# describe them, with a few silent points settled as listed below, {glue:text}`described` agree
# with print. Allowing also for our inferred variants, {glue:text}`either` agree,
# {glue:text}`same` lead to the same conclusion, {glue:text}`differs` differ, and
# {glue:text}`other` are not comparable because we lack the data.
#
# Most of the work reproduces well, and a difference may as easily be ours as theirs. The
# [verdict rule](conventions.md#verdicts) is the same for every cell.

# %% tags=["remove-input"]
colours = [dl.plots.BLUE, dl.plots.SKY, dl.plots.RED, "#BBBBBB"]
fig, axes = plt.subplots(1, 2, figsize=(7.4, 4.6), sharey=True)
for ax, counts, title in zip(
    axes, [described, either], ["As described", "Either variant"], strict=True
):
    shares = 100 * counts.div(counts.sum(axis=1), axis=0)
    shares[::-1].plot.barh(stacked=True, color=colours, width=0.8, legend=False, ax=ax)
    ax.set(title=title, xlabel="Cells (%)", ylabel="", xlim=(0, 100))
fig.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
figure(
    "The verdicts by table. On the right each cell takes the better of its two variants."
)

overview = either.assign(**{"agrees as described": described["agrees"]})
overview.insert(0, "cells", either.sum(axis=1))
table(
    overview.rename_axis(index=None, columns=None),
    "The number of cells by verdict, with either variant.",
)

# %% [markdown]
# ## The papers' main claims

# %% tags=["remove-cell"]
ours = cells.sort_values("variant").groupby(["table", "row", "column"])["replicated"]
first, last = ours.first(), ours.last()
quote(".1%", lr_most=first["care-1"].xs("LR1", level="column").max())
quote(
    ".0%",
    wald_power=last["regression-1", "model2 uc-normal T=1500", "W 5%"],
    white_size=first["regression-1", "model2 size T=200", "W 5%"],
    wlr_size=first["wlr-1", "asymptotic R=100", "n=25"],
)
quote(".0f", lopez_power=first["lopez-3", "LRuc(99)", "model2"])

# %% [markdown]
# | Paper | Claim | Does it hold? |
# |---|---|---|
# | `care` | LR tests miss three common wrong models. | **Yes.** With the models fitted in sample, LR1 rejects at most {glue:text}`lr_most` of the time. [Chapter](critical_cases.ipynb) |
# | | Normality and ARCH tests find them and tell them apart. | **Yes**, given a few thousand days. |
# | | Of four models, only GARCH-t fits the S&P 500 and the FTSE. | **In sample only.** [Chapter](care_empirics.ipynb) |
# | `regression` | The Wald test has the right size, and power against neglected volatility. | **Yes for the classical test**, with power up to {glue:text}`wald_power`. The robust one that the text describes has size {glue:text}`white_size` at 200 days. [Chapter](size_and_power.ipynb) |
# | | Both fat tails and volatility dynamics are needed. | **Yes.** [Chapter](three_indices.ipynb) |
# | | Out of sample the $t$ models fail through negative skew. | **Yes**, and for the S&P 500 and the DAX through their scale too. |
# | `lopez` | The supervisor's tests often have low power. | **Yes.** Kupiec's test of a 1% VaR catches thin tails {glue:text}`lopez_power`% of the time. [Chapter](low_power.ipynb) |
# | | The QPS usually prefers the true model. | **Yes**, but that rate is not comparable with a test's power. |
# | | Shape is easier to detect than dynamics. | **Not shown.** The evidence rests on an EWMA that appears to have used the true variance. As described, the order depends on the test. |
# | `klic` | The KLIC picks the true model. | **Partly.** It rules out normal errors, but cannot tell GARCH from EGARCH. [Chapter](klic.ipynb) |
# | | The distribution matters more than the volatility model. | **In this design.** Not when the volatility model is poor. |
# | | The skewed $t$ is rejected. | **No.** It nests the truth. |
# | `wlr` | The asymptotic test is oversized in short samples, and the bootstrap is better. | **Only with many lags.** With the usual number its size is {glue:text}`wlr_size`, like the bootstrap's. [Chapter](weighted_likelihood.ipynb) |
# | | The $t$ and the skewed $t$ beat the GED on the S&P 500. | **Yes on trading days**, and not with holidays padded. [Chapter](which_tails.ipynb) |
#
# ## Misprints
#
# We worked from machine-read copies, so a slip in a formula may be the copy's.
#
# | Where | Printed | Should be | Evidence |
# |---|---|---|---|
# | `care`, section 4 | the innovation in the variance equation, and a misplaced root | the return, with errors of variance 1 | this is the companion paper's form, and it reproduces Table 1 |
# | `care`, footnote 4 | a ratio of standard deviations | of variances | derivation |
# | `regression`, (3b) | 2 degrees of freedom | 3 | 13.314 is printed with $p$ = 0.004 |
# | `regression`, Table 1 | $y_{t-1}$ in the headings | $y_{t-1}^2$ | the text |
# | `regression`, Tables 3 and 5 | $p$ = 0.421 and 0.325 for W of GARCH-t in sample | 0.399 and 0.525 | the printed statistics, at 9 degrees of freedom |
# | `lopez`, section II | Kuiper's tail formula | $2\sum(4j^2\lambda^2-1)e^{-2j^2\lambda^2}$, with $V$ the sum of both gaps | it has the right size in simulation |
# | `lopez`, Table 1 | Kuiper critical values 0.080, 0.070, 0.064 | 0.089, 0.078, 0.072 | the formula; the printed powers fit these |
# | `lopez`, section III | both GARCH processes have variance 1.5 | the $t(6)$ one has none | its persistence is 1 |
# | `lopez`, Table 3 | LRuc(75), models 6 and 7 | about 58 and 42 | the printed values repeat models 4 and 5 |
# | `klic`, (12) and (16) | the density where the CDF belongs, and mixed variables | a normalised squared polynomial; the CDF | otherwise they are not likelihoods |
# | `klic`, Table 3 | 0.017 for the skewed $t$ in the 10% tail | probably 0.0017 | its neighbours and its p-values |
# | `wlr`, section 6 | an expected difference of $a^2 - b^2$ | half of that | derivation |
# | `wlr`, section 6 | $R^2$ = 0.36 | 0.26 | the paper's footnote 7 |
#
# ## Inferred conventions
#
# Where the text is silent and only one choice comes near the print, the described variant makes
# that choice:
#
# - The two papers by de Raaij and Raunig pad holidays; their counts of observations show it.
#   `wlr` uses trading days.
# - The GARCH rows of `care-2` are in-sample fits; fits on earlier days are rejected outright.
# - `lopez` does not standardise $t(6)$, and rejects *at* or above the critical value.
# - `klic` uses three lags and a polynomial of degree 8; its critical values imply them.
#
# Where the printed numbers contradict the text, or another choice would be the usual one, we
# add an *inferred* variant:

# %% tags=["remove-input"]
counts = verdicts.note_counts(cells)
numbers = {text: number for number, text in enumerate(counts, start=1)}
notes = (
    pd.DataFrame({"note": numbers, "values": counts}).rename_axis("text").reset_index()
)
notes = notes[["note", "text", "values"]]
inferred = notes["text"].str.startswith("Inferred")
table(notes[inferred], "The inferred variants and their evidence.", index=False)

# %% [markdown]
# ## Why cells differ

# %% tags=["remove-input"]
table(notes[~inferred], "The note on every value that does not agree.", index=False)

# %% [markdown]
# ## Look up a cell
#
# <a href="cells.csv" download>Download every cell as CSV</a>, with standard errors and notes in full. In Python, use `dl.stored_cells()`.
#
# <input id="cell-search" type="search" aria-label="Search the cells" placeholder="Search, for instance: lopez-3 differs">
# <p id="cell-count" class="table-caption" aria-live="polite"></p>

# %% tags=["remove-input"]
listing = cells[["table", "row", "column", "variant", "published"]].assign(
    ours=[as_printed(cell) for cell in cells.itertuples()],
    verdict=cells["verdict"],
    notes=[
        ", ".join(str(n) for text, n in numbers.items() if text in note)
        for note in cells["note"]
    ],
)
table(
    listing,
    "Every value, with the numbers of its notes in the two tables above.",
    index=False,
)
