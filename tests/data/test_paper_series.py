"""``densitylab fetch --papers`` against a server on loopback."""

import hashlib
import sys
import tempfile
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pandas as pd
import pytest
import rdata

import densitylab as dl
from densitylab.cli import main
from densitylab.data import atomic, locations, paper_series
from densitylab.studies.replication import STUDIES, run_study

ATX = (
    "\ufeffDate;Open;High;Low;Last Close;Chg.%;\n"
    '"03/01/2024";"0.00";"0.00";"0.00";"100.50";"-";\n'
    '"03/03/2024";"0.00";"0.00";"0.00";"100.50";"-";\n'
    '"03/04/2024";"0.00";"0.00";"0.00";"101.00";"+0.50%";'
)


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        name = self.path.lstrip("/")
        if name not in self.server.files:
            return self.send_error(404)
        body = self.server.files[name]
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[: len(body) // 2] if name in self.server.broken else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as running:
        running.files, running.broken = {}, set()
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield running
        running.shutdown()


@pytest.fixture
def fetch(server, tmp_path, monkeypatch, capsys):
    """Runs the command, and lists every file and folder that it left, temporary ones too."""
    home = tmp_path / "home"
    home.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(home))
    monkeypatch.setenv("XDG_CACHE_HOME", str(home))

    def run(*names):
        mirror = f"http://127.0.0.1:{server.server_port}"
        status = main(["fetch", "--papers", *names, "--mirror", mirror, "--data", f"{home}/data"])
        output = capsys.readouterr()
        return status, output.out + output.err, sorted(path.name for path in home.rglob("*"))

    run.folder = home / "data"
    return run


@pytest.fixture
def made_up(server, tmp_path, monkeypatch):
    """Two tiny sources in the layouts of the real ones."""
    indices = {"date": [86400.0, 345600.0], "DAX 30 PERFORMANCE - PRICE INDEX": [None, 7.5]}
    rdata.write_rda(tmp_path / "indices.rda", {"indices": pd.DataFrame(indices)})
    server.files |= {"indices.rda": (tmp_path / "indices.rda").read_bytes()}
    server.files |= {"ATX.csv": ATX.encode()}
    for name in ("dax", "atx"):
        source = paper_series.SOURCES[name]
        digest = hashlib.sha256(server.files[source.file]).hexdigest()
        monkeypatch.setitem(paper_series.SOURCES, name, replace(source, sha256=digest))


@pytest.fixture
def real(server):
    for source in paper_series.SOURCES.values():
        path = locations.local() / "sources" / source.file
        if not path.is_file():
            pytest.skip(f"needs sources/{source.file} in DENSITYLAB_DATA")
        server.files[source.file] = path.read_bytes()


def test_the_real_sources_give_the_very_inputs_of_every_stored_result(real, fetch):
    status, text, left = fetch()
    assert status == 0 and left == ["atx.csv", "boe.csv", "data", "dax.csv", "ftse100.csv"]
    assert all(source.repository in text for source in paper_series.SOURCES.values())
    inputs = {pair for name in STUDIES for pair in dl.stored_run(name).attrs["inputs"].items()}
    saved = {(p.name, hashlib.sha256(p.read_bytes()).hexdigest()) for p in fetch.folder.iterdir()}
    assert saved == {pair for pair in inputs if pair[0] != "sp500.csv"}
    fresh, stored = dl.replicate("regression-2", data=fetch.folder), dl.stored_cells("regression-2")
    pd.testing.assert_frame_equal(fresh, stored, rtol=1e-6)
    fresh = run_study("fan-charts", dl.Runner(), reps=None, data=fetch.folder, save=False)
    pd.testing.assert_frame_equal(fresh, dl.stored_run("fan-charts"), rtol=1e-6)


def test_converts_credits_and_keeps(made_up, fetch):
    status, text, _ = fetch("dax", "atx")
    assert status == 0 and text.count("saved") == 2 and "Datastream" in text and "terms" in text
    assert (fetch.folder / "dax.csv").read_text() == "date,close\n1970-01-05,7.5\n"
    atx = (fetch.folder / "atx.csv").read_text()
    assert atx == "date,close\n2024-03-01,100.5\n2024-03-04,101.0\n"
    status, text, _ = fetch("dax", "atx")
    assert status == 0 and text.count("kept") == 2


@pytest.mark.parametrize("files", ["made_up", "real"])
@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda server: server.files.update({"ATX.csv": b"other"}), "SHA-256"),
        (lambda server: server.files.pop("ATX.csv"), "404"),
        (lambda server: server.broken.add("ATX.csv"), "broke off"),
    ],
)
def test_a_failure_names_its_cause_and_leaves_nothing(files, damage, cause, server, fetch, request):
    request.getfixturevalue(files)
    damage(server)
    status, text, left = fetch("dax", "atx")
    assert (status, left) == (1, []) and cause in text and "ATX.csv" in text


def test_a_full_disk_leaves_no_series(made_up, fetch, monkeypatch):
    def write_text(path, *arguments, real=atomic.write_text, **options):
        if path.name == "atx.csv":
            raise OSError("No space left on device")
        real(path, *arguments, **options)

    monkeypatch.setattr(atomic, "write_text", write_text)
    assert fetch("dax", "atx")[::2] == (1, [])


def test_a_file_with_other_data_is_never_overwritten(made_up, fetch):
    fetch.folder.mkdir()
    (fetch.folder / "atx.csv").write_text("mine")
    status, text, left = fetch("dax", "atx")
    assert (status, left) == (1, ["atx.csv", "data"]) and "is not the series" in text
    assert (fetch.folder / "atx.csv").read_text() == "mine"


def test_bad_requests(fetch, monkeypatch):
    assert "is shipped" in fetch("sp500")[1]
    assert "dax" in fetch("nikkei")[1]
    monkeypatch.setitem(sys.modules, "pooch", None)
    assert "'fetch' extra" in fetch()[1]


def test_addresses_are_pinned_to_a_commit():
    assert paper_series.SOURCES["ftse100"].url() == (
        "https://raw.githubusercontent.com/cran/qrmdata/"
        "fdf2539473e37d9624e7dbca93f006b762d87eef/data/FTSE.rda"
    )


def test_an_empty_mirror_is_refused_rather_than_ignored():
    # The address alone is checked, so that a failure of this test sends no request.
    assert paper_series.SOURCES["dax"].url("") == "/indices.rda"
