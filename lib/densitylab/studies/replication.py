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
    across_markets,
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
from densitylab.studies.markets import Markets, find_markets
from densitylab.studies.verdicts import judge, published

_MODULES = (care, regression, lopez, klic, wlr, wlr_sp500, diagnosis, fan_charts, across_markets)
STUDIES: dict[str, Study] = {
    name: study for module in _MODULES for name, study in module.STUDIES.items()
}
TABLES = tuple(published()["table"].unique())
SUPPORTING = tuple(name for name in STUDIES if name not in TABLES)
#: Programs look up these tables' cells by row and column alone, so a variant would break them.
ONE_ROW_A_CELL = ("care-1", "care-2", "lopez-1")


class Unsaved(OSError):
    """A result could not be written. The judged ``cells`` are not lost, but kept here."""

    cells: pd.DataFrame


def inputs_of(name: str, data: str | Path | None) -> Markets:
    if data is not None and not Path(data).is_dir():
        raise ValueError(f"the data folder {data} does not exist")
    return find_markets(STUDIES[name].series, locations.local(data), STUDIES[name].tables)


def provenance(name: str, markets: Markets, reps: int | None, seed: int) -> dict[str, Any]:
    reps = STUDIES[name].reps if reps is None else checks.count(reps, "reps")
    random = {"seed": seed, "reps": reps} if STUDIES[name].reps else {"seed": None, "reps": None}
    return random | {"inputs": markets.hashes}


def computed(name: str, markets: Markets, runner: Runner, reps: int | None) -> pd.DataFrame:
    """One study on the files that were found, with its provenance in ``attrs``."""
    made = provenance(name, markets, reps, runner.seed)
    settings = Settings(made["reps"] or 0, runner, markets.returns, markets.tables)
    result = STUDIES[name].compute(settings)
    result.attrs = made
    return result


def _check_saving(
    names: Iterable[str], reps: int | None, seed: int, data: str | Path | None, overwrite: bool
) -> None:
    """Before anything is run."""
    for name in () if overwrite else names:
        if (markets := inputs_of(name, data)).problems:
            continue
        if other := store.other_inputs(name, provenance(name, markets, reps, seed)):
            changes = ", ".join(f"{key} {a!s:.7}, not {b!s:.7}" for key, (a, b) in other.items())
            raise ValueError(
                f"nothing was run, because the stored {name} is from other inputs ({changes}): "
                "leave out --save, or add --overwrite to replace it (in Python, overwrite=True)"
            )
    if problem := store.unwritable():
        warn(Doubt("unsaved", f"{problem}, so the results will only be shown", overturns=False))


def run_study(
    name: str, runner: Runner, *, reps: int | None, data: str | Path | None, save: bool
) -> pd.DataFrame:
    """Compute one study. If a series is missing, warn, compute the rest and save nothing."""
    markets = inputs_of(name, data)
    result = computed(name, markets, runner, reps)
    for problem in markets.problems.values():
        kept = " and was not saved" if save else ""
        warn(Doubt("missing-file", f"{name} is incomplete{kept}, because {problem}", False))
    stored = store.load(name).attrs["inputs"] if markets.hashes and not save else {}
    for file in (f for f, digest in markets.hashes.items() if stored.get(f, digest) != digest):
        text = (
            f"{file} is not the file behind the stored {name}, so its cells may differ from the "
            "book's: `densitylab fetch --papers` gets that one"
        )
        warn(Doubt("other-file", text, overturns=False))
    if save and not markets.problems:
        try:
            store.save(name, result, result.attrs)
        except OSError as error:
            result.attrs["unsaved"] = str(error)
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
    overwrite: bool = False,
    supporting: bool = False,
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
        overwrite: Let ``save`` replace a result from another seed, number of replications or file.
            Otherwise that is refused before anything is run.
        supporting: Let ``save`` renew the runs behind the book's figures too.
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

    Raises:
        OSError: If a result cannot be saved. The error's ``cells`` are what would be returned.

    >>> len(replicate("lopez-1"))
    27
    """
    all_variants = checks.flag(all_variants, "all_variants") or tables is None
    runner = Runner(seed=seed, jobs=jobs, scheduler=scheduler, progress=progress)
    save, overwrite = checks.flag(save, "save"), checks.flag(overwrite, "overwrite")
    if (checks.flag(supporting, "supporting") or overwrite) and not save:
        raise ValueError("overwrite and supporting are about saving, so they need save (--save)")
    names = [*_table_names(tables), *(SUPPORTING if supporting else ())]
    if save:
        _check_saving(names, reps, seed, data, overwrite)
    results = {name: run_study(name, runner, reps=reps, data=data, save=save) for name in names}
    judged = [_judged(name, results[name], all_variants) for name in names if name in TABLES]
    cells = pd.concat([cells for cells in judged if len(cells)] or judged, ignore_index=True)
    if failures := [r.attrs["unsaved"] for r in results.values() if "unsaved" in r.attrs]:
        error = Unsaved("; ".join(failures))
        error.cells = cells
        raise error
    return cells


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
    all_variants = checks.flag(all_variants, "all_variants") or tables is None
    judged = [_judged(name, store.load(name), all_variants) for name in _table_names(tables)]
    return pd.concat(judged, ignore_index=True)


def stored_run(name: str) -> pd.DataFrame:
    """A stored result as it was computed; ``attrs`` has its seed, replications and input hashes.

    Args:
        name: One of the 17 tables, such as ``"care-1"``, or a supporting run: ``"care-ftse"``,
            ``"regression-histograms"``, ``"klic-paths"``, ``"wlr-power"``, ``"wlr-lags"``,
            ``"wlr-correction"``, ``"wlr-sp500"``, ``"diagnosis"``, ``"fan-charts"``,
            ``"market-volatility"``, ``"regression-returns"``, ``"care-markets"``,
            ``"regression-markets"`` or ``"wlr-markets"``.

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
