import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import jara
from jara.indicators.lpi.averaging import Changes, NestedMean
from tests.tools import EXACT, FAST, SHORT, exponential, noisy, table, warned


def population(species, rate, region="R1", ocean="O1", first=2000, last=2020, **traits):
    return table(first, value=exponential(rate, last - first + 1)).assign(
        species=species, region=region, ocean=ocean, **traits
    )


UNEVEN = [
    population("A", -0.09, size=100),
    population("B", -0.03, size=300),
    population("A", 0.02, "R2", size=100),
    population("C", -0.05, "R3", "O2", size=320),
]


def lpi(parts, **settings):
    return jara.lpi(pd.concat(parts, ignore_index=True), **FAST | EXACT | {"jobs": 1} | settings)


def log_index(result, year=2020, group="all", table=None):
    rows = result.table if table is None else table
    return np.log(rows.set_index([rows.columns[0], "year"])["median"][group, year])


def near(value):
    return pytest.approx(value, abs=0.003)


@pytest.mark.parametrize("engine", [{}, SHORT | {"engine": "jags"}])
def test_an_uneven_hierarchy(engine):
    result = lpi(UNEVEN, by="ocean", **engine)
    first_ocean = ((-0.09 - 0.03) / 2 + 0.02) / 2
    assert list(result.table) == ["group", "year", "mean", "median", "lower", "upper"]
    assert log_index(result, 2000) == 0
    assert log_index(result) == near(20 * (first_ocean - 0.05) / 2)
    assert log_index(result, group="O1") == near(20 * first_ocean)
    assert result.summary()["yearly_change"]["median"] == pytest.approx(100 * np.expm1(-0.035), abs=0.02)
    assert result.summary()["decadal_change"]["median"] == pytest.approx(100 * np.expm1(-0.35), abs=0.1)


def test_other_levels_and_weights():
    assert log_index(lpi(UNEVEN, levels="none")) == near(20 * ((-0.09 + 0.02) / 2 - 0.03 - 0.05) / 3)
    weights = pd.DataFrame({"level": "ocean", "name": ["O1", "O2"], "weight": [3, 1]})
    assert log_index(lpi(UNEVEN, weights=weights)) == near(20 * (3 * -0.02 - 0.05) / 4)
    with pytest.raises(jara.InputError, match='but not "O2"'):
        lpi(UNEVEN, weights=weights[:1])


@pytest.mark.parametrize("level", ["ocean", "basin"])
def test_a_level_tells_populations_of_one_species_apart(level):
    parts = [
        population("A", rate, ocean=name).rename(columns={"ocean": level}) for name, rate in (("E", -0.1), ("W", 0.04))
    ]
    result = lpi(parts, by=level, levels=None if level == "ocean" else level)
    assert [log_index(result, group=name) for name in ("all", "E", "W")] == near([-0.6, -2, 0.8])


def test_a_generation_length_that_is_not_needed_is_not_checked():
    assert log_index(lpi([population("A", -0.1, generation_length="5-7")])) == near(-2)


def test_the_jackknife_leaves_out_each_species_everywhere():
    result = lpi(UNEVEN, jackknife=True)
    for species, rate in {"A": (-0.03 - 0.05) / 2, "B": ((-0.09 + 0.02) / 2 - 0.05) / 2, "C": -0.02}.items():
        assert log_index(result, group=species, table=result.jackknife) == near(20 * rate)


def test_breaks_cut_a_trait_and_an_empty_class_is_named():
    result = lpi(UNEVEN, by="size", breaks=[100, 200])
    assert result.changes["group"].tolist() == ["all", "size ≤ 100", "size > 200"]
    assert log_index(result, group="size > 200") == near(20 * -0.04)
    assert warned(result, '"100 < size ≤ 200" is empty')


def test_series_count_only_within_their_span_unless_extrapolated():
    parts = [population("Early", -0.1, last=2010), population("Late", -0.02, first=2005)]
    assert log_index(lpi(parts)) == near(5 * -0.1 + 5 * -0.06 + 10 * -0.02)
    assert log_index(lpi(parts, start_year=2008, end_year=2012), 2012) == near(2 * -0.06 + 2 * -0.02)
    assert log_index(lpi(parts, extrapolate_to=2025), 2025) == pytest.approx(5 * -0.1 + 20 * -0.06, abs=0.01)


def test_a_year_with_no_data_carries_the_index_forward():
    result = lpi([population("Early", -0.1, last=2005), population("Late", -0.02, first=2008)])
    assert log_index(result, 2008) == log_index(result, 2005) == near(-0.5)
    assert warned(result, 'carried forward for "all" in 2006–2008')
    assert result.changes["yearly"][0] == pytest.approx(100 * np.expm1((5 * -0.1 + 12 * -0.02) / 17), abs=0.02)
    assert warned(jara.rfp(result, table(catch=[1] * 21)), "no data for 2006–2008")


def test_one_species_keeps_its_uncertainty():
    result = jara.lpi(table(value=noisy(-0.03)).assign(species="Only"), jackknife=True, **FAST)
    assert result.change.lower < 100 * np.expm1(-0.03 * 29) < result.change.upper
    assert result.change.upper - result.change.lower > 10
    assert warned(result, "only one species")


def test_a_short_population_is_left_out_with_its_reason_and_workers_do_not_matter():
    parts = [*UNEVEN, population("Short", 0.5, last=2001)]
    result = lpi(parts)
    assert result.table.equals(lpi(UNEVEN[::-1], jobs=2).table)
    assert result.populations["error"].count() == 1
    assert warned(result, "1 of 5 populations could not be fitted")


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"by": "oceans"}, 'Did you mean "ocean"'), ({"start_year": 2030}, "cover 2000–2020"), ({"breaks": 3}, "no --by")],
)
def test_bad_options(settings, cause):
    with pytest.raises(jara.InputError, match=cause):
        lpi(UNEVEN, **settings)


def test_an_rlpi_table(shared):
    data = pd.read_csv(shared / "data/public/living_planet/terrestrial_Nearctic_Mammalia_pops.txt", sep="\t")
    result = jara.lpi(data[data["Binomial"].isin(["Ovis_canadensis", "Ursus_arctos"])], jobs=1, **FAST)
    assert result.changes["species"][0] == 2
    assert result.change.lower < result.change.median < result.change.upper


@given(st.lists(st.tuples(st.sampled_from("ab"), st.sampled_from("xyz"), st.floats(-1, 1)), min_size=1, max_size=12))
def test_the_streamed_mean_is_the_nested_mean_in_any_order(members):
    lineages = [(ocean, region, str(number)) for number, (ocean, region, _) in enumerate(members)]
    mean = NestedMean(lineages, 1, lambda unit: 1.0)
    for lineage, (*_, value) in zip(lineages, members, strict=True):
        overall = mean.add(lineage, Changes(np.array([0]), np.array([[value]])))
    assert overall.values.item() == pytest.approx(
        pd.DataFrame(members).groupby([0, 1]).mean().groupby(0).mean().mean().item()
    )
    assert not mean._sums
