"""Expand a file's name as a Unix shell would have, since Windows' shells leave that to the program."""

import glob
import os
import sys

import click

from jara.core.wording import quoted_list


class FileName(click.types.StringParamType):
    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        """Return the name with ~, variables and wildcards filled in, unless a file has that very name."""
        if sys.platform != "win32" or os.path.lexists(value):
            return value
        name = os.path.expandvars(os.path.expanduser(value))  # noqa: PTH111 (Path's own fails on ~$book.xlsx)
        # Brackets are ordinary in Windows' names, where * and ? cannot occur.
        matches = sorted(glob.glob(name.replace("[", "[[]"), recursive=True))  # noqa: PTH207
        if len(matches) > 1:
            self.fail(f"{value} matches {quoted_list(matches)}. Name one.", param, ctx)
        return matches[0] if matches else name


FILE_NAME = FileName()
