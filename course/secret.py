"""Each student's random numbers, which nobody can reproduce without the lecturer's secret."""

import getpass
import hashlib
import hmac
import os
import random

import numpy as np

VARIABLE = "DENSITYLAB_SECRET"
SHORTEST = 16


def ask() -> str:
    """Never an argument, which the shell's history and the list of processes would keep."""
    secret = os.environ.get(VARIABLE)
    if secret is None:
        secret = getpass.getpass("Secret: ")
    if len(secret) < SHORTEST:
        raise ValueError(
            f"the secret needs at least {SHORTEST} characters, since students can try guesses "
            "against their data. Six random words will do"
        )
    return secret


class Streams:
    """One stream for each purpose, so that what a student sees says nothing about the rest."""

    def __init__(self, secret: str, assignment: str, student: str) -> None:
        salt = f"{assignment}/{student}".encode()
        # Slow on purpose: every guess at the secret costs as much.
        self._key = hashlib.pbkdf2_hmac("sha256", secret.encode(), salt, 200_000)

    def _seed(self, purpose: str) -> int:
        return int.from_bytes(hmac.digest(self._key, purpose.encode(), "sha256"))

    def choices(self, purpose: str) -> random.Random:
        """For the wording of a task, which should not change with NumPy's version."""
        return random.Random(self._seed(purpose))

    def numbers(self, purpose: str) -> np.random.Generator:
        return np.random.default_rng(self._seed(purpose))
