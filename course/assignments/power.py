"""Assignment 2: a manuscript's new test, whose critical value is right for only some students."""

from functools import partial
from typing import Any

import numpy as np
from scipy import ndimage, stats

import densitylab as dl
from course.assignments.material import Material, case, within
from course.secret import Streams

#: The replications behind the expected rates, and the fewest that a student is told to use.
REPS, STUDENT_REPS = 10_000, 4000


def statistic(hits: np.ndarray, *, reach: int, exponent: int) -> np.ndarray:
    hits = np.asarray(hits, dtype=float)
    kernel = np.r_[np.arange(1, reach + 1) ** exponent, np.zeros(reach + 1)]
    return np.sum(hits * ndimage.correlate1d(hits, kernel, mode="constant"), axis=-1)


def parameters(streams: Streams) -> dict[str, Any]:
    draw, hide = streams.choices("tasks"), streams.choices("flaws")
    test = {"reach": draw.randint(3, 25), "exponent": draw.randint(1, 3)}
    days, level = draw.randrange(400, 801, 25), draw.choice([0.05, 0.075, 0.1])
    alpha, persistence = draw.randint(50, 110) / 1000, draw.randint(94, 98) / 100
    null = streams.numbers("critical value").random((REPS, days)) < level
    size = hide.choice([0.05, hide.uniform(0.12, 0.25)])
    return test | {
        "test": test,
        "days": days,
        "level": level,
        "garch": (round(1 - persistence, 2), alpha, round(persistence - alpha, 3)),
        "critical": int(np.quantile(statistic(null, **test), 1 - size)),
        "narrow": draw.randint(75, 92) / 100,
        "margin": draw.randint(30, 90) / 100,
        "example": int(statistic(np.arange(100) ** 2 % 7 == 1, **test)),
        "reps": STUDENT_REPS,
        "rival": draw.choice(["the ARCH test", "Christoffersen's test"]),
    }


def material(values: dict[str, Any], streams: Streams) -> Material:
    rng, days, level = streams.numbers("cases"), values["days"], values["level"]
    pairs, cut = partial(statistic, **values["test"]), stats.norm.ppf(level)
    distances = np.arange(1, values["reach"] + 1)
    weight = int(distances[::-1] ** values["exponent"] @ (days - distances))
    narrow_rate = stats.norm.cdf(values["narrow"] * cut)
    derived = {
        "null_mean": weight * level**2,
        "narrow_mean": weight * narrow_rate**2,
        "replications": 1.96**2 * 0.05 * 0.95 / (values["margin"] / 100) ** 2,
    }
    null = pairs(rng.random((REPS, days)) < level)
    scores = dl.GarchProcess(*values["garch"]).simulate(days, paths=REPS, seed=rng).returns
    hits = scores < cut
    wrong = pairs(hits)
    if "ARCH" in values["rival"]:
        rival = dl.arch_test(scores)
    else:
        rival = dl.christoffersen(hits, level, exact=True)
    rates = {
        "size": np.mean(null > values["critical"]),
        "power": np.mean(wrong > values["critical"]),
        "rival_power": np.mean(rival.pvalue < 0.05),
    }
    noise = 1 / REPS + 1 / STUDENT_REPS
    hidden = within(derived, 0.01) | {
        **{name: [r, 4 * (noise * max(r * (1 - r), 0.01)) ** 0.5] for name, r in rates.items()},
        "ordinary": [case("five samples", pairs, rng.random((5, 300)) < 0.1)],
        "awkward": [
            case("no exceptions, and only exceptions", pairs, np.arange(80).reshape(2, 40) >= 40),
            case("exceptions at both ends", pairs, np.tile(np.arange(60) % 59 == 0, (2, 1))),
            case("one sample", pairs, rng.random((1, 50)) < 0.5),
        ],
    }
    fair = np.quantile(null, 0.95)
    found = {"weight": weight, "narrow_rate": narrow_rate, "fair_critical": fair}
    return Material(hidden, derived | rates | found | {"fair_power": np.mean(wrong > fair)})
