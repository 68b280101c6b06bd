"""The report as one self-contained web page."""

import base64
import io
from typing import Any

import jinja2
import matplotlib
import numpy as np
from matplotlib.figure import Figure

from densitylab import plots
from densitylab.core.doubt import quietly
from densitylab.report import tables
from densitylab.report.assessment import Assessment
from densitylab.report.contests import LEAD_SHARE, Contest
from densitylab.report.decision import caution


def _figure(height: float, panels: int = 1) -> tuple[Figure, Any]:
    """With fixed margins, since fitting them to the labels takes as long as drawing."""
    figure = Figure(figsize=(7.2, height), layout="none")  # type: ignore[arg-type]
    left = 0.09 if panels > 1 else 0.135  # Outcomes may be sums of money, with six digits.
    figure.subplots_adjust(left, 0.48 / height, 0.98, 1 - 0.27 / height, wspace=0.52)
    return figure, figure.subplots(1, panels)


def _encoded(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=130)
    return base64.b64encode(image.getvalue()).decode()


def _figures(a: Assessment) -> list[tuple[str, str]]:
    """Images with their captions. No text of the user's goes into an image."""
    figures = []
    with matplotlib.rc_context(plots.STYLE), quietly():
        if a.var is not None and a.outcomes is not None:
            figure, ax = _figure(2.6)
            plots.draw_var(a.outcomes, a.var, a.hits, ax).set_ylabel("Outcome")
            figures.append((_encoded(figure), "Outcomes, minus the VaR, and the exceptions."))
        if a.pit is not None:
            figure, axes = _figure(2.4, panels=3)
            plots.pit_histogram_from_counts(np.histogram(a.pit, 20, (0, 1))[0], ax=axes[0])
            if a.scores is None:
                axes[1].set_axis_off()
            else:
                plots.qq_plot(a.scores, ax=axes[1])
            plots.correlograms(a.pit, powers=[2], lags=min(30, len(a.pit) // 3), axes=axes[2])
            caption = (
                "PIT histogram, normal Q-Q plot and autocorrelation of the squared centred PIT. "
                "For a sound forecast about 95% of each lies in the grey band."
            )
            figures.append((_encoded(figure), caption))
    return figures


def _lead_figure(contest: Contest) -> str:
    with matplotlib.rc_context(plots.STYLE):
        (figure, ax), gap = _figure(2.2), contest.behind(contest.losses.columns[1])
        leaders = ("the best model leads", "the second leads")
        plots.fluctuation(gap, share=LEAD_SHARE, leaders=leaders, ax=ax)
        return _encoded(figure)


def render(report: Any, featured: list[Assessment]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("densitylab.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template("page.html").render(
        report=report,
        figures=_figures,
        lead_figure=_lead_figure,
        tables=tables,
        caution=caution(report.assessments),
        featured=featured,
    )
