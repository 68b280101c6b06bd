"""Sphinx's settings for the slides."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))

project = "Evaluating density forecasts"
extensions = ["myst_parser", "sphinx_revealjs", "sphinx-mathjax-offline", "course.quotations"]
myst_enable_extensions = ["colon_fence", "dollarmath"]
revealjs_html_theme = "revealjs-simple"
revealjs_style_theme = "white"
revealjs_static_path = ["static"]
revealjs_css_files = ["slides.css"]
revealjs_js_files = ["slides.js"]
revealjs_script_plugins = [{"name": "RevealNotes", "src": "revealjs/plugin/notes/notes.js"}]
revealjs_script_conf = """{
    width: 1280, height: 720, margin: 0.05, center: false, hash: true,
    slideNumber: "c/t", transition: "none", controls: false, pdfSeparateFragments: false
}"""
html_copy_source = False
