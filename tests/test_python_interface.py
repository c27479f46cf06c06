"""The Python interface explains itself."""

import html
import inspect
import io
import sys

import click
import jedi
import pytest

import jara
from jara.cli.main import DECLARED, main
from jara.results.base import Result
from tests.conftest import ROOT
from tests.released import surface
from tests.tools import fast_fit, noisy, table

FUNCTIONS = [*DECLARED, "life-history"]
ONLY_TYPED = {"out", "json", "no_figures", "no_draws", "formats", "quiet", "check", "settings"}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, found = tmp_path_factory.mktemp("results"), {}
    for label, result in surface.run_everything(folder):
        found[label] = result, result.save(folder / "out" / label, figures=False) if hasattr(result, "save") else None
    return found


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_flag_shows_in_the_signature_the_docstring_and_an_editor(name):
    function, command = getattr(jara, name.replace("-", "_")), main.get_command(click.Context(main), name)
    shown = [each for each in command.params if isinstance(each, click.Option) and not each.hidden]
    options = {each.opts[0][2:].replace("-", "_") for each in shown if not each.name.startswith("not_")} - ONLY_TYPED
    assert options <= inspect.signature(function).parameters.keys()
    assert [option for option in options if option not in function.__doc__] == []
    script = jedi.Script(f"import jara\njara.{function.__name__}(", project=jedi.Project(ROOT))
    assert options <= {each.name for each in script.get_signatures()[0].params}


def test_the_signature_s_defaults_are_those_that_apply():
    defaults = {name: each.default for name, each in inspect.signature(jara.fit).parameters.items()}
    assert (defaults["iterations"], defaults["engine"], defaults["generation_length"]) == (9000, "jags", None)
    assert inspect.signature(jara.batch).parameters["engine"].default == "fast"


def test_every_result_s_class_is_exported(results):
    assert [label for label, (each, _) in results.items() if getattr(jara, type(each).__name__) is not type(each)] == []


def test_every_result_prints_on_a_windows_code_page_and_shows_in_a_notebook(results):
    for result, _ in results.values():
        print(result, repr(result), file=io.TextIOWrapper(io.BytesIO(), "cp1252"))
        assert html.escape(result._text.splitlines()[0]) in result._repr_html_()
    assert "<table" in results["run"][0]._repr_html_()


def test_every_result_declares_the_files_that_it_writes(results):
    for result, folder in results.values():
        if isinstance(result, Result):
            declared = {file for pattern in result._WRITES for file in folder.glob(pattern)}
            others = {file.name for file in folder.rglob("*") if file.is_file() and file not in declared}
            assert others == {"summary.json", ".jara-files"}


def test_a_name_stays_text_in_a_notebook_and_survives_a_stream_without_its_letters(monkeypatch):
    fit = fast_fit(table(Count=noisy(-0.03)), name="<b>鯊</b>")
    assert "&lt;b&gt;鯊&lt;/b&gt;" in fit._repr_html_()
    assert "No generation length" in fit._repr_html_()
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    print(fit)
    assert rb"<b>\u9bca</b>: a change of -" in stream.buffer.getvalue()


@pytest.mark.parametrize("label", ["relative", "mixed", "counts"])
def test_to_arviz_gives_what_arviz_reads_from_the_saved_file(label, results):
    import arviz
    import xarray

    fit, folder = results[label]
    ours, saved = fit.to_arviz(), arviz.from_netcdf(folder / "fit.nc")
    assert type(ours) is type(saved)
    for group in ("posterior", "observed_data", "constant_data"):
        xarray.testing.assert_equal(ours[group], saved[group])
    assert float(arviz.ess(ours, var_names=["change"])["change"]) == pytest.approx(fit.convergence.change_ess)
    ours["posterior"]["change"].values[:] = 0
    assert fit.change_draws.all()
