"""Write what comes from the code: options.md, python.md and the package's stub."""

import inspect
import re
import runpy
import textwrap
import types
import typing
from pathlib import Path

import click

import jara
from jara.cli.main import COMMANDS, main

DOCS = Path(__file__).parent
STUB_OPENING = "# Written by `make docs` from the commands' declarations. Do not edit.\n# fmt: off\n# ruff: noqa"
INTRODUCTION = """# Options

This page is written by `make docs` from the options' declarations. In Python and TOML, write `generation_length` for
`--generation-length`. R-JARA's names work in all three places. A command's `--help` shows the options under
"Start here", and its `--help-all` shows them all.
"""


def options_page() -> str:
    context, lines, shared = click.Context(main), [INTRODUCTION], set()
    for name in COMMANDS:
        command, rows, repeated = main.get_command(context, name), [], []
        for heading, records in command.sections(context).items():
            own = [record for record in records if record not in shared]
            repeated += [f"`{flags.split()[0]}`" for flags, text in records if (flags, text) in shared]
            rows += [f"| **{heading}** | |"] if own else []
            rows += [f"| `{flags.replace('|', '/')}` | {' '.join(text.split())} |" for flags, text in own]
            shared.update(own)
        arguments = [each.name.upper() for each in command.params if isinstance(each, click.Argument)]
        lines += [f"## {' '.join(['jara', name, *arguments])}\n", f"{COMMANDS[name]}\n"]
        if rows:
            lines += ["| Option | Meaning |", "|---|---|", *rows, ""]
        if repeated:
            lines.append(f"As above: {', '.join(repeated)}.\n")
    return "\n".join(lines)


def stub() -> str:
    """Editors read no signature that is made at run time, so they get them written out."""
    public = {name: getattr(jara, name) for name in jara.__all__}
    classes = [
        f"from {each.__module__} import {name} as {name}" for name, each in public.items() if inspect.isclass(each)
    ]
    functions = "\n".join(_stub_function(each) for each in public.values() if inspect.isfunction(each))
    dotted = re.compile(r"\b((?:jara|collections|os|pandas|pathlib|typing)(?:\.\w+)*)\.([A-Z]\w*)")
    used = {f"from {home} import {name}" for home, name in dotted.findall(functions) if name not in public}
    ending = f"__version__: str\n__all__ = {jara.__all__!r}\n"
    return "\n".join([STUB_OPENING, *sorted(used), *classes, "", ending, dotted.sub(r"\2", functions)])


def _stub_function(function) -> str:
    signature, lines = inspect.signature(function), []
    for each in signature.parameters.values():
        if each.kind is each.KEYWORD_ONLY and "*" not in lines:
            lines.append("*")
        stars = "**" if each.kind is each.VAR_KEYWORD else ""
        default = "" if each.default is each.empty else f" = {each.default!r}"
        lines.append(f"{stars}{each.name}: {_type(each.annotation)}{default}")
    body = textwrap.indent(
        ",\n".join(lines) + f'\n) -> {_type(signature.return_annotation)}:\n"""{inspect.getdoc(function)}\n"""', "    "
    )
    return f"def {function.__name__}(\n{body}\n".replace("\n    ) ->", "\n) ->")


def _type(annotation) -> str:
    """The same text under every version of Python and pandas."""
    if type(annotation) is types.UnionType or typing.get_origin(annotation) is typing.Union:
        return " | ".join(sorted(map(_type, typing.get_args(annotation)), key=lambda text: (text == "None", text)))
    if annotation in (None, types.NoneType):
        return "None"
    if isinstance(annotation, list):  # a callable's parameters
        return f"[{', '.join(map(_type, annotation))}]"
    if isinstance(annotation, str):  # of public classes that are imported late
        return " | ".join(sorted(annotation.split(" | ")))
    if annotation is ...:
        return "..."
    if arguments := typing.get_args(annotation):
        return f"{_type(typing.get_origin(annotation))}[{', '.join(map(_type, arguments))}]"
    home = annotation.__module__
    home = home if home.startswith(("jara", "collections")) else home.split(".")[0]
    return f"{home}.{annotation.__name__}".removeprefix("builtins.")


GENERATED = {
    DOCS / "options.md": options_page,
    DOCS / "python.md": runpy.run_path(str(DOCS / "python_page.py"))["python_page"],
    DOCS.parent / "jara" / "__init__.pyi": stub,
}


def write_text_files() -> None:
    for path, write in GENERATED.items():
        path.write_text(write(), encoding="utf-8")


if __name__ == "__main__":
    write_text_files()
