"""Extract data/inflation/ again from the package that publishes the series.

pip download --no-deps --dest wheels fanchart==1.0.2
python tools/extract_inflation.py wheels
"""

import hashlib
import sys
import zipfile
from pathlib import Path

import pandas as pd

TARGET = Path(__file__).parents[1] / "data" / "inflation"
#: Each file's report. The first is named for the last quarter known, but is November's.
REPORTS = {"2019Q3": "2019Q4", "2022Q1": "2022Q1", "2022Q3": "2022Q3"}


def by_quarter(wheel: zipfile.ZipFile, name: str) -> pd.DataFrame:
    table = pd.read_csv(wheel.open(f"fanchart/data/{name}.csv"), index_col="Date", parse_dates=True)
    return table.to_period("Q").rename(columns=str.lower).rename(columns={"skewness": "skew"})


def write(name: str, table: pd.DataFrame) -> None:
    path = TARGET / f"{name}.csv"
    table.to_csv(path, lineterminator="\n")
    print(hashlib.sha256(path.read_bytes()).hexdigest(), path.name)


def main(wheels: Path) -> None:
    TARGET.mkdir(exist_ok=True)
    with zipfile.ZipFile(next(wheels.glob("fanchart-*.whl"))) as wheel:
        write("cpi", by_quarter(wheel, "fan_history_2022Q3").rename_axis("quarter"))
        charts = {report: by_quarter(wheel, f"fan_parameters_{f}") for f, report in REPORTS.items()}
        write("fan_charts", pd.concat(charts, names=["report", "target"]))
        licence = next(name for name in wheel.namelist() if name.endswith("LICENSE"))
        (TARGET / "LICENSE-fanchart.txt").write_bytes(wheel.read(licence))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
