import h5py
import pandas as pd
import pytest

import jara
from tests.tools import fast_fit


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("units.csv", {"se": "surveys_se.csv", "timeblock": 2005, "variance_weighting": [1, 2, 2]}),
        ("zeros_two.csv", {"model": "census", "criterion": "A4", "name": "Pingüino ✓"}),
        ("stocks.csv", {"model": "mixed.trends", "no_backcast_before": 2003, "threshold": [0.8, 1]}),
    ],
)
def test_a_loaded_fit_is_the_whole_result(name, settings, inputs, tmp_path):
    se = {"se": inputs / settings["se"]} if "se" in settings else {}
    fit = fast_fit(inputs / name, generation_length=7, **settings | se)
    first = fit.save(tmp_path / "first", figures=False)
    loaded = jara.load(first / "fit.nc")
    second = loaded.save(tmp_path / "second", figures=False)
    assert loaded.settings == fit.settings
    pd.testing.assert_frame_equal(loaded.data, fit.data, check_names=False, check_index_type=False)
    for file in [*first.glob("*.csv"), first / "summary.json"]:
        assert (second / file.name).read_bytes() == file.read_bytes(), file.name


@pytest.fixture
def saved(inputs, tmp_path):
    return fast_fit(inputs / "colonies.csv", model="census", generation_length=7).save(tmp_path, figures=False)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_arviz_opens_it_with_named_years_and_series(saved):
    import arviz

    posterior = arviz.from_netcdf(saved / "fit.nc").posterior
    assert posterior["log_abundance"].dims == ("chain", "draw", "year", "series")
    assert float(posterior["log_abundance"].sel(year=1995, series="North").mean()) == pytest.approx(9, abs=0.1)
    assert float(posterior["change"].median()) == pytest.approx(jara.load(saved).change.median)


def test_a_later_format_asks_for_an_upgrade(saved):
    with h5py.File(saved / "fit.nc", "a") as store:
        store.attrs["jara_format_version"] = 99
    with pytest.raises(jara.InputError, match=r"format 99.*Upgrade"):
        jara.load(saved)


def test_a_damaged_or_absent_file_is_named(saved):
    (saved / "fit.nc").write_bytes((saved / "fit.nc").read_bytes()[:5000])
    with pytest.raises(jara.InputError, match=r"fit.nc is damaged"):
        jara.load(saved)
    with pytest.raises(jara.InputError, match="There is no"):
        jara.load(saved / "elsewhere")


@pytest.mark.parametrize("pattern", ["r", "r/*_jara.rdata"])
def test_results_of_r_are_sent_to_the_audit(pattern, inputs):
    with pytest.raises(jara.InputError, match="use jara audit"):
        jara.load(next(inputs.parent.glob(f"**/{pattern}")))
