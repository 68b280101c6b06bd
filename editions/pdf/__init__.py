"""The book in print, typeset from the outputs that are stored in its notebooks."""

from editions.pages import ROOT

PDF = ROOT / "_build" / "densitylab.pdf"
