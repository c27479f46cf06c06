"""Write the parts of the docs that come from the code: options.md and the README's figure."""

from pathlib import Path

import click

import jara
from jara.cli.main import COMMANDS, main

DOCS = Path(__file__).parent
INTRODUCTION = """# Options

This page is written by `make docs` from the options' declarations. In Python and TOML, write `generation_length` for
`--generation-length`. R-JARA's names work in all three places.
"""


def options_page() -> str:
    context, lines, shared = click.Context(main), [INTRODUCTION], set()
    for name in COMMANDS:
        command = main.get_command(context, name)
        records = [each.get_help_record(context) for each in command.params if isinstance(each, click.Option)]
        records = [record for record in records if record]
        own = [record for record in records if record not in shared]
        repeated = ", ".join(f"`{flags.split()[0]}`" for flags, text in records if (flags, text) in shared)
        arguments = [each.name.upper() for each in command.params if isinstance(each, click.Argument)]
        lines += [f"## {' '.join(['jara', name, *arguments])}\n", f"{command.short_help}\n"]
        if own:
            rows = [f"| `{flags.replace('|', '/')}` | {' '.join(text.split())} |" for flags, text in own]
            lines += ["| Option | Meaning |", "|---|---|", *rows, ""]
        if repeated:
            lines.append(f"As above: {repeated}.\n")
        shared.update(own)
    return "\n".join(lines)


if __name__ == "__main__":
    (DOCS / "options.md").write_text(options_page(), encoding="utf-8")
    data = DOCS.parent / "jara" / "examples" / "blue_shark" / "north_atlantic.csv"
    fit = jara.fit(data, generation_length=10, min_observation_error=0.25, seed=1)
    fit.plot.overview().savefig(DOCS / "overview.png")
