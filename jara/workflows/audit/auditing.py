"""`jara.audit`: refit saved results, compare, and say what R-JARA's faults did to them."""

from functools import partial
from pathlib import Path
from typing import Any

from jara.core.errors import JaraError, announce
from jara.core.files import PathLike
from jara.core.notes import Note
from jara.core.options import idle_notes
from jara.core.shell import command_line
from jara.results.output import announce_doubts
from jara.tables.abundance import Source
from jara.tables.options import AbundanceOptions
from jara.trend.settings import Settings
from jara.workflows.audit.finding import find_runs
from jara.workflows.audit.many import Audits, Outcome
from jara.workflows.audit.options import COMMAND
from jara.workflows.audit.refitting import Request, audit_run
from jara.workflows.audit.result import Audit


@COMMAND.function
def audit(
    reference: PathLike, *, data: Source | None = None, se: Source | None = None, progress: bool = True, **settings: Any
) -> Audit | Audits:
    """Refit a run that any version of JARA saved, a folder of R's CSV files (which needs ``data``), or one of ours.

    With R's ``seed`` and chain lengths the comparison is draw for draw; otherwise it is within Monte Carlo
    error. The options below override the reference's own. Nothing in R's files is run.

    A saved hindcast, or a folder of many runs, gives `Audits`.
    """
    keywords = COMMAND.parse(settings)
    given, reading = keywords.checked(Settings), keywords[AbundanceOptions]
    command = command_line("audit", [reference], reading, Settings.flags_for(given), data=data, se=se)

    def idle(chosen: Settings) -> list[Note]:
        return idle_notes(COMMAND.options, keywords.named, vars(chosen) | vars(reading) | {"data": data})

    request = Request(data, se, reading, given, idle, progress)
    runs = find_runs(Path(reference), given.get("name"), given.get("scenario"), data is not None)
    if len(runs) == 1:
        result = Audit(audit_run(runs[0].open(), request, announce), command)
        announce_doubts(result)
        return result
    outcomes = []
    for run in runs:
        try:
            outcome = Outcome.of(run.label, audit_run(run.open(), request, partial(_tell, run.label)))
        except JaraError as error:
            outcome = Outcome.refused(run.label, str(error))
        # Said as each run ends, since a folder of them can take long.
        _tell(run.label, outcome.doubts)
        outcomes.append(outcome)
    return Audits(outcomes, command)


def _tell(label: str, notes: list[Note]) -> None:
    announce(note.about(label) for note in notes)
