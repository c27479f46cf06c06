"""Take the README's picture of the page. Needs Chromium."""

import tempfile
from pathlib import Path

from tests.app.browser import Page, chromium
from tests.app.serving import serving

with tempfile.TemporaryDirectory() as folder, serving(folder) as (address, _), chromium() as driver:
    page = Page(driver, address, Path(folder))
    driver.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
    page.resize(1280, 608, sharpness=1.5)
    page.example("Four colonies")
    page.press("Verdict")
    page.type("assessment_year", "2024")
    page.wait_for_variants()
    driver.execute_script(
        "document.activeElement.blur(); document.getElementById('settings').scrollTop = 0; scrollTo(0, 0)"
    )
    driver.save_screenshot(Path(__file__).with_name("page.png"))
