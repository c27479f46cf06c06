"""Describe the public surface. After a release, `python -m tests.released.surface NAME` records it in NAME.json."""

import dataclasses
import inspect
import json
import shutil
import sys
import tempfile
import warnings
from pathlib import Path

import click
import pandas as pd

import jara
from jara.cli.main import main

QUICK = {"engine": "fast", "iterations": 300, "burn_in": 100, "chains": 2, "seed": 1, "jobs": 1}


def commands():
    context, found = click.Context(main), {}
    for name in main.list_commands(context):
        parameters = main.get_command(context, name).params
        found[name] = {
            "arguments": [each.required for each in parameters if isinstance(each, click.Argument)],
            "flags": {
                flag: "switch" if each.is_flag else "values" if each.multiple else "value"
                for each in parameters
                if isinstance(each, click.Option)
                for flag in each.opts
            },
        }
    return found


def names():
    return {name: _parameters(getattr(jara, name)) for name in jara.__all__}


def results(folder):
    """Each kind of result: its attributes, summary keys and files."""
    found = {}
    for label, result in run_everything(folder):
        found[label] = {"attributes": _members(result, depth=2), "summary": _keys(result.summary())}
        if hasattr(result, "save"):
            out = result.save(folder / "out" / label, figures=False)
            found[label]["files"] = {
                file.relative_to(out).as_posix(): _columns(pd.read_csv(file)) if file.suffix == ".csv" else {}
                for file in sorted(out.rglob("*.*"))
            }
    return found


def run_everything(folder):
    surveys = jara.example("surveys", folder / "surveys") / "surveys.csv"
    colonies = jara.example("colonies", folder / "colonies") / "colonies.csv"
    sharks = jara.example("blue-shark", folder / "sharks") / "assessment.toml"
    tiger = jara.example("tiger-shark", folder / "tiger") / "tiger_shark_simulated.csv"
    tables = jara.example("indicators", folder / "indicators")
    yield "relative", jara.fit(surveys, se=surveys.with_name("surveys_se.csv"), GL=8.5, **QUICK)
    yield "census", jara.fit(colonies, model="census", GL=7, criterion="A4", timeblock=2005, NT_opt=True, **QUICK)
    yield "mixed", jara.fit(colonies, model="mixed.trends", GL=7, **QUICK)
    yield "load", jara.load(folder / "out" / "relative")
    yield "hindcast", jara.hindcast(surveys, GL=8.5, peels=[0, 1], speedup=False, **QUICK)
    yield "run", jara.run(sharks, **QUICK)
    yield "audit", jara.audit(folder / "out" / "relative")
    yield "batch", jara.batch(tables / "populations.csv", generation_length=8, **QUICK)
    yield "counts", jara.counts(tiger, r_max=0.24, region=["Region 1", "Region 2"], **QUICK)
    yield "lpi", jara.lpi(tables / "populations.csv", by="ocean", jackknife=True, **QUICK)
    yield "rfp", jara.rfp(folder / "out" / "lpi", tables / "catch.csv", effort=tables / "effort.csv", creep=0.01)
    yield "rli", jara.rli(tables / "categories.csv", ranges=tables / "ranges.geojson")
    yield "stocks", jara.stocks(tables / "stocks.csv")
    yield "simulate", jara.simulate(replicates=3, generation_length=8, compare=True, **QUICK)
    yield "assess", jara.assess(surveys, generation_length=8.5, mature_individuals=2000, sis=1, **QUICK)
    yield "assessed batch", jara.batch(tables / "populations.csv", assess=True, **QUICK)
    yield "assessed run", jara.run(sharks, assess=True, **QUICK)
    (study := surveys.with_name("study.toml")).write_text('[[fits]]\nname = "One"\ndata = "surveys.csv"\nGL = 8\n')
    yield "study", jara.run(study, **QUICK)
    shutil.copytree(folder / "out" / "relative", folder / "runs" / "one")
    shutil.copytree(folder / "out" / "mixed", folder / "runs" / "two")
    yield "audits", jara.audit(folder / "runs")
    yield "zsl", jara.lpi(tables / "populations.csv", method="zsl", compare_methods=True, **QUICK)
    yield "life_history", jara.life_history(age_at_maturity=9, maximum_age=28)


def _parameters(function):
    """Each one's position, or "keyword"."""
    if not inspect.isroutine(function):
        return {}
    return {
        name: position if each.kind is each.POSITIONAL_OR_KEYWORD else "keyword"
        for position, (name, each) in enumerate(inspect.signature(function).parameters.items())
        if each.kind is not each.VAR_KEYWORD
    }


def _members(value, depth):
    if isinstance(value, pd.DataFrame):
        return _columns(value)
    if inspect.isroutine(value):
        return _parameters(value)
    if not depth or not type(value).__module__.startswith("jara."):
        return {}
    if dataclasses.is_dataclass(value) and hasattr(value, "seed"):
        return {field.name: {} for field in dataclasses.fields(value)}
    return {name: _members(getattr(value, name), depth - 1) for name in dir(value) if not name.startswith("_")}


def _columns(table):
    return {str(name): position for position, name in enumerate(table.columns)}


def _keys(value):
    if isinstance(value, list | tuple):
        return _keys(value[0]) if value else {}
    # Which libraries are named depends on the machine.
    return {key: _keys(item) for key, item in value.items() if key != "versions"} if isinstance(value, dict) else {}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, warnings.catch_warnings(action="ignore"):
        surface = {"commands": commands(), "names": names(), "results": results(Path(scratch))}
    lines = [
        f' "{part}": {{\n' + ",\n".join(f'  "{key}": {json.dumps(item)}' for key, item in own.items()) + "\n }"
        for part, own in surface.items()
    ]
    Path(__file__).with_name(f"{sys.argv[1]}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
