"""Measure the weighted likelihood ratio test's size on GARCH forecasts, for the reliability page.

The design imitates the S&P 500 comparison of the GED with the t. The two are not equally good
here, so each test is of the true mean difference, taken as the mean over all paths.
"""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import densitylab as dl
from densitylab.evaluation.weighted import WEIGHTS
from densitylab.studies.wlr_sp500 import END, LONGEST

PATHS = 300
TABLE = Path(__file__).parents[1] / "book" / "tables" / "weighted_sizes.csv"
RETURNS = 100 * dl.log_returns(dl.load_prices("sp500")[:END])
FIT = dl.forecast(RETURNS, "garch-t", in_sample=True).fits.iloc[0]
PROCESS = dl.GarchProcess(
    FIT["omega"], FIT["alpha"], FIT["beta"], distribution=dl.StudentT(FIT["df"])
)


def one_path(rng: np.random.Generator, _: int) -> dict[tuple[str, str], float]:
    returns = FIT["mu"] + PROCESS.simulate(len(RETURNS), seed=rng).returns[0]
    found = {}
    with warnings.catch_warnings(action="ignore"):  # The uncorrected test warns.
        ged, t = (
            dl.forecast(returns, model, start=len(returns) - LONGEST)
            for model in ("garch-ged", "garch-t")
        )
        for weight in WEIGHTS:
            for name, flag in {"Plain": False, "Corrected": True}.items():
                test = dl.weighted_likelihood_ratio(
                    ged, t, weight=weight, correct_for_estimation=flag
                )
                found[name, weight] = test.estimates["standard error"]
            found["mean", weight] = test.estimates["mean difference"]
    return found


if __name__ == "__main__":
    blocks = dl.Runner(seed=0).blocks({"paths": one_path}, PATHS, block=1)
    rows = [found for _, found in blocks]
    paths = pd.DataFrame(rows, columns=pd.MultiIndex.from_tuples(rows[0]))
    errors = paths["mean"] - paths["mean"].mean()
    sizes = {}
    for name in ("Plain", "Corrected"):
        statistics = errors / paths[name]
        sizes[name] = (statistics.abs() > 1.96).mean()
    sizes["Corrected, in favour of the t"] = (statistics < -1.96).mean()
    (100 * pd.DataFrame(sizes)).to_csv(TABLE, index_label="Weight", float_format="%.0f")
