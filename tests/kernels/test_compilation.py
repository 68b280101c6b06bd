import errno
import subprocess
import sys

import pytest
from numba.core import caching

from densitylab.kernels.compilation import compiler

KERNEL = """
from densitylab.kernels.compilation import compiler
compiled = compiler(__file__)
@compiled
def inner():
    return {}
"""
SEARCH = """
from kernel import compiled, inner
@compiled
def outer():
    return inner()
print(outer(), len(outer.stats.cache_hits))
"""


@pytest.mark.slow
def test_an_edit_to_an_included_file_recompiles(tmp_path):
    def run(value):
        (tmp_path / "kernel.py").write_text(KERNEL.format(value))
        return subprocess.check_output([sys.executable, "search.py"], cwd=tmp_path).split()

    (tmp_path / "search.py").write_text(SEARCH)
    assert [run(1), run(1), run(22)] == [[b"1", b"0"], [b"1", b"1"], [b"22", b"0"]]


def test_no_writable_folder_is_needed(monkeypatch):
    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    assert compiler()(lambda x: x + 1)(1) == 2


@pytest.mark.parametrize("step", ["save", "load"])
@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left"), EOFError()])
def test_a_cache_that_fails_is_done_without(step, error, monkeypatch):
    def refuse(*_):
        raise error

    monkeypatch.setattr(caching.IndexDataCacheFile, step, refuse)
    assert compiler()(lambda x: x + 2)(1) == 3
