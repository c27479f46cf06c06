import io

import matplotlib.style
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image
from scipy.ndimage import binary_dilation

from jara.drawing.report import save_png
from jara.drawing.style import styled
from tests.tools import fast_fit, noisy, table


@pytest.fixture(scope="module")
def fit():
    return fast_fit(table(Trawl=noisy(-0.04), Nets=noisy(-0.04, seed=1)), generation_length=8)


def pixels(figure):
    figure.savefig(image := io.BytesIO(), format="png")
    return np.asarray(Image.open(image).convert("L"))


@pytest.mark.parametrize("style", ["dark_background", "fivethirtyeight"])
def test_a_user_s_style_changes_no_pixel_and_is_left_alone(style, fit):
    plain = pixels(fit.plot.trajectory())
    with matplotlib.style.context(style):
        before = dict(matplotlib.rcParams)
        assert np.array_equal(pixels(fit.plot.trajectory()), plain)
        assert dict(matplotlib.rcParams) == before


def test_a_user_s_dark_axes_get_a_light_ground(fit):
    with matplotlib.style.context("dark_background"):
        panel = Figure().subplots()
        fit.plot.change(panel)
    assert panel.get_facecolor() == (1, 1, 1, 1)
    assert panel.xaxis.label.get_color() == "white"


@pytest.mark.parametrize("name", ["trajectory", "log_fits", "rates"])
def test_stamped_axes_lie_where_matplotlib_draws_its_own(name, fit, tmp_path):
    figure = getattr(fit.plot, name)()
    theirs = pixels(figure) < 160
    styled(save_png)(figure, tmp_path / "ours.png")
    assert not figure.axes[0].xaxis.get_visible()
    ours = np.asarray(Image.open(tmp_path / "ours.png").convert("L")) < 160
    for one, other in ((ours, theirs), (theirs, ours)):
        assert not (one & ~binary_dilation(other, np.ones((3, 3)), 4)).any()
