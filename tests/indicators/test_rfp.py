import numpy as np
import pandas as pd
import pytest

import jara
from tests.tools import EXACT, FAST, exponential, noisy, table, warned


@pytest.fixture(scope="module")
def index():
    """Abundance halves from 2000 to 2004."""
    return jara.lpi(table(value=exponential(np.log(0.5) / 4, 5)).assign(species="A"), **FAST | EXACT)


def catches(first_year=2000, **species):
    return table(first_year, **species).melt("year", var_name="species", value_name="catch")


def test_a_known_ratio_from_a_result_its_folder_and_any_layout(index, tmp_path):
    species = {"Big": [1000, 1000, 1000, 1000, 2000], "Small": [1, 1, 1, 1, 4]}
    result = jara.rfp(index, catches(**species))
    assert list(result.table) == ["year", "mean", "median", "lower", "upper"]
    assert result.last.median == pytest.approx((2 + 4) / 2 / 0.5, rel=0.003)
    for layout in (table(**species), table(**species).set_index("year").T.rename_axis("species").reset_index()):
        assert jara.rfp(index.save(tmp_path, figures=False), layout).table.equals(result.table)


@pytest.mark.parametrize("columns", [{"catch": [7] * 5, "hooks": range(1, 6)}, {"A": [7] * 5, "Total": range(7, 12)}])
def test_effort_and_totals_are_not_species(columns, index):
    result = jara.rfp(index, table(**columns))
    assert result.last.median == pytest.approx(2, rel=0.003)
    assert warned(result, f'"{list(columns)[1]}"')


def test_it_starts_in_the_first_common_year(index):
    result = jara.rfp(index, catches(2002, A=[5, 5, 5, 5]))
    assert result.table["median"].tolist() == pytest.approx(2 ** (np.arange(3) / 4), rel=0.003)


def test_the_uncertainty_is_that_of_the_index():
    index = jara.lpi(table(value=noisy(-0.05, 10)).assign(species="A"), **FAST)
    result = jara.rfp(index, catches(A=[7] * 10))
    assert result.last.median == pytest.approx(1 / index.table["median"].iloc[-1], rel=1e-4)
    assert result.last.upper > 1.3 * result.last.lower


def test_records_that_start_at_zero_start_late_or_have_gaps(index):
    result = jara.rfp(index, catches(A=[0, 10, 10, np.nan, 20], B=[np.nan, np.nan, 3, 3, 3], C=[0] * 5))
    assert result.table["year"].tolist() == [2001, 2002, 2003, 2004]
    assert result.last.median == pytest.approx(3 * 2 ** (3 / 4), rel=0.003)
    for text in (
        '"A" starts at zero',
        '"B" starts late',
        "no catch record in 2003",
        'above zero: "C"',
        "starts in 2001",
    ):
        assert warned(result, text)


def test_creep_compounds_from_the_first_year(index):
    effort = pd.DataFrame({"year": [2000, 2010], "effort": [100, 200]})
    result = jara.rfp(index, catches(A=[1] * 5), effort=effort, creep=0.02)
    assert result.effort["effective"].tolist() == pytest.approx([100, 200 * 1.02**10])


@pytest.mark.parametrize(
    ("catch", "cause"),
    [
        (catches(A=[1, -2, 3]), "-2 is negative"),
        (catches(1950, A=[1, 2, 3]), "two years in common"),
        (catches(A=[0, 0, 0]), "no catch above zero"),
        (pd.concat([catches(A=[1, 2, 3])] * 2, ignore_index=True), "2000 comes twice"),
    ],
)
def test_bad_catches(catch, cause, index):
    with pytest.raises(jara.InputError, match=cause):
        jara.rfp(index, catch)
