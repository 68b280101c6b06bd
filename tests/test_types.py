"""A type checker catches a user's slips, and accepts the right calls."""

import re
from pathlib import Path

import pytest

PROGRAM = """
import numpy as np
import densitylab as dl

f = dl.DensityForecast([0.1, -0.2], scale=np.ones(2))
dl.berkowitz(f), dl.berkowitz([0.1, -0.2]), dl.berkowitz(np.ones((2, 3))), dl.kuiper(f.pit)
dl.kupiec([True, False], 0.01).pvalue < 0.05
dl.backtest(outcomes=[0.1], var={"a": {0.01: 2.3}})
dl.berkowitz("text")  # slip
dl.berkowitz(None)  # slip
dl.berkowitz(1.5)  # slip
dl.kupiec(f, 0.01)  # slip
dl.kupiec([True], "1%")  # slip
dl.DensityForecast("returns")  # slip
dl.DensityForecast([0.1], distribution="t")  # slip
dl.StudentT("five")  # slip
dl.crps([0.1])  # slip
"""


@pytest.mark.slow
def test_mypy_finds_each_slip_and_nothing_else(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    monkeypatch.chdir(Path(__file__).parents[1])  # For its settings and its cache.
    (tmp_path / "program.py").write_text(PROGRAM)
    found = re.findall(r"program\.py:(\d+): error", api.run([str(tmp_path / "program.py")])[0])
    slips = [n for n, line in enumerate(PROGRAM.splitlines(), 1) if line.endswith("slip")]
    assert [*map(int, found)] == slips
