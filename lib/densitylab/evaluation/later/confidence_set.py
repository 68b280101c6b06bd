"""The model confidence set."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.core.arrays import Array, Numbers
from densitylab.evaluation import dependence, nulls, resampling
from densitylab.evaluation.losses import checked_losses, refuse_twins


def model_confidence_set(
    losses: pd.DataFrame | Mapping[str, Numbers] | Array,
    *,
    size: float = 0.1,
    block: int | None = None,
    resamples: int = 999,
    seed: int = 0,
) -> pd.DataFrame:
    """The models that cannot be told from the best one, by the range rule of :cite:t:`mcs`.

    The p-values equal those of ``arch``'s ``MCS`` with the same seed and block length, except that
    a resample that ties with the statistic, as with losses of 0 or 1, always counts as extreme.

    Args:
        losses: A table with a row for each day and a column for each model, or a dictionary of
            series by name. Lower is better, so a log score needs a minus sign. No two columns may
            differ only by a constant.
        size: In large samples the set holds the best model with probability at least 1 - ``size``.
        block, resamples, seed: Those of the bootstrap, as for :func:`reality_check`.

    Returns:
        A row for each model, best first, with its mean ``loss``, its ``pvalue`` and whether it is
        ``included``, as it is if the p-value is at least ``size``.

    >>> noise = np.random.default_rng(0).standard_normal((2, 200))
    >>> model_confidence_set({"a": 1 + noise[0], "b": noise[1]})["included"].to_dict()
    {'b': True, 'a': False}
    """
    table, size = checked_losses(losses, resamples, seed), checks.probability(size, "size")
    refuse_twins(table, list(combinations(table.columns, 2)))
    days = resampling.resampled_days(
        len(table), dependence.block_length(len(table), block), resamples, seed
    )
    means = table.mean().to_numpy()
    errors = resampling.resampled_means((table - means).to_numpy().T, days)
    result = pd.DataFrame({"loss": means, "pvalue": _eliminate(means, errors)}, table.columns)
    return result.assign(included=result["pvalue"] >= size).sort_values("loss")


def _eliminate(means: Array, errors: Array) -> Array:
    """Each model's p-value, given how far its mean loss strays in each resample."""
    strays = errors[:, None] - errors
    spread = np.sqrt(np.mean(strays**2, axis=-1) + np.eye(len(means)))
    gaps, strays = (means[:, None] - means) / spread, strays / spread[..., None]
    pvalues, left, highest = np.ones(len(means)), list(range(len(means))), 0.0
    while len(left) > 1:
        pairs = np.ix_(left, left)
        largest = gaps[pairs].max() - nulls.TIE
        highest = max(highest, np.mean(strays[pairs].max(axis=(0, 1)) >= largest))
        pvalues[left.pop(gaps[pairs].max(axis=1).argmax())] = highest
    return pvalues
