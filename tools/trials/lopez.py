"""Trials on "Regulatory Evaluation of Value-at-Risk Models", with 4,000 replications."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import densitylab as dl
from densitylab.evaluation.nulls import TIE
from densitylab.simulation.runner import with_errors
from densitylab.studies import lopez, verdicts
from densitylab.studies.design import Cell
from tools.trials.scoring import Trial, trial

REPS = 4000
WITH_GARCH = ("lopez-4", "lopez-5")


def _cells(table: str, segment: lopez.Segment, **settings: Any) -> pd.DataFrame:
    rates = dl.Runner().means({table: partial(lopez._block, segment, **settings)}, REPS)
    return pd.DataFrame(
        Cell(row, column, "percent", 100 * rate, variant, 100 * se)
        for (_, row, column, variant), rate, se in with_errors(rates, REPS).itertuples()
    )


def _readings(
    number: int, readings: dict[str, lopez.Model], adopted: str, chosen: str
) -> Iterator[Trial]:
    """Each reading of one model of the two GARCH tables, under the inferred tests."""
    for name, model in readings.items():
        tables = {
            table: _cells(
                table, replace(lopez.SEGMENTS[table], alternatives=(), inferred={number: model})
            )
            for table in WITH_GARCH
        }
        yield trial(name, tables, chosen, adopted=name == adopted)


def model_2() -> Iterator[Trial]:
    history = "normal with the variance of the 2,500 days before"
    readings = {"N(0, 1.5)": lopez._constant(1.5), history: lopez._sample_variance()}
    return _readings(2, readings, history, "lopez-5 LR")


def model_4() -> Iterator[Trial]:
    readings = {
        "t(6)": lopez._constant(1, "t(6)"),
        "t(6) times the root of 1.5": lopez._constant(1.5, "t(6)"),
        "t(6) times the sd of the 2,500 days before": lopez._sample_variance("t(6)"),
    }
    return _readings(4, readings, "t(6) times the root of 1.5", "lopez-4 LR")


def ewma_model(number: int, decay: float) -> Iterator[Trial]:
    true = "EWMA whose lagged value is the true variance"
    readings = {"EWMA of 250 days": lopez._ewma(decay), true: lopez._ewma_on_true_variance(decay)}
    return _readings(number, readings, true, "lopez-5 LR")


def _attainable(values: pd.Index, row: str) -> list[Cell]:
    """For each printed critical value, the nearest value that the statistic can take."""
    printed = verdicts.published().query("table == 'lopez-1' and row == @row")
    nearest = {
        cell.column: values[np.abs(values - float(cell.published)).argmin()]
        for cell in printed.itertuples()
    }
    return [Cell(row, column, "statistic", value) for column, value in nearest.items()]


def _powers(rows: str, **tests: Any) -> dict[str, pd.DataFrame]:
    """The powers of the inferred models under one reading of the coverage tests."""
    powers = {}
    for table, segment in lopez.SEGMENTS.items():
        whole = {n: model for n, model in segment.inferred.items() if not model.rows}
        models = tuple(whole.get(n, model) for n, model in enumerate(segment.alternatives, start=2))
        cells = _cells(table, replace(segment, alternatives=models, inferred={}), **tests)
        powers[table] = cells[(cells["variant"] == "inferred") & cells["row"].str.startswith(rows)]
    return powers


def first_day() -> Iterator[Trial]:
    """Only a value within rounding counts for Table 1 here; the powers are held out."""
    laws = (partial(dl.null_distribution, "christoffersen", lopez.DAYS), lopez._after_first_day)
    for skipped, law in enumerate(laws):
        atoms = [
            cell
            for name, level in lopez.LEVELS.items()
            for cell in _attainable(law(level).index, f"LRcc({name})")
        ]
        tables = {"lopez-1": atoms} | _powers("LRcc", skipped=skipped)
        row = trial(f"{lopez.DAYS - skipped} days", tables, "lopez-1", adopted=skipped == 1)
        judged = verdicts.judge("lopez-1", pd.DataFrame(atoms))
        gaps = (judged["replicated"] - judged["published"].astype(float)).abs() / 0.0005
        yield row | {"chosen agree": (gaps <= 1).sum(), "chosen gap": gaps.mean()}


def _beyond_exact(margin: float, row: str, statistic: np.ndarray) -> np.ndarray:
    critical = lopez._critical_after_first_day if row.startswith("LRcc") else lopez._critical
    return statistic > critical(row, 0.05) + margin


def rejection_rule() -> Iterator[Trial]:
    rules = {
        "at or above the exact critical value": partial(_beyond_exact, -TIE),
        "above the exact critical value": partial(_beyond_exact, TIE),
        "above the printed critical value": lopez._above_printed,
    }
    for name, rule in rules.items():
        yield trial(name, _powers("LR", rule=rule), "lopez-[23]", adopted="printed" in name)


def kuiper_weights() -> Iterator[Trial]:
    cells = {table: _cells(table, lopez.SEGMENTS[table]) for table in ("lopez-2", "lopez-3")}
    for variant, name in {"described": "as stated", "inferred": "rescaled to sum to one"}.items():
        tables = {}
        for table, part in cells.items():
            columns = [f"model{number}" for number in lopez.SEGMENTS[table].inferred]
            kept = (part["row"] == "K") & part["column"].isin(columns)
            tables[table] = part[kept & (part["variant"] == variant)]
        yield trial(f"weights {name}", tables, "lopez-2", adopted=variant == "inferred")


def portfolio() -> Iterator[Trial]:
    for worth in (0, 50, 100):
        tables = {
            table: _cells(table, segment, worth=worth)
            .query("row == 'QPSe2'")
            .drop_duplicates("column", keep="last")
            for table, segment in lopez.SEGMENTS.items()
        }
        yield trial(f"starts at {worth}", tables, "lopez-2", adopted=worth == 0)


QUESTIONS = {
    "lopez-first-day": first_day,
    "lopez-rejection-rule": rejection_rule,
    "lopez-model-2": model_2,
    "lopez-model-4": model_4,
    "lopez-model-5": partial(ewma_model, 5, 0.97),
    "lopez-model-6": partial(ewma_model, 6, 0.99),
    "lopez-kuiper": kuiper_weights,
    "lopez-portfolio": portfolio,
}
