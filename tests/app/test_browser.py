"""The page in Chromium, as an assessor would use it."""

import json
import os
import shlex
import shutil
import zipfile

import pytest
from selenium import webdriver
from selenium.common import StaleElementReferenceException
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from tests.tools import CASES, noisy, table

QUIET = (
    "disable-gpu",
    "disable-quic",
    "no-first-run",
    "disable-background-networking",
    "disable-component-update",
    "disable-sync",
)
MARKUP = "<img src=x onerror=alert(1)>"


class Page:
    def __init__(self, driver):
        self.driver = driver

    def __getitem__(self, selector):
        return self.until(lambda: self.driver.find_element("css selector", selector))

    def until(self, condition):
        return WebDriverWait(self.driver, 120, 0.05, [StaleElementReferenceException]).until(lambda _: condition())

    def command(self, containing):
        """Once the result is that of these words."""
        self.until(lambda: containing in self["#command"].text and not self["#result"].get_attribute("class"))
        return self["#command"].text

    def press(self, text):
        self.until(lambda: self.driver.find_element("xpath", f"//button[contains(., '{text}')]")).send_keys(Keys.ENTER)


@pytest.fixture
def page(address, tmp_path):
    if not (shutil.which("chromium") and shutil.which("chromedriver")):
        (pytest.fail if os.environ.get("JARA_NEEDS_BROWSER") else pytest.skip)("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (
        "headless",
        "window-size=1280,900",
        "disable-dev-shm-usage",
        *QUIET,
        *(["no-sandbox"] if is_root else []),
    ):
        options.add_argument(f"--{flag}")
    options.add_experimental_option("prefs", {"download.default_directory": str(tmp_path)})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        driver.get(address)
        page = Page(driver)
        page["#examples button"]
        yield page
        assert [entry for entry in driver.get_log("browser") if entry["source"] != "network"] == []


def test_from_an_upload_to_a_download_with_the_command_line_s_numbers(page, jara_command, tmp_path):
    table(**{MARKUP: noisy(-0.05), "Boat": noisy(-0.05, seed=1), "Gauge": noisy(-0.03, seed=2)}).to_csv(
        "seals.csv", index=False
    )
    page["#file"].send_keys(str(tmp_path / "seals.csv"))
    page.until(lambda: "generation length" in page["#prompt"].text)
    assert MARKUP in page["#series"].text and MARKUP in page["#columns"].text
    page["[name=generation_length]"].send_keys("4")
    page.command("--generation-length 4")
    assert page["#verdict"].text == "Vulnerable: VU A2b"

    Select(page["[aria-label='Role of Gauge']"]).select_by_visible_text("ignored")
    page.command("--ignore Gauge")
    page["#series [value=Boat]"].send_keys(Keys.SPACE)
    page.command("--series")
    page["[name=generation_length]"].send_keys(Keys.BACKSPACE, "8")
    command = page.command("--generation-length 8")
    assert page["#verdict"].text == "Endangered: EN A2b"
    assert page["#figure"].get_property("naturalWidth") > 500

    page.press("Download the results")
    page.until((tmp_path / "results.zip").exists)
    with zipfile.ZipFile(tmp_path / "results.zip") as archive:
        downloaded = json.loads(archive.read("summary.json"))
        assert MARKUP not in archive.read("report.html").decode()
    typed = json.loads(jara_command(*shlex.split(command)[1:], "--json", "--no-figures").stdout)
    assert [downloaded[key] for key in ("criteria", "sensitivity")] == [
        typed[key] for key in ("criteria", "sensitivity")
    ]
    assert f"{-typed['change']['median']:.1f}%" in page["#change"].text

    (tmp_path / "bad.csv").write_text("year,n\n2000,1\n2001,many\n2002,3\n")
    page["#file"].send_keys(str(tmp_path / "bad.csv"))
    page.until(lambda: page["#message"].text)
    assert f"Error: {page['#message'].text}" == jara_command("assess", "bad.csv", "--GL", 8).stderr.strip()
    assert page["[name=generation_length]"].get_property("value") == "8"

    page["#file"].send_keys(str(CASES / "04_date_splits_site.csv"))
    page.press("largest")
    page.command("--repeats max")
    page.driver.set_window_size(380, 800)
    assert page.driver.execute_script("return document.documentElement.scrollWidth <= innerWidth")

    page.press("blue shark")
    page["#as-r-jara"].send_keys(Keys.SPACE)
    page.command("jara fit north_atlantic.csv")
    Select(page["[name=engine]"]).select_by_value("jags")
    page.until(lambda: page["#busy-label"].text in ("Warming up", "Sampling"))
    page.press("Cancel")
    page.until(lambda: page["#prompt"].text == "Cancelled.")
