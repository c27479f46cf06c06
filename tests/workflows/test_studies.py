import shutil

import numpy as np
import pandas as pd
import pytest

import jara
from jara.tables.formats.rfiles import read_r_objects
from jara.workflows.run import study as fitting
from tests.r_cases import SIMULATED, assert_close

STUDY = """seed = 305
[settings]
data = "one_index.csv"
GL = 8
ni = 700
nb = 300
nc = 2
[[fits]]
name = "all"
[[fits]]
name = "to 2018"
where = "Year<=2018"
[[fits]]
name = "to 2017"
end.year = 2017
column = {value = "Trawl"}
"""


@pytest.fixture
def study(tmp_path, inputs):
    shutil.copy(inputs / "one_index.csv", tmp_path)
    (tmp_path / "study.toml").write_text(STUDY)
    return tmp_path / "study.toml"


def test_fits_continue_one_r_stream_also_after_an_interruption(study, jara_command, monkeypatch, tmp_path):
    """R's saved hindcast is three such fits."""
    (tmp_path / "published.csv").write_text("fit,median\nall,-64\n")
    sample, fitted = fitting.fit_prepared, []

    def interrupted(*arguments, **keywords):
        fitted.append(arguments[2].name)
        if len(fitted) == 2:
            raise KeyboardInterrupt
        return sample(*arguments, **keywords)

    monkeypatch.setattr(fitting, "fit_prepared", interrupted)
    assert [jara_command("run", study, *words).exit_code for words in ([], ["--no-figures"], [])] == [130, 0, 0]
    assert fitted == ["all", "to 2018", "to 2018", "to 2017"]
    out = tmp_path / "run-results"
    for peel, name in enumerate(pd.read_csv(out / "fits.csv")["fit"]):
        theirs = read_r_objects(SIMULATED / "hindcast_saved" / "r" / f"sim_{peel}_jara.rdata")["jara"]["posteriors"]
        assert_close(jara.load(out / "fits" / name).posteriors, theirs)
    assert pd.read_csv(out / "comparison.csv")["source"].tolist() == ["jara", "published", "jara", "jara"]
    assert (out / "figures" / "fits.png").is_file()
    assert not (out / ".jara-unfinished").exists()


def test_a_changed_fit_is_run_again(study, tmp_path):
    keywords = {"engine": "fast", "journal": tmp_path / "out" / "journal.jsonl"}
    jara.run(study, **keywords)
    study.write_text(STUDY.replace('"Year<=2018"', '"Year<=2016"'))
    again = jara.run(study, **keywords)
    assert 0 < again.summary()["resumed"] < 3
    assert again.table.equals(jara.run(study, engine="fast").table)


@pytest.mark.parametrize(
    ("ending", "message"),
    [
        ('[[regions]]\nname = "A"', "both"),
        ('[[fits]]\nname = "ALL"', "already taken"),
        ('[[fits]]\nname = "x"\nweight = 1', "nothing is pooled"),
        ('[[fits]]\nname = "x"\nseries = "Troll"', 'Fit "x".*Did you mean "Trawl"'),
    ],
)
def test_a_bad_study_is_refused_before_any_sampling(ending, message, study, monkeypatch):
    monkeypatch.delattr(fitting, "fit_prepared")
    study.write_text(STUDY + ending)
    with pytest.raises(jara.InputError, match=message):
        jara.run(study)


@pytest.mark.parity
def test_the_published_penguin_study(shared, tmp_path):
    folder = shared / "data" / "public" / "penguin_2024"
    for name in ("Afr_penguin_2023_JARAinput.csv", "Seed.rds"):
        shutil.copy(folder / name, tmp_path)
    fits = jara.run(jara.example("african-penguin", tmp_path) / "study.toml").fits
    theirs = pd.read_csv(folder / "all_16_fits.csv", dtype={"scenario": str}).set_index("scenario")
    assert list(fits) == list(theirs.index)
    for position, (name, fit) in enumerate(fits.items()):
        if position < 3:
            assert_close([fit.change.median, *fit.posteriors["pop.change"][:20]], theirs.loc[name], name)
        # Of the gap between two medians, each with this many effective draws. Sixteen are compared.
        error = 1.253 * fit.change_draws.std() * np.sqrt(2 / fit.convergence.change_ess)
        assert abs(fit.change.median - theirs.loc[name, "median"]) <= 3.5 * error, name
