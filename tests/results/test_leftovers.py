"""No file of the user's is lost, and no folder shows two results as one."""

import json
import os
import shutil
import warnings
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import jara
from jara.results.earlier_files import EARLIER, MANIFEST, NOTICE
from tests.tools import noisy, table

QUICK = {"engine": "fast", "iterations": 120, "burn_in": 20, "chains": 2, "seed": 1, "jobs": 1, "GL": 6}
PAGE = '<link rel="icon" href="data:,">'


@pytest.fixture(autouse=True, scope="module")
def sketched_reports():
    """Drawing is most of the time, and only the files' names matter here."""

    def sketch(page, folder, formats, jobs=None):
        (folder / "figures").mkdir()
        for name in ("report.html", *(f"figures/overview.{kind}" for kind in {"png", *formats})):
            (folder / name).write_text(PAGE + page.record.headline, encoding="utf-8")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("jara.drawing.report.write_report", sketch)
        patch.setattr("jara.trend.result.Fit._write_report", lambda fit, *rest: sketch(fit._page(), *rest))
        yield


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    falling, rising = table(A=noisy(-0.08, 20)), table(A=noisy(0.05, 20))
    falling.to_csv(folder / "counts.csv", index=False)

    def run(kind, names):
        parts = (
            f'[[{kind}]]\nname = "{name}"\ndata = "counts.csv"\n' + "weight = 1\n" * (kind == "regions")
            for name in names
        )
        (folder / "run.toml").write_text("".join(parts))
        return jara.run(folder / "run.toml", **QUICK)

    return {
        "fit": jara.fit(falling, name="A", **QUICK),
        "other fit": jara.fit(rising, name="A", **QUICK),
        "other scenario": jara.fit(rising, name="A", scenario="s2", **QUICK),
        "verdict": jara.assess(falling, sensitivity=False, **QUICK),
        "other verdict": jara.assess(rising, sensitivity=False, **QUICK),
        "regions": run("regions", "XY"),
        "other regions": run("regions", "XZ"),
        "study": run("fits", "XY"),
        "other study": run("fits", "X"),
        "stocks": jara.stocks(table(species=["A", "A"], Bratio=[0.5, 0.6])),
    }


def told(action, *arguments, **keywords):
    with warnings.catch_warnings(record=True, action="always") as caught:
        action(*arguments, **keywords)
    return " ".join(str(each.message) for each in caught)


def contents(folder):
    files = (file for file in folder.rglob("*") if file.is_file() and file.name != MANIFEST)
    return {file.relative_to(folder).as_posix(): file.read_bytes() for file in files}


def in_sight(folder):
    return {name for name in contents(folder) if not name.startswith(EARLIER)}


def kept(folder):
    return {name.split("/", 2)[2]: content for name, content in contents(folder).items() if name.startswith(EARLIER)}


def as_release_0_2(folder):
    """It listed names without checksums, after all else was written."""
    (folder / MANIFEST).write_text(json.dumps(sorted(contents(folder))))


@pytest.mark.parametrize("label", ["fit", "verdict", "regions", "study", "stocks"])
def test_the_user_s_own_files_are_kept_and_their_place_is_named(label, results, tmp_path):
    names, out = in_sight(results[label].save(tmp_path / "plain")), tmp_path / "out"
    for name in (*names, "notes.txt", "figures/map.png"):
        (out / name).parent.mkdir(parents=True, exist_ok=True)
        (out / name).write_text(f"my {name}")
    said = told(results[label].save, out)
    assert kept(out) == {name: f"my {name}".encode() for name in names}
    assert in_sight(out) == names | {"notes.txt", "figures/map.png"}
    assert f"kept in {next((out / EARLIER).iterdir())}: " in said


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("label", ["fit", "verdict"])
def test_running_again_just_replaces(label, is_old, results, tmp_path):
    results[label].save(tmp_path)
    if is_old:
        as_release_0_2(tmp_path)
    assert told(results[f"other {label}"].save, tmp_path) == ""
    assert kept(tmp_path) == {}
    assert jara.load(tmp_path).change == results[f"other {label}"].change


@pytest.mark.parametrize("age", ["current", "0.2", "0.2, copied", "no manifest"])
def test_an_edited_paragraph_and_table_are_kept(age, results, tmp_path):
    results["verdict"].save(tmp_path)
    if age == "0.2":
        as_release_0_2(tmp_path)
        # The same bytes in a later file may be an edit that nothing else shows.
        os.utime(tmp_path / "report.html", (later := (tmp_path / MANIFEST).stat().st_mtime + 1, later))
    edits = {"population.txt": b"In my words.\n", "criteria.csv": b"criterion,note\r\nA2,checked\r\n"}
    for name, content in edits.items():
        (tmp_path / name).write_bytes(content)
    if age == "0.2, copied":
        as_release_0_2(tmp_path)
    if age == "no manifest":
        (tmp_path / MANIFEST).unlink()
    assert "population.txt" in told(results["other verdict"].save, tmp_path)
    assert kept(tmp_path).items() >= edits.items()
    assert age == "no manifest" or set(kept(tmp_path)) == {*edits, *["report.html"] * (age == "0.2")}


@pytest.mark.parametrize("is_old", [False, True])
@pytest.mark.parametrize("label", ["fit", "verdict", "regions", "study"])
def test_nothing_of_the_earlier_run_stays_beside_a_smaller_one(label, is_old, results, tmp_path):
    before = contents(results[label].save(out := tmp_path / "out", formats=["svg"]))
    if is_old:
        as_release_0_2(out)
    for folder in (out, tmp_path / "fresh"):
        results[f"other {label}"].save(folder, figures=False, draws=False)
    assert in_sight(out) == in_sight(tmp_path / "fresh")
    assert kept(out) == {name: content for name, content in before.items() if name not in in_sight(out)}
    assert not (out / "figures").exists()


def test_tables_that_name_their_run_stay_and_the_folder_says_so(results, tmp_path):
    results["fit"].save(tmp_path)
    results["other scenario"].save(tmp_path)
    assert {"Fits_A_s1.csv", "Fits_A_s2.csv"} <= in_sight(tmp_path)
    notice = (tmp_path / NOTICE).read_text()
    assert ("Fits_A_s1.csv" in notice, "s2" in notice) == (True, False)
    for file in tmp_path.glob("*_s1.csv"):
        file.unlink()
    results["other scenario"].save(tmp_path)
    assert NOTICE not in in_sight(tmp_path)


def test_another_command_s_verdict_moves(results, tmp_path):
    results["verdict"].save(tmp_path)
    results["fit"].save(tmp_path)
    assert {"population.txt", "criteria.csv"} <= kept(tmp_path).keys() - in_sight(tmp_path)


def test_a_redrawn_report_keeps_an_edited_one_and_is_ours_afterwards(results, tmp_path):
    names = in_sight(results["verdict"].save(tmp_path))
    (tmp_path / "report.html").write_text("mine")
    jara.report(tmp_path, formats=["svg"])
    assert (kept(tmp_path), in_sight(tmp_path)) == ({"report.html": b"mine"}, names | {"figures/overview.svg"})
    results["other verdict"].save(tmp_path)
    assert (set(kept(tmp_path)), in_sight(tmp_path)) == ({"report.html", "figures/overview.svg"}, names)


def test_a_report_never_stands_beside_another_result_s_summary(results, tmp_path):
    source, other = results["verdict"].save(tmp_path / "one"), results["other verdict"].save(tmp_path / "other")
    jara.report(source, out=shutil.copytree(source, tmp_path / "copy"))
    assert in_sight(tmp_path / "copy") == in_sight(source)
    jara.report(source, out=other)
    assert in_sight(other) == {"report.html", "figures/overview.png"}
    assert "summary.json" in kept(other)


def test_a_region_s_redrawn_report_moves_when_the_region_is_fitted_again(results, tmp_path):
    jara.report(results["regions"].save(tmp_path) / "regions" / "X")
    results["regions"].save(tmp_path)
    assert set(kept(tmp_path)) == {"regions/X/report.html", "regions/X/figures/overview.png"}


def test_an_audit_passes_over_earlier_files(results, tmp_path):
    results["study"].save(tmp_path, figures=False)
    results["other study"].save(tmp_path, figures=False)
    assert "fits/Y/fit.nc" in kept(tmp_path)
    assert isinstance(jara.audit(tmp_path, jobs=1), jara.Audit)


def test_a_manifest_moves_nothing_outside_its_folder(results, tmp_path):
    (outside := tmp_path / "criteria.csv").write_text("mine")
    (out := tmp_path / "out" / "figures").mkdir(parents=True)
    (out.parent / MANIFEST).write_text(json.dumps({"figures/../../criteria.csv": None, str(outside): None}))
    assert told(results["stocks"].save, out.parent) == ""
    assert outside.read_text() == "mine"


def test_a_failed_save_puts_back_what_it_had_set_aside(results, tmp_path, monkeypatch):
    (results["verdict"].save(tmp_path) / "population.txt").write_text("mine")
    before, replace = contents(tmp_path), os.replace

    def locked(source, destination):
        if Path(source) == tmp_path / "summary.json":
            raise PermissionError(13, "The process cannot access the file")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", locked)
    with pytest.raises(jara.InputError, match="nothing was saved"):
        results["other verdict"].save(tmp_path, figures=False)
    assert contents(tmp_path) == before
    assert not (tmp_path / EARLIER).exists()


def test_a_journal_is_not_written_into_a_file_of_the_user_s(tmp_path):
    (journal := tmp_path / "journal.jsonl").write_text('{"day": 1}\n')
    data = table(A=noisy(0, 12)).melt("year", var_name="species")
    assert "is not a journal" in told(jara.batch, data, journal=journal, **QUICK)
    assert "is not a journal" not in told(jara.batch, data, journal=journal, **QUICK)
    assert kept(tmp_path) == {"journal.jsonl": b'{"day": 1}\n'}


def test_an_example_replaces_no_edit(tmp_path):
    (edited := jara.example("colonies", tmp_path) / "README.md").write_text("mine")
    with pytest.raises(jara.InputError, match="differs"):
        jara.example("colonies", tmp_path)
    assert edited.read_text() == "mine"


STEP = st.tuples(st.sampled_from(["verdict", "other verdict", "stocks"]), st.booleans(), st.integers(0, 20))


@settings(max_examples=12)
@given(steps=st.lists(STEP, min_size=2, max_size=5))
def test_every_edit_survives_any_series_of_runs(steps, results, tmp_path_factory):
    folder, edits = tmp_path_factory.mktemp("runs"), set()
    for number, (label, figures, choice) in enumerate(steps):
        results[label].save(folder, figures=figures, draws=False)
        assert edits <= set(contents(folder).values())
        assert figures or "report.html" not in in_sight(folder)
        names = sorted(name for name in in_sight(folder) if (folder / name).read_bytes() not in edits)
        (folder / names[choice % len(names)]).write_bytes(edit := f"edit {number}".encode())
        edits.add(edit)
