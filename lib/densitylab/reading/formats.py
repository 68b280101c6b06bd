"""File formats that are not read, recognised so that an error can name them."""

from pathlib import Path

_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old or a locked Excel file",
    b"<stata_dta>": "a Stata file",
    b"PAR1": "a Parquet file",
    b"ARROW1": "a Feather file",
    b"\x89HDF": "an HDF5 file",
    b"MATLAB 5": "a MATLAB file",
    b"MATLAB 7": "a MATLAB file",
    b"$FL2": "an SPSS file",
    b"RDX": "an R data file",
    b"X\n\0\0": "an R data file",
    b"\x93NUMPY": "a NumPy file",
    b"\x80\x04\x95": "a Python pickle",
    b"\x80\x05\x95": "a Python pickle",
    b"SQLite format": "an SQLite database",
    b"%PDF": "a PDF",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
    b"7z\xbc\xaf": "a 7z archive",
    b"Rar!": "a RAR archive",
}
#: Formats without a signature of their own at the start.
_SUFFIXES = {
    ".dta": "a Stata file",
    ".sas7bdat": "a SAS file",
    ".xpt": "a SAS file",
    ".wf1": "an EViews file",
    ".ods": "an OpenDocument spreadsheet",
    ".xlsb": "a binary Excel file",
    ".numbers": "a Numbers file",
    ".npz": "a NumPy file",
    ".docx": "a Word document",
}


def refuse_foreign(content: bytes, path: Path) -> None:
    kind = next((kind for mark, kind in _SIGNATURES.items() if content.startswith(mark)), None)
    if kind is None and b"\0" in content[:2000]:
        kind = _SUFFIXES.get(path.suffix.lower())
    if kind:
        raise ValueError(f"this is {kind}: save the table as xlsx or CSV")
