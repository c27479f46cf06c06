"""Turn a request into calls of the public functions, and their results into events for the page."""

import json
import shutil
import traceback
import warnings
from collections.abc import Callable
from contextlib import chdir, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import jara
from jara.app.controls import OFFERED, READING_OPTIONS, USUAL, idle_options
from jara.app.messages import error_view
from jara.app.requests import Event, Request
from jara.app.views import table_view, variants_view, verdict_view
from jara.assessment.models.two_counts import are_two_counts
from jara.assessment.options import SmallPopulationOptions, estimate
from jara.assessment.sites.preparation import MEANINGLESS
from jara.core.files import to_json, writing_to
from jara.tables.abundance import AbundanceReader
from jara.tables.options import AbundanceOptions
from jara.trend.table_check import CHECK, check_opened

CHECKED = {entry.name for entry in CHECK.options}
OF_SMALL_POPULATIONS = [entry.name for entry in SmallPopulationOptions.declarations()]


class _ReadTable(NamedTuple):
    view: dict[str, Any]
    check: jara.TableCheck | None
    refusal: jara.InputError | None


class Answerer:
    """Lives in the worker, and remembers its last table and its last result."""

    def __init__(self, send: Callable[[Event], None]) -> None:
        self._send = send
        self._last: tuple[object, jara.Fit | jara.Verdict] | None = None
        self._table: tuple[object, _ReadTable] | None = None
        # The results list them.
        warnings.simplefilter("ignore", jara.JaraWarning)

    def warm_up(self) -> None:
        """Load, and the first time compile, all that a fit needs, while the user is still choosing a file."""
        table = pd.DataFrame({"year": range(2000, 2005), "north": [9, 8, 8, 6, 5], "south": [5, 5, 4, 4, 3]})
        brief: dict[str, Any] = {"generation_length": 3, "iterations": 200, "burn_in": 0, "sensitivity": False}
        for model in ("relative", "census"):
            with suppress(jara.JaraError):
                verdict_view(jara.assess(table, model=model, progress=False, **brief))

    def answer(self, request: Request) -> None:
        """Send the events that answer ``request``. Any failure becomes an "error" event."""
        try:
            # By its bare name, a file shows in messages and in the command as the user knows it.
            with chdir(request.data.parent):
                tables = {role: _beside(role, file, request.data) for role, file in request.tables.items()}
                self._answer(request, tables)
        except jara.JaraError as error:
            self._emit("error", error_view(error))
        except Exception as error:
            traceback.print_exc()
            self._emit("error", error_view(RuntimeError(f"jara failed unexpectedly: {type(error).__name__}: {error}")))

    def _answer(self, request: Request, tables: dict[str, str]) -> None:
        idle = self._read(request, tables)
        for name, value in request.options.items():
            OFFERED[request.command][name].checked(value)
        if request.step == "read":
            return
        given = {name: value for name, value in request.options.items() if value is not None}
        options = {name: value for name, value in USUAL.items() if name not in idle} | given | tables
        if request.command == "assess":
            options["sensitivity"] = request.needs_sensitivity
        result = self._fit(request, options)
        if request.download:
            key, folder = request.download
            self._report("Drawing the report", 0, 0)
            result.save(folder)
            with writing_to(folder.with_suffix(".zip")):
                shutil.make_archive(str(folder), "zip", folder)
            self._emit("download", key)
        elif request.step == "vary" and isinstance(result, jara.Verdict):
            self._emit("variants", variants_view(result))
        else:
            self._emit("result", verdict_view(result))

    def _read(self, request: Request, tables: dict[str, str]) -> list[str]:
        """Send the table, even if it is then refused. Return the options that do not apply to it."""
        keywords = _for_check(request)
        # A large table takes seconds to read, and most settings have no bearing on that.
        if self._table is None or self._table[0] != (request.data, request.tables, keywords):
            self._table = (request.data, request.tables, keywords), _read_table(request.data.name, tables, keywords)
        view, check, refusal = self._table[1]
        idle = _idle(request, tables, check)
        if request.step in ("read", "fit"):
            self._emit("table", view | {"idle": idle})
        if refusal:
            raise refusal
        return idle

    def _fit(self, request: Request, options: dict[str, Any]) -> jara.Fit | jara.Verdict:
        """The last result is kept, so that a download need not be fitted again."""
        call = request.command, request.data, request.tables, options
        if self._last is None or self._last[0] != call:
            self._last = None
            self._report("Fitting", 0, 0)
            self._last = call, getattr(jara, request.command)(request.data.name, progress=self._report, **options)
        return self._last[1]

    def _report(self, label: str, done: int, total: int) -> None:
        self._emit("progress", {"label": label, "done": done, "total": total})

    def _emit(self, kind: str, content: object) -> None:
        self._send({kind: json.loads(to_json(content))})


def _read_table(file: str, tables: dict[str, str], keywords: dict[str, Any]) -> _ReadTable:
    reader = None
    check = None
    refusal = None
    try:
        given = CHECK.parse(keywords)
        fewest_years = 1 if "subpopulations" in tables else 2
        reader = AbundanceReader(file, tables.get("se"), given[AbundanceOptions], fewest_years)
        check = check_opened(reader, given)
    except jara.InputError as error:
        refusal = error
    return _ReadTable(table_view(file, reader, check), check, refusal)


def _for_check(request: Request) -> dict[str, Any]:
    """A half-typed setting is passed over here, so that the table stays in view beside the error."""
    keywords = {name: value for name, value in request.options.items() if name in READING_OPTIONS}
    for name in request.options.keys() & CHECKED - READING_OPTIONS:
        with suppress(jara.InputError):
            keywords[name] = OFFERED[request.command][name].checked(request.options[name])
    if isinstance(keywords.get("generation_length"), str):
        keywords["generation_length"] = estimate(keywords["generation_length"]).best
    return keywords | {"assess": request.command == "assess"}


def _idle(request: Request, tables: dict[str, str], check: jara.TableCheck | None) -> list[str]:
    is_census = request.options.get("model") == "census"
    has_two_counts = check is not None and are_two_counts(check.data, is_census)
    idle = idle_options(request.command, request.options, has_two_counts=has_two_counts, **tables)
    shares_trend = request.command == "assess" and is_census and request.options.get("sites") != "separate"
    idle += MEANINGLESS if shares_trend else ()
    return idle if request.options.get("mature_individuals") else [*idle, *OF_SMALL_POPULATIONS]


def _beside(role: str, file: Path, data: Path) -> str:
    name = f"{role}_{file.name}" if file.name.casefold() == data.name.casefold() else file.name
    shutil.copyfile(file, data.with_name(name))
    return name
