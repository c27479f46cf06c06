import io

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text

import jara
from jara.drawing.canvas import density
from jara.drawing.style import CATEGORY_COLOURS, point_style
from tests.tools import fast_fit, noisy, table

LONG_NAMES = [f"Seal Island False Bay, north-eastern landing beach, transect {number}" for number in range(26)]


@pytest.fixture(scope="module")
def fit(inputs):
    return fast_fit(inputs / "surveys.csv", generation_length=8)


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text) if text.get_text()]


def test_the_overview_shows_the_fit_s_own_numbers(fit):
    figure = fit.plot.overview()
    shown, change = texts(figure), figure.axes[3]
    assert f"median −{-fit.change.median:.1f}%" in shown
    assert all(f"{name}\n{share}%" in shown for name, share in fit._risk.whole_percentages.items())
    assert {to_hex(patch.get_facecolor()[0]).upper() for patch in change.collections if len(patch.get_facecolor())} >= {
        CATEGORY_COLOURS[name] for name in fit.probabilities
    }
    assert [line.get_label().split(":")[0] for line in figure.axes[1].get_legend().get_lines()] == fit.rates()[
        "period"
    ].tolist()
    assert {"−3 GL", "−1 GL", "2019"} <= set(shown)


@pytest.mark.parametrize(
    ("name", "count"), [("overview", 4), ("trajectory", 1), ("fits", 3), ("traces", 7), ("change", 1)]
)
def test_drawing_on_given_axes_leaves_matplotlib_s_settings_alone(name, count, fit):
    before, figure = matplotlib.rcParams["font.size"], Figure()
    assert getattr(fit.plot, name)(figure.subplots(count)) is figure
    assert len(figure.axes) == count
    assert all(panel.has_data() for panel in figure.axes)
    assert matplotlib.rcParams["font.size"] == before


def test_too_few_axes_and_unknown_series_are_named(fit):
    with pytest.raises(jara.InputError, match="4 panels"):
        fit.plot.overview(Figure().subplots())
    with pytest.raises(jara.InputError, match='Did you mean "Trawl"'):
        fit.plot.fits(series=["trawls"])


@pytest.mark.parametrize("name", ["overview", "fits"])
def test_26_long_names_stay_inside_the_figure_and_apart(name):
    data = table(**{label: noisy(-0.03, 12, seed=number) for number, label in enumerate(LONG_NAMES)})
    figure = getattr(fast_fit(data, model="census", generation_length=4, iterations=2200).plot, name)()
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    labels = {
        text.get_text(): text.get_window_extent(renderer)
        for text in figure.findobj(Text)
        if "transect" in text.get_text()
    }
    assert len(labels) == 26
    for box in labels.values():
        assert figure.bbox.contains(*box.min)
        assert figure.bbox.contains(*box.max)
        assert box.count_overlaps([*labels.values(), *(panel.bbox for panel in figure.axes)]) == 1


def test_series_differ_in_more_than_colour():
    styles = [point_style(position) for position in range(26)]
    assert len({(style["color"], style["marker"]) for style in styles}) == 26
    assert len({style["marker"] for style in styles[:9]}) == 9


@pytest.mark.parametrize(
    "settings", [{"model": "relative", "criterion": "A4"}, {"model": "mixed.trends", "timeblock": 2001}]
)
def test_every_figure_draws_for_a_collapse(settings):
    for entry in fast_fit(table(Count=[100, 20, 3, 1]), generation_length=60, **settings)._page().figures:
        figure = entry.draw()
        figure.savefig(io.BytesIO(), dpi=30)
        assert np.isfinite([(*panel.get_xlim(), *panel.get_ylim()) for panel in figure.axes]).all(), entry.name
        assert not any("nan" in text.split() for text in texts(figure)), entry.name


def test_a_density_keeps_its_mass_against_the_floor():
    grid, heights = density(np.random.default_rng(0).exponential(5, 20_000) - 100, -100, 20, floor=-100)
    assert np.trapezoid(heights, grid) == pytest.approx(1, abs=0.01)
