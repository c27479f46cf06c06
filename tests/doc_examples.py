"""Run the examples of a page of the manual, for the tests and for its figures."""

import io
import re
import shlex
from contextlib import redirect_stdout

from click.testing import CliRunner

from jara.cli.main import main

# A block of code, and the block right after it that shows what it prints, if there is one.
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```(?:\n\n```text\n(.*?)^```)?", re.MULTILINE | re.DOTALL)


def run_examples(page, long_fit_flags=()):
    """Run the Python blocks and the shell blocks' jara lines, in order and in the current folder.

    Return what each block printed, with what the page shows after it. A full-length fit gets ``long_fit_flags``.
    """
    names, outputs = {}, []
    for language, code, shown in BLOCK.findall(page.read_text("utf-8")):
        with redirect_stdout(io.StringIO()) as printed:
            if language == "python":
                exec(code, names)
            else:
                print(*(_run_line(line, long_fit_flags) for line in code.replace("\\\n", " ").splitlines()))
        outputs.append((printed.getvalue(), shown))
    return outputs


def _run_line(line, long_fit_flags):
    words = shlex.split(line, comments=True)
    if words[:1] != ["jara"]:
        return ""
    is_long = words[1] == "fit" and not {"--engine", "--ni", "--iterations", "--check"} & set(words)
    run = CliRunner().invoke(main, [*words[1:], *(long_fit_flags if is_long else ())], catch_exceptions=False)
    assert run.exit_code == 0, f"{line}\n{run.output}"
    return run.stdout
