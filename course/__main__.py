"""Set and mark the book's assignments."""

import argparse
import importlib.util
import sys
from collections import Counter
from pathlib import Path

from course import documents, marking, secret, sheets
from course.assignments import ASSIGNMENTS

_RUNS_CODE = (
    "Marking runs the students' code with your permissions. Use an account, a container or a "
    "virtual machine that holds nothing else."
)


def _set(options: argparse.Namespace) -> None:
    from course.setting import set_assignment  # Needs the optional nbgrader.

    names = sheets.roster(options.roster)
    new = set_assignment(options.assignment, names, secret.ask(), options.folder)
    print(f"Wrote {len(new)} new assignments. Give each student their own folder from")
    print(f"{options.folder / 'handouts'}, and keep everything else to yourself.")


def _mark(options: argparse.Namespace) -> None:
    if options.seconds < 1:
        raise ValueError("--seconds must be at least 1")
    print(_RUNS_CODE, flush=True)
    if not options.yes and not (sys.stdin.isatty() and input("Go on? [y/N] ").lower() == "y"):
        raise ValueError("nothing was marked. Add --yes to go on without the question")
    results, strays = marking.mark(options.folder, options.seconds)
    for student, result in results.items():
        if result.notes:
            print(f"{student}: {'; '.join(result.notes)}")
    for path in strays:
        print(f"Not marked, as it is not a notebook with exactly one id in its path: {path}")
    counts = Counter(result.status for result in results.values())
    print(", ".join(f"{count} {status}" for status, count in counts.items()), end=": ")
    print(f"see {options.folder / 'gradebook.csv'}")


def _pages(options: argparse.Namespace) -> None:
    for name in ASSIGNMENTS:
        path = Path(__file__).parents[1] / "book" / "coursework" / f"assignment_{name}.md"
        path.write_text(documents.public_page(name), encoding="utf-8")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m course", description=__doc__)
    commands = parser.add_subparsers(required=True)
    setting = commands.add_parser(
        "set",
        help="write each student's notebook and data",
        epilog=f"It asks for your secret, unless {secret.VARIABLE} holds it.",
    )
    setting.add_argument("assignment", choices=ASSIGNMENTS)
    setting.add_argument("roster", type=Path, help="a CSV file with the columns id and name")
    setting.add_argument("folder", type=Path, help="a new folder, or the same to add students")
    setting.set_defaults(run=_set)
    mark = commands.add_parser("mark", help="mark FOLDER/submissions", epilog=_RUNS_CODE)
    mark.add_argument("folder", type=Path, help="the folder that `set` wrote")
    mark.add_argument("--seconds", type=int, default=marking.CELL_SECONDS, help="for each cell")
    mark.add_argument("--yes", action="store_true", help="run the students' code without asking")
    mark.set_defaults(run=_mark)
    commands.add_parser("pages", help="rewrite the book's example pages").set_defaults(run=_pages)
    options = parser.parse_args(arguments)
    if options.run is not _pages and not importlib.util.find_spec("nbgrader"):
        sys.exit('This needs nbgrader: pip install --editable ".[course]"')
    try:
        options.run(options)
    except KeyboardInterrupt:
        sys.exit("Stopped. The same command will go on from here.")
    except (ValueError, OSError, EOFError) as error:
        sys.exit(f"error: {str(error) or 'no secret was given'}")


if __name__ == "__main__":
    main()
