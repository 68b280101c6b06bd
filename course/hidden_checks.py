"""What the hidden tests call. A copy lies beside a submission while nbgrader runs it."""

import contextlib
import io
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import densitylab as dl

_HERE = Path(__file__).parent


def _hidden(name: str) -> Any:
    return json.loads((_HERE / "hidden.json").read_text(encoding="utf-8"))[name]


def _quietly(function: Callable[..., Any], *arguments: Any) -> Any:
    """nbgrader gives no marks to a cell that shows a warning, however right its answer."""
    with contextlib.redirect_stderr(io.StringIO()), contextlib.redirect_stdout(io.StringIO()):
        return function(*arguments)


def cases(name: str, function: Callable[..., Any]) -> None:
    for case in _hidden(name):
        expected = np.array(case["expected"])
        given = np.asarray(_quietly(function, *map(np.array, case["arguments"])), dtype=float)
        if given.squeeze().shape != expected.squeeze().shape:
            raise AssertionError(f"{case['about']}: shape {given.shape}, not {expected.shape}")
        given, expected = given.ravel(), expected.ravel()
        for at in np.flatnonzero(~np.isclose(given, expected, rtol=1e-5)):
            where = f" at position {at}" * (expected.size > 1)
            raise AssertionError(
                f"{case['about']}: you give {given[at]:.7g}{where}, "
                f"and it should be {expected[at]:.7g}"
            )


def number(name: str, given: float) -> None:
    expected, within = _hidden(name)
    if not abs(np.asarray(given, dtype=float).item() - expected) <= within:
        raise AssertionError(f"{name} is {given}, and should be {expected:.4g} ± {within:.2g}")


def share_repaired(repair: Callable[[pd.DataFrame], Any], days: pd.DataFrame) -> float:
    """The repair's gain in log score over the old model, as a share of the truth's gain."""
    mean, scale, law = _quietly(repair, days.drop(columns=["outcome", "true_score"]))
    if type(law) not in (dl.Normal, dl.StudentT, dl.SkewedT, dl.GED):
        raise AssertionError(f"the distribution must be one of the library's four, not {law!r}")
    outcomes = days["outcome"].to_numpy()
    mean, scale = (np.broadcast_to(np.asarray(x, float), len(days)) for x in (mean, scale))
    if not (np.isfinite(mean + scale).all() and (scale > 0).all()):
        raise AssertionError("every day needs a finite mean and a positive standard deviation")
    new = law.logpdf((outcomes - mean) / scale) - np.log(scale)
    old = dl.Normal().logpdf(outcomes / days["scale"]) - np.log(days["scale"])
    return float(np.mean(new - old) / np.mean(days["true_score"] - old))


def repaired(repair: Callable[[pd.DataFrame], Any], at_least: float) -> None:
    share = share_repaired(repair, pd.read_csv(_HERE / "held_out.csv"))
    print(f"Your repair gains {share:.1%} of what the true model gains.")
    if not share >= at_least:
        raise AssertionError(f"these marks need {at_least:.0%}")
