"""`jara.example`: the packaged examples."""

import shutil
from pathlib import Path
from typing import NamedTuple

from jara.core.commands import quote
from jara.core.errors import InputError, suggestion
from jara.core.files import PathLike
from jara.core.staging import staged_folder


class Example(NamedTuple):
    summary: str
    command: str
    file: str
    options: str = ""


EXAMPLES = {
    "blue-shark": Example("The IUCN's blue shark assessment, in five regions.", "run", "assessment.toml"),
    "african-penguin": Example("A published study of 16 fits, to run on its authors' data.", "run", "study.toml"),
    "surveys": Example("Three simulated indices of one population.", "fit", "surveys.csv", "--generation-length 8.5"),
    "colonies": Example(
        "A simulated census of four colonies.", "assess", "colonies.csv", "--model census --generation-length 7"
    ),
    "red-list": Example("Red List categories of 31 oceanic sharks and rays.", "rli", "oceanic_sharks.csv"),
    "indicators": Example(
        "Simulated populations, catches and stocks for the indicators.", "lpi", "populations.csv", "--by ocean"
    ),
    "tiger-shark": Example(
        "Simulated catch and effort for a tiger shark.", "counts", "tiger_shark_simulated.csv", "--r-max 0.24"
    ),
}


def example(name: str, folder: PathLike) -> Path:
    """Copy an example's files into a folder, and return it. Files that differ are never overwritten."""
    if _key(name) not in EXAMPLES:
        raise InputError(
            f'There is no example "{name}".{suggestion(name, EXAMPLES)} Choose from {", ".join(EXAMPLES)}.'
        )
    files = sorted((Path(__file__).parent / _key(name).replace("-", "_")).iterdir())
    for file in files:
        target = Path(folder) / file.name
        if target.is_file() and target.read_bytes() != file.read_bytes():
            raise InputError(f"{target} exists and differs from the example's. Choose another folder.")
    with staged_folder(folder) as stage:
        for file in files:
            shutil.copyfile(file, stage / file.name)
    return Path(folder)


def first_command(name: str, folder: Path) -> str:
    """Return the shell command that runs an example which was copied into ``folder``."""
    entry = EXAMPLES[_key(name)]
    return f"jara {entry.command} {quote(str(folder / entry.file))} {entry.options}".strip()


def _key(name: str) -> str:
    return name.lower().replace("_", "-").replace(" ", "-")
