import ast
import re
from pathlib import Path

import jara
from jara.core.errors import Kind, Note


def test_a_note_is_worded_with_its_subject_and_advice():
    note = Note(
        Kind.DOUBT, "--end-year cuts {site:quoted}.", advice="Pass --end-year {year}.", site="--x {y}", year=1999
    )
    assert str(note.about("North")) == 'North: --end-year cuts "--x {y}". Pass --end-year 1999.'


def test_no_statement_tells_the_user_what_to_type():
    """That belongs in ``advice``, which the page leaves out."""
    templates = [
        argument.value
        for file in Path(jara.__file__).parent.rglob("*.py")
        for call in ast.walk(ast.parse(file.read_text("utf-8")))
        if isinstance(call, ast.Call) and call.args and ast.unparse(call.args[0]).startswith("Kind.")
        for argument in call.args[1:2]
        if isinstance(argument, ast.Constant)
    ]
    assert len(templates) > 30
    assert [text for text in templates if re.search(r"\b([Pp]ass|[Uu]se|[Rr]aise|[Tt]ry|[Ss]ee) --", text)] == []
