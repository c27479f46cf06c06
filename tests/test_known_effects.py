"""What each option does, where that is known: the value that it must give, or the way that it must move a figure.

test_every_option.py shows only that an option does something. The options of an assessment's verdict, and those that
need files of their own, have such tests beside their features.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest

import jara
from tests.catch.simulation import simulate_catches
from tests.tools import EXACT, exponential, noisy, table

QUICK = {"engine": "fast", "iterations": 1200, "burn_in": 200, "chains": 2, "seed": 1, "jobs": 1}
# With a generation of 6 years, R-JARA's window is 17 years.
FIT = QUICK | {"generation_length": 6}
SURE = FIT | EXACT
STILL = {"generation_length": 6, "natural_error": 0, "impact_error": 0, "observation_error": 0, "seed": 1}
# Level until 2010, and then falling by 5% a year until 2019.
KINKED = 1000 * np.exp(-0.05 * np.maximum(np.arange(20) - 10, 0))
THREE = table(A=exponential(-0.1, 20), B=exponential(0, 20) + 1e-9 * np.arange(20), C=exponential(0.01, 20, 4000))
POPULATIONS = pd.concat(
    table(value=exponential(rate, 11)).assign(species=name, ocean=ocean, size=size)
    for name, rate, ocean, size in (("A", -0.09, "East", 1), ("B", -0.03, "East", 2), ("C", 0.03, "West", 9))
).reset_index(drop=True)
CATCHES = simulate_catches(np.random.default_rng(1), np.geomspace(40, 10, 15), 2, regions=3, first_year=2000)
CATEGORIES = pd.DataFrame({"species": list("ABC"), "y2000": ["LC", "VU", "EN"], "y2020": ["LC", "EN", "CR(PE)"]})
RUNS = pd.DataFrame({"species": list("AAAB"), "run": list("abcd"), "year": 2000, "Bratio": [0.2, 1.1, 1.4, 0.5]})

# Each is a command, its table and its usual keywords.
CASES = {
    "steady": ("fit", [table(A=exponential(-0.03))], SURE),
    "kinked": ("fit", [table(A=KINKED)], FIT | {"min_observation_error": 0.001, "variance_weighting": "fixed"}),
    "noisy": ("fit", [table(A=noisy(-0.025, 20))], FIT),
    "short": ("fit", [table(A=noisy(-0.03, 8))], FIT),
    "growing": ("fit", [table(A=exponential(0.1, 8))], SURE),
    "census": ("fit", [THREE], SURE | {"model": "census"}),
    "growing census": ("fit", [table(A=exponential(0.1, 8), B=exponential(0.1, 8, 50))], SURE | {"model": "census"}),
    "gappy census": ("fit", [table(A=noisy(0, 20), B=[*noisy(0, 8), *[np.nan] * 12])], FIT | {"model": "census"}),
    "mixed": ("fit", [THREE], SURE | {"model": "mixed.trends"}),
    "late mixed": ("fit", [THREE.assign(C=THREE["C"][5:])], SURE | {"model": "mixed.trends"}),
    "repeated": ("fit", [pd.DataFrame({"year": np.repeat(range(2000, 2010), 2), "count": [10, 30] * 10})], SURE),
    "logs": ("fit", [table(A=np.linspace(3, 2, 20))], SURE),
    "hindcast": ("hindcast", [table(A=exponential(-0.03))], SURE | {"peels": [0, 1], "speedup": False}),
    "counts": ("counts", [CATCHES], QUICK | {"r_max": 0.5, "iterations": 2400}),
    "lpi": ("lpi", [POPULATIONS], QUICK | EXACT),
    "rli": ("rli", [CATEGORIES], {"seed": 1}),
    "stocks": ("stocks", [RUNS], {}),
    "still": ("simulate", [], STILL),
    "long": ("simulate", [], STILL | {"years": 800, "mean_rate": -0.4}),
    "traits": ("life_history", [], {"age_at_maturity": 10, "maximum_age": 30}),
}


@cache
def outcome(case, **changes):
    command, arguments, keywords = CASES[case]
    return getattr(jara, command)(*arguments, **keywords | changes)


def percent(log_change):
    return 100 * np.expm1(log_change)


def change(fit):
    return fit.change.median


def width(fit):
    return fit.change.upper - fit.change.lower


def population(fit):
    return fit.trajectories.query("name == 'global'").set_index("yr")["mu"]


def projected(fit):
    return population(fit).iloc[-1]


def last_rate(fit):
    return fit.projection_rates()["median"][0]


def parameter(name):
    return lambda fit: np.median(fit.convergence.chains[name])


def mixed_at(year, column="50%"):
    return lambda fit: fit.mixed_trend().set_index("year")[column][year]


def index_at(year, group="all"):
    return lambda result: np.log(result.table.set_index(["group", "year"])["median"][group, year])


def growth(simulation):
    return np.log(simulation.truth["simulated_1"]).diff().dropna()


def autocorrelation(simulation):
    return growth(simulation).autocorr()


def first_step_spread(simulation):
    return np.log(simulation.data.set_index("year").iloc[1]).std()


def observation_spread(simulation):
    return np.log(simulation.data["simulated_1"] / simulation.truth["simulated_1"]).std()


def share_below(fit):
    return np.mean(fit.change_draws < fit.change.lower)


def share_within(fit):
    return np.mean(fit.change_draws <= fit.change.upper) - share_below(fit)


def near(value, margin):
    return pytest.approx(value, abs=margin)


# fmt: off
# A case, the options, what to read from the result, and the value that it must have.
VALUES = [
    ("steady", {}, change, near(percent(-0.03 * 17), 0.2)),
    ("steady", {"generation_length": 8}, change, near(percent(-0.03 * 23), 0.2)),
    ("steady", {"window": "iucn"}, change, near(percent(-0.03 * 18), 0.2)),
    ("steady", {"window": "iucn", "generation_length": 2}, change, near(percent(-0.03 * 10), 0.2)),
    ("steady", {"start_year": 2005}, lambda fit: fit.fits["year"].min(), 2005),
    ("steady", {"end_year": 2025}, lambda fit: fit.period, (2008, 2025)),
    ("kinked", {"peel": 9}, lambda fit: (change(fit), fit.period[1]), (near(0, 2), 2019)),
    ("steady", {"reference_years": 2019}, lambda fit: fit.state()["median"][0], near(np.exp(-0.3), 0.003)),
    ("steady", {"name": "Skate", "scenario": "low"}, lambda fit: tuple(fit.fits.iloc[0, :2]), ("Skate", "low")),
    ("steady", {}, lambda fit: fit.status, "VU"),
    ("steady", {"criterion": "A1"}, lambda fit: fit.status, "LC"),
    ("steady", {"generation_length": 3.7}, lambda fit: fit.status, "LC"),
    ("steady", {"generation_length": 3.7, "near_threatened": True}, lambda fit: fit.status, "NT"),
    ("steady", {"criterion": "A3"}, lambda fit: fit.period[0], 2029),
    ("steady", {"chains": 3, "iterations": 600, "thin": 4}, lambda fit: fit.change_draws.shape, (3, 100)),
    ("steady", {"burn_in": 1000}, lambda fit: fit.change_draws.shape, (2, 100)),
    ("steady", {"preset": "quick"}, lambda fit: fit.settings.thin, 1),
    ("steady", {"seed": 7}, lambda fit: fit.seed, 7),
    ("steady", {"where": "year<2020"}, lambda fit: fit.fits["year"].max(), 2019),
    ("steady", {"missing": "1000"}, lambda fit: fit.fits["year"].min(), 2001),
    ("steady", {"min_observation_error": 0.3}, lambda fit: fit.fits["obs.err"].max(), near(0.3, 1e-9)),
    ("noisy", {"process_error": 0.2}, lambda fit: fit.estimates.set_index("")["median"]["sigma.proc"], 0.2),
    ("noisy", {"process_prior": (1e4, 400)}, parameter("process error"), near(0.2, 0.003)),
    ("noisy", {"credibility": 0.5}, share_within, near(0.5, 0.005)),
    ("noisy", {"interval": "equal-tailed"}, share_below, near(0.025, 0.002)),
    ("kinked", {"timeblock": 2010}, lambda fit: fit.timeblock_effect()["median"][0], near(percent(-0.05), 0.5)),
    # The step out of the last year counts too. No data show it, so it has the mean rate of all years.
    ("kinked", {}, last_rate, near(-0.45 / 19, 0.001)),
    ("kinked", {"projection_rate": 2012}, last_rate, near((7 * -0.05 - 0.45 / 19) / 8, 0.0005)),
    ("kinked", {"projection_rate": "GL1"}, last_rate, near((5 * -0.05 - 0.45 / 19) / 6, 0.0005)),
    ("growing", {"projection_shape": "ceiling", "ceiling": 100}, change, near(percent(0.1 * 17), 10)),
    ("census", {}, lambda fit: population(fit)[2010], pytest.approx(THREE.iloc[10, 1:].sum(), rel=0.003)),
    ("census", {"series": ("A", "B")}, lambda fit: population(fit)[2000], near(2000, 5)),
    ("census", {"ignore": "B"}, lambda fit: population(fit)[2000], near(5000, 10)),
    # The lowest quantile resamples only A, and the middle one each series once.
    ("mixed", {}, mixed_at(2010, "2.5%"), near(THREE["A"][10], 2)),
    ("mixed", {}, mixed_at(2010, "observed"), near(THREE.iloc[10, 1:].prod() ** (1 / 3), 1e-6)),
    ("mixed", {"mixed_scale": "mean"}, mixed_at(2010), pytest.approx(THREE.iloc[10, 1:].mean(), rel=0.003)),
    ("mixed", {"mixed_scale": "median"}, mixed_at(2010), near(1000, 3)),
    ("mixed", {"threshold": 2000}, lambda fit: fit.mixed_share()["50%"].iloc[-1], near(1 / 3, 1e-9)),
    ("late mixed", {"no_backcast_before": 2005}, mixed_at(2000, "97.5%"), near(1000, 5)),
    ("repeated", {"repeats": "max"}, lambda fit: set(fit.fits["obs"]), {30}),
    ("repeated", {"repeats": "mean"}, lambda fit: set(fit.fits["obs"]), {20}),
    ("repeated", {"repeats": "sum"}, lambda fit: set(fit.fits["obs"]), {40}),
    ("logs", {"log_base": "10"}, lambda fit: fit.fits["obs"][0], near(1000, 1e-6)),
    ("logs", {"log_scale": "A"}, lambda fit: fit.fits["obs"][0], near(np.exp(3), 1e-6)),
    ("hindcast", {"peels": (0, 3)}, lambda result: result.retrospective["peel"].tolist(), [0, 3]),
    ("counts", {"from_year": 2005}, lambda fit: fit.period, (2005, 2014)),
    ("counts", {"generation_length": 4}, lambda fit: fit.period, (2002, 2014)),
    ("counts", {"region": "Region 2"}, lambda fit: set(fit.fits["region"]), {"Region 2"}),
    ("lpi", {"levels": "none"}, index_at(2010), near(10 * (-0.09 - 0.03 + 0.03) / 3, 0.01)),
    ("lpi", {"levels": "ocean"}, index_at(2010), near(10 * (-0.06 + 0.03) / 2, 0.01)),
    ("lpi", {"by": "ocean"}, index_at(2010, "East"), near(-0.6, 0.01)),
    ("lpi", {"start_year": 2006}, index_at(2010), near(4 * -0.015, 0.01)),
    ("lpi", {"end_year": 2007}, lambda result: result.table["year"].max(), 2007),
    ("lpi", {"series": "B"}, index_at(2010), near(-0.3, 0.01)),
    ("lpi", {"series": "B", "extrapolate_to": 2014}, index_at(2014), near(-0.42, 0.01)),
    ("lpi", {"method": "zsl", "chain_only": True}, index_at(2010), near(-0.3, 0.01)),
    ("rli", {}, lambda result: result.table["rli"][1], near(1 - 8 / 15, 1e-9)),
    ("rli", {"possibly_extinct": 4}, lambda result: result.table["rli"][1], near(1 - 7 / 15, 1e-9)),
    ("stocks", {"combine": "mean"}, lambda result: result.latest["biomass"][0], near(0.9, 1e-9)),
    ("stocks", {"run": "c"}, lambda result: result.latest["biomass"].tolist(), [1.4, 0.5]),
    ("stocks", {"species": "B"}, lambda result: result.latest["biomass"].tolist(), [0.5]),
    ("still", {"mean_rate": -0.1}, lambda result: result.estimates["true_change"][0], near(percent(-1.7), 1e-6)),
    ("still", {"years": 21, "replicates": 4}, lambda result: result.data.shape, (21, 5)),
    ("still", {"start_abundance": 60, "mean_rate": 0.2}, lambda result: tuple(result.data.iloc[[0, -1], 1]), (60, 90)),
    # Each margin is about four standard errors.
    ("still", {"mean_rate": -0.5, "rate_spread": 0.1, "replicates": 90}, first_step_spread, near(0.1, 0.03)),
    ("long", {"observation_error": 0.5}, observation_spread, near(0.5, 0.06)),
    ("long", {"natural_error": 0.1}, lambda result: growth(result).std(), near(0.1, 0.012)),
    ("long", {"impact_error": 0.1}, lambda result: growth(result).std(), near(0.1, 0.022)),
    ("long", {"natural_error": 0.1, "natural_autocorrelation": -0.6}, autocorrelation, near(-0.6, 0.12)),
    ("long", {"impact_error": 0.1, "impact_autocorrelation": 0.2}, autocorrelation, near(0.2, 0.14)),
    ("traits", {"z": 0.25}, lambda result: result.generation_length, 15),
    ("traits", {"maximum_age": None, "adult_mortality": 0.2}, lambda result: result.generation_length, 15),
]

# A case, what to read, and two sets of options: the second must give at least this many times the first's figure.
DIRECTIONS = [
    ("noisy", width, {}, {"min_observation_error": 0.6}, 1.5),
    ("noisy", width, {"credibility": 0.5}, {}, 2),
    ("noisy", width, {"process_error": 0.01}, {"process_error": 0.3}, 1.3),
    ("noisy", parameter("process error"), {"process_limits": 0.01}, {}, 1.5),
    ("noisy", lambda fit: fit.fits["obs.err"][0], {"variance_weighting": "fixed"}, {}, 1.02),
    ("short", width, {"process_error": 0.05}, {"process_error": 0.05, "stochastic_projection": True}, 1.05),
    ("short", lambda fit: population(fit).index[-1] - 2007, {"projection_years": 4}, {"projection_years": 16}, 2),
    ("growing", projected, {"projection_shape": "logistic"}, {}, 1.2),
    ("growing", projected, {"projection_shape": 1.5}, {"projection_shape": 5}, 1.1),
    ("growing", projected, {"projection_shape": "ceiling", "ceiling": 1.2}, {"projection_shape": "ceiling"}, 2),
    ("growing", projected, {"depletion_prior": (0.9, 0.01)}, {}, 2),
    ("growing", projected, {"depletion_year": 2000}, {}, 1.2),
    ("growing census", projected, {"depletion_by_site": (0.9, 0.2)}, {"depletion_by_site": (0.2, 0.9)}, 2),
    ("gappy census", lambda fit: 100 + change(fit), {}, {"census_total": "plain"}, 1.02),
    ("counts", parameter("process error"), {"r_max": 0.02}, {}, 2),
    ("counts", parameter("process error"), {"prior": "slow"}, {"prior": "fast"}, 2),
    ("counts", lambda fit: np.log1p(fit.change_draws / 100).std(), {"family": "poisson"}, {}, 1.3),
]
# fmt: on


def label(value):
    if isinstance(value, dict):
        return ",".join(f"{name}={each}" for name, each in value.items()) or "usual"
    return value if isinstance(value, str) else ""


@pytest.mark.parametrize(("case", "options", "read", "expected"), VALUES, ids=label)
def test_an_option_gives_its_known_value(case, options, read, expected):
    assert read(outcome(case, **options)) == expected


@pytest.mark.parametrize(("case", "read", "lower", "higher", "factor"), DIRECTIONS, ids=label)
def test_an_option_moves_a_figure_the_known_way(case, read, lower, higher, factor):
    assert read(outcome(case, **higher)) >= factor * read(outcome(case, **lower)) > 0
