"""The manual's Python reference, written from the docstrings as Markdown so that it reads in the repository too."""

import inspect
import re
import typing
from functools import cached_property
from importlib import import_module

import jara
from jara.results.base import Result

INTRODUCTION = """# Python reference

This page is written by `make docs` from the docstrings. Tables may be paths or DataFrames. `**options` are a command's
[options](options.md) as keywords, and `help(jara.fit)` lists them too. Only `report`, `example`, a `journal` and a
result's `save` write files. [The third tutorial](tutorial-index.md) shows the interface at work.

Every result prints in plain words and shows as HTML in a notebook. Its `plot` methods draw on your axes if you pass one
for each panel. Where standard output lacks a character, as when it is redirected on Windows, jara sets it to write `-`
for − and `>=` for ≥, and to escape letters, in place of raising an error.
"""
# Where `Command.function` starts to list the options, which have a page of their own.
OPTIONS = re.compile(r"\n\n[^\n]+:\n    \w+=.*", re.DOTALL)


def python_page() -> str:
    public = {name: getattr(jara, name) for name in jara.__all__}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    errors = {name: each for name, each in classes.items() if issubclass(each, Exception)}
    parts = [INTRODUCTION, "## Functions\n"]
    parts += [_function(name, each) for name, each in public.items() if name not in classes]
    parts += ["## Results\n", "### Every result\n", _table(_members(Result))]
    parts += [_class(name, each) for name, each in classes.items() if name not in errors]
    parts += ["## Errors and warnings\n"]
    parts += [_table({name: f"A kind of `{each.__base__.__name__}`. {_prose(each)}" for name, each in errors.items()})]
    return "\n".join(parts)


def _function(name: str, function) -> str:
    signature = inspect.signature(inspect.unwrap(function))
    returned = signature.return_annotation
    kinds = returned.split(" | ") if isinstance(returned, str) else typing.get_args(returned) or [returned]
    names = sorted(getattr(kind, "__name__", kind) for kind in kinds)
    links = [f"[`{each}`](#{each.lower()}-class)" if each in jara.__all__ else f"`{each}`" for each in names]
    call = re.sub(r"\*\*\w+", "**options", _call(name, signature))
    return f"### jara.{name}\n\n`jara.{call}` returns {' or '.join(links)}.\n\n{_prose(function)}\n"


def _class(name: str, kind: type) -> str:
    shared = _members(Result) if issubclass(kind, Result) else {}
    own = {call: text for call, text in _members(kind).items() if shared.get(call) != text}
    return f"### {name} (class)\n\n{_prose(kind)}\n\n{_table(own)}".rstrip() + "\n"


def _members(kind: type) -> dict[str, str]:
    """Return each public property and method, as it is typed, with its docstring."""
    found = {}
    for name, member in inspect.getmembers(kind):
        is_property = isinstance(member, property | cached_property)
        if name.startswith("_") or not (is_property or inspect.isfunction(member) or inspect.ismethod(member)):
            continue
        # An override without words of its own has those of its base.
        versions = [vars(base)[name] for base in kind.__mro__ if name in vars(base)]
        documented = next((each for each in versions if each.__doc__), None)
        if documented is None:
            raise ValueError(f"{kind.__name__}.{name} is public, and needs a docstring.")
        text = _prose(documented) + (f" Methods: {_figures(member)}." if name == "plot" else "")
        found[name if is_property else _call(name, inspect.signature(member))] = text
    return found


def _figures(plot: property | cached_property) -> str:
    """Name the figures of the class that a `plot` property imports late."""
    source = inspect.getsource(getattr(plot, "fget", None) or plot.func)
    module, name = re.search(r"from (\S+) import (\w+Plots)", source).groups()
    methods = inspect.getmembers(getattr(import_module(module), name), inspect.isfunction)
    return ", ".join(f"`{each}`" for each, _ in methods if not each.startswith("_"))


def _call(name: str, signature: inspect.Signature) -> str:
    bare = [each.replace(annotation=each.empty) for each in signature.parameters.values() if each.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _prose(thing) -> str:
    return OPTIONS.sub("", inspect.cleandoc(thing.__doc__)).replace("``", "`").replace("::\n", ":\n")


def _table(rows: dict[str, str]) -> str:
    lines = [f"| `{name}` | {' '.join(text.split()).replace('|', '/')} |\n" for name, text in rows.items()]
    return "".join(["| Name | Meaning |\n|---|---|\n", *lines]) if rows else ""
