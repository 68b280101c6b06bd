"""The picture in CONTRIBUTING.md: imports run one way, and the thin library stays thin."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "lib" / "densitylab"
THIN = {"core", "evaluation"}
BELOW = {
    "core": set(),
    "evaluation": {"core", "kernels"},
    "kernels": THIN,
    "data": {"core"},
    "models": {"core", "kernels"},
    "simulation": {"core", "kernels"},
    "studies": THIN | {"data", "models", "simulation", "reading", "diagnosis"},
    "doubts": THIN | {"data"},
    "reading": {"core", "data", "doubts"},
    "diagnosis": THIN | {"doubts"},
    "report": THIN | {"data", "models", "doubts", "reading", "diagnosis"},
}
HEAVY = ("numba", "arch", "matplotlib", "statsmodels", "jinja2", "densitylab.report")
ONE_SERIES = """
import numpy as np, densitylab as dl
y = np.random.default_rng(0).standard_normal(500)
f, g = dl.DensityForecast(y, distribution=dl.StudentT(9)), dl.forecast(y, "ewma")
for test in "berkowitz berkowitz_extended wald jarque_bera arch_test kuiper klic crps".split():
    getattr(dl, test)(f)
dl.wald(f, covariance="white"), dl.christoffersen(f.exceptions(0.05), 0.05, exact=True)
dl.duration_test(f.exceptions(0.05), exact=True), dl.klic(f, tail=0.4)
dl.weighted_likelihood_ratio(f.between(250), g, method="bootstrap-t")
dl.reality_check({"f": -f.log_score[250:], "g": -g.log_score}, benchmark="f")
"""


def loaded_by(code):
    code += f"\nimport sys; print(*(name for name in {HEAVY} if name in sys.modules))"
    return {*subprocess.check_output([sys.executable, "-c", code], text=True).split()}


@pytest.mark.parametrize("layer", BELOW)
def test_imports_run_one_way(layer):
    source = "".join(path.read_text(encoding="utf-8") for path in (PACKAGE / layer).rglob("*.py"))
    assert set(re.findall(r"(?m)^\s*from densitylab\.(\w+)", source)) <= BELOW[layer] | {layer}


def test_a_forecast_and_the_tests_on_one_series_load_nothing_heavy():
    assert loaded_by(ONE_SERIES) == set()


@pytest.mark.slow
def test_a_report_on_ones_own_forecast_loads_only_the_report():
    code = ONE_SERIES + "dl.backtest(f, outcomes=y, var=2.3).to_text()"
    assert loaded_by(code) == {"densitylab.report"}


@pytest.mark.slow
def test_a_report_on_fitted_models_adds_only_numba():
    code = "import densitylab as dl; dl.evaluate('dax').to_text()"
    assert loaded_by(code) == {"densitylab.report", "numba"}
