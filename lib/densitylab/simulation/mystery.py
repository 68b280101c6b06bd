"""A forecast with one hidden flaw for each student, and the lecturer's key."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np
import pandas as pd
import scipy  # It loads its signal module on first use.

from densitylab.core.density import DensityForecast
from densitylab.core.distributions import Normal, SkewedT, StudentT
from densitylab.simulation.processes import GarchProcess

_DAYS = 3000
#: For each flaw: the aspect that it shows up in, the range of its size, and what the size means.
_FLAWS = {
    "mean too high": ("location", 0.10, 0.16, "the forecast mean is {:.2f} sd too high"),
    "too narrow": ("scale", 0.85, 0.92, "the forecast sd is {:.2f} times the true one"),
    "too wide": ("scale", 1.09, 1.18, "the forecast sd is {:.2f} times the true one"),
    "neglected autocorrelation": ("autocorrelation", 0.10, 0.18, "returns have AR(1) term {:.2f}"),
    "thin tails": ("shape", 5.0, 8.0, "true errors are t with {:.1f} df, the forecast normal"),
    "neglected skew": ("shape", -0.30, -0.18, "true errors have skew {:.2f}, the forecast none"),
    "slow volatility": ("volatility dynamics", 0.6, 0.9, "{:.0%} of the variance is held constant"),
}


@dataclass(frozen=True)
class MysteryKey:
    """The hidden flaw of one :func:`mystery_forecast`.

    Attributes:
        flaw: ``"mean too high"``, ``"too narrow"``, ``"too wide"``,
            ``"neglected autocorrelation"``, ``"thin tails"``, ``"neglected skew"`` or
            ``"slow volatility"``.
        aspect: The aspect of :func:`diagnose` that it belongs to: ``"location"``, ``"scale"``,
            ``"autocorrelation"``, ``"shape"`` or ``"volatility dynamics"``.
        size: The number that sets the flaw, such as a ratio of standard deviations or the true
            degrees of freedom.
        detail: A phrase that gives the size and says what it measures.
    """

    flaw: str
    aspect: str
    size: float
    detail: str


def _draw(student: int | str, secret: str) -> tuple[MysteryKey, np.random.Generator]:
    if not isinstance(student, int | str | np.integer) or not str(student).strip():
        raise ValueError(f"a student number is a whole number or text, not {student!r}")
    digest = hashlib.sha256(f"{secret}/{str(student).strip()}".encode()).digest()
    # The key comes from the digest itself, so that no change in NumPy can alter it.
    flaw = list(_FLAWS)[int.from_bytes(digest[:4]) % len(_FLAWS)]
    aspect, low, high, detail = _FLAWS[flaw]
    size = low + (high - low) * digest[4] / 255
    rng = np.random.default_rng(int.from_bytes(digest[8:]))
    return MysteryKey(flaw, aspect, size, detail.format(size)), rng


def mystery_key(student: int | str, *, secret: str = "") -> MysteryKey:
    """What is wrong with the :func:`mystery_forecast` of this ``student`` and ``secret``."""
    return _draw(student, secret)[0]


def mystery_forecast(student: int | str, *, secret: str = "") -> pd.DataFrame:
    """3,000 simulated days of ``outcome``, ``pit`` and 1% ``var`` from a forecast with one flaw.

    The student's number and the ``secret`` fix the flaw, its size and the data. It is for practice,
    since :func:`diagnose` nearly always names the flaw.

    Args:
        student: The student's number, or any text. 123 and ``"123"`` are the same student.
        secret: Any text. A student who does not know it cannot look the flaw up with
            :func:`mystery_key`.

    Returns:
        A row for each day, numbered from 0. ``outcome`` is a return with a standard deviation of
        about 1, ``pit`` is its PIT, and ``var`` is a positive loss in the outcome's unit.

    >>> mystery_forecast(12345678).shape
    (3000, 3)
    """
    key, rng = _draw(student, secret)
    truth: Normal | StudentT | SkewedT = StudentT(12)
    law: Normal | StudentT = StudentT(12)
    if key.flaw == "thin tails":
        truth, law = StudentT(key.size), Normal()
    elif key.flaw == "neglected skew":
        truth = SkewedT(12, key.size)
    path = GarchProcess(0.02, 0.08, 0.90, distribution=truth, burn=500).simulate(_DAYS, seed=rng)
    outcomes, scale, mean = path.returns[0], path.scale[0], np.zeros(_DAYS)
    if key.aspect == "location":
        mean = key.size * scale
    elif key.aspect == "scale":
        scale = key.size * scale
    elif key.aspect == "autocorrelation":
        outcomes = scipy.signal.lfilter([1.0], [1.0, -key.size], outcomes)
    elif key.aspect == "volatility dynamics":
        scale = np.sqrt((1 - key.size) * scale**2 + key.size * np.mean(scale**2))
    f = DensityForecast(outcomes, mean=mean, scale=scale, distribution=law)
    return pd.DataFrame({"outcome": f.outcomes, "pit": f.pit, "var": f.value_at_risk(0.01)})
