"""What each command does with its parsed options."""

import sys
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from textwrap import fill, indent
from typing import Any

import pandas as pd

import densitylab as dl
from densitylab.core import checks
from densitylab.data import atomic, download, paper_series

#: 1 and 2 are taken, by an error and by a wrong option.
_STATUS = {"pass": 0, "inconclusive": 3, "fail": 4}


def replicate(
    tables: list[str], format: str | None = None, check: bool = False, **options: Any
) -> None:
    from densitylab.studies import checking, replication, verdicts  # Loads numba.

    if check:
        if format or {*options} - {"data", "jobs", "scheduler"}:
            raise ValueError(
                "--check repeats each stored run as it was made, and takes only tables, --data, "
                "--jobs and --scheduler"
            )
        return _account(checking.check(tables, progress=True, **options))
    unsaved = None
    try:
        cells = dl.replicate(tables or None, progress=True, **options)
    except replication.Unsaved as error:
        cells, unsaved = error.cells, error
    if format == "csv":
        cells[verdicts.COLUMNS].to_csv(
            sys.stdout, index=False, float_format="%.7g", lineterminator="\n"
        )
    else:
        for name, table in cells.groupby("table", sort=False):
            print(dl.to_latex(table, caption=name) if format == "latex" else _as_text(name, table))
        held = [table for table in tables if table in replication.ONE_ROW_A_CELL]
        if held and format != "latex" and "all_variants" not in options:
            print(f"Add --all-variants for the inferred variants of {', '.join(held)}.")
    if unsaved:
        raise unsaved


def _account(found: list[Any]) -> None:
    for one in found:
        values = f"{one.compared:,} values"
        if one.changed:
            values = f"{one.changed:,} of {values}"
        if one.status == "skipped":
            values = f"the {values} that need no missing file match" if one.compared else ""
        other = f"; not the stored run's {', '.join(one.other_files)}" if one.other_files else ""
        print(f"{one.name:<22}{one.status:<9}{values}{other}".rstrip())
    if unusable := {file: text for one in found for file, text in one.problems.items()}:
        print(*(fill(text, 100, subsequent_indent="    ") for text in unusable.values()), sep="\n")
    count = Counter(one.status for one in found)
    print(
        f"{count['matched']} matched, {count['changed']} changed, "
        f"{count['skipped']} skipped for want of a file",
        flush=True,
    )
    if changed := [one.name for one in found if one.changed]:
        raise ValueError(f"the stored results differ from today's: {', '.join(changed)}")


def _as_text(name: str, cells: pd.DataFrame) -> str:
    notes = [note for note in cells["note"].unique() if note]
    shown = cells[["row", "column", "variant", "published", "replicated", "se", "verdict"]].assign(
        note=[f"[{notes.index(note) + 1}]" if note else "" for note in cells["note"]]
    )
    lines = [name, shown.to_string(index=False, float_format="{:.4g}".format, na_rep=""), ""]
    lines += [
        fill(f"[{i}] {note}", 100, subsequent_indent="    ") for i, note in enumerate(notes, 1)
    ]
    for variant, verdicts in cells.groupby("variant")["verdict"]:
        counts = ", ".join(f"{n} {verdict}" for verdict, n in verdicts.value_counts().items())
        lines.append(f"{name}, {variant}: {counts}")
    return "\n".join([*lines, ""])


def _report(
    make: Callable[..., Any],
    source: str,
    format: str = "text",
    html: str | None = None,
    exit_status: bool = False,
    **options: Any,
) -> int:
    page = None if html is None else atomic.file_path(html)
    for read in filter(None, [source, options.get("observed")]):
        if page and page.exists() and Path(read).exists() and page.samefile(read):
            raise ValueError("--html would overwrite the input file: give another name")
    report = make(source, **options)
    if html:
        report.to_html(html)
    if format != "text":
        for note in report.notes:
            print(note, file=sys.stderr)
    with suppress(BrokenPipeError):  # A reader that has seen enough must not lose the status.
        print(getattr(report, f"to_{format}")().rstrip("\n"))
    return _STATUS[report.verdict] if exit_status else 0


def evaluate(source: str, **options: Any) -> int:
    if "models" in options:
        options["models"] = ",".join(options["models"]).split(",")
    from densitylab.report.evaluating import IN_TERMINAL

    before = IN_TERMINAL.set(True)
    try:
        return _report(dl.evaluate, source, progress=sys.stderr.isatty(), **options)
    finally:
        IN_TERMINAL.reset(before)


def backtest(source: str, **options: Any) -> int:
    return _report(dl.backtest_file, source, **options)


def fetch(
    names: list[str], data: str | None = None, papers: bool = False, mirror: str | None = None
) -> None:
    if papers:
        _fetch_papers(names, data, mirror)
    elif mirror is not None:
        raise ValueError("--mirror needs --papers")
    else:
        _fetch_yahoo(names, data)


def _fetch_papers(names: list[str], data: str | None, mirror: str | None) -> None:
    if "sp500" in names:
        raise ValueError("the S&P 500 behind the stored results is shipped: leave sp500 out")
    files = paper_series.fetch(names or paper_series.SOURCES, folder=data, mirror=mirror)
    for path, new in files.items():
        print(f"{'saved' if new else 'kept'} {path}")
        print(indent(fill(paper_series.SOURCES[path.stem].credit, 96), "    "))
    print(fill(paper_series.TERMS, 100))


def _fetch_yahoo(names: list[str], data: str | None) -> None:
    failures = []
    for name in [checks.choice(n, download.TICKERS, "index") for n in names or download.TICKERS]:
        try:
            print(f"saved {download.fetch(name, folder=data)}")
        except FileExistsError as error:
            print(f"kept: {error}")
        except download.RateLimitError:
            raise
        except ValueError as error:
            failures.append((name, error))
    if failures:
        raise ValueError(f"{', '.join(name for name, _ in failures)} not saved: {failures[0][1]}")
