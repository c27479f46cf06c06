"""Turn a request into calls of the public functions, and their results into events for the page."""

import base64
import io
import json
import shutil
import traceback
import warnings
from collections.abc import Callable
from contextlib import chdir, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

import jara
from jara.app.form import READING
from jara.app.requests import Event, Request
from jara.core.files import to_json
from jara.trend.result import Fit
from jara.workflows.assess.result import Verdict

# The sensitivity table changes no other number, so it waits for the download.
QUICK: dict[str, dict[str, Any]] = {"assess": {"sensitivity": False}, "fit": {}}


class Answerer:
    def __init__(self, send: Callable[[Event], None]) -> None:
        self._send = send
        self._last: tuple[Request, Fit | Verdict] | None = None
        # The results list them.
        warnings.simplefilter("ignore", jara.JaraWarning)
        with suppress(jara.JaraError):
            # Loads, and the first time compiles, all that a fit needs, while the user is still choosing a file.
            table = pd.DataFrame({"year": range(2000, 2005), "count": [9, 8, 8, 6, 5]})
            _picture(jara.assess(table, generation_length=3, progress=False, **QUICK["assess"]))

    def answer(self, request: Request) -> None:
        """Send the events that answer ``request``. Any failure becomes an "error" event."""
        try:
            # By its bare name, a file shows in messages and in the command as the user knows it.
            with chdir(request.data.parent):
                self._answer(request, _beside(request.se, request.data))
        except jara.JaraError as error:
            details = {"choices": getattr(error, "choices", {}), "headings": getattr(error, "headings", ())}
            self._emit("error", {"message": str(error), **details})
        except Exception as error:
            traceback.print_exc()
            self._emit("error", {"message": f"jara failed unexpectedly: {type(error).__name__}: {error}"})

    def _answer(self, request: Request, se: str | None) -> None:
        if request.download:
            key, folder = request.download
            result = self._fit(request, se, {})
            self._report("Drawing the report", 0, 0)
            shutil.make_archive(str(folder), "zip", result.save(folder))
            self._emit("download", key)
            return
        self._read(request, se)
        if request.fits:
            result = self._fit(request, se, QUICK[request.command])
            summary = result.summary()
            summary["command"] = summary["command"].replace(" --no-sensitivity", "")
            self._emit("result", {"summary": summary, "text": str(result)})
            self._emit("figure", _picture(result))

    def _read(self, request: Request, se: str | None) -> None:
        reading = {name: value for name, value in request.options.items() if name in READING}
        try:
            # With every series, so that an unticked one can be ticked again.
            table = jara.check(
                request.data.name, se=se, **{name: value for name, value in reading.items() if name != "series"}
            )
        except jara.InputError:
            table = jara.check(request.data.name, se=se, **reading)
        series = [{"name": name, "values": values.tolist()} for name, values in table.data.items()]
        self._emit("table", {"columns": table.columns.to_dict("records"), "years": table.data.index, "series": series})

    def _fit(self, request: Request, se: str | None, extra: dict[str, Any]) -> Fit | Verdict:
        """The last result is kept, since JAGS should not run again for a download."""
        call = replace(request, options=request.options | extra, download=None)
        if self._last is None or self._last[0] != call:
            self._last = None
            self._report("Fitting", 0, 0)
            function = getattr(jara, call.command)
            self._last = call, function(call.data.name, se=se, progress=self._report, **call.options)
        return self._last[1]

    def _report(self, label: str, done: int, total: int) -> None:
        self._emit("progress", {"label": label, "done": done, "total": total})

    def _emit(self, kind: str, content: object) -> None:
        self._send({kind: json.loads(to_json(content))})


def _beside(se: Path | None, data: Path) -> str | None:
    if se is None:
        return None
    name = f"se_{se.name}" if se.name.casefold() == data.name.casefold() else se.name
    shutil.copyfile(se, data.with_name(name))
    return name


def _picture(result: Fit | Verdict) -> str:
    result.plot.overview().savefig(image := io.BytesIO(), format="png", pil_kwargs={"compress_level": 1})
    return base64.b64encode(image.getvalue()).decode()
