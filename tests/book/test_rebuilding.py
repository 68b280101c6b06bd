"""A build skips a notebook only if that very notebook has run since its inputs changed."""

import json
import os
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

from tools import run_notebooks

EXTENSION = Path(__file__).parents[2] / "book" / "_ext" / "freshness.py"
NOTEBOOK = '{"metadata": {}, "cells": []}'


@pytest.fixture
def clone(tmp_path):
    for name, text in {
        "book/_ext/freshness.py": EXTENSION.read_text(encoding="utf-8"),
        "lib/densitylab/core/density.py": "",
        "data/results/care-1.csv": "",
        "_build/executed/chapters/pit.ipynb": NOTEBOOK,
    }.items():
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text(text, encoding="utf-8")
        os.utime(tmp_path / name, (0, 2e9 if "executed" in name else 1e9))
    return tmp_path


def read(clone, page="pit", text=NOTEBOOK):
    """Whether the page would be executed, and the files on which it depends."""
    source, noted = [text], []
    env = SimpleNamespace(
        doc2path=lambda name: clone / f"{name}.ipynb", note_dependency=noted.append
    )
    when_read = runpy.run_path(str(clone / "book/_ext/freshness.py"))["when_read"]
    when_read(SimpleNamespace(env=env), f"book/chapters/{page}", source)
    return "mystnb" not in json.loads(source[0])["metadata"], {Path(path).name for path in noted}


def test_a_notebook_that_has_just_run_is_not_run_again(clone):
    assert read(clone) == (False, {"density.py", "care-1.csv"})


def test_another_or_an_edited_notebook_is_run(clone):
    assert read(clone, "klic")[0] and read(clone, text=NOTEBOOK + " ")[0]


@pytest.mark.parametrize("changed", ["lib/densitylab/core/density.py", "data/results/care-1.csv"])
def test_a_change_to_the_library_or_the_data_runs_it_again(clone, changed):
    os.utime(clone / changed, (0, 2.1e9))
    assert read(clone)[0]


def test_a_notebook_is_found_by_its_name():
    found = [run_notebooks.called(name) for name in ("klic", "replication/klic", "scorecard")]
    assert [path.parent.name for path in found] == ["chapters", "replication", "replication"]
    with pytest.raises(SystemExit, match="nowhere"):
        run_notebooks.called("nowhere")


def test_an_edited_source_is_noticed(tmp_path):
    source, original = tmp_path / "pit.py", run_notebooks.called("pit")
    source.write_bytes(original.read_bytes())
    assert run_notebooks.is_edited(source)
    source.with_suffix(".ipynb").write_bytes(original.with_suffix(".ipynb").read_bytes())
    assert not run_notebooks.is_edited(source)
    source.write_bytes(original.read_bytes() + b"\n# %%\nprint(1)\n")
    assert run_notebooks.is_edited(source)
