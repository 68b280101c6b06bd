"""What an install without extras declares, and what it can do."""

import email
import subprocess
import sys
import zipfile
from pathlib import Path, PurePosixPath

import pytest

import densitylab as dl

ROOT = Path(__file__).parents[1]
#: Words from the text of each licence, by its SPDX name.
LICENCES = {
    "MIT": "Permission is hereby granted",
    "BSD-3-Clause": "BSD 3-Clause License",
    "GPL-3.0-only": "GNU GENERAL PUBLIC LICENSE",
}


def test_the_wheel_declares_the_licence_of_everything_in_it(tmp_path):
    builders = pytest.importorskip("hatchling.builders.wheel")
    (built,) = builders.WheelBuilder(str(ROOT)).build(directory=str(tmp_path))
    with zipfile.ZipFile(built) as wheel:
        info = f"densitylab-{dl.__version__}.dist-info"
        metadata = email.message_from_bytes(wheel.read(f"{info}/METADATA"))
        shipped = {wheel.read(n) for n in wheel.namelist() if "LICENSE" in PurePosixPath(n).name}
        declared = {wheel.read(f"{info}/licenses/{n}") for n in metadata.get_all("License-File")}
    assert declared == shipped
    names = [[name for name, words in LICENCES.items() if words in t.decode()] for t in shipped]
    assert {name for (name,) in names} == {*metadata["License-Expression"].split(" AND ")}


@pytest.mark.slow
def test_without_ipython_the_chapters_tables_are_printed():
    code = """
import sys
sys.modules["IPython"] = None
from densitylab import audit, notebook, stored_cells
notebook.table({"rate": [0.05126]}, "Sizes")
audit.paper_table(stored_cells().query("table == 'care-1'"), "Rejections")
"""
    printed = subprocess.check_output([sys.executable, "-X", "utf8", "-c", code], encoding="utf-8")
    assert printed.split()[:5] == ["Sizes", "rate", "0", "0.051", "Rejections"]
