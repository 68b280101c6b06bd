"""Recompute published tables, or read the stored full-size runs."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from densitylab.core import checks
from densitylab.core.doubt import Doubt, warn
from densitylab.data import locations
from densitylab.simulation.runner import Runner
from densitylab.studies import (
    care,
    diagnosis,
    fan_charts,
    klic,
    lopez,
    regression,
    store,
    wlr,
    wlr_sp500,
)
from densitylab.studies.design import Settings, Study
from densitylab.studies.markets import find_markets
from densitylab.studies.verdicts import judge, published

STUDIES: dict[str, Study] = {
    name: study
    for module in (care, regression, lopez, klic, wlr, wlr_sp500, diagnosis, fan_charts)
    for name, study in module.STUDIES.items()
}
TABLES = tuple(published()["table"].unique())
#: Programs look up these tables' cells by row and column alone, so a variant would break them.
ONE_ROW_A_CELL = ("care-1", "care-2", "lopez-1")


def run_study(
    name: str, runner: Runner, *, reps: int | None, data: str | Path | None, save: bool
) -> pd.DataFrame:
    """Compute one study. If a series is missing, warn, compute the rest and save nothing."""
    study = STUDIES[name]
    if data is not None and not Path(data).is_dir():
        raise ValueError(f"the data folder {data} does not exist")
    markets = find_markets(study.series, locations.local(data), study.tables)
    reps = study.reps if reps is None else checks.count(reps, "reps")
    result = study.compute(Settings(reps, runner, markets.returns, markets.tables))
    for problem in markets.problems:
        kept = " and was not saved" if save else ""
        warn(Doubt("missing-file", f"{name} is incomplete{kept}, because {problem}", False))
    stored = store.load(name).attrs["inputs"] if markets.hashes else {}
    for file in (f for f, digest in markets.hashes.items() if stored.get(f, digest) != digest):
        text = (
            f"{file} is not the file behind the stored {name}, so its cells may differ from the "
            "book's: `densitylab fetch --papers` gets that one"
        )
        warn(Doubt("other-file", text, overturns=False))
    if save and not markets.problems:
        random = {"seed": runner.seed, "reps": reps} if study.reps else {"seed": None, "reps": None}
        store.save(name, result, random | {"inputs": markets.hashes})
    return result


def _judged(name: str, result: pd.DataFrame, all_variants: bool) -> pd.DataFrame:
    cells = judge(name, result)
    held_back = name in ONE_ROW_A_CELL and not all_variants
    return cells[cells["variant"] == "described"] if held_back else cells


def _table_names(tables: str | Iterable[str] | None) -> list[str]:
    names = TABLES if tables is None else [tables] if isinstance(tables, str) else tables
    if not (distinct := dict.fromkeys(names)):
        raise ValueError("name at least one table, or pass None for all")
    return [checks.choice(name, TABLES, "table") for name in distinct]


def replicate(
    tables: str | Iterable[str] | None = None,
    *,
    reps: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
    data: str | Path | None = None,
    save: bool = False,
    all_variants: bool = False,
) -> pd.DataFrame:
    """Recompute published tables (all 17 by default), and give each cell its verdict.

    Args:
        tables: One name or several; by default all 17. They are ``"care-1"`` and ``"care-2"``,
            ``"regression-1"`` to ``"regression-6"``, ``"lopez-1"`` to ``"lopez-5"``, ``"klic-1"``
            to ``"klic-3"``, and ``"wlr-1"``.
        reps: Replications; by default the paper's own number, or 200 paths for ``klic``, whose
            paper has one. A table that simulates nothing ignores it.
        seed, jobs, scheduler, progress: Where and how they run, as for :class:`Runner`.
        data: The folder with ``dax.csv``, ``atx.csv`` and ``ftse100.csv``; by default
            ``DENSITYLAB_DATA`` or ``data/local``. Cells that need a missing file are left out, with
            a warning.
        save: Replace the stored results of the tables that are complete, in ``data/results``. An
            installed package writes under the current folder, and keeps its own.
        all_variants: Asked for by name, ``care-1``, ``care-2`` and ``lopez-1`` have one row for
            each cell, as described. This adds their inferred variants.

    Returns:
        A row for each cell and variant. ``table``, ``row`` and ``column`` place the cell, and
        ``variant`` is ``"described"`` or ``"inferred"``. ``published`` is the printed value as
        text, ``replicated`` is ours in the same unit, and ``se`` is its simulation error, if any.
        ``verdict`` is ``"agrees"``, ``"same conclusion"``, ``"differs"`` or ``"not comparable"``,
        and ``note`` explains a miss or an inference. ``cured`` says whether the cell's inferred
        variant agrees (``"yes"``), halves this gap (``"partly"``) or neither (``"no"``). ``kind``
        is ``"rate"``, ``"percent"``, ``"statistic"``, ``"coefficient"`` or ``"pvalue"``. ``low``
        and ``high`` bound a printed value that is itself random, and are otherwise NaN. In the
        ``klic`` tables our value is the median over paths, and ``se`` their standard deviation.

    >>> len(replicate("lopez-1"))
    27
    """
    all_variants = all_variants or tables is None
    runner = Runner(seed=seed, jobs=jobs, scheduler=scheduler, progress=progress)
    judged = [
        _judged(name, run_study(name, runner, reps=reps, data=data, save=save), all_variants)
        for name in _table_names(tables)
    ]
    return pd.concat([cells for cells in judged if len(cells)] or judged, ignore_index=True)


def save_supporting_runs(
    *, save: bool, reps: int | None = None, data: str | Path | None = None, **running: Any
) -> None:
    """Recompute the stored results that are no published table; options as in :func:`replicate`."""
    for name in STUDIES:
        if name not in TABLES:
            run_study(name, Runner(**running), reps=reps, data=data, save=save)


def stored_cells(
    tables: str | Iterable[str] | None = None, *, all_variants: bool = False
) -> pd.DataFrame:
    """What :func:`replicate` gave at full size, read from the stored results.

    Args:
        tables: One name or several, as for :func:`replicate`; by default all 17.
        all_variants: Likewise, adds the inferred variants of a table that is asked for by name.

    Returns:
        A row for each cell and variant, in the columns that :func:`replicate` describes.

    >>> len(stored_cells("care-1")), len(stored_cells("care-1", all_variants=True))
    (48, 56)
    """
    all_variants = all_variants or tables is None
    judged = [_judged(name, store.load(name), all_variants) for name in _table_names(tables)]
    return pd.concat(judged, ignore_index=True)


def stored_run(name: str) -> pd.DataFrame:
    """A stored result as it was computed; ``attrs`` has its seed, replications and input hashes.

    Args:
        name: One of the 17 tables, such as ``"care-1"``, or a supporting run: ``"care-ftse"``,
            ``"regression-histograms"``, ``"klic-paths"``, ``"wlr-power"``, ``"wlr-lags"``,
            ``"wlr-correction"``, ``"wlr-sp500"``, ``"diagnosis"`` or ``"fan-charts"``.

    Returns:
        For a table, our cells without the print or a verdict, in the columns ``row``, ``column``,
        ``kind``, ``replicated``, ``variant``, ``se``, ``low``, ``high`` and ``comparable``. Each
        supporting run has columns of its own. The keys of ``attrs`` are ``format``, ``seed`` and
        ``reps`` (both None if nothing was simulated), ``inputs`` (the SHA-256 of each file read)
        and ``versions``.

    >>> stored_run("wlr-power").attrs["reps"]
    1000
    """
    return store.load(checks.choice(name, STUDIES, "result"))
