"""Assignment 3: a portfolio of real stocks, under a supervisor with rules of its own."""

import warnings
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import densitylab as dl
from course.assignments.material import Material, case, within
from course.secret import Streams

STOCKS = {"aapl": "Apple", "jpm": "JPMorgan", "ko": "Coca-Cola", "xom": "Exxon Mobil"}
LEVEL = 0.01


@dataclass(frozen=True)
class Rules:
    counted: int
    averaged: int
    free: int
    base: float
    step: float
    cap: float

    def multiplier(self, exceptions: Any) -> Any:
        return np.clip(self.base + self.step * (exceptions - self.free), self.base, self.cap)

    def capital(self, returns: np.ndarray, var: np.ndarray) -> np.ndarray:
        count = pd.Series(returns < -var).rolling(self.counted).sum().shift()
        mean = pd.Series(var).rolling(self.averaged).mean().shift()
        return 10**0.5 * np.maximum(var, self.multiplier(count) * mean).to_numpy()[self.counted :]

    def mean_multiplier(self, rate: float) -> float:
        return stats.binom(self.counted, rate).expect(self.multiplier)


def weighted_var(past: np.ndarray, *, window: int, decay: float) -> float:
    weights = decay ** np.arange(window)[::-1]
    return -float(np.quantile(past[-window:], LEVEL, weights=weights, method="inverted_cdf"))


def parameters(streams: Streams) -> dict[str, Any]:
    draw = streams.choices("tasks")
    cuts = [0, *sorted(draw.sample(range(5, 100, 5), 3)), 100]
    first, base = draw.randint(2001, 2008), draw.randint(24, 34) / 10
    method = {"window": draw.randrange(250, 501, 10), "decay": draw.randint(975, 995) / 1000}
    rules = Rules(
        counted=draw.randrange(200, 301, 10),
        averaged=draw.randrange(30, 91, 5),
        free=draw.randint(2, 5),
        base=base,
        step=draw.randint(10, 40) / 100,
        cap=round(base + draw.randint(8, 25) / 10, 1),
    )
    days = np.arange(600.0)
    returns = np.sin(days**2) * (1 + days % 47) / 10
    return method | {
        "method": method,
        "rules": rules,
        "holdings": dict(zip(STOCKS.values(), np.diff(cuts).tolist(), strict=True)),
        "first": first,
        "last": first + 14,
        "understated": draw.randint(70, 92) / 100,
        "example_var": weighted_var(returns, **method),
        "example_capital": rules.capital(returns, 3.5 + np.cos(days) / 2).mean(),
    }


def material(values: dict[str, Any], streams: Streams) -> Material:
    rules, rng, window = values["rules"], streams.numbers("cases"), values["window"]
    prices = pd.DataFrame({name: dl.load_prices(stock) for stock, name in STOCKS.items()})
    returns = 100 * np.log1p(prices.pct_change() @ pd.Series(values["holdings"]) / 100).round(6)
    returns = returns[str(values["first"] - 4) : str(values["last"])].round(4)
    var = partial(weighted_var, **values["method"])
    # Losses that grow with age make every weight, and the end of the window, count.
    sloping = [np.linspace(-k, 0, 600) + rng.standard_normal(600) / 100 for k in (5, 9)]
    steady, days = rng.uniform(2, 2.6, 700), np.arange(700)
    spiked, outcomes = np.where(days % 90 == 0, 40.0, steady), rng.standard_normal(700)
    tied = np.where(days % 20 == 0, -steady, outcomes)
    rate = stats.norm.cdf(values["understated"] * stats.norm.ppf(LEVEL))
    multiplier, honest = rules.mean_multiplier(rate), rules.mean_multiplier(LEVEL)
    derived = {
        "rate": rate,
        "multiplier": multiplier,
        "ratio": values["understated"] * multiplier / honest,
    }
    hidden = within(derived, 0.002) | {
        "weighted": [
            *(case("random returns", var, rng.standard_t(4, window + k)) for k in range(0, 90, 6)),
            *(case("losses that grow with age", var, past) for past in sloping),
        ],
        "ordinary": [case("an ordinary record", rules.capital, 1.15 * outcomes, steady)],
        "awkward": [
            case("very many exceptions", rules.capital, 3 * outcomes, steady),
            case("a VaR that jumps", rules.capital, outcomes, spiked),
            case("losses equal to the VaR", rules.capital, tied, steady),
        ],
    }
    data = returns.rename("return").rename_axis("date").reset_index()
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # The crashes are real.
        found = derived | {"honest": honest} | _backtests(returns, values)
    return Material(hidden, found, data)


def _backtests(returns: pd.Series, values: dict[str, Any]) -> dict[str, Any]:
    start, window = str(values["first"]), values["window"]
    weighted = partial(weighted_var, **values["method"])
    historical = dl.forecast(returns, "historical", start=start, window=window)
    filtered = dl.forecast(returns, "filtered-historical", start=start)
    forecasts = {
        "historical": historical.value_at_risk(LEVEL),
        "age-weighted": returns.rolling(window).apply(weighted, raw=True).shift()[start:],
        "filtered": filtered.value_at_risk(LEVEL),
    }
    outcomes, rows = returns[start:], {}
    losses = {name: dl.quantile_loss(outcomes, var, LEVEL) for name, var in forecasts.items()}
    for name, var in forecasts.items():
        hits = outcomes < -var
        charge = values["rules"].capital(outcomes.to_numpy(), var.to_numpy())
        gain = losses["historical"] - losses[name]
        rows[name] = {
            "exceptions": int(hits.sum()),
            "kupiec": dl.kupiec(hits, LEVEL, exact=True).pvalue,
            "duration": dl.duration_test(hits, exact=True).pvalue,
            "next_day": dl.christoffersen_independence(hits, LEVEL, exact=True).pvalue,
            "loss": losses[name].mean(),
            "t": dl.equal_score_test(gain).statistic if gain.any() else 0.0,
            "mean": charge.mean(),
            "highest": charge.max(),
        }
    return {"models": rows, "days": len(outcomes), "best": min(rows, key=lambda m: rows[m]["loss"])}
