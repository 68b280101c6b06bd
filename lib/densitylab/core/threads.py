"""Keeping BLAS to one thread."""

from contextlib import AbstractContextManager
from functools import cache

import scipy.linalg  # noqa: F401 (SciPy has a BLAS of its own, which must be loaded to be found)
from threadpoolctl import ThreadpoolController

_pools = cache(ThreadpoolController)


def one_thread() -> AbstractContextManager[object]:
    """More threads add in another order, so that the last digits vary.

    At our sizes they are no faster, and on a busy machine they can wait for each other for seconds.
    """
    return _pools().limit(limits=1)
