"""The text of a JAGS model, ours or the user's, and JAGS's complaints about it in the user's terms."""

import re
from collections.abc import Sequence
from pathlib import Path

from jinja2 import StrictUndefined, Template

from jara.core.errors import FitError, InputError, JaraError
from jara.core.files import note_input

# --- The text of a JAGS model: one of ours, or the user's.

# As R2jags has them. The modules decide which samplers a model gets.
MODULES = ("basemod", "bugs", "glm", "dic")
GENERATOR = "base::Wichmann-Hill"

_COMMENT = re.compile(r"#[^\n]*|/\*.*?\*/", re.DOTALL)
_NAME_BUT_NO_CALL = re.compile(r"(?<![\w.])[A-Za-z][\w.]*+(?!\s*\()", re.ASCII)


def packaged_model(name: str, **choices: bool) -> str:
    """Return models/NAME.jags with its "#%" conditions settled."""
    package = Path(__file__).parents[2]
    # The folder is inside the package in a wheel, and beside it in a checkout.
    folder = package / "models" if (package / "models").is_dir() else package.parent / "models"
    text = (folder / f"{name}.jags").read_text(encoding="utf-8")
    template = Template(text, line_statement_prefix="#%", undefined=StrictUndefined, keep_trailing_newline=True)
    return template.render(choices)


def read_model_file(path: str) -> str:
    note_input(path)
    try:
        return Path(path).read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"The model file {path} cannot be read: {error.strerror}.") from None


def variable_names(code: str) -> list[str]:
    """Return every name in a model that is not a function's or a distribution's. The JAGS program cannot list them."""
    return list(dict.fromkeys(_NAME_BUT_NO_CALL.findall(_COMMENT.sub(" ", code))))


# --- JAGS's errors, put in the user's terms.

_MODEL_FAULTS = ("parsing", "syntax error", "Compilation error", "Unknown variable", "Unable to resolve", "Nothing to")

_ADVICE = {
    "isigma2": "the process error. Try a larger --min-observation-error, or fix it with --process-error",
    "itau2": "the observation error. Try a larger --min-observation-error, or --variance-weighting equal",
    "iq": "the scale of a series. Check that each overlaps another in time, and that its units are right",
    "rdev": "a year's growth. Check for typing errors, or widen --process-limits",
    "penSig": "the process error. Raise the first value of --process-limits",
}


class JagsError(FitError):
    """JAGS's message, on one line."""

    def __init__(self, message: str) -> None:
        super().__init__(" ".join(message.split()))


def explain(error: JagsError, years: Sequence[int], series: Sequence[str], model_file: str | None) -> JaraError:
    """Return the error to raise for a trend model: its likely cause and remedy, then JAGS's words."""
    said = f'JAGS said: "{error}"'
    if model_file and any(fault in str(error) for fault in _MODEL_FAULTS):
        return InputError(
            f"{model_file} is not a model that JAGS can run on these data. Check the line it names, "
            f"and that --model matches the file. {said}"
        )
    node = re.search(r"node ([\w.]+)(?:\[([\d,]+)\])?", str(error))
    if node and node[1] in ("y", "ppd") and node[2] and "," in node[2]:
        row, column = (int(index) - 1 for index in node[2].split(",")[:2])
        if row < len(years) and column < len(series):
            return FitError(
                f'The model cannot account for "{series[column]}" in {years[row]}. Check that value and its '
                f"standard error, or try a larger --min-observation-error. {said}"
            )
    advice = next((text for name, text in _ADVICE.items() if node and node[1].startswith(name)), None)
    if advice:
        return FitError(f"JAGS could not estimate {advice}, or use --engine fast. {said}")
    return FitError(f"JAGS could not fit the model. Check the data with --check, or use --engine fast. {said}")
