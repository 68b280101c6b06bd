"""Download the public files behind the stored results, and convert them."""

import tempfile
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from densitylab.core import checks
from densitylab.data import atomic, locations

#: Seconds for which a server may stay silent.
_PATIENCE = 30


@dataclass(frozen=True)
class Source:
    """A file at one commit of a GitHub repository. ``licence`` is the repository's own."""

    repository: str
    commit: str
    path: str
    sha256: str
    licence: str
    origin: str
    convert: Callable[[Path], pd.Series | pd.DataFrame]

    @property
    def file(self) -> str:
        return self.path.rpartition("/")[2]

    def url(self, mirror: str | None = None) -> str:
        if mirror is not None:
            return f"{mirror.rstrip('/')}/{self.file}"
        return f"https://raw.githubusercontent.com/{self.repository}/{self.commit}/{self.path}"

    @property
    def credit(self) -> str:
        return (
            f"{self.origin}; from {self.path} of the GitHub repository {self.repository} "
            f"at commit {self.commit[:7]} (licence: {self.licence})"
        )


def _r_object(path: Path, name: str) -> Any:
    import rdata

    def by_second(values: Any, attributes: Any) -> pd.Series:
        return pd.Series(np.ravel(values), np.asarray(attributes["index"]))

    classes = {**rdata.conversion.DEFAULT_CLASS_MAP, "xts": by_second}
    with warnings.catch_warnings():
        # R's times then stay seconds since 1970, and its tibbles become plain tables.
        warnings.filterwarnings("ignore", "Missing constructor")
        return rdata.read_rda(path, constructor_dict=classes)[name]


def _dated(closes: pd.Series) -> pd.Series:
    return closes.set_axis(pd.to_datetime(closes.index.astype("int64"), unit="s"))


def _dax(path: Path) -> pd.Series:
    indices = _r_object(path, "indices").set_index("date")
    return _dated(indices["DAX 30 PERFORMANCE - PRICE INDEX"].dropna())


def _ftse100(path: Path) -> pd.Series:
    # The quotes passed through single precision, which turned 998.6 into 998.599976.
    return _dated(_r_object(path, "FTSE")).round(2)


def _atx(path: Path) -> pd.Series:
    table = pd.read_csv(path, sep=";", encoding="utf-8-sig", index_col="Date")
    closes = table["Last Close"].set_axis(pd.to_datetime(table.index, format="%m/%d/%Y"))
    return closes[closes.index.day_of_week < 5]  # Two rows are dated on Sundays.


def _fan_charts(path: Path) -> pd.DataFrame:
    table = _r_object(path, "boe").rename(columns={"time0": "report", "time": "target"})
    for column in ("report", "target"):  # 2004.25 is the second quarter of 2004.
        table[column] = [f"{int(time)}Q{round(time % 1 * 4) + 1}" for time in table[column]]
    return table.set_index(["report", "target"])


SOURCES = {
    "dax": Source(
        "quinfer/tsfe",
        "57993de699af97fba22ba766971b0ff8ec3d41ae",
        "data/indices.rda",
        "c58a9d0a319f47cbea4ff6b7e7e9b1265d890caac5cf4f871d1249ad2c16d055",
        "MIT",
        "Deutsche Börse's DAX, as Datastream quotes it",
        _dax,
    ),
    "atx": Source(
        "Coder-Georg21/LINQStockPrice",
        "ebc3fa730116a469f336016bdcc5773ef85d9e71",
        "ATX.csv",
        "1fff5de2f3a84608a4cad2e294bac3c0990c8c500bff658ae729705ba0f651e6",
        "none stated",
        "Wiener Börse's ATX, to judge by its layout the exchange's own export",
        _atx,
    ),
    "ftse100": Source(
        "cran/qrmdata",
        "fdf2539473e37d9624e7dbca93f006b762d87eef",
        "data/FTSE.rda",
        "6a45dede3fbf22f5e4a61006531d96e7c9ef362bdf5e61bd8ef7915aa7b6308e",
        "GPL",
        "FTSE Russell's FTSE 100, as Yahoo Finance quotes it",
        _ftse100,
    ),
    "boe": Source(
        "cran/fanplot",
        "179ef52a9eebdda40c7cd7cfd90fd45db1c4b579",
        "data/boe.RData",
        "077111268d696735227b9ed04362041e7e9b55f1a3ff0e72b86031ea11bc7dfb",
        "GPL-2",
        "The Bank of England's fan charts of CPI inflation, 2004 to 2013",
        _fan_charts,
    ),
}
TERMS = (
    "A repository's licence is no grant from the data's owner or the vendor: check that their "
    "terms cover your use, and do not pass these files on."
)


def fetch(
    names: Iterable[str] = SOURCES, *, folder: str | Path | None = None, mirror: str | None = None
) -> dict[Path, bool]:
    """Save each series as ``NAME.csv``: all of them or, after any failure, none.

    Args:
        names: Keys of ``SOURCES``.
        folder: By default ``DENSITYLAB_DATA`` or ``data/local``.
        mirror: The address of a folder with the source files, to ask instead of GitHub.

    Returns:
        Each file, and whether it is new. One that already holds the same series is kept.

    Raises:
        ValueError: If a download fails or has the wrong checksum, or a file holds other data.
    """
    target, texts = locations.local(folder), {}
    sources = {name: SOURCES[checks.choice(name, SOURCES, "series")] for name in names}
    if target.exists() and not target.is_dir():
        raise ValueError(f"{target} is a file: --data names the folder to save in")
    with tempfile.TemporaryDirectory() as scratch:
        for name, source in sources.items():
            texts[target / f"{name}.csv"] = as_text(
                source, _download(source, Path(scratch), mirror)
            )
    new = {path: not (path.exists() or path.is_symlink()) for path in texts}
    for path, text in texts.items():
        if not new[path] and not (path.is_file() and path.read_bytes() == text.encode()):
            raise ValueError(
                f"{path} exists and is not the series behind the stored results, so nothing was "
                "saved: move it away, or name another folder with --data"
            )
    try:
        _write_all(target, {path: text for path, text in texts.items() if new[path]})
    except OSError as error:
        raise ValueError(
            f"nothing was saved, because {target} cannot be written to "
            f"({error.strerror or error}): name another folder with --data"
        ) from None
    return new


def as_text(source: Source, file: Path) -> str:
    table = source.convert(file)
    if isinstance(table, pd.Series):
        table = table.rename("close").rename_axis("date")
    return table.to_csv(date_format="%Y-%m-%d", lineterminator="\n")


def _download(source: Source, scratch: Path, mirror: str | None) -> Path:
    try:
        import pooch
        import rdata  # noqa: F401
    except ImportError:
        raise ValueError("--papers needs pooch and rdata: install the 'fetch' extra") from None
    url, logger = source.url(mirror), pooch.get_logger()
    if not url.startswith(("http://", "https://")):
        raise ValueError(f"the mirror must start with http:// or https://, and {mirror!r} does not")
    level = logger.level
    logger.setLevel("WARNING")  # It would announce the scratch folder as the file's place.
    try:
        downloader = pooch.HTTPDownloader(timeout=_PATIENCE)
        checksum = f"sha256:{source.sha256}"
        return Path(pooch.retrieve(url, checksum, source.file, scratch, downloader=downloader))
    except OSError as error:  # The errors of requests are of this kind.
        raise ValueError(f"nothing was saved, because {url} {_failure(error)}") from None
    except ValueError:
        raise ValueError(
            f"nothing was saved, because what came from {url} does not have the SHA-256 "
            f"{source.sha256}: it is another file, or was cut short"
        ) from None
    finally:
        logger.setLevel(level)


def _failure(error: OSError) -> str:
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"answered {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "broke off during the transfer: try again"
    if isinstance(error, requests.ConnectionError | requests.Timeout):
        return f"could not be reached, or fell silent ({type(error).__name__}): are you online?"
    return f"could not be downloaded ({error})"


def _write_all(folder: Path, texts: dict[Path, str]) -> None:
    new_folders = [path for path in (folder, *folder.parents) if not path.exists()]
    written: list[Path] = []
    try:
        for path, text in texts.items():
            atomic.write_text(path, text, overwrite=False)
            written.append(path)
    except BaseException:
        for path in written:
            path.unlink()
        for path in new_folders:
            with suppress(OSError):
                path.rmdir()
        raise
