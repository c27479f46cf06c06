"""Sphinx's settings for `make site`.

The source is the whole repository, so that a relative link means the same here as where the Markdown is read. The
README is the front page, and its table of the manual gives the order of the pages.
"""

import re
import runpy
import shutil
from pathlib import Path

ROOT = Path(__file__).parent.parent

project = "jara"
release = runpy.run_path(str(ROOT / "jara" / "core" / "version.py"))["__version__"]
copyright = "The jara developers"

extensions = ["myst_parser"]
root_doc = "README"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "docs/*.md",
    "jara/examples/*/README.md",
    "reference_outputs/README.md",
]
myst_heading_anchors = 3
smartquotes = False  # or the hyphens of a flag become a dash
highlight_language = "text"
nitpicky = True

html_theme = "furo"  # it loads no font or script from the web
html_title = f"jara {release}"
html_static_path = ["static"]
html_css_files = ["site.css"]
html_copy_source = False
html_use_index = False
html_show_search_summary = False  # a browser may not fetch the excerpts from disk


def add_contents(app, page: str, source: list[str]) -> None:
    if page != root_doc:
        # The examples' own notes are linked to, and searched, without a place in the contents.
        source[0] = "---\norphan: true\n---\n" * page.endswith("/README") + source[0]
        return
    for part, links in re.findall(r"^\| (\w[^|]*) \| (\[.*) \|$", source[0].partition("## Manual")[2], re.MULTILINE):
        pages = "\n".join(re.findall(r"\]\((\S+)\.md\)", links))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {part}\n\n{pages}\n```\n"


def add_front_page(app, error: Exception | None) -> None:
    if error is None:
        shutil.copyfile(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app) -> None:
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_front_page)
