"""Draw the tutorials' figures, by running the tutorials."""

import shutil
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.doc_examples import run_examples

DOCS = Path(__file__).absolute().parent
FIGURES = {
    "first/figures/overview.png": "tutorial-verdict.png",
    "first/figures/sites.png": "tutorial-sites.png",
    "results/audit/figures/audit.png": "tutorial-audit.png",
    "batch.png": "tutorial-batch.png",
    "oceans.png": "tutorial-oceans.png",
}

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(DOCS.parent / "reference_outputs", "reference_outputs")
        for page in DOCS.glob("tutorial-*.md"):
            run_examples(page)
        for drawn, name in FIGURES.items():
            shutil.copyfile(drawn, DOCS / name)
