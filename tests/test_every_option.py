"""Every option of every command changes the result, is refused, or is said to have no effect."""

import tempfile
import warnings
from importlib import import_module

import numpy as np
import pandas as pd
import pytest

import jara
from jara.cli.main import DECLARED
from jara.core.files import to_json
from jara.tables.abundance import AbundanceReader
from tests.tools import noisy, table

QUICK = {"engine": "fast", "iterations": 120, "burn_in": 20, "chains": 2, "seed": 1, "jobs": 1}
# These say in their help that they change nothing, or have tests of their own with the servers and files they need.
EXEMPT = {"jobs", "do_ppc", "silent", "scheduler", "engine"}
# These are obeyed, but settle a case that the tables here do not raise. Tests elsewhere raise it.
EXEMPT |= {"weak_least_concern", "decimal", "keep"}
# Among a folder's runs, these choose.
# A limit to growth shows only in a total that can reach it, so these have a test of their own.
LIMITS_TO_GROWTH = ("projection_shape", "depletion_prior", "depletion_year")
EXEMPT_IN = {"audit": {"name", "scenario"}, "assessed census": set(LIMITS_TO_GROWTH)}
# A value other than the default, for each option that is not a plain switch.
VALUES = {
    "generation_length": 4, "model": "census", "name": "Other", "scenario": "other", "start_year": 2002,
    "end_year": 2009, "window": "iucn", "peel": 2, "reference_years": [2005], "min_observation_error": 0.3,
    "variance_weighting": "fixed", "process_error": 0.2, "process_limits": [0.01, -0.05, 0.05],
    "process_prior": [2, 0.5], "timeblock": 2006, "projection_shape": "logistic", "ceiling": 0.5,
    "projection_rate": "GL1", "projection_years": 3, "depletion_prior": [0.9, 0.1], "depletion_year": [2001],
    "depletion_by_site": [0.9, 0.9], "mixed_scale": "mean", "no_backcast_before": 2008, "threshold": [0.5],
    "criterion": "A1", "weak_least_concern": "VU", "credibility": 0.5, "interval": "equal-tailed", "seed": 2,
    "iterations": 140, "burn_in": 40, "thin": 1, "chains": 3, "max_iterations": 130, "preset": "iucn-2020",
    "warmup": "legacy", "r_state": "absent.rds", "census_total": "plain", "model_file": "absent.jags",
    "jags_program": "absent",
    "quickmcmc": True, "column": "year=absent", "ignore": "absent", "where": "year>=2003", "repeats": "max",
    "log_base": "e", "sheet": "absent", "object": "absent", "missing": "2000", "decimal": "comma",
    "encoding": "utf-16", "series": "A", "log_scale": "A", "se_sheet": "absent", "se_object": "absent",
    "absent": "zero", "se_scale": "natural", "omit": 2005, "keep": 2005, "include": "absent",
    "assessment_year": 2015, "criteria": "A4", "mature_individuals": 200, "basis": "cd", "risk_tolerance": 0.01,
    "pattern": "linear", "rate_prior": "typical", "sis": 1, "peels": [0, 2], "pooling": "population",
    "years": 20, "mean_rate": 0.1, "rate_spread": 0.1, "natural_error": 0.3, "impact_error": 0.2,
    "observation_error": 0.4, "replicates": 3, "r_max": 0.5, "prior": "slow", "family": "poisson", "from_year": 2005,
    "region": "North", "subset": "One=North", "subset_sizes": [1], "by": "ocean", "breaks": [1], "method": "zsl",
    "levels": "ocean", "extrapolate_to": 2015, "group": "absent", "creep": 0.1, "possibly_extinct": 4,
    "retrospective": [2000], "map_years": [2000, 2010], "presence": [1], "origin": [1], "seasonal": [1],
    "species": "A", "run": "first", "combine": "mean", "sites": "separate", "jagsdir": "folder", "start_abundance": 50,
    "natural_autocorrelation": 0.9, "impact_autocorrelation": 0.1, "pattern_before": "flat", "pattern_after": "flat",
    "change": "trend", "cycle": 2, "continuing_decline": "no", "largest_subpopulation": 40, "regional_adjustment": -1,
    "subpopulations": "absent.csv", "listed_as": "CR",
}  # fmt: skip
FIT = QUICK | {"generation_length": 6}
WAYS = {
    "fit": ("fit", ["wide.csv"], FIT),
    "census": ("fit", ["wide.csv"], FIT | {"model": "census"}),
    "mixed trends": ("fit", ["wide.csv"], FIT | {"model": "mixed.trends"}),
    "assess": ("assess", ["wide.csv"], FIT | {"sensitivity": False}),
    "assessed census": ("assess", ["wide.csv"], FIT | {"sensitivity": False, "model": "census"}),
    "two counts": ("assess", ["two.csv"], {"generation_length": 6, "sensitivity": False}),
    "hindcast": ("hindcast", ["wide.csv"], FIT | {"peels": [0, 1], "speedup": False}),
    "regions": ("run", ["regions.toml"], FIT),
    "assessed regions": ("run", ["regions.toml"], FIT | {"assess": True}),
    "study": ("run", ["fits.toml"], FIT),
    "audit": ("audit", ["fit"], {"jobs": 1}),
    "batch": ("batch", ["long.csv"], FIT),
    "assessed batch": ("batch", ["long.csv"], FIT | {"assess": True}),
    "counts": ("counts", ["catches.csv"], QUICK),
    "lpi": ("lpi", ["long.csv"], QUICK | {"levels": "none"}),
    "zsl": ("lpi", ["long.csv"], {"method": "zsl", "seed": 1, "jobs": 1}),
    "rfp": ("rfp", ["lpi", "landings.csv"], {}),
    "rli": ("rli", ["categories.csv"], {"seed": 1}),
    "stocks": ("stocks", ["stocks.csv"], {}),
    "simulate": ("simulate", [], {"generation_length": 5, "replicates": 2, "seed": 1}),
    "compared simulation": ("simulate", [], FIT | {"generation_length": 5, "replicates": 2, "compare": True}),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, years = tmp_path_factory.mktemp("options"), 2000 + np.arange(12)
    wide = table(A=noisy(-0.1, 12, 30), B=noisy(-0.02, 12, 20, seed=1), C=noisy(0, 12, 25, seed=2)).round(2)
    # A gap, and a zero that R-JARA's fault 12 touches.
    wide.loc[:2, "B"], wide.loc[10:, "A"] = np.nan, [2.5, 0]
    long = wide.melt("year", var_name="species").assign(ocean=["Indian"] * 24 + ["Arctic"] * 12)
    runs = pd.concat(
        [
            long.assign(run=run, value=long["value"] / scale)
            for run, scale in (("first", 9), ("second", 20), ("third", 25))
        ]
    )
    tables = {
        "wide": wide[["year", "A", "B"]],
        "two": pd.DataFrame({"year": [2000, 2011], "A": [30.5, 15.5], "B": [20.5, 6.5]}),
        "long": long,
        "landings": long[["species", "year"]].assign(catch=long["value"] + 1),
        "catches": pd.DataFrame({"year": np.tile(years, 2), "region": np.repeat(["North", "South"], 12)}).assign(
            catch=np.arange(24) % 7, effort=10.5
        ),
        "categories": pd.DataFrame(
            {"species": list("AABBCC"), "year": [2000, 2010] * 3, "category": ["LC", "VU", "EN", "CR(PE)", "DD", "NT"]}
        ).assign(ocean="Indian"),
        "stocks": runs.rename(columns={"value": "B/Bmsy", "ocean": "stock"}),
    }
    for name, content in tables.items():
        content.to_csv(folder / f"{name}.csv", index=False)
    for kind, extra in (("regions", "weight = 1\npopulation = 5\n"), ("fits", "")):
        parts = (f'[[{kind}]]\nname = "{name}"\ndata = "wide.csv"\n{extra}' for name in "XY")
        (folder / f"{kind}.toml").write_text("".join(parts))
    with warnings.catch_warnings(action="ignore"):
        jara.fit(folder / "wide.csv", **FIT).save(folder / "fit", figures=False)
        jara.lpi(folder / "long.csv", **QUICK).save(folder / "lpi", figures=False)
    return folder


@pytest.fixture(autouse=True)
def tables_read_once(monkeypatch):
    """Reading takes longer than these fits, so it is repeated only for other options of its own.

    Questions are not asked: their rough changes follow the settings, and could hide that the fit does not.
    """
    read, known = AbundanceReader.read, {}

    def read_once(reader, options, has_sites):
        key = (reader.grid.source, repr(options), has_sites)
        if key not in known:
            known[key] = read(reader, options, has_sites)
        return known[key]

    monkeypatch.setattr(AbundanceReader, "read", read_once)
    monkeypatch.setattr("jara.trend.reading.ask", lambda *arguments: ((), ()))


def outcome(command, arguments, keywords):
    with warnings.catch_warnings(record=True, action="always") as told:
        return getattr(jara, command)(*arguments, **keywords), [str(each.message) for each in told]


def figures(result):
    """Less all that only echoes the options."""
    echoes = ("settings", "command", "seconds", "warnings", "seed")
    return to_json({key: value for key, value in result.summary().items() if key not in echoes})


def files(result):
    with tempfile.TemporaryDirectory() as scratch:
        folder = result.save(scratch, figures=False, draws=False)
        return {
            file.relative_to(folder): file.read_bytes() for kind in ("*.csv", "*.zip") for file in folder.rglob(kind)
        }


def test_every_command_is_tried():
    assert {command for command, _, _ in WAYS.values()} == set(DECLARED)


@pytest.mark.parametrize("way", WAYS)
def test_no_option_is_ignored_in_silence(way, folder):
    command, names, keywords = WAYS[way]
    arguments, silent = [folder / name for name in names], []
    plain, _ = outcome(command, arguments, keywords)
    usual_figures, usual_files = figures(plain), files(plain)
    for option in import_module(DECLARED[command]).COMMAND.options:
        now = keywords.get(option.name, option.default)
        if (
            option.name in EXEMPT | EXEMPT_IN.get(way, set())
            or (value := not now if option.is_switch else VALUES[option.name]) == now
        ):
            continue
        try:
            changed, told = outcome(command, arguments, keywords | {option.name: value})
        except jara.JaraError:
            continue
        is_said = any(option.flag in line and "no effect" in line for line in told)
        if not is_said and figures(changed) == usual_figures and files(changed) == usual_files:
            silent.append(option.flag)
    assert not silent, " ".join(silent)


@pytest.mark.parametrize("name", LIMITS_TO_GROWTH)
def test_a_limit_to_growth_slows_a_rising_census(name):
    rising = table(A=noisy(0.05, 12, 1000), B=noisy(0.04, 12, 600, seed=1)).round()
    keywords = WAYS["assessed census"][2]
    usual, limited = (outcome("assess", [rising], keywords | each)[0] for each in ({}, {name: VALUES[name]}))
    free_rise, limited_rise = (each.summary()["criteria"]["A3"]["change"]["median"] for each in (usual, limited))
    assert limited_rise < free_rise
