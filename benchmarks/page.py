"""What a user of the page waits for, timed in Chromium from a key's press until the verdict is drawn."""

import statistics
import tempfile
from pathlib import Path

from measuring import PUBLIC, print_table

from jara.app.form import EXAMPLES
from tests.app.browser import Page, chromium
from tests.app.serving import serving

PENGUIN = PUBLIC / "jara_examples" / "Afr_penguin.csv"
LENGTHS = ("9", "8", "6", "5", "4")
# The browser's own clock leaves out the driver's delays. The figure is drawn in the frame after the verdict arrives.
STOPWATCH = """
addEventListener("keydown", () => (window.pressed = performance.now()), true);
const stop = () => (window.waited = (performance.now() - pressed) / 1000);
new MutationObserver(() => requestAnimationFrame(() => setTimeout(stop)))
    .observe(document.getElementById("verdicts"), { childList: true });
"""


def waited(page):
    """The variants come later. They are awaited, so that each round starts at rest."""
    page.wait_for_variants()
    assert page.text(".now .trajectory"), page.text("#error")
    return page.driver.execute_script("return waited")


def in_words(times):
    return f"{statistics.median(times):.2f} s; at most {max(times):.2f} s"


def updates(page):
    """The page's pause for further typing is counted."""
    for name, example in EXAMPLES.items():
        page.start()
        page.example(example.title)
        page.driver.execute_script(STOPWATCH)
        page.press("Verdict")
        page.wait_for_variants()
        times = []
        for length in LENGTHS:
            page.type("generation_length", length)
            times.append(waited(page))
        yield f"The page's update for {name}", in_words(times), "< 1 s"


def penguin(page):
    """Each round uploads the table anew, so that nothing is remembered."""
    times = []
    for _ in LENGTHS:
        page.start()
        page.upload(PENGUIN)
        page.press("Continue")
        page.tick("[name=model][value=census]")
        page.type("generation_length", "9.9")
        page.driver.execute_script(STOPWATCH)
        page.press("Get the verdict")
        times.append(waited(page))
    yield "The penguin's verdict on the page", in_words(times), "< 3 s"


with tempfile.TemporaryDirectory() as folder, serving(folder) as (address, _), chromium() as driver:
    page = Page(driver, address, Path(folder))
    print_table(*updates(page), *(penguin(page) if PENGUIN.exists() else ()))
