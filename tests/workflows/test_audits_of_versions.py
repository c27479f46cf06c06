"""Older versions of JARA, saved hindcasts, regional runs and folders of many runs."""

import shutil

import pandas as pd
import pytest

import jara
from tests.r_cases import SIMULATED
from tests.tools import warned

pytestmark = pytest.mark.usefixtures("shared_chains")
CHAINS = {"ni": 700, "nb": 300, "nc": 2}
HINDCAST = SIMULATED / "hindcast_saved" / "r"
ENGINES = ["fast", pytest.param("jags", marks=pytest.mark.parity)]


def differing(audit):
    return " | ".join(audit.summary()["differences"])


@pytest.fixture
def zebra(shared):
    return shared / "data" / "public" / "jara_2019" / "Mountain_Zebra"


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize("species", ["Cape_gannet", "Mountain_Zebra", "SmoothhoundShark", "Yellowspot_skate"])
def test_the_older_version_of_2019_passes_from_its_folder_alone(species, engine, shared):
    audit = jara.audit(shared / "data" / "public" / "jara_2019" / species / "output1", engine=engine, **quick(engine))
    assert audit.passed, str(audit)
    assert "2018 and 2019" in audit.version


def quick(engine):
    return {"iterations": 4000} if engine == "fast" else {}


@pytest.mark.parametrize("engine", ENGINES)
def test_the_older_version_of_2020_is_recognised(engine, shared):
    folder = shared / "data" / "public" / "jara_2020"
    keywords = {"data": folder / "Afr_penguin.csv", "model": "census", "fixed.obsE": 0.1, "engine": engine}
    audit = jara.audit(folder, GL=9.9, **keywords | quick(engine))
    assert audit.passed, str(audit)
    assert "before October 2020" in audit.version
    if engine == "fast":
        assert "Posteriors: median change" in differing(jara.audit(folder, GL=8, **keywords | quick(engine)))


def test_a_run_of_the_scripts_fails_on_another_count_generation_ceiling_or_file(zebra, tmp_path):
    keywords, data = {"engine": "fast", **quick("fast")}, pd.read_csv(zebra / "Mountain_zebra.csv")
    assert jara.audit(zebra, data=data, **keywords).passed
    data.loc[0, "Karoo"] += 1
    assert "JAGS: y (Karoo 1985)" in differing(jara.audit(zebra, data=data, **keywords))
    assert "Setting: generation_length" in differing(jara.audit(zebra, GL=14, **keywords))
    assert "Posteriors: median change" in differing(changed := jara.audit(zebra, ceiling=5, **keywords))
    assert "JAGS: ceiling (Gamkaberg)" in differing(changed)
    folder = shutil.copytree(zebra / "output1", tmp_path / "output1", copy_function=shutil.copyfile)
    file = next(folder.glob("Settings_*"))
    file.write_text(file.read_text().replace("[1] 15", "[1] 12"))
    assert "generation.length: 12 in the reference, 15 here" in differing(jara.audit(folder, **keywords))


@pytest.mark.parametrize(
    "keywords", [{"seed": 305, **CHAINS}, {"engine": "fast", "iterations": 4000}], ids=["seed", "none"]
)
def test_a_saved_hindcast_passes_until_a_count_changes(keywords, inputs):
    audit = jara.audit(HINDCAST, **keywords)
    assert audit.passed, str(audit)
    assert audit.runs["run"].tolist() == [f"hc_s1.rdata, peel {peel}" for peel in range(3)]
    data = pd.read_csv(inputs / "one_index.csv")
    data.loc[data["Year"] == 2018, "Trawl"] *= 1.01
    changed = jara.audit(HINDCAST / "hc_s1.rdata", data=data, **keywords)
    assert changed.runs["passed"].tolist() == [False, False, True]
    assert "Fits: obs (Trawl 2018)" in differing(changed)


def test_a_single_peel_passes_with_the_seed_and_a_bare_hindcast_with_its_settings(tmp_path):
    peel, bare = (shutil.copy(HINDCAST / name, tmp_path) for name in ("sim_2_jara.rdata", "hc_s1.rdata"))
    assert jara.audit(peel, seed=305, **CHAINS).passed
    assert not jara.audit(peel, seed=306, **CHAINS).passed
    (tmp_path / "sim_2_jara.rdata").unlink()
    assert "Pass --generation-length" in differing(jara.audit(bare))
    assert jara.audit(bare, GL=8, seed=305, **CHAINS).passed
    assert "median change" in differing(jara.audit(bare, GL=5, engine="fast", iterations=4000))


@pytest.mark.parametrize("reference", ["r", "r/sim_s1_jara.rdata"])
def test_a_full_table_is_cut_to_the_series_of_the_reference(reference, inputs):
    data = pd.read_csv(inputs / "colonies.csv")
    data.insert(2, "Elsewhere", 50.0)
    keywords = {"model": "census", "GL": 7, "seed": 121, **CHAINS}
    audit = jara.audit(SIMULATED / "census_four_colonies" / reference, data=data, **keywords)
    assert audit.passed, str(audit)
    assert warned(audit, 'left out: "Elsewhere"')


def test_a_folder_of_runs_gives_one_table_and_one_exit_code(jara_command, tmp_path):
    for case in ("mixed_single_penalty", "relative_empty_scenario"):
        shutil.copytree(SIMULATED / case / "r", tmp_path / "runs" / case)
    words = ["audit", "runs", "--engine", "fast", "--iterations", 4000]
    assert jara_command(*words).exit_code == 0
    file = tmp_path / "runs" / "relative_empty_scenario" / "Fits_sim_.csv"
    file.write_text(file.read_text().replace(",12.53,", ",13.53,"))
    (tmp_path / "runs" / "broken_jara.rdata").write_text("not R")
    assert jara_command(*words).exit_code == 1
    runs = pd.read_csv("audit-results/runs.csv")
    assert runs["passed"].tolist() == [False, True, False]
    assert "not an R data file" in runs["error"][0] and "obs (Trawl 1990)" in runs["differences"][2]
