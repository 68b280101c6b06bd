"""What must not run in several threads."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from threading import RLock

import scipy.linalg  # noqa: F401 (SciPy has a BLAS of its own, which must be loaded to be found)
from threadpoolctl import ThreadpoolController

_pools, _turn = cache(ThreadpoolController), RLock()


def one_thread() -> AbstractContextManager[object]:
    """Limit BLAS to one thread. More add in another order, so that the last digits vary.

    At our sizes they are no faster, and on a busy machine they can wait for each other for seconds.
    """
    return _pools().limit(limits=1)


@contextmanager
def in_turn() -> Iterator[None]:
    """Take a lock: pandas changes the warning filters, and two threads can leave them changed."""
    with _turn:
        yield
