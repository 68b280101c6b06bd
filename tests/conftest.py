import os
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

import densitylab as dl

matplotlib.use("Agg")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def sp500():
    return dl.log_returns(dl.load_prices("sp500"))


@pytest.fixture(scope="session")
def dem2gbp():
    """The DEM/GBP benchmark series, filtered at its published GARCH estimates."""
    path = Path(os.environ.get("DENSITYLAB_REFERENCE", "")) / "dem2gbp.csv"
    if not path.is_file():
        pytest.skip("dem2gbp.csv is not shipped: name its folder in DENSITYLAB_REFERENCE")
    data = pd.read_csv(path)
    return dl.DensityForecast(data["ret"], mean=-0.00619041, scale=data["sigma"])


@pytest.fixture(scope="session")
def assert_size():
    """Check a rejection rate against 5%, allowing four standard errors and a stated slack."""

    def check(pvalues, slack=0.005):
        rate = np.mean(np.asarray(pvalues) <= 0.05)
        assert abs(rate - 0.05) <= 4 * np.sqrt(0.05 * 0.95 / np.size(pvalues)) + slack, rate

    return check
