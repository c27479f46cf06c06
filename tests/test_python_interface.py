"""The Python interface explains itself."""

import html
import inspect
import io
import multiprocessing
import pickle
import sys
from concurrent.futures import ProcessPoolExecutor
from copy import copy

import click
import jedi
import pytest

import jara
from jara.cli.main import DECLARED, main
from jara.core.display import Displayed
from jara.core.files import to_json
from jara.results.base import Result
from jara.results.saving import output_of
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


# --- Whatever jara returns or raises can be pickled, and so can come back from a process pool.

CLASSES = [name for name in jara.__all__ if inspect.isclass(getattr(jara, name))]


@pytest.fixture(scope="module")
def specimens(results):
    """Objects of each public class, by its name: as they were made, and as `jara.load` opens them."""
    found = [result for result, _ in results.values()]
    found += [jara.load(folder) for _, folder in results.values() if folder and (folder / "fit.nc").exists()]
    sites = table(North=noisy(-0.2).round(), South=noisy(0.02).round(), East=noisy(0.05).round())
    check = jara.check(sites, generation_length=5)
    assert check.questions
    with pytest.raises(jara.NotConvergedError) as stopped:
        fast_fit(sites, iterations=30, burn_in=10, thin=1, strict=True)
    with pytest.raises(jara.InputError) as refused:
        jara.check(sites.map(lambda cell: "none"))
    assert refused.value.headings
    found += [check, stopped.value, refused.value, results["relative"][0].change]
    found += [jara.InputError("Which?", choices={"This": {"sheet": "A"}})]
    found += [kind("A message.") for kind in (jara.JaraError, jara.FitError, jara.JaraWarning)]
    return {name: [each for each in found if type(each).__name__ == name] for name in CLASSES}


@pytest.fixture(scope="module")
def pool():
    """A new interpreter, as on Windows and macOS, which shares nothing with this one."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        yield executor


def content(value):
    """All that it says, as values that can be compared."""
    if isinstance(value, Exception):
        return type(value), value.args, {name: content(each) for name, each in vars(value).items()}
    if isinstance(value, Displayed):
        return type(value), value._text, to_json(value.summary()) if hasattr(value, "summary") else value.warnings
    return value


def use(value):
    """Fill every cache: read each attribute, lay out the report and draw a figure."""
    for name in dir(value):
        if not name.startswith("__"):
            getattr(value, name, None)
    if isinstance(value, Result):
        for figure in output_of(value).page().figures[:1]:
            figure.draw()


@pytest.mark.parametrize("name", CLASSES)
def test_every_public_class_comes_back_from_another_process(name, specimens, pool):
    assert specimens[name], f"Add a {name} to tests/released/surface.py, or to the specimens."
    for specimen in specimens[name]:
        assert content(pickle.loads(pickle.dumps(specimen))) == content(specimen)
        use(specimen)
        assert content(pool.submit(copy, specimen).result()) == content(specimen)


def test_a_fit_made_in_a_process_pool_is_the_one_made_here(pool, tmp_path):
    counts = table(Count=noisy(-0.03))
    here, there = fast_fit(counts), pool.submit(fast_fit, counts).result()
    assert to_json(there.summary() | {"seconds": None}) == to_json(here.summary() | {"seconds": None})
    assert jara.load(there.save(tmp_path, figures=False)).change == here.change


def test_no_kind_of_result_escapes_those_tests():
    def descendants(kind):
        return [kind, *(each for child in kind.__subclasses__() for each in descendants(child))]

    concrete = {kind.__name__ for kind in descendants(Result) if not inspect.isabstract(kind)}
    assert "Fit" in concrete
    assert concrete <= set(CLASSES)
