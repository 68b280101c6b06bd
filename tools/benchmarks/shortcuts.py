"""What the library computes itself although SciPy or ``arch`` could. Each must earn its place."""

import numpy as np
from arch import arch_model
from arch.bootstrap import MCS, SPA
from scipy import special, stats
from threadpoolctl import threadpool_limits

import densitylab as dl
from densitylab.core.ranks import ranks
from densitylab.evaluation.resampling import resampled_days
from densitylab.kernels.recursions import standard_t
from tools.benchmarks.timing import compare, heading


def main() -> None:
    n = np.random.default_rng(0).standard_normal((128, 1000))
    z, returns = special.ndtr(n[0]), 100 * dl.log_returns(dl.load_prices("sp500")).to_numpy()[:4000]
    censored = stats.CensoredData.right_censored(np.minimum(n[0], -1.645), n[0] > -1.645)
    pairs = {
        "GARCH-t fit, 4,000 days": (
            lambda: arch_model(returns, dist="t").fit(disp="off"),
            lambda: dl.forecast(returns, "garch-t", in_sample=True),
        ),
        "CDF of a t(5), 128 series": (lambda: special.stdtr(5, n), lambda: dl.StudentT(5).cdf(n)),
        "Jarque-Bera test, 128 series": (
            lambda: stats.jarque_bera(n, axis=-1),
            lambda: dl.jarque_bera(n),
        ),
        "Draws from a t(5), 128 series": (
            lambda: np.random.default_rng(0).standard_t(5, n.size),
            lambda: standard_t(np.random.default_rng(0), 5.0, n.size),
        ),
        "Ranks, 128 series": (lambda: stats.rankdata(n, axis=-1), lambda: ranks(n)),
        "Model confidence set, 5 models": (
            lambda: MCS(n[:5].T, 0.1, 999, 10, seed=0).compute(),
            lambda: (resampled_days.cache_clear(), dl.model_confidence_set(n[:5].T)),
        ),
        "White's reality check, 5 models": (
            lambda: SPA(n[0], n[1:5].T, 10, 999, studentize=False, seed=0).compute(),
            lambda: (resampled_days.cache_clear(), dl.reality_check(n[:5].T, benchmark=0)),
        ),
        "Censored normal fit": (
            lambda: stats.norm.fit(censored),
            lambda: dl.berkowitz_tail(n[0], 0.05),
        ),
        "Watson's test, through Cramér-von Mises": (
            lambda: stats.cramervonmises(z, "uniform"),
            lambda: dl.watson(z),
        ),
    }
    heading("SciPy or `arch`", "ms")
    with threadpool_limits(1):
        for name, (theirs, ours) in pairs.items():
            compare(name, None, (theirs, 1), (ours, 1))
