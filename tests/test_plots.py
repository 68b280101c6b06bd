import json
import re
from html import unescape

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import densitylab as dl
from densitylab import notebook
from tests.helpers import warns_of


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_histogram_is_a_density_with_a_binomial_band(rng):
    z = rng.random(1000)
    *bars, band = dl.plots.pit_histogram(z, bins=10).patches
    assert [bar.get_height() for bar in bars] == pytest.approx(
        np.histogram(z, 10, (0, 1), density=True)[0]
    )
    assert (band.get_y(), band.get_height()) == pytest.approx((0.82, 0.37))


def test_correlograms_and_qq_plot_show_the_data(rng):
    f = dl.DensityForecast(rng.standard_normal(2000))
    squares = (f.pit - f.pit.mean()) ** 2
    assert dl.plots.correlograms(f)[1].patches[0].get_height() == pytest.approx(
        squares.autocorr(), abs=2e-3
    )
    assert dl.plots.qq_plot(f).lines[1].get_ydata() == pytest.approx(np.sort(f.normal_scores))


def test_bands_mark_the_outcomes_outside(sp500):
    f = dl.forecast(sp500, "ewma", start="2020")
    assert (
        len(dl.plots.forecast_bands(f).lines[1].get_ydata())
        == ((f.pit < 0.01) | (f.pit > 0.99)).sum()
    )
    assert (
        len(dl.plots.var_chart(f.outcomes, f.value_at_risk(0.01)).lines[2].get_ydata())
        == (f.pit < 0.01).sum()
    )


def test_a_changed_figure_changes_its_text(rng):
    z = rng.random(500)
    texts = {notebook.describe(dl.plots.pit_histogram(values).figure) for values in (z, z, z**1.2)}
    assert len(texts) == 2


def test_tables_are_never_truncated(monkeypatch):
    shown = []
    monkeypatch.setattr(notebook, "display", lambda bundle, raw: shown.append(bundle))
    notebook.table(pd.DataFrame({"<b>": np.arange(500) + 0.25}), "Many rows.", digits=2)
    assert all("250.25" in text for text in shown[0].values())
    assert "<b>" not in shown[0]["text/html"]


def test_named_outputs_are_numbered_and_keep_their_number_when_run_again(monkeypatch):
    shown, quoted = [], {}
    monkeypatch.setattr(notebook, "display", lambda bundle, raw: shown.append(bundle["text/plain"]))
    monkeypatch.setattr(notebook, "quote", quoted.update)
    monkeypatch.setattr(notebook, "_numbering", notebook._Numbering(chapter=4))
    for name in ("first", None, "second", "first"):
        notebook.table({"a": [1.0]}, "Caption.", name=name)
    assert [text.partition("Caption")[0] for text in shown] == [
        "Table 4.1. ",
        "",
        "Table 4.2. ",
        "Table 4.1. ",
    ]
    notebook.figure("Empty.", name="first")
    assert quoted == {
        "table-first": "Table 4.1",
        "table-second": "Table 4.2",
        "figure-first": "Figure 4.1",
    }


def test_a_slider_holds_every_frame_and_describes_them_all(monkeypatch):
    shown = []
    monkeypatch.setattr(notebook, "display", lambda bundle, raw: shown.append(bundle))

    def draw(slope):
        plt.subplots()[1].plot([0, slope])

    notebook.slider(draw, [1, 2, 3], 'a "slope" < {}', "A line.", start=2)
    html, text = shown[0]["text/html"], shown[0]["text/plain"]
    frames = json.loads(unescape(re.search('data-frames="(.*?)"', html)[1]))
    assert len({*frames}) == len({*text.splitlines()}) == 3
    assert frames[1].endswith(shown[0]["image/png"]) and 'value="1"' in html
    assert "a &quot;slope&quot; &lt; 2</output>" in html and not plt.get_fignums()
    with pytest.raises(ValueError, match="start must be one of them"):
        notebook.slider(draw, [1, 2], "{}", "A line.", start=3)


@pytest.fixture(scope="module")
def ewma(sp500):
    return dl.forecast(sp500, "ewma", start="2015", end="2019")


def bins(f):
    return np.histogram(f.pit, 20, (0, 1))[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("plot", "slip", "code"),
    [
        ("pit_histogram_from_counts", lambda f: [100 * bins(f) / len(f)], "wrong-quantity"),
        ("pit_histogram_from_counts", lambda f: [f.pit], "wrong-quantity"),
        ("pit_histogram_from_counts", lambda f: [f.exceptions(0.01)], "wrong-quantity"),
        ("pit_histogram", lambda f: [f.value_at_risk(0.01)], "wrong-quantity"),
        ("pit_histogram", lambda f: [f.exceptions(0.01)], "wrong-quantity"),
        ("pit_histogram", lambda f: [f.pit.round(1)], "ties"),
        ("correlograms", lambda f: [f.exceptions(0.05)], "wrong-quantity"),
        ("qq_plot", lambda f: [f.outcomes], "wrong-quantity"),
        ("qq_plot", lambda f: [100 * f.pit], "wrong-quantity"),
        ("traffic_light", lambda f: [f.outcomes < f.value_at_risk(0.01)], "wrong-quantity"),
        ("var_chart", lambda f: [1 * f.exceptions(0.01), f.value_at_risk(0.01)], "wrong-quantity"),
    ],
)
def test_a_plot_of_the_wrong_quantity_says_so(ewma, plot, slip, code):
    with warns_of(code):
        getattr(dl.plots, plot)(*slip(ewma))


@pytest.mark.filterwarnings("error")
def test_plots_of_the_right_quantity_are_quiet(ewma):
    dl.plots.pit_histogram(ewma.pit)
    dl.plots.pit_histogram_from_counts(bins(ewma))
    dl.plots.qq_plot(ewma.normal_scores)
    dl.plots.traffic_light(ewma.exceptions(0.01))


def test_impossible_counts_and_decisions_are_refused():
    with pytest.raises(ValueError, match="negative"):
        dl.plots.pit_histogram_from_counts([5, -1, 3])
    decisions = pd.DataFrame([[0.4, 0.001]]) < 0.05
    for table in (decisions, decisions.astype(int)):
        with pytest.raises(ValueError, match="decisions"):
            dl.plots.rejection_map(table)


@pytest.mark.filterwarnings("error")
def test_a_sample_too_short_to_fill_the_bins_is_not_taken_for_flags():
    dl.plots.pit_histogram([0.12, 0.33, 0.52, 0.71, 0.93])
    dl.plots.pit_histogram([0.12, 0.33, 0.52, 0.71, 0.93], bins=150)


def test_decisions_stored_as_numbers_are_doubted():
    pvalues = pd.DataFrame([[0.4, 0.001], [np.nan, 0.7]])
    for table in ((pvalues < 0.05) * 1.0, (pvalues < 0.05).where(pvalues.notna())):
        with warns_of("wrong-quantity"):
            dl.plots.rejection_map(table)


def test_counts_sorted_by_size_are_drawn_in_the_order_of_their_bins(ewma):
    for cells in (
        pd.cut(ewma.pit, np.linspace(0, 1, 21), right=False),
        (20 * ewma.pit).astype(int),
    ):
        ax = dl.plots.pit_histogram_from_counts(cells.value_counts())
        heights = [bar.get_height() for bar in ax.containers[0]]
        assert heights == pytest.approx(bins(ewma) / bins(ewma).mean())
