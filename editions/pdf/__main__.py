"""Typeset the book as a PDF. With --check, only say whether LaTeX is ready."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import yaml

from editions.pages import ROOT
from editions.pdf import PDF

WORK = ROOT / "_build" / "pdf"
DEBIAN = "texlive-xetex texlive-latex-extra texlive-fonts-recommended fonts-texgyre lmodern latexmk"
_PROGRAMS = ["xelatex", "latexmk", "kpsewhich"]
_FILES = ["mathpazo.sty", "newunicodechar.sty", "tabulary.sty", "texgyrepagella-regular.otf"]
#: What LaTeX only logs, although the page is then wrong.
_FAULTS = re.compile(r"(?m)^(?:! |Missing character|LaTeX Warning: (?:Hyper r|R)eference).*")


def missing() -> list[str]:
    return [name for name in _PROGRAMS if not shutil.which(name)] or [
        name
        for name in _FILES
        if subprocess.run(["kpsewhich", name], stdout=subprocess.DEVNULL).returncode
    ]


def configuration() -> str:
    config = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config["execute"] = {"execute_notebooks": "off"}
    config["latex"] = {
        "latex_engine": "xelatex",
        "use_jupyterbook_latex": False,
        "latex_documents": {"targetname": f"{PDF.stem}.tex"},
    }
    extensions = config["sphinx"]["local_extensions"] | {"editions.pdf.layout": "."}
    config["sphinx"]["local_extensions"] = {k: str(ROOT / path) for k, path in extensions.items()}
    config["sphinx"]["config"] |= {
        "latex_additional_files": [str(Path(__file__).with_name("densitylab.sty"))],
        "latex_domain_indices": False,
        "latex_elements": {
            "papersize": "a4paper",
            "extraclassoptions": "openany",
            "fontpkg": "",
            "fncychap": "",
            "makeindex": "",
            "printindex": "",
            "passoptionstopackages": r"\PassOptionsToPackage{no-math}{fontspec}",
            "preamble": r"\usepackage{densitylab}",
            "maketitle": r"\booktitlepage",
            "tableofcontents": r"\renewcommand{\contentsname}{Contents}\sphinxtableofcontents",
        },
        "latex_table_style": ["booktabs"],
        "latex_toplevel_sectioning": "chapter",
        "latex_use_xindy": False,
        # After the picture, so that a slider prints as its still.
        "nb_mime_priority_overrides": [["latex", "text/html", 45]],
    }
    return yaml.safe_dump(config)


def main(*, only_check: bool = False) -> None:
    if absent := missing():
        sys.exit(
            f"The PDF needs LaTeX, and {', '.join(absent)} cannot be found.\n"
            f"On Debian or Ubuntu: sudo apt install --no-install-recommends {DEBIAN}\n"
            "Elsewhere, install the full TeX Live (on a Mac, MacTeX)."
        )
    if only_check:
        return
    shutil.rmtree(WORK, ignore_errors=True)
    WORK.mkdir(parents=True)
    (WORK / "config.yml").write_text(configuration(), encoding="utf-8")
    builder = shutil.which("jupyter-book", path=Path(sys.executable).parent) or "jupyter-book"
    options = ["--builder", "latex", "--config", WORK / "config.yml", "--path-output", WORK]
    if subprocess.run([builder, "build", ROOT, *options, "-W", "--keep-going", "-q"]).returncode:
        sys.exit(1)
    tex = WORK / "_build" / "latex" / f"{PDF.stem}.tex"
    typeset = ["latexmk", "-norc", "-xelatex", "-interaction=nonstopmode", tex.name]
    done = subprocess.run(typeset, cwd=tex.parent, capture_output=True)
    faults = _FAULTS.findall(tex.with_suffix(".log").read_text("utf-8", errors="replace"))
    if faults or done.returncode:
        sys.exit("\n".join([*faults[:20], f"LaTeX failed: see {tex.with_suffix('.log')}"]))
    shutil.copyfile(tex.with_suffix(".pdf"), PDF)
    print(f"Open {PDF.relative_to(ROOT)}")


if __name__ == "__main__":
    main(only_check=sys.argv[1:] == ["--check"])
