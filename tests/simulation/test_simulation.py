import os
import subprocess
import sys
import tracemalloc
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest
from arch import arch_model
from distributed import Client, LocalCluster
from scipy import stats

import densitylab as dl
from densitylab.simulation import cases
from densitylab.studies import care, regression
from tests.helpers import warns_of


@pytest.mark.slow
@pytest.mark.parametrize("days", [200, 1000])
def test_batched_fit_reaches_archs_optimum(days):
    gaps = []
    for seed, process in enumerate(regression.PROCESSES.values()):
        returns = process.simulate(days, paths=100, seed=seed).returns
        returns /= returns.std()
        for series, ours in zip(returns, dl.fit_garch_batch(returns).loglikelihood, strict=True):
            model = arch_model(series, mean="Zero", rescale=False)
            fit = model.fit(disp="off", backcast=np.mean(series**2), show_warning=False)
            gaps.append(ours - fit.loglikelihood)
    assert np.mean(np.array(gaps) > -0.05) >= 0.98


@pytest.mark.parametrize("days", [500, 501, 503])
def test_batched_likelihood_is_archs(days):
    series = care.PROCESS.simulate(days, seed=0).returns[0]
    model = arch_model(series, mean="Zero", rescale=False)
    ours = dl.fit_garch_batch(series, start_variance=model.volatility.backcast(series))
    theirs = model.fix([ours.omega, ours.alpha, ours.beta])
    assert ours.loglikelihood == pytest.approx(theirs.loglikelihood)
    assert ours.scale == pytest.approx(theirs.conditional_volatility)


def test_a_fit_depends_on_neither_neighbours_nor_units():
    returns = care.PROCESS.simulate(300, paths=70, seed=0).returns
    together = dl.fit_garch_batch(returns)
    assert together.converged.all() and (together.alpha + together.beta <= 1 + 1e-12).all()
    assert np.array_equal(dl.fit_garch_batch(returns[::-1]).beta[::-1], together.beta)
    assert dl.fit_garch_batch(returns[41]).beta == together.beta[41]
    assert dl.fit_garch_batch(returns / 100).scale * 100 == pytest.approx(together.scale, rel=1e-4)


def test_process_follows_its_recursion():
    paths = care.PROCESS.simulate(100, paths=2, seed=0)
    h, r = paths.scale**2, paths.returns
    assert h[:, 1:] == pytest.approx(0.004 + 0.03 * r[:, :-1] ** 2 + 0.95 * h[:, :-1])
    assert h[:, 0] == pytest.approx(0.2)
    with pytest.raises(ValueError, match="start_variance"):
        dl.GarchProcess(0.1, 0.2, 0.8)


@pytest.mark.parametrize(("case", "model"), [("case2", "normal"), ("case3", "historical")])
def test_batched_cases_are_the_library_models(case, model):
    paths = care.PROCESS.simulate(400, seed=0)
    expected = dl.forecast(paths.returns[0], model, in_sample=True, mean="zero").normal_scores
    assert cases.CASES[case](paths)[0] == pytest.approx(expected, abs=1e-5)


def small_experiment(**options):
    return dl.experiment(
        care.PROCESS, cases.CASES, care.TESTS, days=[100, 200], reps=300, **options
    )


@pytest.mark.slow
def test_result_depends_on_the_seed_but_not_on_jobs(capsys):
    alone = small_experiment(jobs=1, progress=True)
    assert "600/600" in capsys.readouterr().err
    pd.testing.assert_frame_equal(alone, small_experiment(jobs=2), check_exact=True)
    assert not alone.equals(small_experiment(jobs=1, seed=1))
    assert alone["se"].to_numpy() == pytest.approx(
        np.sqrt(alone["rate"] * (1 - alone["rate"]) / 300)
    )


def test_memory_does_not_grow_with_replications():
    def peak(reps):
        tracemalloc.start()
        dl.Runner(jobs=1).means({"a": lambda rng, size: {"x": rng.random((size, 100))}}, reps)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(1000)
    assert peak(50_000) < 1.5 * peak(5000)


@pytest.mark.slow
def test_own_process_and_pvalues():
    def process(days, paths, seed):
        return seed.random((paths, days))

    table = dl.experiment(
        process, {"z": lambda z: z}, {"first": lambda z: z[:, 0]}, days=5, reps=5000
    )
    assert table["rate"].item() == pytest.approx(0.05, abs=0.012)
    with pytest.raises(ValueError, match="one p-value"):
        dl.experiment(process, {"z": lambda z: z}, {"bad": lambda z: 0.5}, days=5, jobs=1)


@pytest.mark.slow
def test_a_cluster_gives_the_local_result_even_if_a_worker_is_lost(tmp_path):
    marker = tmp_path / "a worker died"

    def fatal_once(rng, size):
        values = rng.random(size)
        if values[0] > 0.7 and not marker.exists():
            marker.touch()
            os._exit(1)
        return {"x": values}

    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster):
        address = cluster.scheduler_address
        remote = small_experiment(scheduler=address)
        survived = dl.Runner(scheduler=address).means({"a": fatal_once}, 5000)
    assert marker.exists()
    pd.testing.assert_frame_equal(remote, small_experiment(jobs=1), check_exact=True)
    local = dl.Runner(jobs=1).means({"a": fatal_once}, 5000)
    pd.testing.assert_frame_equal(survived, local, check_exact=True)


@pytest.mark.slow
def test_a_cluster_without_workers_is_named(monkeypatch):
    monkeypatch.setattr("densitylab.simulation.runner._PATIENCE", 0.5)
    with (
        LocalCluster(host="127.0.0.1", n_workers=0, dashboard_address="127.0.0.1:0") as cluster,
        pytest.raises(ValueError, match="no workers"),
    ):
        small_experiment(scheduler=cluster.scheduler_address)


@pytest.mark.slow
@pytest.mark.parametrize("lacking", ["scheduler", "worker"])
def test_a_part_of_a_cluster_that_lacks_the_package_is_named(lacking, tmp_path):
    (tmp_path / "densitylab.py").write_text("raise ModuleNotFoundError('densitylab')")
    file = tmp_path / "scheduler.json"
    local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
    with ExitStack() as stack:
        for part, option in {"scheduler": "--port=0", "worker": "--no-nanny"}.items():
            hidden = {"PYTHONPATH": str(tmp_path)} if part == lacking else {}
            command = [sys.executable, "-m", "dask", part, option, *local]
            process = stack.enter_context(subprocess.Popen(command, env=os.environ | hidden))
            stack.callback(process.kill)
        client = stack.enter_context(Client(scheduler_file=str(file), timeout=60))
        client.wait_for_workers(1, timeout=60)
        with pytest.raises(ValueError, match=f"Dask {lacking} at .* cannot import"):
            small_experiment(scheduler=client.scheduler.address)


def test_an_experiment_counts_the_paths_that_cannot_be_tested():
    def hits(days, paths, seed):
        return seed.random((paths, days)) < 0.01

    options = {"days": [250, 2500], "reps": 300, "jobs": 1}
    with warns_of("untested-paths"):
        table = dl.experiment(hits, {"f": lambda h: h}, {"t": dl.duration_test}, **options)
    sparse = 300 * stats.binom.cdf(2, 250, 0.01)
    assert table["untested"].tolist() == [pytest.approx(sparse, abs=35), 0]
    assert table["rate"].between(0.02, 0.25).all()
    with pytest.raises(ValueError, match=r"pass 0\.01"):
        dl.experiment(hits, {"f": lambda h: h}, {"t": lambda h: dl.kupiec(h, 0.99)}, **options)
